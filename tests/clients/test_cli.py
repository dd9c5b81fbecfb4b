"""The commands of `cmaes` that make a request and exit."""

import json
import re
import ssl
import subprocess
import unicodedata

import pytest

from api.checks import statuses
from support.cli import budget, until
from support.daemon import ROOT
from support.proxy import CUT_REPLY, DROP_REPLY, DROP_REQUEST, PASS, Proxy, first

SPEC = {"parameters": [{"name": "dose", "min": 14, "max": 22}, {"name": "温度"}], "seed": 2**53 - 1}


def test_a_session_from_create_to_delete(cli, client, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    assert cli("create", "s", "spec.json").out == "Created s.\n"
    assert "exists" in cli("create", "s", "spec.json").out
    session = client.session("s")

    heading, *rows = cli("ask", "s", "--count", 2, "--worker", "bench").rows
    assert heading == ["id", "generation", "dose", "温度"]
    points = [list(trial["params"].values()) for trial in session.all_trials()]
    assert [[float(cell) for cell in row[2:]] for row in rows] == points

    assert cli("tell", "s", 2, 0.1).rows[1] == ["2", "completed", "1", "0.1"]
    assert "already told" in cli("tell", "s", 2, 0.1).out
    status = cli("status", "s").rows
    assert ["best", "0.1", "(trial", "2)"] in status
    assert ["dose", rows[1][2], rows[1][2]] in status
    assert status[-1][0] == "bench"
    assert cli("list").rows[1][:7] == ["s", "running", "cma-es", "2", "1", "1", "0.1"]
    assert [row[:4] for row in cli("trials", "s").rows[1:]] == [
        ["1", "0", "pending", "-"],
        ["2", "0", "completed", "0.1"],
    ]
    assert ["restarts", "1"] in cli("restart", "s").rows
    assert cli("delete", "s").out == "Deleted s.\n"
    assert "no sessions" in cli("list").err


def test_json_is_the_reply_of_the_daemon(cli, client, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC), encoding="utf-16")
    session = client.session("s")
    with (tmp_path / "spec.json").open() as spec:
        created = cli("--json", "create", "s", "-", stdin=spec)
    assert created.out.encode() == session.request("GET").body
    assert cli("ask", "s", "--json", "--count=generation").json["trials"][-1]["id"] == 6
    assert cli("--json", "tell", "s", 1, 1e300).json["best_value"] == 1e300
    for command in ("status", "trials"):
        assert (
            cli("--json", command, "s").out.encode() == session.request("GET", f"/{command}").body
        )
    assert cli("--json", "delete", "s").json == {"deleted": "s"}
    assert cli("--json", "status", "s", status=4).json["code"] == "session_not_found"


def test_tell_takes_negative_values_and_statuses(cli, client):
    session = client.create(dimension=2)
    told = {
        "-1.5": ("completed", -1.5),
        "-.5": ("completed", -0.5),
        "-2e-3": ("completed", -0.002),
        "-inf": ("failed", None),
        "NA": ("failed", None),
        "failed": ("failed", None),
        "skipped": ("skipped", None),
    }
    for trial, word in zip(session.ask(len(told)), told, strict=True):
        cli("tell", "s", trial["id"], word, "--note", f'-"{word}"\né')
    assert [(t["status"], t["value"], t["note"]) for t in session.all_trials()] == [
        (*outcome, f'-"{word}"\né') for word, outcome in told.items()
    ]


def test_tell_takes_measured_constraints(cli, client):
    session = client.create(dimension=2, constraints=2)
    session.ask(2)
    assert "takes numbers" in cli("tell", "s", 1, 3, "--constraints", "1,,2", status=2).err
    cli("tell", "s", 1, 3, "--constraints", "-0.5,0")
    cli("tell", "s", 2, 3, "--constraints=nan,0")
    told = [(t["status"], t.get("constraints")) for t in session.all_trials()]
    assert told == [("completed", [-0.5, 0]), ("failed", None)]


def test_restart_passes_its_options_on(cli, client):
    session = client.create(**SPEC)
    options = ["--population", 9, "--sigma0", ".25", "--stop", '{"max_evaluations": 50}']
    status = cli("--json", "restart", "s", *options, "--start", '{"dose": 17}').json
    assert status["population"] == 9
    assert session.get()["stop"]["max_evaluations"] == 50
    distribution = session.get("/distribution")
    assert distribution["mean"] == pytest.approx([17, 0])
    assert distribution["sigma"] ** 2 * distribution["covariance"][0][0] == pytest.approx(0.0625)
    assert cli("--json", "restart", "s", "--from", "best", status=5).json["code"] == "no_best"


def test_an_ask_says_why_it_got_nothing(cli, client):
    session = budget(client, 1)
    cli("ask", "s")
    assert "others are told" in cli("ask", "s").err
    session.tell({"id": 1, "value": 1})
    stopped = cli("ask", "s")
    assert (stopped.out, "has stopped" in stopped.err) == ("", True)
    assert "max_evaluations" in cli("status", "s").out


