"""What the tests of the real `cmaes` share."""

import contextlib
import itertools
import json
import os
import subprocess
import time
from pathlib import Path

from support.daemon import BUILD, SANITIZER_REPORTS

CMAES = BUILD / "cmaes"
PATIENCE = 60

# Shell, in the folder of the test. A gated program runs until the test makes the file "go".
READ_ID = r"read -r trial; id=${trial#*: }; id=${id%%,*}; "
GATED = READ_ID + "echo $$ > new.$id; mv new.$id started.$id; until [ -e go ]; do sleep .02; done; "


def until(condition):
    """Waits for a true value, and returns it."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def is_alive(pid):
    try:
        state = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except OSError:
        return False
    return state != "Z"


class Run:
    """One process. Its output goes to files, which can be read while it runs."""

    def __init__(self, command, stem, **popen):
        self.paths = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self.paths[0].open("wb") as out, self.paths[1].open("wb") as err:
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err}
            self.process = subprocess.Popen(command, **{**streams, **popen})

    @property
    def out(self):
        return self.paths[0].read_bytes().decode()

    @property
    def err(self):
        return self.paths[1].read_bytes().decode()

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        return [line.split() for line in self.out.splitlines()]

    def expect(self, status=0):
        assert self.process.wait(PATIENCE) == status, self.err
        assert not any(report in self.err for report in SANITIZER_REPORTS), self.err
        return self

    def signal(self, number):
        self.process.send_signal(number)
        return self


class Cli:
    """Runs `cmaes` in a folder, and kills at the end whatever still runs."""

    def __init__(self, url, folder):
        self.url = url
        self.folder = folder
        self.runs = []
        self.numbers = itertools.count()

    def start(self, *arguments, env=None, **popen):
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("CMAESD_") and not name.lower().endswith("_proxy")
        }
        env = {**inherited, "CMAESD_URL": self.url, "TERM": "xterm", **(env or {})}
        stem = self.folder / f"cmaes{next(self.numbers)}"
        command = [CMAES, *map(str, arguments)]
        self.runs.append(Run(command, stem, env=env, cwd=self.folder, **popen))
        return self.runs[-1]

    def __call__(self, *arguments, status=0, **options):
        return self.start(*arguments, **options).expect(status)

    def work(self, script, *arguments, **options):
        """Starts a worker on the session "s", whose program is a shell script."""
        return self.start("work", "s", *arguments, "--", "sh", "-c", script, **options)

    def started(self, count):
        """Waits for this many gated programs. Returns their process ids."""
        until(lambda: len(list(self.folder.glob("started.*"))) >= count)
        return [int(path.read_text()) for path in self.folder.glob("started.*")]

    def open_gate(self):
        (self.folder / "go").touch()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.open_gate()
        for run in self.runs:
            with contextlib.suppress(ProcessLookupError):
                run.process.kill()
            run.process.wait()


def budget(client, evaluations, **spec):
    """The session "s", in two dimensions unless the spec has parameters or a dimension."""
    space = {} if "parameters" in spec else {"dimension": 2}
    return client.create(**{**space, "seed": 1, "stop": {"max_evaluations": evaluations}, **spec})
