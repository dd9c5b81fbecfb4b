"""What is exported, and that it reads back."""

import subprocess

import pytest

from api.checks import changes_nothing, expire, problem, statuses
from api.sheets import (
    DELIMITERS,
    PARAMETERS,
    bench,
    column,
    export,
    is_repeat,
    parse,
    upload,
    write,
)

FORMULAS = ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "'=1", '=HYPERLINK("x";"y")']
TEXTS = [*FORMULAS, "'a", "a", " a", "a,b;c", '"q"', "x\r\ny", "1,234", "1.5", "NA", "value", "é"]
ODD = [
    {"name": "=cmd", "min": -2, "max": -1},
    {"name": ' größe; "a", b', "min": 1, "max": 2, "step": 0.001},
    {"name": "n", "type": "integer", "min": 1000, "max": 9000},
    {"name": "tiny", "min": 1e-30, "max": 1e-20, "scale": "log"},
    {"name": "stir", "type": "boolean"},
    {"name": "text", "choices": TEXTS},
    {"name": "number", "choices": [1.234, 1234, -0.5, False]},
    {"name": "fixed", "min": 3, "max": 3},
]


def test_the_worksheet(client):
    session = bench(client)
    session.tell({"id": 2, "value": 1.5})
    reply = session.request("GET", "/trials.csv?status=pending")
    assert reply.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert reply.headers["Content-Disposition"] == 'attachment; filename="s-worksheet.csv"'
    lines = ["id,temperature,dose,value,status,note\r\n"] + [
        "{id},{params[temperature]},{params[dose]},,pending,\r\n".format(**trial)
        for trial in session.get("/trials?status=pending")["trials"]
    ]
    assert reply.body.decode() == "".join(lines)
    semicolons = reply.body.replace(b",", b";").replace(b".", b",")
    assert export(session, "?status=pending&dialect=semicolon") == semicolons
    problem(session.request("GET", "/trials.csv?dialect=tab"), 400, field="/dialect")


def test_the_history(client):
    session = bench(client, 0)
    session.ask(2, worker="=w")
    session.tell({"id": 1, "values": [1.5, None, 2.5], "note": "é", "metrics": {"cost": -3}})
    sheet = export(session)
    assert sheet.startswith(b"\xef\xbb\xbf")
    trial = session.get("/trials/1")
    wanted = {"id": 1, **trial["params"], "value": 2, "status": "completed", "note": "é"}
    wanted |= {"metrics.cost": -3, "replicates": "[1.5 NA 2.5]", "generation": 0, "worker": "'=w"}
    wanted |= {key: trial[key] for key in ("asked_at", "told_at")}
    assert list(parse(sheet)[0].items()) == [(key, str(x)) for key, x in wanted.items()]


def reads_back(daemon, session, dialect):
    for query in ["", "&status=pending", "&status=failed"]:
        with changes_nothing(daemon):
            reply = upload(session, export(session, f"?dialect={dialect}{query}"))
        assert reply["ignored_columns"] == []
        assert all(r["duplicate"] and "detail" not in r for r in reply["results"]), reply


@pytest.mark.parametrize("dialect", DELIMITERS)
@pytest.mark.parametrize("space", [{"parameters": ODD}, {"dimension": 3}], ids=["named", "vector"])
def test_every_kind_of_trial_reads_back(daemon, client, dialect, space):
    session = client.create(seed=1, **space)
    reads_back(daemon, session, dialect)
    trials = session.ask(40)
    key = "x" if "x" in trials[0] else "params"
    session.tell(
        [
            {"id": 1, "status": "failed"},
            {"id": 2, "status": "skipped", "note": "no beans"},
            {"id": 3, "values": [1.234, 5.678, None]},
            {"id": 4, "value": 1e300, key: trials[0][key]},
            {"id": 5, "status": "failed", key: trials[0][key]},
            {"id": 6, "value": 1234},
            {"id": 7, "value": 2},
            {"value": -1.234, key: trials[1][key]},
            {"status": "failed", key: trials[1][key]},
        ]
    )
    session.tell(
        [
            {"id": i, "value": 1 / i, "note": text, "metrics": {"=t": text, "n": 1.234, "b": True}}
            for i, text in enumerate(TEXTS, 10)
        ]
    )
    session.request("PATCH", "/trials/6", {"value": 1.234}).expect()
    session.request("PATCH", "/trials/7", {"status": "skipped"}).expect()
    session.request("PATCH", "/trials/8", {"note": " two\r\nlines "}).expect()
    expire(session, 9)
    reads_back(daemon, session, dialect)


