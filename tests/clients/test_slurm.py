"""The job-array script on a one-node Slurm of the test's own."""

import contextlib
import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from support.daemon import BUILD, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.unsanitized]

SCRIPT = ROOT / "clients/examples/slurm-array.sh"
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr={address} CPUs=4
PartitionName=all Nodes=ALL Default=YES
"""


def free_ports(address):
    with socket.create_server((address, 0)) as one, socket.create_server((address, 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


class Slurm:
    def __init__(self, folder, url):
        self.folder = folder
        self.environment = {
            "PATH": f"{BUILD}:{os.environ['PATH']}:/usr/sbin",
            "SLURM_CONF": str(folder / "slurm.conf"),
            "CMAESD_URL": url,
        }

    @property
    def logs(self):
        return "\n".join(f"{log.name}:\n{log.read_text()}" for log in self.folder.glob("*.log"))

    def run(self, *command):
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr + self.logs
        return done.stdout.strip()

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, self.logs
            time.sleep(0.2)

    @contextlib.contextmanager
    def service(self, program, *arguments):
        assert shutil.which(program, path=self.environment["PATH"]), f"{program} is not installed"
        with (self.folder / f"{program}.log").open("w") as log:
            process = subprocess.Popen(
                [program, *arguments], cwd=self.folder, env=self.environment, stdout=log, stderr=log
            )
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(timeout=30)
            finally:
                process.kill()

    def job_states(self):
        return self.run("squeue", "--noheader", "--array", "--states=all", "--format=%T").split()

    def wait_for_jobs(self):
        self.wait_until(lambda: not self.run("squeue", "--noheader"))


@pytest.fixture
def slurm(daemon):
    host = socket.gethostname()
    address = socket.gethostbyname(host)
    # Slurm listens either on every address or on that of the host's name.
    assert ipaddress.ip_address(address).is_loopback, f"{host} must resolve to a loopback address"
    with contextlib.ExitStack() as stack:
        # Not tmp_path: munged wants a socket that everyone can reach, with a short path.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=host.partition(".")[0],
                address=address,
                ports=free_ports(address),
                user=getpass.getuser(),
                folder=folder,
            )
        )
        cluster = Slurm(folder, daemon.url)
        cluster.run("mungekey", f"--keyfile={folder}/munge.key")
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(
            cluster.service("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        )
        cluster.wait_until((folder / "munge.pid").exists)
        stack.enter_context(cluster.service("slurmctld", "-D"))
        stack.enter_context(cluster.service("slurmd", "-D"))
        cluster.wait_until(lambda: cluster.run("sinfo", "--noheader", "--format=%T") == "idle")
        yield cluster
        cluster.run("scancel", "--partition=all")
        cluster.wait_for_jobs()


def test_an_array_finds_the_optimum(slurm, client):
    session = client.create(dimension=2, seed=1, stop={"target": 1e-6})
    # Held until the gate opens, so that no task finishes the run before the other starts.
    program = """
        until [ -e gate ]; do sleep 0.1; done
        awk -v x="$1" -v y="$2" 'BEGIN { printf "%.17g\\n", (x - 3)^2 + (y + 1)^2 }'
    """
    options = ["--array=1-2", "--cpus-per-task=2"]
    slurm.run("sbatch", *options, SCRIPT, "s", "--", "sh", "-c", program, "sh", "{x}")
    slurm.wait_until(lambda: session.status()["trials"]["pending"] == 4)
    (slurm.folder / "gate").touch()
    slurm.wait_for_jobs()
    assert slurm.job_states() == ["COMPLETED"] * 2, slurm.logs
    status = session.status()
    assert status["best"]["x"] == pytest.approx([3, -1], abs=1e-3)
    assert status["trials"]["failed"] == status["trials"]["pending"] == 0
    assert len({trial["worker"] for trial in session.all_trials()}) == 2


@pytest.mark.parametrize("ending", ["time limit", "scancel"])
def test_a_task_that_is_ended_gives_its_trial_back(ending, slurm, client):
    session = client.create(dimension=2)
    job = slurm.run("sbatch", "--parsable", "--array=1", SCRIPT, "s", "--", "sleep", "200")
    slurm.wait_until(lambda: session.status()["trials"]["pending"] == 1)
    if ending == "scancel":
        slurm.run("scancel", job)
    else:
        slurm.run("scontrol", "update", f"JobId={job}", "EndTime=now+90")
    slurm.wait_for_jobs()
    assert "TIMEOUT" not in slurm.job_states(), slurm.logs
    assert [trial["status"] for trial in session.all_trials()] == ["skipped"], slurm.logs


def test_a_task_can_give_all_its_cpus_to_one_program(slurm, client):
    session = client.create(dimension=2, stop={"max_evaluations": 4})
    alone = ["sh", "-c", "mkdir lock && sleep 0.2 && rmdir lock && echo 1"]
    options = ["--array=1", "--cpus-per-task=4"]
    slurm.run("sbatch", *options, SCRIPT, "s", "--jobs", "1", "--", *alone)
    slurm.wait_for_jobs()
    assert session.status()["trials"]["completed"] == 4, slurm.logs
