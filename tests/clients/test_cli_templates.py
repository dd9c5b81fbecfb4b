"""`cmaes work` with templates and patterns, and with a command that never gives a result."""

from api.checks import statuses
from support.cli import budget

R1 = [{"name": "r1", "min": 1, "max": 2}]


def test_templates_are_filled_and_a_failed_folder_is_kept(cli, client, tmp_path):
    session = budget(client, 2, parameters=[*R1, {"name": "idle"}])
    (tmp_path / "a:b").write_text('{"r": {r1}} {R1} {a*b}\0\nv={r1}\r\n')
    (tmp_path / "run").write_text("#!/bin/sh\necho said; [ $CMAESD_TRIAL_ID = 1 ]")
    (tmp_path / "run").chmod(0o755)
    reading = "--value-from", "in/$ x", "--pattern", r"^v=([\d.]+)$"
    run = cli("work", "s", "--template", "a:b:in/$ x", *reading, "--", "./run")
    good, bad = session.all_trials()
    assert good["value"] == good["params"]["r1"]
    (folder,) = tmp_path.glob("s-trial-*")
    r1 = bad["params"]["r1"]
    assert (folder / "in/$ x").read_text() == f'{{"r": {r1}}} {{R1}} {{a*b}}\0\nv={r1}\n'
    assert (folder / "cmaes-output.txt").read_text() == "said\n"
    assert all(text in run.err for text in (folder.name, "{R1} in a:b", "has {idle}."))


def test_patterns_give_objectives_constraints_and_metrics(cli, client):
    session = budget(client, 1, objectives=[{"name": "a"}, {"name": "b"}], constraints=1)
    patterns = [f"--pattern={name} (\\S+)" for name in "abc"]
    for bad in (patterns[0], "--pattern=a", "--pattern=(.*?)", "--value-from=../x"):
        cli.work("true", bad).expect(2)
    cli.work("echo a 9 a 1.0D-03 b 0.1-100 c -1 n 4", *patterns, r"--metric=n=n (\d)").expect()
    (trial,) = session.all_trials()
    assert trial["objectives"] == {"a": 0.001, "b": 1e-101}
    assert (trial["constraints"], trial["metrics"]) == ([-1], {"n": 4})


def test_a_broken_command_costs_no_budget(cli, client):
    session = budget(client, 3)
    cli.work("exit 3").expect(1)
    assert statuses(session) == ["skipped"] * 3
    cli("budget", "s", "+1")
    cli.work("echo 1.0D-03 metrics=n=2").expect()
    told = [(t["value"], t["metrics"]) for t in session.all_trials()[3:]]
    assert told == [(0.001, {"n": 2})] * 4
