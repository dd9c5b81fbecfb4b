"""What `cmaes work` gives a program, and what it makes of the program's end."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from api.checks import statuses
from support.cli import GATED, READ_ID, budget, is_alive, until

RECORD = ("sh", "-c", 'printf "%s\\n" "$@" > arguments; cat > input; echo 1', "sh")


def test_a_program_is_optimised_to_the_target(cli, client):
    session = client.create(dimension=2, seed=1, stop={"target": 1e-3})
    sphere = 'BEGIN { printf "%.17g", (ARGV[1] - 1)^2 + (ARGV[2] + 2)^2 }'
    summary = cli("--json", "work", "s", "--jobs", 3, "--", "awk", sphere, "{x}").json
    status = session.status()
    assert status["best"]["x"] == pytest.approx([1, -2], abs=0.04)
    assert summary["stop_reasons"][0]["code"] == "target"
    assert summary["completed"] == status["evaluations"] == len(session.all_trials())
    assert summary["best_value"] == status["best"]["value"]


def test_named_placeholders(cli, client, tmp_path):
    fixed = {"dose": 0.1, "flow rate": -3, "x": 2.5e-7}
    parameters = [{"name": name, "min": v, "max": v} for name, v in fixed.items()]
    session = budget(client, 1, parameters=[*parameters, {"name": "free"}])
    filled = {
        "{dose}": "0.1",
        "--a={dose},{flow rate}{dose}": "--a=0.1,-30.1",
        "{x}": "2.5e-07",
        '{"d": {dose}}': '{"d": 0.1}',
        "{{dose}}": "{0.1}",
    }
    kept = ["{id}", "{}", "{Dose}", "{dose", "}{", "", "$HOME; *", "--jobs", "--"]
    cli("work", "s", "--", *RECORD, *filled, *kept, "{free}")
    (trial,) = session.all_trials()
    arguments = (tmp_path / "arguments").read_text().splitlines()
    assert arguments == [*filled.values(), *kept, repr(trial["params"]["free"])]
    given = json.loads((tmp_path / "input").read_text())
    assert given == {key: trial[key] for key in ("id", "generation", "params")}


def test_strings_and_booleans_are_passed_as_they_are(cli, client, tmp_path):
    kind = 'a "b" {on} é'
    parameters = [
        {"name": "kind", "choices": [kind]},
        {"name": "on", "type": "boolean"},
        {"name": "layers", "type": "integer", "min": 100000, "max": 100000},
    ]
    session = budget(client, 1, parameters=parameters)
    cli("work", "s", "--", *RECORD, "{kind}", "--on={on}", "{layers}")
    on = json.dumps(session.get("/trials/1")["params"]["on"])
    assert (tmp_path / "arguments").read_text().splitlines() == [kind, f"--on={on}", "100000"]


def test_a_vector_is_spread_only_from_a_whole_argument(cli, client, tmp_path):
    session = budget(client, 1, dimension=3)
    cli("work", "s", "--", *RECORD, "a", "{x}", "-x={x}", "{dose}")
    x = [repr(value) for value in session.all_trials()[0]["x"]]
    assert (tmp_path / "arguments").read_text().splitlines() == ["a", *x, "-x={x}", "{dose}"]


def test_large_input_need_not_be_read(cli, client):
    """Eleven such trials are more than one ask may have, too."""
    session = budget(client, 12, dimension=91_000, options={"covariance": "none"})
    count = f"{sys.executable} -c 'import json; print(len(json.load(open(0))[\"x\"]))'"
    cli.work(f"if mkdir once; then {count}; else echo 1e6; fi", "--jobs", 12).expect()
    status = session.status()
    assert (status["trials"]["completed"], status["best"]["value"]) == (12, 91_000)


def outcomes(cli, client, scripts, *options):
    """Runs each script as one trial. One more succeeds, so that failures stay failures."""
    scripts = [*scripts, "echo 1"]
    session = budget(client, len(scripts))
    cases = "".join(f"{i}) {script} ;; " for i, script in enumerate(scripts, 1))
    run = cli.work(f"{READ_ID} case $id in {cases} esac", "--jobs", len(scripts), *options)
    return run.expect(), session.all_trials()[:-1]


def test_the_last_line_that_is_not_blank_is_the_value(cli, client):
    values = {
        r"printf '1\n2\n\n \t\n'": 2,
        r"printf ' -.5 \r\n'": -0.5,
        r"printf '10%%\r90%%\r1e-3'": 0.001,
        "printf 1; sleep .05; printf 2": 12,
        r"printf '%90000s\n%90000s%90000s' x 7 ''": 7,
        "echo 3; echo 4 >&2": 3,
        "(sleep .05; echo 5) &": 5,
        "echo 6; exec >&- 2>&-; sleep .05": 6,
    }
    run, trials = outcomes(cli, client, values)
    assert [(t["value"], t["note"]) for t in trials] == [(v, None) for v in values.values()]
    assert run.err == ""


def test_measured_constraints_follow_the_value(cli, client):
    session = budget(client, 6, constraints=2)
    lines = ["4.2 constraints=-.2,1e-3", "1 constraints=0, -1", "nan constraints=1,1"]
    lines += ["1 constraints=1,inf", "1 constraints=1,", "1 constraints="]
    cases = "".join(f"{i}) echo '{line}' ;; " for i, line in enumerate(lines, 1))
    cli.work(f"{READ_ID} case $id in {cases} esac").expect()
    trials = session.all_trials()
    told = [(t["value"], t["constraints"], t["feasible"]) for t in trials[:2]]
    assert told == [(4.2, [-0.2, 0.001], False), (1, [0, -1], True)]
    assert statuses(session)[2:] == ["failed"] * 4
    assert all("has a constraint that is not" in t["note"] for t in trials[3:])


def test_the_most_constraints_fit_on_the_line(cli, client):
    session = budget(client, 1, constraints=1000)
    constraints = [-1.2345678901234567e-100] * 1000
    cli("work", "s", "--", "echo", "1", "constraints=" + ",".join(map(repr, constraints)))
    assert session.get("/trials/1")["constraints"] == constraints


@pytest.mark.parametrize(
    ("measured", "line", "logged"),
    [
        (2, "3", "3 --uid"),
        (2, "3 constraints=-1", "3 --constraints=-1 --uid"),
        (0, "3 constraints=-1,0.5", "3 --constraints=-1,0.5 --uid"),
    ],
)
def test_the_wrong_number_of_constraints_ends_the_worker(cli, client, measured, line, logged):
    session = budget(client, 5, constraints=measured)
    log = cli.work(f"echo {line}").expect(2).err
    assert "as in: 4.2 constraints=" in log
    assert f"Not acknowledged: cmaes tell s 1 {logged}" in log
    assert session.status()["evaluations"] == 0


def test_a_failure_has_its_reason_in_the_note(cli, client):
    no_number = "The last line of output is not a finite number: "
    notes = {
        r"echo 1; printf 'first\n\033[2Jlast\n' >&2; exit 3": (
            "Exited with status 3.\nfirst\n\x1b[2Jlast"
        ),
        "echo 1; kill -KILL $$": "Killed by signal 9 (Killed).",
        "kill -TERM $$; echo 1": "Killed by signal 15 (Terminated).",
        "kill -PIPE $$; echo 1": "Killed by signal 13 (Broken pipe).",
        "true": "Printed no value.",
        "echo 1; echo done": no_number + "done",
        "echo 1 2": no_number + "1 2",
        "echo nan": no_number + "nan",
        r"printf '1\0002\377'": no_number + "1?2\ufffd",
        "printf '%040000dx' 0": no_number + "0" * 120 + "...",
    }
    run, trials = outcomes(cli, client, notes)
    assert [(t["status"], t["note"]) for t in trials] == [("failed", n) for n in notes.values()]
    assert r"Trial 1 failed. Exited with status 3. Its last error: \x1b[2Jlast" in run.err


def test_the_note_keeps_the_end_of_the_errors_as_valid_text(cli, client, tmp_path):
    errors = [b"\xff\x00" * 5000, *("€".encode() * 30_000 + b"." * i for i in range(3))]
    for i, content in enumerate(errors):
        (tmp_path / f"e{i}").write_bytes(content + b"end")
    _, trials = outcomes(cli, client, [f"cat e{i} >&2; exit 1" for i in range(len(errors))])
    for trial, filler in zip(trials, "\ufffd€€€", strict=True):
        reason, tail = trial["note"].split("\n")
        assert reason == "Exited with status 1."
        assert tail.lstrip(filler).lstrip(".") == "end"
        assert 4093 < len(trial["note"].encode()) <= 4096


def test_endless_output_takes_no_memory(cli, client):
    session = budget(client, 2)
    flood = "head -c 40M /dev/zero; head -c 40M /dev/zero >&2; echo"
    run = cli.work(f"if ! mkdir once; then {flood}; rm go; fi; {GATED} echo 1")

    def peak_kilobytes(programs):
        cli.started(programs)
        status = Path(f"/proc/{run.process.pid}/status").read_text()
        cli.open_gate()
        return int(status.partition("VmHWM:")[2].split()[0])

    before = peak_kilobytes(1)
    assert peak_kilobytes(2) - before < 10_000
    run.expect()
    assert statuses(session) == ["completed"] * 2


def test_a_timeout_kills_the_whole_group(cli, client, tmp_path):
    child = "sleep 100 & echo $! > child.$id"
    scripts = [
        f"{child}; echo slow >&2; wait",
        f"trap '' TERM; {child}; wait",
        f"trap 'echo tidy >&2; echo 1; exit 0' TERM; {child}; wait",
        f"{child}; yes 1",
    ]
    _, trials = outcomes(cli, client, scripts, "--timeout", 3)
    reason = "Killed at the timeout of 3 s."
    assert [t["note"] for t in trials] == [f"{reason}\nslow", reason, f"{reason}\ntidy", reason]
    assert {t["status"] for t in trials} == {"failed"}
    children = [int((tmp_path / f"child.{t['id']}").read_text()) for t in trials]
    until(lambda: not any(map(is_alive, children)))


def test_a_child_left_behind_holds_nothing_up(cli, client, tmp_path):
    _, (trial,) = outcomes(cli, client, ["sleep 100 & echo $! > child; echo 4"])
    assert trial["value"] == 4
    until(lambda: not is_alive(int((tmp_path / "child").read_text())))


def test_a_program_inherits_no_connection(cli, client):
    _, (trial,) = outcomes(cli, client, ["ls /proc/self/fd | wc -l"])
    assert trial["value"] == 4  # the fourth is the listing's own


def test_a_worker_started_in_odd_conditions_still_works(cli, client):
    def spoil():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        for stream in range(3):
            os.close(stream)

    session = budget(client, 2)
    cli.work(READ_ID + "echo 1; exit $((id - 1))", preexec_fn=spoil).expect()
    assert statuses(session) == ["completed", "failed"]


@pytest.mark.parametrize(
    ("name", "content", "mode", "complaint", "given_back"),
    [
        ("./missing", "", 0o755, "No such file", 0),
        ("program", "#!/bin/sh\necho 1", 0o755, "needs ./", 0),
        ("./program", "#!/bin/sh\necho 1", 0o644, "Permission denied", 0),
        ("./program", "#!/bin/sh\r\necho 1", 0o755, "CR LF", 1),
        ("./program", "echo 1", 0o755, "#!/bin/sh", 1),
    ],
)
def test_a_program_that_cannot_start(cli, client, name, content, mode, complaint, given_back):
    session = budget(client, 1000)
    (cli.folder / "program").write_text(content)
    (cli.folder / "program").chmod(mode)
    assert complaint in cli("work", "s", "--jobs", 4, "--", name, status=127).err
    assert statuses(session) == ["skipped"] * given_back
