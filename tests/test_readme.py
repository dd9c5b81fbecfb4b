"""The README's commands, as they stand there, on a port of the test's own."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from support.daemon import BUILD, ROOT

pytestmark = pytest.mark.unsanitized

README = (ROOT / "README.md").read_text()
SET_UP, FIRST, LOOP, WORK = re.findall(r"```sh\n(.*?)```", README, re.S)
MINIMIZE, PYTHON = re.findall(r"```python\n(.*?)```", README, re.S)
# A make that runs this test must not pass its own variables on.
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}


def replies(commands, port):
    script = commands.replace(":8420", f":{port}")
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def output_of(daemon, *command):
    variables = {"CMAESD_URL": daemon.url, "PYTHONPATH": str(ROOT / "clients/python/src")}
    done = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_make_run_serves_the_first_experiment(tmp_path):
    assert SET_UP.startswith("make run ")
    command = ["make", "run", f"BUILD={BUILD}", "LISTEN=127.0.0.1:0", f"DB={tmp_path}/run.db"]
    # Other tests are running these programs, so an edited source must not rebuild them.
    command.append(f"MAKE=make -o {BUILD}/cmaesd -o {BUILD}/cmaes")
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as make:
        try:
            printed = ""
            while "cmaesd listening on" not in printed:
                line = make.stdout.readline()
                assert line, printed
                printed += line
            port = int(printed.rsplit(":", 1)[1])
            suggested = re.search(r"^  (curl .*)$", printed, re.M)[1].replace(":0/", ":8420/")
            assert replies(suggested, port)[0]["dimension"] == 2
            spec, asked, told, status = replies(FIRST, port)
        finally:
            os.killpg(make.pid, signal.SIGINT)
    assert spec["direction"] == "maximize"
    assert told["best_value"] == 7.5
    assert status["best"] == {"id": 1, "value": 7.5, "params": asked["trials"][0]["params"]}


def test_the_loop_finds_the_minimum(daemon):
    best = replies(LOOP, daemon.port)[-1]
    assert best["value"] <= 1e-6
    assert best["x"] == pytest.approx([3, -1], abs=1e-3)


def test_the_worker_finds_the_minimum(daemon, client):
    output_of(daemon, "sh", "-ec", WORK.replace("build/", f"{BUILD}/"))
    assert client.session("valley").status()["best"]["x"] == pytest.approx([3, -1], abs=1e-3)


def test_the_python_script_finds_the_minimum(daemon):
    printed = output_of(daemon, sys.executable, "-c", PYTHON)
    assert [float(word) for word in printed.split()] == pytest.approx([3, -1], abs=1e-3)


def test_minimize_finds_the_minimum_with_no_daemon_running():
    variables = {"PYTHONPATH": f"{ROOT}/clients/python/src", "CMAESD_DAEMON": f"{BUILD}/cmaesd"}
    printed = subprocess.check_output([sys.executable, "-c", MINIMIZE], env=ENVIRONMENT | variables)
    assert [float(word) for word in printed.split()] == pytest.approx([3, -1], abs=1e-3)


def test_plain_make_names_a_missing_package_and_installs_nothing(tmp_path):
    hidden = {**ENVIRONMENT, "PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""}
    done = subprocess.run(
        ["make", f"BUILD={tmp_path}"], cwd=ROOT, env=hidden, capture_output=True, text=True
    )
    assert done.returncode != 0
    assert "Missing packages, by their Debian names: libopenblas-dev\n" in done.stderr
    assert "Installing" not in done.stdout


def test_links_in_the_documents_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_the_table_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", README, re.M)
    assert sorted(listed) == sorted(page.name for page in (ROOT / "docs").glob("*.md"))
