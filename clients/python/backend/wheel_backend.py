"""The build backend: flit's wheel, plus the programs and their libraries where they can be built.

CMAESD_PROGRAMS names a folder that already has the programs, or is "none" for the client alone.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import licence_notices
from flit_core import buildapi

ROOT = Path(__file__).resolve().parent.parent.parent.parent
PROGRAMS = ("cmaesd", "cmaes")
TOOLS = ["auditwheel>=6.4", "patchelf>=0.17", "wheel>=0.43"]

build_sdist = buildapi.build_sdist
build_editable = buildapi.build_editable


def get_requires_for_build_wheel(config_settings=None):
    return TOOLS if has_programs() else []


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    if not has_programs():
        print("Building the client alone, without the daemon.", file=sys.stderr)
        return buildapi.build_wheel(wheel_directory)
    programs = build_programs()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        with zipfile.ZipFile(work / buildapi.build_wheel(scratch)) as client:
            client.extractall(work / "tree")
        add_programs(work / "tree", programs)
        run_tool("wheel", "pack", work / "tree", "--dest-dir", work)
        (unrepaired,) = work.glob("*-linux_*.whl")
        run_tool("auditwheel", "repair", unrepaired, "--wheel-dir", work / "repaired")
        (wheel,) = (work / "repaired").iterdir()
        shutil.copy(wheel, wheel_directory)
        return wheel.name


def has_programs():
    if given := os.environ.get("CMAESD_PROGRAMS"):
        return given != "none"
    check = ROOT / "server/packaging/dependencies.sh"
    if sys.platform != "linux" or not check.is_file() or not shutil.which("make"):
        return False
    return subprocess.run([check, "check", "build"]).returncode == 0


def build_programs():
    folder = os.environ.get("CMAESD_PROGRAMS")
    if not folder:
        folder = ROOT / "build"
        subprocess.run(["make", f"-j{os.cpu_count() or 1}", "BUILD=build"], cwd=ROOT, check=True)
    return [Path(folder, name) for name in PROGRAMS]


def add_programs(tree, programs):
    """As scripts: auditwheel moves those beside the libraries, and leaves launchers on the PATH."""
    (info,) = tree.glob("*.dist-info")
    scripts = info.with_suffix(".data") / "scripts"
    scripts.mkdir(parents=True)
    for program in programs:
        subprocess.run(["strip", "-o", scripts / program.name, program], check=True)
    licence_notices.collect(programs, info / "licenses")
    (info / "licenses").mkdir(exist_ok=True)
    for notice in ROOT.glob("server/web/vendor/*.LICENSE"):  # the daemon has the web page in it
        shutil.copy(notice, info / "licenses")
    tags = (info / "WHEEL").read_text().replace("Root-Is-Purelib: true", "Root-Is-Purelib: false")
    (info / "WHEEL").write_text(tags.replace("-none-any", f"-none-linux_{platform.machine()}"))


def run_tool(module, *arguments):
    subprocess.run([sys.executable, "-m", module, *arguments], check=True)
