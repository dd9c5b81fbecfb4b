"""`cmaes work` and the daemon: leases, retries, stops, signals and progress."""

import contextlib
import fcntl
import os
import pty
import re
import select
import signal
import struct
import termios

import pytest

from api.checks import statuses
from support.cli import GATED, READ_ID, budget, is_alive, until
from support.proxy import CUT_REPLY, DROP_REPLY, DROP_REQUEST, HOLD_REPLY, PASS, Proxy, first


@pytest.fixture
def proxy(daemon, cli):
    with Proxy(daemon.port) as started:
        cli.url = started.url
        yield started


def values(session):
    return [trial["value"] for trial in session.all_trials()]


def test_jobs_run_side_by_side(cli, client):
    session = budget(client, 7)
    run = cli.work(GATED + "echo $id", "--jobs", 3, "--worker", "node7")
    assert len(cli.started(3)) == 3
    assert statuses(session) == ["pending"] * 3
    cli.open_gate()
    assert "7 completed, 0 failed, 0 skipped" in run.expect().out
    assert values(session) == [1, 2, 3, 4, 5, 6, 7]
    assert {trial["worker"] for trial in session.all_trials()} == {"node7"}


def test_heartbeats_go_on_during_a_long_poll(cli, client, proxy):
    session = budget(client, 1)
    run = cli.work(GATED + "echo 1", "--jobs", 2, "--lease", 4)
    until(lambda: len(proxy.seen("/heartbeat")) >= 5)
    assert [ask.status for ask in proxy.seen("/ask")] == [200, None]
    assert statuses(session) == ["pending"]
    cli.open_gate()
    run.expect()
    assert values(session) == [1]


def test_a_result_is_told_after_its_lease_expired(cli, client, proxy):
    session = budget(client, 1)
    proxy.rule = lambda request: DROP_REQUEST if request.is_for("/heartbeat") else PASS
    run = cli.work(GATED + "echo 5", "--lease", 0.2, "--retry", 0)
    until(lambda: statuses(session) == ["expired"])
    cli.open_gate()
    run.expect()
    assert values(session) == [5]


def test_running_programs_finish_when_the_session_stops(cli, client, proxy):
    session = client.create(dimension=2, stop={"target": 0})
    slow = GATED.replace("until", "[ $id = 3 ] && { echo 0; exit; }; until")
    run = cli.work(slow + "echo $id", "--jobs", 3)
    until(lambda: [ask.status for ask in proxy.seen("/ask")] == [200] * 3)
    assert session.status()["state"] == "stopped"
    cli.open_gate()
    assert "has stopped" in run.expect().out
    assert values(session) == [1, 2, 0]
    assert "0 completed" in cli.work("echo 1").expect().out


@pytest.mark.parametrize("fate", [DROP_REQUEST, DROP_REPLY, CUT_REPLY, 502, 503, 504, 507])
def test_a_request_is_repeated_with_its_key(cli, client, proxy, fate):
    session = budget(client, 2)
    asks, tells = first(2, "/ask", fate), first(2, "/tell", fate)
    proxy.rule = lambda request: (asks if request.is_for("/ask") else tells)(request)
    cli.work(READ_ID + "echo $id").expect()
    assert values(session) == [1, 2]
    for route in ("/ask", "/tell"):
        keys = [request.headers["Idempotency-Key"] for request in proxy.seen(route)]
        assert keys[0] == keys[1] == keys[2] != keys[3]
    assert {tell.json["uid"] for tell in proxy.seen("/tell")} == {session.status()["uid"]}


@pytest.mark.parametrize("crash", [False, True])
def test_results_outlast_a_restart_of_the_daemon(cli, client, daemon, crash):
    session = budget(client, 2)
    run = cli.work(GATED + "echo $id", "--jobs", 3)
    programs = cli.started(2)
    daemon.kill() if crash else daemon.stop()
    cli.open_gate()
    until(lambda: "Trying again" in run.err and not any(map(is_alive, programs)))
    daemon.start()
    client.close()
    run.expect()
    assert values(session) == [1, 2]


def test_giving_up_waits_for_programs_and_leaves_their_results_in_the_log(cli, client, proxy):
    session = budget(client, 1)
    proxy.rule = lambda _: 503 if len(proxy.requests) >= 2 else PASS  # after the spec and an ask
    run = cli.work(GATED + "echo -0.1", "--retry", 0.05, "--lease", 0.3, "--jobs", 2)
    (program,) = cli.started(1)
    until(lambda: sum(request.fate == 503 for request in proxy.seen()) >= 6)
    assert is_alive(program)
    cli.open_gate()
    (command,) = re.findall("Not acknowledged: cmaes (.*)", run.expect(3).err)
    proxy.rule = lambda _: PASS
    cli(*command.split())
    assert values(session) == [-0.1]


def test_a_worker_without_a_daemon_gives_up(cli, daemon):
    daemon.stop()
    assert "Giving up" in cli.work("echo 1", "--retry", 0.1).expect(3).err


