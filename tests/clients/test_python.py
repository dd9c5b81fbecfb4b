"""The Python package's client and sessions, against the real daemon."""

import multiprocessing
import os
import pickle
import signal
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import trustme

import cmaesd
from support.cli import until
from support.proxy import CUT_REPLY, DROP_REPLY, DROP_REQUEST, HOLD_REPLY, PASS, Proxy, first

pytestmark = pytest.mark.unsanitized


@pytest.fixture
def api(daemon):
    with cmaesd.Client(daemon.url) as client:
        yield client


@pytest.fixture
def proxy(daemon):
    with Proxy(daemon.port) as started:
        yield started


def statuses(session):
    return [trial.status for trial in session.trials()]


def test_create_open_list_delete(api):
    session = api.create("a", {"dimension": 2}, seed=3)
    assert session.spec()["seed"] == 3
    assert api.create("a", dimension=2).uid == api.open("a").uid == session.uid
    names = [f"s{i:03}" for i in range(101)]
    for name in names:
        api.create(name, dimension=1)
    api.delete("a")
    listed = api.list()
    assert [summary.name for summary in listed] == names
    assert (listed[0].state, listed[0].dimension, listed[0].pending) == ("running", 1, 0)


def test_errors_are_typed_and_survive_pickling(api):
    session = api.create("s", dimension=2)
    for kind, call, expected in [
        (cmaesd.NotFoundError, lambda: api.open("t"), (404, "session_not_found", None)),
        (cmaesd.NotFoundError, lambda: api.delete("t"), (404, "session_not_found", None)),
        (cmaesd.InvalidError, lambda: session.patch(stpo={}), (400, "unknown_field", "/stpo")),
        (cmaesd.InvalidError, lambda: api.open("s/trials"), (None, "invalid_name", None)),
        (cmaesd.InvalidError, lambda: api.create("s?", dimension=2), (400, "invalid_name", None)),
        (
            cmaesd.ConflictError,
            lambda: api.create("s", dimension=3),
            (409, "spec_conflict", "/dimension"),
        ),
    ]:
        with pytest.raises(kind) as caught:
            call()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.status, error.code, error.field) == expected
        assert str(error) == error.detail == caught.value.detail


def test_ask_tell_and_reports(api):
    dose = {"name": "dose", "min": 14, "max": 22}
    session = api.create("s", parameters=[dose], algorithm="cma-es")
    trials = session.ask_many()
    assert len(trials) == session.status().population == 4
    receipt = session.tell(trials[0], 1.5, note="fine")
    assert (receipt.evaluations, receipt.best_value, receipt.stopped) == (1, 1.5, False)
    session.tell_many([(2, 0), (trials[2], {"status": "failed"}), {"id": 4, "value": 9}])
    assert statuses(session) == ["completed", "completed", "failed", "completed"]
    assert [trial.id for trial in session.trials("completed", after=1)] == [2, 4]
    read = session.trial(1)
    assert (read.value, read.note, read.params) == (1.5, "fine", trials[0].params)
    assert read.asked_at <= read.told_at
    assert read.worker.endswith(f":{os.getpid()}")
    assert not hasattr(read, "x")
    status = session.status()
    assert (status.best.id, status.best.value, status.best.params) == (2, 0, trials[1].params)
    (row,) = session.history()
    assert (row.best, row.variables) == (0, ["dose"])
    assert list(row.mean) == [status.recommended.params["dose"]]
    assert session.distribution()["variables"] == ["dose"]


def test_patch_and_restart(api):
    session = api.create("s", dimension=2, stop={"max_evaluations": 1})
    assert session.tell(session.ask(), 1).stopped
    assert session.ask() is None
    assert [reason.code for reason in session.status().stop_reasons] == ["max_evaluations"]
    session.patch(stop={"max_evaluations": None})
    status = session.restart(from_="best", population=11, sigma0=1e-9)
    assert (status.state, status.population, status.restarts) == ("running", 11, 1)
    assert session.ask().x == pytest.approx(status.best.x, abs=1e-6)


def test_trials_are_read_across_pages(api):
    session = api.create("s", dimension=1)
    session.ask_many(2100)
    assert [trial.id for trial in session.trials()] == list(range(1, 2101))