def test_an_ask_can_wait_for_a_lease_to_expire(cli, client):
    budget(client, 1)
    cli("ask", "s", "--lease", 0.3)
    assert cli("ask", "s", "--wait", 50).rows[1][0] == "2"


def test_lists_follow_their_pages(cli, client):
    names = [f"s{i:03}" for i in range(101)]
    session, *_ = [client.create(name, dimension=20) for name in names]
    assert [row[0] for row in cli("list").rows[1:]] == names
    session.ask(2100)
    session.tell([{"id": i, "status": "skipped"} for i in range(2, 2101, 2)])
    assert cli("--json", "trials", "s000").json == {"trials": session.all_trials(), "next": None}
    heading, *rows = cli("trials", "s000", "--status", "skipped").rows
    assert [int(row[0]) for row in rows] == list(range(2, 2101, 2))
    assert heading[-4:] == ["x[11]", "...", "worker", "note"]


def test_columns_line_up_under_wide_characters(cli, client):
    client.create(parameters=[{"name": "温度" * 8}, {"name": "b"}]).ask(worker="W")
    heading, row = cli("trials", "s").out.splitlines()
    assert heading.index("worker") + 16 == row.index("W")


def test_the_text_of_users_cannot_drive_the_terminal(cli, client):
    hostile = "a\x1b]0;title\x07\x9b2J\r\u202eb\nc"
    session = client.create(dimension=2)
    session.ask(2, worker=hostile)
    session.tell([{"id": i, "value": 1, "note": n} for i, n in ((1, hostile), (2, "n" * 4000))])
    trials = cli("trials", "s").out
    for text in (trials, cli("status", "s").out, cli("status", hostile, status=2).err):
        assert r"a\x1b]0;title\x07\u009b2J\x0d\u202eb\nc" in text
        assert not any(unicodedata.category(c).startswith("C") for c in text.replace("\n", ""))
    assert trials.endswith("  " + "n" * 69 + "...\n")


def test_a_bad_command_line_says_what_is_wrong(cli, client):
    session = client.create(dimension=2)
    session.ask()
    for line, complaint in {
        "": "Usage",
        "stats s": 'no command "stats"',
        "status": "Usage: cmaes status NAME",
        "status s t": "Usage",
        "status s/trials": "cannot name a session",
        "delete ..": "cannot name a session",
        "status s --jsn": "no option --jsn",
        "status s --json=1": "takes no value",
        "status s --jobs 2": "does not go with status",
        "tell s 1 2 --note": "needs a value",
        "tell s one 2": "whole number",
        "tell s 1 1,5": "VALUE is a number",
        "ask s --count many": "generation",
        "trials s --status a&limit=1": "pending",
        "restart s --stop {": "neither a number nor JSON",
        "create t missing.json": "Cannot read missing.json",
        "create t .": "Is a directory",
        "create t /dev/null": "is empty",
        "create t /dev/zero": "larger than",
        "work s true": "-- PROGRAM",
        "work s --": "-- PROGRAM",
        "work s --jobs 0 -- true": "from 1 to",
        "work s --jobs 1.5 -- true": "whole number",
        "work s --timeout nan -- true": "seconds",
        "list --url file:///dev/null": "URL must look like",
        f"list --url {cli.url}?a": "URL must look like",
    }.items():
        run = cli(*line.split(), status=2)
        assert (run.out, complaint in run.err) == ("", True), (line, run.err)
    assert "CMAESD_TOKEN" in cli("list", env={"CMAESD_TOKEN": "a\r\nb: c"}, status=2).err
    assert statuses(session) == ["pending"]


def test_exit_statuses_tell_failures_apart(cli, client, daemon):
    session = client.create(dimension=2)
    session.ask(2)
    session.tell({"id": 1, "value": 1})
    assert "no trial 9" in cli("tell", "s", 9, 1, status=4).err
    assert "different result" in cli("tell", "s", 1, 2, status=5).err
    assert "uid" in cli("tell", "s", 2, 2, "--uid", "other", status=5).err
    with open("/dev/full", "w") as full:
        assert "Cannot write" in cli("list", stdout=full, status=1).err
    for answer, status in ((401, 6), (403, 6), (500, 1), (200, 1), (503, 3)):
        with Proxy(daemon.port, lambda _, answer=answer: answer) as proxy:
            assert str(answer) in cli("list", "--url", proxy.url, "--retry", 0, status=status).err
    daemon.stop()
    absent = cli("list", "--url", daemon.url.replace("//", "//me:secret@"), status=3).err
    assert "Start cmaesd" in absent
    assert "secret" not in absent


