"""The kernel of OpenBLAS that the daemon runs on."""

import os
import re
from pathlib import Path

# By a flag of the processor, best first: the kernels that make use of it.
KERNELS = {
    "avx512vl": {"skylakex", "cooperlake", "sapphirerapids"},
    "avx2": {"haswell", "zen", "excavator"},
}


def test_the_logged_kernel_is_the_users_or_suits_the_processor(daemon):
    logged = re.search(r"BLAS kernel (\w+)", daemon.log)[1].lower()
    # The variable is left as it is: a host may set it to keep OpenBLAS off a faulty kernel.
    if requested := os.environ.get("OPENBLAS_CORETYPE"):
        assert logged == requested.lower()
    else:
        flags = Path("/proc/cpuinfo").read_text().split()
        suitable = [kernels for flag, kernels in KERNELS.items() if flag in flags]
        assert not suitable or logged in suitable[0]
