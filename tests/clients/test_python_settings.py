"""Python's types of settings, tables of trials, and advice in Python's terms."""

import socket
import sys

import pytest

import cmaesd
from support.daemon import Daemon

pytestmark = pytest.mark.unsanitized

CHOICES = {
    "share": [0.1, 0.5, 1.0],
    "mixed": [1, 1.0, True, 0.5],
    "layers": [None, (64,), (64, 32), "None", "py:None"],
}
PARAMETERS = [
    *({"name": name, "choices": choices} for name, choices in CHOICES.items()),
    {"name": "real", "min": 0, "max": 1},
    {"name": "halves", "min": 0, "max": 2, "step": 0.5},
    {"name": "tens", "min": 10, "max": 50, "step": 10},
]
SETTING = {"share": 1.0, "mixed": 1.0, "layers": (64,), "real": 1.0, "halves": 2.0, "tens": 20}


def create(daemon, **fields):
    spec = {"parameters": PARAMETERS, "seed": 1, "algorithm": "cma-es", **fields}
    return cmaesd.Client(daemon.url).create("s", spec)


def test_a_client_that_only_opens_a_stored_session_gets_the_types(tmp_path):
    with Daemon(tmp_path) as daemon:
        create(daemon)
    with Daemon(tmp_path) as daemon:
        session = cmaesd.Client(daemon.url).open("s")
        assert create(daemon).uid == session.uid
        stored = {entry["name"]: entry.get("choices") for entry in session.spec()["parameters"]}
        for name, choices in CHOICES.items():
            assert repr(stored[name]) == repr(choices)
            for choice in choices:
                setting = {**SETTING, name: choice}
                trial = session.ask(given=setting)
                assert repr(trial.params) == repr(setting)
                session.tell(trial, trial.id, params=trial.params)
                assert repr(list(session.trials())[-1].params) == repr(setting)
        assert repr(session.status().best.params) == repr({**SETTING, "share": 0.1})
        session.patch(parameters={"layers": {"choices": [None, (8, 8)]}})
        seen = []
        session.optimize(lambda params: seen.append(params["layers"]) or 1, max_trials=12)
        assert set(seen) == {None, (8, 8)}


def test_a_session_with_untyped_choices_is_still_joined(daemon, client):
    parameters = [{"name": "a", "choices": [0.5, 1.0]}, {"name": "b", "choices": [1, 2.0]}]
    client.create("s", parameters=parameters)
    session = cmaesd.Client(daemon.url).create("s", parameters=parameters)
    assert session.ask().params["b"] in (1, 2)


def test_a_choice_that_cannot_be_restored_is_refused(daemon):
    with pytest.raises(cmaesd.InvalidError, match="may hold only"):
        create(daemon, parameters=[{"name": "a", "choices": [None, (len,)]}])


def test_trials_go_into_pandas(daemon, monkeypatch):
    session = create(daemon, algorithm="pareto", objectives=[{"name": "loss"}, {"name": "cost"}])
    assert session.to_pandas().empty
    session.tell(session.ask(given=SETTING), (1, 2), metrics={"epochs": 3})
    session.ask(given={**SETTING, "layers": None})
    frame = session.to_pandas()
    assert frame.loc[1, ["loss", "cost", "metrics.epochs", "real"]].tolist() == [1, 2, 3, 1]
    assert frame["layers"].tolist() == [(64,), None]
    assert frame["loss"].isna().tolist() == [False, True]
    assert session.to_pandas("pending").index.tolist() == [2]
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        session.to_pandas()


def test_advice_names_methods(daemon):
    with pytest.raises(cmaesd.NotFoundError, match=r"with client\.create\(name, \.\.\.\)\.$"):
        cmaesd.Client(daemon.url).open("s")
    session = create(daemon)
    with pytest.raises(cmaesd.ConflictError, match=r"session\.patch.*client\.delete"):
        create(daemon, seed=2)
    session.tell(session.ask(), 1)
    with pytest.raises(cmaesd.ConflictError, match=r"session\.correct\(1, "):
        session.tell(1, 2)
    with pytest.raises(cmaesd.InvalidError) as caught:
        session.upload(b"value")
    assert "curl" not in str(caught.value)


def test_only_a_daemon_that_was_named_or_has_answered_is_waited_for(tmp_path, monkeypatch):
    class WaitedError(Exception):
        pass

    def wait(*_):
        raise WaitedError

    monkeypatch.delenv("CMAESD_URL", raising=False)
    monkeypatch.setattr("cmaesd._client._STARTING_SECONDS", 0)
    monkeypatch.setattr("cmaesd._transport.log.warning", wait)
    with Daemon(tmp_path) as daemon:
        monkeypatch.setattr("cmaesd._client.DEFAULT_URL", daemon.url)
        answered = cmaesd.Client()
        answered.list()
    with socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        deaf.bind(("127.0.0.1", daemon.port))
        with pytest.raises(cmaesd.UnavailableError, match="Start a daemon"):
            cmaesd.Client().list()
        for patient in (answered, cmaesd.Client(retry_for=9), cmaesd.Client(daemon.url)):
            with pytest.raises(WaitedError):
                patient.list()


def test_tls_to_a_plain_port_is_not_retried(daemon):
    with pytest.raises(cmaesd.Error) as caught:
        cmaesd.Client(daemon.url.replace("http:", "https:"), retry_for=0, timeout=5).list()
    assert caught.value.code == "tls_failed"


def test_an_imported_session_goes_on_with_the_same_typed_settings(daemon, tmp_path):
    session, client, file = create(daemon), cmaesd.Client(daemon.url), tmp_path / "s.json"
    session.tell(session.ask(given=SETTING), 1)
    session.export(file)
    copy = client.import_session("copy", file)
    assert repr(copy.trial(1).params) == repr(SETTING)
    assert repr(copy.ask().params) == repr(session.ask().params)
    with pytest.raises(cmaesd.ConflictError):
        client.import_session("copy", file)
