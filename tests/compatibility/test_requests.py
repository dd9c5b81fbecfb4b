"""A program that was written against a release keeps working in every later one."""

import pytest

from compatibility.record import REQUESTS, describe, read_lines

RECORDINGS = sorted(REQUESTS.glob("*.jsonl"))
# Programs branch on these, so the values must stay as well.
STABLE = {"code", "field", "status", "state", "name", "duplicate", "dry_run"}
# Whether these have anything to say is up to the search, which may improve.
UP_TO_THE_SEARCH = {"repeat_of", "surrogate", "warnings"}


def kind(value):
    return float if type(value) is int else type(value)


def assert_same_shape(found, recorded, path):
    assert kind(found) is kind(recorded), path
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            if key in UP_TO_THE_SEARCH and not (value and found.get(key)):
                assert key in found or key == "repeat_of", f"{path}/{key}"
                continue
            assert key in found, f"{path}/{key}"
            assert_same_shape(found[key], value, f"{path}/{key}")
            assert key not in STABLE or found[key] == value, f"{path}/{key}"
    elif isinstance(recorded, list):
        assert len(found) >= len(recorded), path
        for index, value in enumerate(recorded):
            assert_same_shape(found[index], value, f"{path}/{index}")


def test_this_version_has_a_recording(client):
    version = client.request("GET", "/healthz").expect()["version"]
    assert REQUESTS / f"{version}.jsonl" in RECORDINGS


@pytest.mark.parametrize("recording", RECORDINGS, ids=lambda path: path.stem)
def test_every_reply_has_its_status_and_all_its_fields(recording, client):
    for line, exchange in enumerate(read_lines(recording), 1):
        found, recorded = describe(client.request(**exchange["request"])), exchange["reply"]
        where = f"line {line}, {exchange['request']['path']}: "
        assert_same_shape(found, recorded, where)
        assert found["type"] == recorded["type"], where
        if found["type"] == "text/csv":
            assert found["body"].startswith(recorded["body"].rstrip()), where
