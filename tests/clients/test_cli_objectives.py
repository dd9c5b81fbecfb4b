"""`cmaes` in sessions with several objectives."""

import contextlib
import os
import pty
import re
import shlex

import pytest

from clients.test_cli_answers import line
from support.cli import READ_ID, budget
from support.proxy import PASS, Proxy

OBJECTIVES = [{"name": "yield", "direction": "maximize", "unit": "%"}, {"name": "cost"}]
SPEC = {"parameters": [{"name": "time", "min": 1, "max": 10}], "objectives": OBJECTIVES}
PURITY = [{"name": "purity", "min": 95}]
EXPECTED = "2 numbers (yield, cost)"


def readings(session):
    trials = session.all_trials()
    return [tuple(t["objectives"].values()) if t.get("objectives") else None for t in trials]


def record(session, rows):
    results = [{"params": {"time": time}, "objectives": rest} for time, *rest in rows]
    session.tell({"results": results})


def replay(cli, lines, *options, **popen):
    """Starts a worker whose program prints one of these lines for each trial."""
    (cli.folder / "lines").write_text("\n".join(lines) + "\n")
    return cli.work(READ_ID + 'sed -n "${id}p" lines', *options, **popen)


def test_work_reads_each_form_of_line(cli, client):
    forms = {
        "81 3.2": (81, 3.2),
        "  -1e-3\t 0.30000000000000004 ": (-0.001, 0.1 + 0.2),
        "70, 2": (70, 2),
        "cost=4 yield=60": (60, 4),
        "yield = 61,cost=5": (61, 5),
        "99 nan": (99, None),
        "NA 1": (None, 1),
        "yield=-inf cost=2": (None, 2),
    }
    session = budget(client, len(forms), **SPEC)
    run = replay(cli, forms, "--jobs", 2).expect()
    assert readings(session) == list(forms.values())
    best = session.status()["best"]
    compromise = "trial {}: yield {yield:g} %, cost {cost:g}.".format(
        best["id"], **best["objectives"]
    )
    assert f"The front has 3 trials. The best compromise is {compromise}\n" in run.out
    assert "8 completed, 0 failed" in run.out


def test_work_fails_a_trial_whose_line_does_not_fit(cli, client):
    misfits = ["81", "1 2 3", "81,5 3,2", "1,,2", "1 two", "yield=1", "yield=1 price=2"]
    misfits += ["yield=1 yield=2", "yield=1 cost=2 3", "yield=1 cost=2 mass=3"]
    session = budget(client, len(misfits) + 1, **SPEC)
    run = replay(cli, [*misfits, "nan nan"]).expect(1)
    notes = [f"The last line of output is not {EXPECTED}: {text}" for text in misfits]
    notes.append("The last line of output has no finite number: nan nan")
    assert [(t["status"], t["note"]) for t in session.all_trials()] == [
        ("skipped", note) for note in notes
    ]
    assert notes[0] in run.err
    assert "The front is empty." in run.out


def test_work_with_one_objective_fails_a_line_of_two_numbers(cli, client):
    session = budget(client, 1, objectives=OBJECTIVES[:1])
    summary = replay(cli, ["81 3.2"], "--json").expect(1).json
    assert "is not a finite number" in session.get("/trials/1")["note"]
    assert not {"best", "front"} & set(summary)


def test_work_reads_constraints_and_awkward_names(cli, client):
    objectives = [{"name": "2,3-diol C=O"}, {"name": "broken_constraints"}]
    session = budget(client, 2, objectives=objectives, constraints=PURITY)
    lines = ["1 2 constraints=90", "broken_constraints=4 2,3-diol C=O=3 constraints=purity=97"]
    summary = replay(cli, lines, "--json").expect().json
    assert readings(session) == [(1, 2), (3, 4)]
    assert [trial["feasible"] for trial in session.all_trials()] == [False, True]
    assert summary["best"] == session.status()["best"]
    assert (summary["best"]["id"], summary["front"]["count"]) == (2, 1)
    assert summary["best_value"] is None


def test_an_unacknowledged_result_is_logged_as_a_command(cli, daemon, client):
    session = budget(client, 1, **SPEC, constraints=PURITY)
    with Proxy(daemon.port, lambda request: 403 if request.is_for("/tell") else PASS) as proxy:
        log = replay(cli, ["cost=nan yield=-0.1 constraints=97"], "--url", proxy.url).expect(6).err
    cli(*shlex.split(re.search("Not acknowledged: cmaes (.*)", log)[1]))
    assert readings(session) == [(-0.1, None)]
    assert session.get("/trials/1")["constraints"] == {"purity": 97}


def test_the_line_of_progress_has_the_compromise(cli, client):
    budget(client, 2, **SPEC)
    script = READ_ID + "until [ $id = 1 -o -e go ]; do sleep .02; done; echo 81 3.2"
    screen, terminal = pty.openpty()
    run = cli.work(script, "--timeout", 30, stderr=terminal)
    os.close(terminal)
    wanted, shown = b"1/2 evaluations, best yield 81 %, cost 3.2 (front 1) |", b""
    with contextlib.suppress(OSError):  # as it is once the worker has gone
        while wanted not in shown:
            shown += os.read(screen, 4096)
    cli.open_gate()
    run.expect()
    os.close(screen)
    assert wanted in shown


