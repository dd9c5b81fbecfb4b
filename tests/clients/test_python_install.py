"""The Python package, installed with pip and run outside the checkout."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from support.daemon import BUILD, ROOT

pytestmark = pytest.mark.unsanitized

OFFLINE = ("--no-index", "--no-build-isolation")
WITHOUT_NUMPY = """
import importlib.resources, importlib.util, sys, cmaesd
assert cmaesd.__file__.startswith(sys.prefix)
assert importlib.resources.files("cmaesd").joinpath("py.typed").is_file()
assert not importlib.util.find_spec("numpy")
session = cmaesd.Client().create("plain", dimension=2, stop={"max_evaluations": 3})
assert type(session.optimize(sum, progress=True).best.x) is list
print(cmaesd.__version__)
"""
WITH_THE_DAEMON = """
import os, pathlib, sys, cmaesd
assert cmaesd.minimize(lambda x: (x[0] - 3) ** 2, x0=[0], target=1e-6).best.value <= 1e-6
with cmaesd.local():
    daemon = pathlib.Path(f"/proc/self/task/{os.getpid()}/children").read_text().strip()
    print(pathlib.Path(f"/proc/{daemon}/maps").read_text())
"""
# Every Linux that the wheel's tag admits has these.
SYSTEM_LIBRARIES = r"ld-linux.*|lib(c|m|dl|pthread|resolv|gcc_s|stdc\+\+|z|expat)"


def run(*command, cwd, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(
        command, cwd=cwd, env={**inherited, **variables}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def pip(*arguments, cwd):
    command = (sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments)
    run(*command, cwd=cwd, CMAESD_PROGRAMS="none")


def wheel(folder):
    pip("wheel", "--no-deps", *OFFLINE, ROOT / "clients/python", cwd=folder)
    (built,) = folder.glob("cmaesd-*-py3-none-any.whl")
    return built


def git_url(folder):
    """A repository of its own, so that uncommitted changes are tested too."""
    repository = folder / "repository"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "clients/python", repository / "clients/python", ignore=ignore)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add the package"]):
        run(*git, *command, cwd=repository)
    return f"git+{repository.as_uri()}#subdirectory=clients/python"


def lend(environment, *names):
    """Links packages of ours into an empty environment, which then needs no package index."""
    (site,) = environment.glob("lib/*/site-packages")
    for package in map(importlib.metadata.distribution, names):
        for top in {file.parts[0] for file in package.files} - {".."}:
            (site / top).symlink_to(package.locate_file(top))


@pytest.mark.parametrize("source", [wheel, git_url])
@pytest.mark.parametrize("use_index", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_it_installs_and_runs_the_manuals_example(daemon, tmp_path, source, use_index):
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    python = environment / "bin/python"
    if not use_index:
        lend(environment, "flit_core", "tqdm", "urllib3")
    options = () if use_index else OFFLINE
    pip("--python", python, "install", *options, source(tmp_path), cwd=tmp_path)

    example, *_ = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    (tmp_path / "example.py").write_text(example)
    assert run(python, "example.py", cwd=tmp_path, CMAESD_URL=daemon.url) == "92.0 C, 18.0 g"
    version = run(python, "-c", WITHOUT_NUMPY, cwd=tmp_path, CMAESD_URL=daemon.url)
    assert version == daemon.client().request("GET", "/healthz").json["version"]


def test_without_the_system_packages_it_is_the_client_and_says_what_to_install(tmp_path):
    target = tmp_path / "site"
    install = (sys.executable, "-m", "pip", "install", "--no-deps", *OFFLINE, "--target", target)
    hidden = {"PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": "", "CMAESD_PROGRAMS": ""}
    run(*install, ROOT / "clients/python", cwd=tmp_path, **hidden)
    done = subprocess.run(
        [sys.executable, "-c", "import cmaesd; cmaesd.minimize(sum, x0=[0])"],
        env={"PYTHONPATH": str(target), "PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "has only the client" in done.stderr
    assert "make wheel" in done.stderr


@pytest.mark.slow
@pytest.mark.deep
def test_the_wheel_runs_on_its_own_libraries_and_has_their_notices(tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    python = environment / "bin/python"
    install = (sys.executable, "-m", "pip", "--python", python, "install", ROOT / "clients/python")
    run(*install, cwd=tmp_path, CMAESD_PROGRAMS=str(BUILD))

    maps = run(python, "-c", WITH_THE_DAEMON, cwd=tmp_path, PATH=str(tmp_path))
    loaded = {Path(path) for path in re.findall(r"/\S+\.so\S*", maps)}
    bundled = {path for path in loaded if path.is_relative_to(environment)}
    assert any(path.name.startswith("libopenblas") for path in bundled)
    foreign = {path.name.partition(".so")[0] for path in loaded - bundled}
    assert [name for name in foreign if not re.fullmatch(SYSTEM_LIBRARIES, name)] == []
    for program in ("cmaesd", "cmaes"):
        assert run(program, "--version", cwd=tmp_path, PATH=f"{environment}/bin").startswith(
            program
        )

    (site,) = environment.glob("lib/*/site-packages")
    (notices,) = site.glob("cmaesd-*.dist-info/licenses")
    index = dict(line.split(": ") for line in (notices / "INDEX.txt").read_text().splitlines())
    for library in (site / "cmaesd.libs").iterdir():
        entry = index[re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)]
        assert (notices / entry.partition(",")[0]).stat().st_size