def test_numpy_in_and_out(api):
    session = api.create("s", x0=np.arange(3), sigma0=np.float32(0.5), seed=np.int64(4))
    assert session.spec()["x0"] == [0, 1, 2]
    trials = session.ask_many(np.int64(5))
    assert (trials[0].x.dtype, trials[0].x.shape) == (np.float64, (3,))
    values = [np.float32(0.5), np.array(2), np.array([3.0]), np.longdouble(4), np.float32("nan")]
    session.tell_many(zip(np.arange(1, 6), values, strict=True))
    assert [trial.value for trial in session.trials()] == [0.5, 2, 3, 4, None]


def test_other_fields_of_a_result_reach_the_daemon(proxy):
    session = cmaesd.Client(proxy.url).create("s", dimension=1)
    with pytest.raises(cmaesd.InvalidError) as caught:
        session.tell(session.ask(), colours={"a": np.bool_(True), "b": "red", "c": np.ones(1)})
    assert caught.value.field == "/results/0/colours"
    sent = proxy.seen("/tell")[0].json["results"]
    assert sent == [{"id": 1, "colours": {"a": True, "b": "red", "c": [1]}}]


def test_every_type_of_parameter_and_form_of_result(api):
    parameters = [
        {"name": "turns", "type": "integer", "min": 1, "max": 9},
        {"name": "on", "type": "boolean"},
        {"name": "kind", "choices": np.array(["water", "oil"])},
    ]
    session = api.create("s", parameters=parameters, seed=1)
    first, *rest = session.ask_many()
    assert [type(value) for value in first.params.values()] == [int, bool, str]
    used = {"turns": 12, "on": np.bool_(True), "kind": "oil"}
    session.tell(first, values=np.array([1, np.nan, 3]), params=used, metrics={"pH": np.int64(7)})
    session.tell_many([*((trial, 5) for trial in rest), {"params": used, "value": 4}])
    found = session.trial(first)
    assert (found.value, found.values, found.metrics) == (2, [1, None, 3], {"pH": 7})
    assert (found.params, found.asked) == (used, first.params)
    assert session.history()[0].best_so_far == 2
    corrected = session.correct(first, value=9)
    assert (corrected.value, corrected.learned, corrected.corrections[0]["value"]) == (9, True, 2)
    status = session.relearn()
    assert (status.warnings, status.unasked, status.best.value) == ([], 1, 4)
    assert session.trial(status.best).asked_at is None


def test_a_ranking(api):
    session = api.create("s", dimension=2)
    a, b, c, d = session.ask_many(4)
    assert session.rank([c, [a, d.id], b]).best_value is None
    assert [trial.rank for trial in session.trials()] == [2, 4, 1, 2]
    assert (session.status().best.id, session.status().best.value) == (c.id, None)


def test_a_session_is_not_mistaken_for_a_later_one_of_its_name(api):
    old = api.create("s", dimension=1)
    trial = old.ask()
    api.delete("s")
    new = api.create("s", dimension=1)
    new.ask()
    for call in (old.ask, old.restart, lambda: old.tell(1, 0), lambda: new.tell(trial, 0)):
        with pytest.raises(cmaesd.ConflictError) as caught:
            call()
        assert caught.value.code == "uid_conflict"
    assert statuses(new) == ["pending"]


def test_ask_waits_in_one_long_poll(proxy):
    session = cmaesd.Client(proxy.url).create("s", dimension=1, stop={"max_evaluations": 1})
    trial = session.ask()
    assert session.ask(wait=0) is None
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(session.ask)
        until(lambda: "wait" in proxy.seen("/ask")[-1].json)
        session.tell(trial, status="skipped")
        assert waiting.result().id == 2
    assert len(proxy.seen("/ask")) == 4
    assert session.ask(wait=0.05) is None


def test_iteration_runs_until_the_session_stops(api):
    session = api.create("s", x0=[3, 3], seed=1, stop={"target": 1e-3})
    for trial in session:
        session.tell(trial, trial.x @ trial.x)
    assert session.status().best.value <= 1e-3
    assert set(statuses(session)) == {"completed"}


def test_leaving_the_loop_gives_back_only_an_untold_trial(api):
    session = api.create("s", dimension=1)
    for _ in session:
        break
    for trial in session:
        session.tell(trial, 1)
        break
    with pytest.raises(RuntimeError, match="Trial 3 was not told"):
        list(session)
    assert statuses(session) == ["skipped", "completed", "skipped"]


