"""What `cmaes` shows of the model, steered asks, and named results."""

import contextlib
import os
import pty
import random
import re
import shlex

import pytest

from support.cli import budget
from support.proxy import DROP_REPLY, PASS, Proxy, first

SPEC = {
    "parameters": [
        {"name": "lot", "choices": ["007", "7", "a=b"]},
        {"name": "time", "min": 1, "max": 10, "unit": "h"},
        {"name": "stir", "type": "boolean"},
    ],
    "objectives": [{"name": "yield", "direction": "maximize", "unit": "%"}],
    "seed": 1,
}


@pytest.fixture
def session(client):
    """Its yield is 50 + 4 * time, with noise."""
    session = client.create(**SPEC)
    noise = random.Random(1)
    results = [
        {
            "params": {"lot": lot, "time": time, "stir": noise.random() < 0.5},
            "value": 50 + 4 * time + noise.gauss(0, 0.5),
        }
        for lot in ("007", "7", "a=b")
        for time in range(1, 11)
    ]
    session.tell({"results": results})
    return session


def line(run, label):
    return re.search(rf"^ *{label}  +(.*)$", run.out, re.M)[1]


def estimate(text):
    numbers = re.match(r"(\S+) % \(90% interval (\S+) to (\S+)\)", text).groups()
    return [float(number) for number in numbers]


def rounded(reply, *members):
    return pytest.approx([reply[member] for member in members], abs=0.051)


def test_status_has_the_prediction_the_limits_and_the_outlook(cli, session):
    status = session.get("/status")
    shown = cli("status", "s")
    assert line(shown, "objective") == "yield (%), to maximize"
    assert line(shown, "best") == "{value} % (trial {id})".format(**status["best"])
    assert estimate(line(shown, "predicted")) == rounded(
        status["recommended"], "value", "low", "high"
    )
    assert line(shown, "at a limit").startswith("time (")
    assert line(shown, "outlook") == "{code}: {detail}".format(**status["outlook"])


def test_status_and_trials_do_without_the_spec(cli, daemon, session):
    with Proxy(daemon.port, lambda request: 500 if request.is_for("/s") else PASS) as proxy:
        assert "90% interval" in line(cli("status", "s", "--url", proxy.url), "predicted")
        assert len(cli("trials", "s", "--url", proxy.url).rows) == 31


def test_without_a_model(cli, client):
    client.create(**SPEC)
    assert "predicted" not in cli("status", "s").out
    for command in ("model", "predict"):
        assert "too few results" in cli(command, "s", status=5).err
        assert cli("--json", command, "s", status=5).json["code"] == "no_model"


def test_model(cli, session):
    session.tell({"params": {"lot": "7", "time": 5.5, "stir": True}, "value": 7.2})
    model = session.get("/model")
    assert cli("--json", "model", "s").json == model
    shown = cli("model", "s")
    assert line(shown, "trust") == "good: " + model["trust"]["detail"]
    assert float(line(shown, "noise").split()[0]) == pytest.approx(model["noise"], rel=0.05)
    assert re.fullmatch(r"trial 31 gave 7.2 %, .* suggest 7[12]\.\d %", line(shown, "suspect"))
    leader = shown.rows[shown.rows.index(["variable", "importance"]) + 1]
    assert leader[:2] == ["time", f"{model['importance']['time']:.0%}"]
    assert next(row[0] for row in shown.rows if row[-2:] == ["low", "high"]) == "time"

    table = cli("model", "s", "time").out.split("\n\n")[-1].splitlines()
    assert table[0].split() == ["time", "(h)", "yield", "(%)", "low", "high"]
    for row, point in zip(table[1:], model["profiles"]["time"], strict=True):
        cells = [float(cell) for cell in row.split()[:4]]
        assert cells == rounded(point, "setting", "value", "low", "high")
    marks = [row.index("o") for row in table[1:]]
    assert marks == sorted(marks)
    assert marks[-1] - marks[0] > 25
    assert 'no variable "tim"' in cli("model", "s", "tim", status=2).err


@pytest.mark.parametrize(("value", "verdict"), [(70, "agrees"), (60, "does not agree")])
def test_confirmation_runs(cli, session, value, verdict):
    given = ["--given", "lot=007", "--given=time=5", "--given", "stir=false"]
    rows = cli("ask", "s", "--count", 2, *given).rows[1:]
    assert [row[2:] for row in rows] == [["007", "5", "false"]] * 2
    assert line(cli("model", "s"), "confirmation") == "no verdict yet (trials 31 to 32, 2 pending)"
    session.tell({"results": [{"id": 31, "value": value}, {"id": 32, "value": value}]})
    shown = cli("model", "s")
    assert line(shown, "confirmation").startswith(verdict)
    assert float(line(shown, "mean").split()[0]) == value
    runs = session.get("/model")["confirmation"]
    assert estimate(line(shown, "expected")) == rounded(runs, "expected", "low", "high")