def test_tell_takes_readings_in_order_or_by_name(cli, client):
    session = client.create(**SPEC, constraints=PURITY)
    session.ask(6)
    for misfit in ("81", "1 2 3", "yield=1", "yield=1 price=2", "cost=1 cost=2", "1 failed"):
        assert EXPECTED in cli("tell", "s", 1, *misfit.split(), status=2).err
    told = cli("tell", "s", 1, -81, -3.2, "--constraints", 97)
    assert told.rows == [["id", "status", "evaluations"], ["1", "completed", "1"]]
    for number, words in enumerate(("-1.5,3", "cost=2 yield=70", "nan 4", "nan nan"), 2):
        cli("tell", "s", number, *words.split(), "--constraints", "purity=96")
    cli("tell", "s", 6, "failed")
    assert readings(session) == [(-81, -3.2), (-1.5, 3), (70, 2), (None, 4), None, None]
    assert session.status()["trials"]["failed"] == 2
    heading, *rows = cli("trials", "s").rows
    assert heading[3:7] == ["yield", "cost", "purity", "time"]
    assert [row[3:6] for row in rows[2:4]] == [["70", "2", "96"], ["-", "4", "96"]]
    assert cli("list").rows[1][2:7] == ["pareto", "1", "6", "0", "-"]


def test_one_objective_has_no_readings_and_no_front(cli, client):
    session = client.create(dimension=2)
    session.ask(1)
    assert "A VALUE is a number" in cli("tell", "s", 1, 81, 3.2, status=2).err
    assert cli("--json", "front", "s", status=5).json["code"] == "single_objective"
    cli("front", "other", status=4)
    cli("tell", "other", 1, 81, 3.2, status=4)


def test_front_status_and_prefer(cli, client):
    session = client.create(**SPEC)
    assert "The front is empty" in cli("front", "s").err
    assert line(cli("status", "s"), "best") == "-"
    record(session, [(1, 50, 1), (2, 90, 9), (3, 80, 3), (4, 70, 5), (5, 99, None)])
    shown = cli("front", "s")
    assert shown.rows[:4] == [
        ["id", "yield", "cost", "time"],
        ["2", "90", "9", "2"],
        ["3", "80", "3", "3", "(best)"],
        ["1", "50", "1", "1"],
    ]
    assert line(shown, "reference") == "yield 10 %, cost 17"
    assert line(shown, "hypervolume") == str(40 * 16 + 30 * 14 + 10 * 8)

    status = cli("prefer", "s", "--limit", "cost=2", "--weight", "yield=3", "--weight=cost=0.5")
    assert re.findall("^objective +(.*)", status.out, re.M) == [
        "yield (%), to maximize, weight 3",
        "cost, to minimize, limit 2, weight 0.5",
    ]
    assert line(status, "front") == "3 trials, 1 within the limits"
    assert line(status, "best") == "the compromise (trial 1)"
    assert (line(status, r"yield \(%\)"), line(status, "cost")) == ("50", "1")
    reset = ("--limit", "cost=none", "--weight", "yield=none", "--weight", "cost=1")
    assert cli("--json", "prefer", "s", *reset).json["best"]["id"] == 3


def test_prefer_changes_nothing_on_a_mistake(cli, client):
    session = client.create(**SPEC)
    before = session.get("")
    assert "needs a --limit" in cli("prefer", "s", status=2).err
    for option, message in {
        "--limit=cost": "cost=2 or cost=none",
        "--limit=cost=nan": "cost=2 or cost=none",
        "--limit=price=2": "price",
        "--weight=yield=3": "yield has two weights",
        "--weight=cost=-1": "weight",
    }.items():
        assert message in cli("prefer", "s", "--weight=yield=2", option, status=2).err
    assert session.get("") == before


def test_front_joins_its_pages(cli, client):
    session = client.create(**SPEC, algorithm="random")
    record(session, [(1 + i / 200, i, i) for i in range(1100)])
    front = cli("--json", "front", "s").json
    assert [trial["id"] for trial in front["trials"]] == list(range(1, 1101))
    assert front == {**session.get("/front"), "trials": front["trials"], "next": None}
    assert [row[0] for row in cli("front", "s").rows[1:1101]] == list(map(str, range(1100, 0, -1)))


def test_model_and_predict_show_each_objective(cli, client):
    session = client.create(**{**SPEC, "objectives": [*OBJECTIVES, {"name": "haze"}]})
    times = [1 + i / 2 for i in range(19)]
    record(session, [(t, 50 + 4 * t, t * t, 1 if t == 5 else None) for t in times])
    model = cli("model", "s", "time")
    objectives = re.findall("^objective +(.*)", model.out, re.M)
    assert objectives == ["yield", "cost", "haze has no model yet"]
    assert re.findall(r"^time +(\S.*?) +low +high", model.out, re.M) == ["yield (%)", "cost"]
    assert "no variable" in cli("model", "s", "dose", status=2).err

    first, second, third = re.findall("^predicted +(.*)", cli("predict", "s", "time=6").out, re.M)
    assert float(first.split(" % (")[0]) == pytest.approx(74, abs=0.5)
    assert float(second.split(" (")[0]) == pytest.approx(36, abs=0.5)
    assert third == "no model yet"
    estimates = re.findall(r"^predicted +(\w+) (\S+)", cli("status", "s").out, re.M)
    assert {name: float(number) for name, number in estimates} == pytest.approx(
        {"yield": 70, "cost": 25}, abs=0.5
    )


def test_correct_changes_one_objective_and_keeps_the_other(cli, client):
    session = budget(client, 1, objectives=OBJECTIVES)
    cli.work("echo 81 3.2").expect()
    cli("correct", "s", 1, "cost=2.3", "--note", "swapped")
    cli("correct", "s", 1, "price=1", status=2)
    trial = session.get("/trials/1")
    assert (trial["objectives"], trial["note"]) == ({"yield": 81, "cost": 2.3}, "swapped")
    cli("correct", "s", 1, "skipped")
    assert session.get("/trials/1")["status"] == "skipped"
