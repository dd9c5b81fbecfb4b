"""One worksheet, in every form in which it may be saved and sent."""

import json
import subprocess

import pytest

from api.checks import assert_holds, changes_nothing, problem
from api.sheets import bench, column, export, parse, refused, send, upload, write

SHEET = 'id,dose,value,note\n1,18.25,7.5,"crème, 5"" €"\n2,,-0.125,"two\nlines"\n3,,,\n'
SEMICOLONS = 'id;dose;value;note\n1;18,25;7,5;crème, 5" €\n2;;-0,125;"two\nlines"\n3;;;\n'
TABS = SEMICOLONS.replace(";", "\t")
BODY = SHEET.partition("\n")[2]

FORMS = {
    "plain": SHEET,
    "UTF-8 with a mark": SHEET.encode("utf-8-sig"),
    "UTF-16LE with a mark": ("\ufeff" + TABS).encode("utf-16-le"),
    "UTF-16BE with a mark": ("\ufeff" + SHEET).encode("utf-16-be"),
    "UTF-16LE": SHEET.encode("utf-16-le"),
    "UTF-16BE": SHEET.encode("utf-16-be"),
    "Windows-1252": SEMICOLONS.encode("cp1252"),
    "semicolons": SEMICOLONS,
    "semicolons and points": SEMICOLONS.replace("7,5", "7.5").replace("18,25", "18.25"),
    "tabs": TABS,
    "sep=;": "sep=;\r\n" + SEMICOLONS,
    "sep=, after a mark": "\ufeffsep=,\n" + SHEET,
    "sep=~": "SEP=~\n" + SEMICOLONS.replace(";", "~"),
    "quoted decimal commas": SHEET.replace("18.25,7.5", '"18,25","7,5"'),
    "all quoted": write(parse(SHEET.encode()), ";", quoting=1),
    "CRLF": SHEET.replace("\n", "\r\n"),
    "CR": SHEET.replace("\n", "\r"),
    "CRCRLF": SHEET.replace("\n", "\r\r\n"),
    "no last line end": SHEET[:-1],
    "header case and spacing": " ID ,DOSE\u00a0,  Value,No te\n" + BODY,
    "header with a unit": "id,Dose (g),value,note\n" + BODY,
    "other order": write([dict(reversed(row.items())) for row in parse(SHEET.encode())]),
    "title": 'Espresso; week 3, 5" basket\n,,,\nvalue,is the score\n\n' + SHEET,
    "empty rows": "\n\n" + SHEET.replace("\n3", "\n\n,,,\n \n3") + ",,,\n\n",
    "empty columns": write([{"": "", **row, " ": ""} for row in parse(SHEET.encode())]),
    "short rows": SHEET.replace("3,,,", "3"),
    "comment": SHEET + "# signed, A. N. Other\n",
    "header again": SHEET.replace("\n3", "\nid,dose,value,note\n3"),
    "spaces and signs": SHEET.replace("7.5", " +7.50 ").replace("-0.125", "\u22121.25E-01"),
    "ids as decimals": SHEET.replace("\n1,", "\n1.0,"),
}


def check(session, reply):
    assert_holds(reply, {"blank_rows": 1, "ignored_columns": [], "evaluations": 2})
    assert_holds(
        session.all_trials(),
        [
            {"value": 7.5, "note": 'crème, 5" €', "params": {"dose": 18.25}},
            {"value": -0.125, "note": "two\nlines"},
            {"status": "pending"},
        ],
    )
    assert [bool(asked) for asked in column(session, "asked")] == [True, False, False]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_results(client, form):
    session = bench(client)
    check(session, upload(session, FORMS[form]))
    # As curl --data-binary labels it.
    other = bench(client, name="other")
    label = {"Content-Type": "application/x-www-form-urlencoded"}
    check(other, other.request("POST", "/tell", FORMS[form], label).expect())