def test_help_and_the_man_page_name_every_option(cli, client):
    source = (ROOT / "clients/cli/options.c").read_text()
    page = (ROOT / "clients/cli/cmaes.1").read_text().replace("\\-", "-")
    options = set(re.findall(r'"(--\w+)"', source))
    assert len(options) > 15
    for text in (cli("--help").out, page):
        assert options <= set(re.findall(r"--\w+", text))
    version = client.request("GET", "/healthz").json["version"]
    assert cli("--version").out == f"cmaes {version}\n"


def test_a_token_and_a_path_prefix_are_sent(cli, daemon):
    with Proxy(daemon.port, prefix="/lab/opt") as proxy:
        cli("list", env={"CMAESD_URL": proxy.url + "/", "CMAESD_TOKEN": "s3cret"})
        cli("--url", proxy.url.removeprefix("http://"), "list", env={"CMAESD_TOKEN": ""})
    assert [r.headers["Authorization"] for r in proxy.seen()] == ["Bearer s3cret", None]


def test_loopback_is_never_reached_through_a_proxy(cli, daemon):
    with Proxy(daemon.port) as proxy:
        for host in ("127.0.0.1", "localhost"):
            env = {"http_proxy": proxy.url, "ALL_PROXY": proxy.url}
            cli("--url", f"http://{host}:{daemon.port}", "list", env=env)
    assert proxy.seen() == []


def test_https_checks_the_certificate(cli, daemon, tmp_path):
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    with Proxy(daemon.port, tls=tls) as proxy:
        assert "certificate" in cli("--url", proxy.url, "list", status=1).err
        assert proxy.seen() == []
        cli("--url", proxy.url, "list", env={"CURL_CA_BUNDLE": "certificate.pem"})


def test_a_command_whose_reply_is_lost_acts_once(cli, client, daemon):
    session = client.create(dimension=2)
    with Proxy(daemon.port) as proxy:
        cli.url = proxy.url
        proxy.rule = first(2, "/ask", CUT_REPLY)
        assert cli("ask", "s").rows[1][0] == "1"
        proxy.rule = first(2, "/restart", DROP_REPLY)
        cli("restart", "s")
        assert (session.status()["restarts"], statuses(session)) == (1, ["pending"])
        proxy.rule = first(1, "/s", DROP_REPLY)
        assert cli("delete", "s").out == "Deleted s.\n"
        assert len(proxy.seen()) == 9  # with the spec that restart reads to show the status
        cli("delete", "s", status=4)


def test_a_command_rides_out_a_restart(cli, daemon):
    with Proxy(daemon.port, lambda _: DROP_REQUEST) as proxy:
        run = cli.start("--url", proxy.url, "--retry", 50, "--json", "list")
        until(lambda: len(proxy.seen()) >= 2)
        daemon.restart()
        proxy.rule = lambda _: PASS
        assert run.expect().json == {"sessions": [], "next": None}


def test_categories_ranks_and_unasked_results_are_shown(cli, client):
    parameters = [{"name": "kind", "choices": ["oil"]}, {"name": "on", "type": "boolean"}]
    session = client.create(parameters=parameters)
    rows = cli("ask", "s", "--count", 3).rows[1:]
    assert {tuple(row[2:]) for row in rows} == {("oil", "true"), ("oil", "false")}
    session.tell({"ranking": [2, 3, 1]})
    session.tell({"params": {"on": True}, "status": "failed"})
    assert [row[3:5] for row in cli("trials", "s").rows[1:]] == [
        [value, "oil"] for value in ("#3", "#1", "#2", "-")
    ]
    status = cli("status", "s").rows
    assert ["best", "the", "latest", "winner", "(trial", "2)"] in status
    assert ["unasked", "1"] in status
    assert ["kind", "oil", "oil"] in status


def test_sheets_are_uploaded_and_saved(cli, client, tmp_path):
    session = client.create(parameters=[{"name": "a"}])
    (tmp_path / "in.csv").write_text("a,y &\n0.1,5\n0.2,oops\n0.3,huh\n")
    upload = "upload", "s", "in.csv", "--columns", '{"y &": "value"}'
    assert "huh" in cli(*upload, status=2).err
    cli(*upload, "--skip", "3,4", "--dry-run")
    assert session.all_trials() == []
    assert "read: 1." in cli(*upload, "--skip", "3,4").out
    for name in ("out.csv", "out.xlsx"):
        cli("sheet", "s", name)
        assert "exists" in cli("sheet", "s", name, status=2).err
        cli("upload", "s", name)
    assert (tmp_path / "out.xlsx").read_bytes().startswith(b"PK")
    assert [trial["value"] for trial in session.all_trials()] == [5]


def test_a_session_is_exported_and_imported(cli, client):
    client.create(dimension=2).tell({"x": [1, 2], "value": 5})
    cli("export", "s", "s.json")
    cli("import", "copy", "s.json")
    cli("import", "s", "s.json", status=5)
    assert client.session("copy").status()["best"]["value"] == 5
