import subprocess
from pathlib import Path

import pytest

from faults.shim import ShimmedDaemon
from support import openapi


@pytest.fixture(autouse=True)
def _every_reply_is_documented(monkeypatch):
    monkeypatch.setattr("support.daemon.on_reply", openapi.check_reply)


@pytest.fixture(scope="session")
def shim(tmp_path_factory):
    library = tmp_path_factory.mktemp("shim") / "shim.so"
    flags = ["-std=c11", "-D_GNU_SOURCE", "-Wall", "-Wextra", "-shared", "-fPIC"]
    source = Path(__file__).with_name("shim.c")
    subprocess.run(["cc", *flags, "-o", library, source, "-ldl"], check=True)
    return library


@pytest.fixture
def shimmed(tmp_path, shim):
    with ShimmedDaemon(tmp_path, shim) as started:
        yield started