def curl(daemon, *arguments):
    command = ["curl", "-sS", *arguments, f"{daemon.url}/v1/sessions/s/tell"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


@pytest.mark.parametrize("option", [("-F", "file=@"), ("-F", "sheet=@"), ("--data-binary", "@")])
@pytest.mark.parametrize("form", ["CRLF", "UTF-16LE with a mark", "Windows-1252"])
def test_curl(daemon, client, tmp_path, option, form):
    session = bench(client)
    path = tmp_path / "sheet.csv"
    path.write_bytes(FORMS[form].encode() if form == "CRLF" else FORMS[form])
    check(session, curl(daemon, option[0], f"{option[1]}{path}"))


def test_fields_beside_the_file(daemon, client, tmp_path):
    bench(client)
    path = tmp_path / "sheet.csv"
    path.write_text('id,value\n1,"1,234"\n')
    with changes_nothing(daemon):
        reply = curl(daemon, "-F", "dry_run=true", "-F", f"file=@{path}", "-F", "decimal=point")
        assert_holds(reply, {"dry_run": True, "results": [{"value": 1234}]})
        assert "one at a time" in curl(daemon, "-F", f"a=@{path}", "-F", f"b=@{path}")["detail"]


@pytest.mark.parametrize("label", ["text/csv", "application/x-www-form-urlencoded"])
def test_a_sheet_that_lost_its_line_ends_is_refused(client, label):
    session = bench(client)
    sheet = export(session, "?status=pending").replace(b"\r\n", b"")
    problem(session.request("POST", "/tell", sheet, {"Content-Type": label}), 400, "-F file=@")


def test_an_empty_worksheet_needs_no_label(client):
    session = bench(client, 0)
    assert session.tell(export(session))["results"] == []


def test_a_form_that_is_cut_short_is_refused(client):
    body = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\nid,value\r\n1,7'
    label = {"Content-Type": "multipart/form-data; boundary=b"}
    problem(bench(client).request("POST", "/tell", body, label), 400, "cut short")


def test_extra_columns_are_named_in_the_reply(client):
    session = bench(client)
    reply = upload(session, "Taster,id,beans (mg),value,generation\nAnn,1,18000,7,0\n")
    assert reply["ignored_columns"] == ["Taster", "beans (mg)"]
    assert_holds(reply["results"], [{"id": 1, "row": 2, "value": 7}])
    assert column(session, "asked") == [None] * 3


def test_integers_may_end_in_a_comma(client):
    session = bench(client, parameters=[{"name": "n", "type": "integer", "min": 0, "max": 99}])
    upload(session, "id,n,value,\n1,5,7,\n")
    assert_holds(session.get("/trials/1"), {"params": {"n": 5}, "value": 7})


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (b"", "header"),
        (b"PK\3\4\x14\0", "Save it as CSV"),
        (b"id,value\n1,7\0\n", "not text"),
        (b"a,b\n1,7\n", "no header"),
        (b"id,score\n1,7\n", 'no column "value"'),
        (b"dose,value\n18,7\n", '"temperature"'),
        (b"id,value,Value\n1,7,8\n", "two columns"),
        (b'"Week 3\nid,value\n1,7\n', "quotation mark"),
        ("id,value,note\n1,7,é\n".encode() + b"2,8,\xe9\n", "UTF-8"),
        ("id,value\n1,7\n".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_what_is_no_worksheet(daemon, client, sheet, words):
    refused(daemon, bench(client), sheet, words)


@pytest.mark.parametrize(
    ("sheet", "row"),
    [
        ('id,value,note\n1,7,"open\n2,8,\n', 2),
        ('id,value,note\n1,7,"open\n2,8,\n3,9,"x, y"\n', 2),
        ('id,value,note\n1,7,"very" good\n2,8,\n3,9,"x, y"\n', 2),
        ("id,value\n1,7.5\n2;8.5\n", 3),
        ("dose;temperature;value\n18;90;7\n19,91,8\n", 3),
        ("id,value,note\n1,7.5,good, but bitter\n", 2),
        ("id,dose,temperature,value\n1,18,90,7\nid,temperature,dose,value\n2,90,18,8\n", 3),
        ("id,value,dose\n1,7,18\nid,dose,value\n2,18,8\n", 3),
    ],
)
def test_rows_are_never_swallowed_or_shifted(daemon, client, sheet, row):
    refused(daemon, bench(client), sheet, code="bad_worksheet", row=row)


def test_vectors_count_from_zero(daemon, client):
    session = client.create(dimension=2)
    problem(send(session, "x1,x2,value\n1,2,3\n"), 400, "x[0]")
    refused(daemon, session, "id,x1,x2,value\n1,1,2,3\n", "counted from 0")
    upload(session, "X1,x[0],value\n2,1,3\n")
    assert column(session, "x") == [[1, 2]]
