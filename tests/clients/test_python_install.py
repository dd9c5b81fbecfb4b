"""The Python package, installed with pip and run outside the checkout."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

from support.daemon import ROOT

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


def run(*command, cwd, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(
        command, cwd=cwd, env={**inherited, **variables}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def pip(*arguments, cwd):
    run(sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments, cwd=cwd)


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