def test_heartbeats_keep_trials_in_hand_alive(api):
    session = api.create("s", dimension=1)
    kept = session.ask(lease=60)
    with session.keep_alive([kept], lease=4):
        for trial in session.work(lease=4):
            neglected = session.ask(lease=4.1)
            until(lambda: session.trial(neglected).status == "expired")  # noqa: B023
            assert statuses(session) == ["pending", "pending", "expired"]
            session.tell(trial, 1)
            break
    until(lambda: session.trial(kept).status == "expired")
    assert session.heartbeat([kept]) == {1: "expired"}


def test_an_interrupted_ask_strands_no_trial(proxy):
    session = cmaesd.Client(proxy.url).create("s", dimension=1)
    proxy.rule = first(1, "/ask", HOLD_REPLY)

    def interrupt():
        until(lambda: any(request.status for request in proxy.seen("/ask")))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            session.ask()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert statuses(session) == ["skipped"]


@pytest.mark.parametrize("fate", [DROP_REQUEST, DROP_REPLY, CUT_REPLY, 502, 503, 504, 507])
def test_every_request_is_repeated_and_acts_once(proxy, api, fate):
    proxy.rule = lambda _: PASS if len(proxy.requests) % 2 else fate
    client = cmaesd.Client(proxy.url)
    session = client.create("s", dimension=2)
    assert session.tell(session.ask(), 1).results == [{"id": 1, "status": "completed"}]
    assert session.restart().restarts == 1
    assert statuses(api.open("s")) == ["completed"]
    client.delete("s")
    assert api.list() == []


def test_a_reply_that_never_comes_is_asked_for_again(proxy):
    session = cmaesd.Client(proxy.url, timeout=0.3).create("s", dimension=1)
    proxy.rule = first(1, "/ask", HOLD_REPLY)
    assert session.ask().id == 1
    assert statuses(session) == ["pending"]


def test_pauses_grow_and_vary(proxy, monkeypatch, caplog):
    pauses = []
    # Not time.sleep itself, which threads left over from other tests may call.
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=pauses.append)
    monkeypatch.setattr("cmaesd._transport.time", clock)
    proxy.rule = first(12, "/sessions", 503)
    assert cmaesd.Client(proxy.url).list() == []
    assert pauses[0] < 0.1 < 2 < pauses[-1] <= 5
    assert len(set(pauses)) == 12
    assert caplog.text.count("Retrying") == 1


def test_retries_end_and_other_errors_are_not_retried(proxy):
    client = cmaesd.Client(proxy.url, retry_for=0.1)
    proxy.rule = lambda _: DROP_REQUEST
    with pytest.raises(cmaesd.UnavailableError, match=proxy.url):
        client.list()
    for status, kind in [(401, cmaesd.AccessError), (500, cmaesd.Error), (200, cmaesd.Error)]:
        proxy.rule = first(1, "/sessions", status)
        with pytest.raises(kind) as caught:
            client.list()
        assert (caught.value.status, caught.value.code) == (status, "bad_reply")


def test_environment_prefix_token_and_tls(daemon, tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with Proxy(daemon.port, prefix="/lab/cma", tls=tls) as proxy:
        monkeypatch.setenv("CMAESD_URL", proxy.url + "/")
        monkeypatch.setenv("CMAESD_TOKEN", "example\n")
        for ca_file in (None, tmp_path / "missing.pem"):
            with pytest.raises(cmaesd.Error) as caught:
                cmaesd.Client(ca_file=ca_file, retry_for=0).list()
            assert caught.value.code == "tls_failed"
        assert cmaesd.Client(ca_file=tmp_path / "ca.pem").create("s", dimension=1).ask().id == 1
    assert {request.headers["Authorization"] for request in proxy.requests} == {"Bearer example"}
    assert cmaesd.Client(f"127.0.0.1:{daemon.port}").list()[0].name == "s"


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://", "http://a:b@127.0.0.1"])
def test_a_bad_url_is_refused_at_once(url):
    with pytest.raises(ValueError, match="URL"):
        cmaesd.Client(url)


def tell_own_ids(session):
    for trial in session:
        assert session.tell(trial, trial.id).results[0]["id"] == trial.id


def test_one_session_serves_threads_forks_and_pickles(api):
    session = api.create("s", dimension=5, stop={"max_evaluations": 300})
    fork = multiprocessing.get_context("fork")
    children = [fork.Process(target=tell_own_ids, args=(session,), daemon=True) for _ in range(2)]
    for child in children:
        child.start()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(tell_own_ids, [session, session, pickle.loads(pickle.dumps(session))]))
    for child in children:
        child.join()
        assert child.exitcode == 0
    assert [trial.value for trial in session.trials()] == list(range(1, 301))