@pytest.mark.parametrize("dialect", DELIMITERS)
def test_a_trial_that_the_server_failed_reads_back(daemon, client, dialect):
    session = bench(client, 0, parallel="generational")
    first, *others = session.ask("generation")
    session.tell([{"id": trial["id"], "value": trial["id"]} for trial in others])
    expire(session, first["id"])
    for _ in range(2):
        expire(session, session.ask()[0]["id"])
    assert statuses(session)[-1] == "failed"
    reads_back(daemon, session, dialect)
    row = parse(export(session, "?status=failed"))[0]
    assert upload(session, write([{**row, "value": 0}]))["best_value"] == 0


@pytest.mark.parametrize("dialect", DELIMITERS)
def test_rankings_read_back(daemon, client, dialect):
    session = bench(client, 4, [{"name": "crank", "min": 0, "max": 1}])
    session.tell({"ranking": [3, [1, 2]]})
    rows = parse(export(session))
    assert [(row["rank"], row["value"]) for row in rows] == [(r, "") for r in ["2", "2", "1", ""]]
    reads_back(daemon, session, dialect)


@pytest.mark.parametrize("dialect", DELIMITERS)
def test_a_filled_worksheet_keeps_every_setting(client, dialect):
    session = bench(client, 200, ODD)
    asked = column(session, "params")
    assert {params["text"] for params in asked} == set(TEXTS)
    rows = parse(export(session, f"?status=pending&dialect={dialect}"), DELIMITERS[dialect])
    upload(session, write([{**row, "value": 1} for row in rows], DELIMITERS[dialect]))
    assert column(session, "params") == asked
    assert set(statuses(session)) == {"completed"}


@pytest.mark.parametrize("text", FORMULAS)
def test_formulas_go_out_as_text_and_come_back(client, text):
    name = text.replace("\t", "")
    parameters = [{"name": name, "choices": [text, "b"]}, *PARAMETERS]
    session = bench(client, 0, parameters)
    told = {"params": {name: text, "temperature": 90, "dose": 18}, "value": -1}
    session.tell({**told, "note": text, "metrics": {"m": text}})
    [row] = parse(export(session))
    assert [row["'" + name], row["note"], row["metrics.m"]] == ["'" + text] * 3
    assert row["value"] == "-1"
    other = bench(client, 0, parameters, name="other")
    upload(other, write([{**row, "id": ""}]))
    for key in ["params", "value", "note", "metrics"]:
        assert column(other, key) == column(session, key)


@pytest.mark.slow
@pytest.mark.parametrize(("dialect", "language"), [("comma", 1033), ("semicolon", 1031)])
def test_a_round_trip_through_libreoffice(daemon, client, tmp_path, dialect, language):
    def soffice(*arguments):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=100)

    choices = {"name": "bean", "choices": ["=1+1", "crème, brûlée", "007"]}
    session = bench(client, 12, [*ODD[:5], choices, *PARAMETERS])
    asked = column(session, "params")
    delimiter = DELIMITERS[dialect]
    rows = parse(export(session, f"?status=pending&dialect={dialect}"), delimiter)
    for row in rows[:-1]:
        value = f"{row['id']}.25".replace(".", "," if dialect == "semicolon" else ".")
        row.update(value=value, note="'=A1")
    rows[0]["dose"] = asked[0]["dose"] = 25
    sheet = write(rows, delimiter).encode()
    (tmp_path / "sheet.csv").write_bytes(sheet)

    # The delimiter, the quote, UTF-8, the first row, no column formats, and the language.
    options = f"{ord(delimiter)},34,76,1,,{language}"
    soffice(f"--infilter=CSV:{options}", "--convert-to", "xlsx", "sheet.csv")
    to_csv = f"csv:Text - txt - csv (StarCalc):{options}"
    soffice("--convert-to", to_csv, "--outdir", "saved", "sheet.xlsx")
    saved = (tmp_path / "saved/sheet.csv").read_bytes()
    assert parse(saved, delimiter)[1]["dose"] != rows[1]["dose"]

    upload(session, saved)
    assert column(session, "params") == asked
    assert column(session, "value") == [i + 0.25 for i in range(1, 12)] + [None]
    assert column(session, "note") == ["=A1"] * 11 + [None]
    with changes_nothing(daemon):
        assert is_repeat(upload(session, sheet))
