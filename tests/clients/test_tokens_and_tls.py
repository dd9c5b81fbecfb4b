"""Both clients against a daemon that wants a token and speaks HTTPS."""

import pytest

import cmaesd
from support.access import guarded, make_certificate, token
from support.cli import Cli

DENIED = 6


@pytest.fixture
def daemon(tmp_path):
    certificate, key = make_certificate(tmp_path)
    with guarded(tmp_path, "--tls-cert", certificate, "--tls-key", key) as started:
        yield started


def test_the_command_line_client(daemon, tmp_path):
    def holding(holder):
        return {"CURL_CA_BUNDLE": "certificate.pem", "CMAESD_TOKEN": holder and token(holder)}

    (tmp_path / "spec.json").write_text('{"dimension": 2, "stop": {"max_evaluations": 4}}')
    with Cli(daemon.url, tmp_path) as cli:
        assert "certificate" in cli("list", env={"CMAESD_TOKEN": token("admin")}, status=1).err
        assert "CMAESD_TOKEN" in cli("list", env=holding(""), status=DENIED).err
        cli("create", "s", "spec.json", env=holding("worker"), status=DENIED)
        cli("create", "s", "spec.json", env=holding("admin"))
        assert "worker" in cli.work("echo 1", env=holding("viewer")).expect(DENIED).err
        cli.work("echo 1", "--jobs", 2, env=holding("worker")).expect()
        assert cli("--json", "status", "s", env=holding("viewer")).json["best"]["value"] == 1
        assert not any("secret-of" in run.out + run.err for run in cli.runs)


@pytest.mark.unsanitized
def test_the_python_client(daemon, tmp_path):
    def holding(holder):
        return cmaesd.Client(daemon.url, token=token(holder), ca_file=tmp_path / "certificate.pem")

    spec = {"dimension": 2, "stop": {"max_evaluations": 4}}
    for holder, status in [("stranger", 401), ("worker", 403)]:
        with holding(holder) as api, pytest.raises(cmaesd.AccessError) as refusal:
            api.create("s", spec)
        assert refusal.value.status == status
    with holding("admin") as admin, holding("worker") as worker:
        session = admin.create("s", spec)
        worker.create("s", spec).optimize(lambda _: 1.0)
        assert [trial.value for trial in session.trials()] == [1.0] * 4
        assert "secret-of" not in repr(worker)