def test_a_refusal_ends_the_worker(cli, client, proxy):
    assert "session" in cli.work("echo 1").expect(4).err
    budget(client, 5)
    proxy.rule = first(1, "/tell", 403)
    assert "cmaes tell s 1 2.5" in cli.work("echo 2.5").expect(6).err
    assert [request.path.split("/")[-1] for request in proxy.seen()] == ["s", "s", "ask", "tell"]


def test_a_replaced_session_gets_no_result_of_the_old_one(cli, client):
    old = budget(client, 5)
    run = cli.work(GATED + "echo 1")
    cli.started(1)
    old.request("DELETE").expect(204)
    new = budget(client, 5)
    new.ask()
    cli.open_gate()
    assert "deleted" in run.expect(5).err
    assert statuses(new) == ["pending"]


def test_deleting_the_session_ends_its_programs(cli, client):
    session = budget(client, 5)
    run = cli.work(GATED, "--lease", 0.3)
    (program,) = cli.started(1)
    session.request("DELETE").expect(204)
    run.expect(4)
    assert not is_alive(program)


def test_a_trial_told_by_hand_does_not_end_the_worker(cli, client):
    session = budget(client, 2)
    run = cli.work(GATED + "echo $id")
    cli.started(1)
    session.tell({"id": 1, "value": 9})
    cli.open_gate()
    assert "different result" in run.expect().err
    assert values(session) == [9, 2]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_gives_the_trials_back(cli, client, proxy, number):
    """The third job is in a long poll, which may be handed what the others give back."""
    session = budget(client, 2)
    run = cli.work(
        "trap 'echo 1; exit 0' TERM; " + GATED,
        *("--jobs", 3),
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    programs = cli.started(2)
    until(lambda: len(proxy.seen("/ask")) == 3)
    run.signal(number).expect(128 + number)
    assert not any(map(is_alive, programs))
    assert set(statuses(session)) == {"skipped"}


@pytest.mark.parametrize("refusals", [0, 2])
def test_a_signal_ends_a_long_poll(cli, client, proxy, refusals):
    session = budget(client, 1)
    session.ask()
    run = cli.work("echo 1")
    until(lambda: proxy.seen("/ask"))
    proxy.rule = first(refusals, "/ask", 503)
    run.signal(signal.SIGINT).expect(130)
    assert {ask.status for ask in proxy.seen("/ask")} == {None}
    assert "expire" not in run.err
    assert statuses(session) == ["pending"]


def test_a_signal_gives_back_trials_that_were_still_on_their_way(cli, client, proxy):
    session = budget(client, 5)
    proxy.rule = first(1, "/ask", HOLD_REPLY)
    run = cli.work("touch ran")
    until(lambda: statuses(session))
    run.signal(signal.SIGINT).expect(130)
    assert statuses(session) == ["skipped"]
    assert not (cli.folder / "ran").exists()


def test_a_signal_does_not_cost_a_finished_result(cli, client, proxy):
    session = budget(client, 5)
    proxy.rule = lambda request: 503 if request.is_for("/tell") else PASS
    run = cli.work("echo 8")
    until(lambda: proxy.seen("/tell"))
    run.signal(signal.SIGTERM)
    until(lambda: "Giving the trials back" in run.err)
    proxy.rule = lambda _: PASS
    run.expect(143)
    assert values(session) == [8]


def test_a_signal_that_reaches_the_program_first_fails_no_trial(cli, client):
    session = budget(client, 5)
    cli.work("(sleep .05; kill $PPID) >&- 2>&- & kill $$").expect(143)
    assert statuses(session) == ["skipped"]


def test_a_second_signal_leaves_at_once(cli, client, proxy):
    budget(client, 5)
    run = cli.work("trap '' TERM; " + GATED)
    (program,) = cli.started(1)
    until(lambda: run.signal(signal.SIGINT).process.poll() is not None)
    assert "will expire: 1" in run.expect(130).err
    assert not is_alive(program)
    assert proxy.seen("/tell") == []


def test_programs_die_with_a_worker_that_is_killed(cli, client):
    budget(client, 5)
    run = cli.work(GATED)
    (program,) = cli.started(1)
    run.signal(signal.SIGKILL).expect(-signal.SIGKILL)
    until(lambda: not is_alive(program))


@pytest.mark.parametrize("columns", [100, 30])
def test_progress_is_one_line_on_a_terminal(cli, client, columns):
    budget(client, 3)
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    script = GATED.replace("until", "case $id in 1) echo 0.25; exit;; 2) exit 1;; esac; until")
    run = cli.work(script + "echo 1", stderr=terminal)
    os.close(terminal)
    shown = bytearray()

    def read():
        with contextlib.suppress(OSError):  # as it is once the worker has gone
            while select.select([screen], [], [], 0)[0]:
                shown.extend(os.read(screen, 4096))
        return shown.decode()

    line = "2/3 evaluations, best 0.25 | 1 running, 1 done, 1 failed"
    until(lambda: (line if columns == 100 else line[:17] + "...") in read())
    cli.open_gate()
    run.expect()
    text = read()
    os.close(screen)
    assert "\r\x1b[Kcmaes: Trial 2 failed. Exited with status 1.\r\n" in text
    assert text.count("\n") == 1
    assert text.endswith("\r\x1b[K")
    assert max(map(len, re.findall("\r([^\r\n]*)\x1b\\[K", text))) < columns
