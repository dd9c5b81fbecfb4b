"""What a new user types, with the real curl."""

import json
import os
import subprocess

from api.checks import assert_holds

EXPERIMENT = """
S=localhost:8420/v1/sessions/espresso
curl -X PUT $S -d '{"direction": "maximize", "parameters": [
    {"name": "temperature", "min": 85, "max": 96}, {"name": "dose", "min": 14, "max": 22}]}'
curl -X POST $S/ask
curl $S/tell -d id=1 -d value=7.5
curl $S/status
"""


def shell(daemon, script):
    """One reply per line. No proxy or .curlrc of the user's takes part."""
    done = subprocess.run(
        ["sh", "-ec", script.replace("8420", str(daemon.port))],
        env={"PATH": os.environ["PATH"], "CURL_HOME": str(daemon.db.parent)},
        cwd=daemon.db.parent,
        capture_output=True,
        check=True,
    )
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_first_experiment_works_as_typed(daemon):
    spec, asked, told, status = shell(daemon, EXPERIMENT)
    assert spec["direction"] == "maximize"
    assert_holds(asked, {"trials": [{"id": 1, "generation": 0}], "state": "running"})
    params = asked["trials"][0]["params"]
    assert list(params) == ["temperature", "dose"]
    assert 85 <= params["temperature"] <= 96
    assert 14 <= params["dose"] <= 22
    assert_holds(told, {"results": [{"id": 1, "status": "completed"}], "best_value": 7.5})
    assert_holds(status, {"evaluations": 1, "best": {"id": 1, "value": 7.5, "params": params}})


def test_curl_sends_large_files_and_reads_the_refusal_of_one_too_large(daemon, tmp_path):
    (tmp_path / "large.json").write_text('{"dimension": 2' + " " * (2 << 20) + "}")
    (tmp_path / "huge.json").write_text('{"dimension": 2' + " " * (17 << 20) + "}")
    large, huge = shell(
        daemon,
        """curl -X PUT 127.0.0.1:8420/v1/sessions/a -d @large.json
           curl -X PUT 127.0.0.1:8420/v1/sessions/b -d @huge.json""",
    )
    assert large["dimension"] == 2
    assert huge["status"] == 413