def test_predict_completes_the_setting_and_only_reads(cli, daemon, session):
    before = session.get("/status")
    params = {**before["recommended"]["params"], "time": 2.5, "lot": "a=b"}
    reply = session.post("/predict", {"points": [{"params": params}]})
    with Proxy(daemon.port, first(1, "/predict", DROP_REPLY)) as proxy:
        assert (
            cli("--json", "--url", proxy.url, "predict", "s", "time=2.5", "lot=a=b").json == reply
        )
        assert len(proxy.seen("/predict")) == 2
        assert not any("Idempotency-Key" in request.headers for request in proxy.seen())
    shown = cli("predict", "s", "time=2.5", "lot=a=b")
    (expected,) = reply["predictions"]
    assert estimate(line(shown, "predicted")) == rounded(expected, "value", "low", "high")
    assert estimate(line(shown, "one new result")) == rounded(
        expected, "value", "result_low", "result_high"
    )
    assert ["time", "2.5", "given"] in shown.rows
    assert line(shown, "stir").endswith("recommended")
    assert not shown.err
    assert "beyond the bounds" in cli("predict", "s", "time=11").err
    assert session.get("/status") == before


def test_bad_settings_are_named_and_hand_nothing_out(cli, session):
    for words, complaint in [
        (["time"], "written as in"),
        (["time="], "written as in"),
        (["tme=2"], 'mean "time"'),
        (["time=soon"], '"soon"'),
        (["time=nan"], "time"),
        (["lot=8"], "one of"),
        (["time=2", "time=3"], "twice"),
    ]:
        assert complaint in cli("predict", "s", *words, status=2).err
        assert complaint in cli("ask", "s", *(f"--given={word}" for word in words), status=2).err
    assert '"tme"' in cli("ask", "s", "--same", "tme", status=2).err
    assert session.get("/status")["trials"]["pending"] == 0


def test_a_vector_is_steered_and_predicted_by_its_coordinates(cli, client):
    session = client.create(dimension=4, lower=-2, upper=[2, 2, 3, 2], seed=1)
    asked = cli(
        "--json", "ask", "s", "--count=8", "--given=x[1]=-0.5", "--same=x[0]", "--same=x[3]"
    )
    trials = asked.json["trials"]
    assert [len({trial["x"][i] for trial in trials}) > 1 for i in range(4)] == [0, 0, 1, 0]
    assert trials[0]["x"][1] == -0.5
    for option in ("--given=x[4]=1", "--given=dose=1", "--same=2"):
        assert "x[0] to x[3]" in cli("ask", "s", option, status=2).err
    session.tell({"results": [{"id": trial["id"], "value": trial["x"][2]} for trial in trials]})
    inside = cli("predict", "s", "x[2]=2.5")
    assert (["x[2]", "2.5", "given"] in inside.rows, inside.err) == (True, "")
    for outside in ("x[1]=2.5", "x[2]=-2.5"):
        assert "beyond the bounds" in cli("predict", "s", outside).err


READINGS = [{"name": "purity", "min": 95, "unit": "%"}, {"name": "2,3-diol's C=O", "max": 4}]


def test_readings_are_told_by_name_or_in_order(cli, client):
    session = client.create(dimension=2, constraints=READINGS)
    session.ask(3)
    for bad in ("purity=97,purity=98", "purity=97,3", "purity=", "=1"):
        assert "each name once" in cli("tell", "s", 1, 5, "--constraints", bad, status=2).err
    cli("tell", "s", 1, 5, "--constraints", "2,3-diol's C=O=3, purity=97")
    cli("tell", "s", 2, 4, "--constraints", "90,2")
    told = [(list(t["constraints"].values()), t["feasible"]) for t in session.all_trials()[:2]]
    assert told == [([97, 3], True), ([90, 2], False)]
    assert line(cli("status", "s"), r"purity \(%\)") == "97"
    heading, *rows = cli("trials", "s").rows
    assert heading[3:5] == ["value", "purity"]
    assert [row[3:6] for row in rows] == [["5", "97", "3"], ["4", "90", "2"], ["-", "-", "-"]]


def test_a_result_with_readings_is_logged_as_a_command(cli, daemon, client):
    session = budget(client, 1, constraints=READINGS)
    output = "5 constraints=2,3-diol's C=O=3,purity=97"
    with Proxy(daemon.port, lambda request: 403 if request.is_for("/tell") else PASS) as proxy:
        log = cli("work", "s", "--url", proxy.url, "--", "echo", output, status=6).err
    cli(*shlex.split(re.search("Not acknowledged: cmaes (.*)", log)[1]))
    assert session.get("/trials/1")["constraints"] == {"purity": 97, "2,3-diol's C=O": 3}


def test_work_shows_the_reading_nearest_to_the_target(cli, client):
    objective = {"name": "acidity", "direction": "match", "target": 7.4, "unit": "pH"}
    budget(client, 4, objectives=[objective], constraints=READINGS[:1])
    # The third is nearer, but not pure enough. The last runs until the line is drawn.
    script = """read -r trial; case $trial in
        *'"id": 1,'*) echo 2 constraints=purity=99;;
        *'"id": 2,'*) echo 7.5 constraints=purity=96;;
        *'"id": 3,'*) echo 7.4 constraints=purity=80;;
        *) until [ -e go ]; do sleep .02; done; echo 12 constraints=99;; esac"""
    screen, terminal = pty.openpty()
    run = cli.work(script, "--json", "--timeout", 30, stderr=terminal)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # as it is once the worker has gone
        while b"3/4 evaluations, best acidity 7.5 pH (target 7.4) |" not in shown:
            shown += os.read(screen, 4096)
    cli.open_gate()
    summary = run.expect().json
    os.close(screen)
    assert (summary["completed"], summary["best_value"]) == (4, 7.5)
    assert line(cli("status", "s"), "objective") == "acidity (pH), to match 7.4"
