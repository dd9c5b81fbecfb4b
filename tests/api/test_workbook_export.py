"""GET /trials.xlsx, and its way back."""

import os
import subprocess

import pytest

from api.books import download, load, save, workbook
from api.checks import changes_nothing, limit_file_size, problem
from api.sheets import PARAMETERS, bench, column, export, is_repeat, parse, refused, upload
from support.daemon import Daemon

MIXED = [
    {"name": "catalyst", "min": 0.5, "max": 5, "unit": "mol%"},
    {"name": "time", "min": 0.5, "max": 24, "step": 0.5, "unit": "h"},
    {"name": "rate", "min": 1e-9, "max": 1e-6, "scale": "log"},
    {"name": "washes", "type": "integer", "min": 1, "max": 9},
    {"name": "lid", "type": "boolean"},
    {"name": "=lot", "choices": ["=1+1", "crème, brûlée", "007", 1.125]},
]
NAMED = {
    "objectives": [{"name": "yield", "direction": "maximize", "unit": "%"}],
    "constraints": [{"name": "purity", "min": 95, "unit": "% (HPLC)"}],
}


def rows_of(file):
    return [list(row) for row in load(file).active.values]


def test_the_worksheet_is_ready_for_the_bench(client):
    session = bench(client, 6, MIXED, **NAMED)
    reply = session.request("GET", "/trials.xlsx?status=pending")
    assert 'filename="s-worksheet.xlsx"' in reply.headers["Content-Disposition"]
    sheet = load(reply.body).active
    header, *rows = sheet.rows
    assert [cell.value for cell in header] == [
        *["id", "catalyst (mol%)", "time (h)", "rate", "washes", "lid", "=lot"],
        *["yield (%)", "purity (% (HPLC))", "status", "note"],
    ]
    assert sheet.freeze_panes == "B2"
    for row, params in zip(rows, column(session, "params"), strict=True):
        assert [cell.fill.fill_type == "solid" for cell in row] == [i in (7, 8) for i in range(11)]
        assert [cell.value for cell in row[1:5]] == pytest.approx(
            list(params.values())[:4], rel=1e-15, abs=0
        )
        assert row[6].value == params["=lot"]
        assert not any(cell.data_type == "f" for cell in header + row)
    widths = {i: d.width for d in sheet.column_dimensions.values() for i in range(d.min, d.max + 1)}
    assert all(widths[cell.column] > len(cell.value) for cell in header)


def test_digits_are_those_of_the_page(client):
    session = bench(client, 0, MIXED[:3])
    told = [(2.3769355671725845, 2, 1.23456789e-8, 1 / 3), (2.125, 2.25, 1e-7, 45.25)]
    session.tell(
        [
            {
                "params": dict(zip(["catalyst", "time", "rate"], row[:3], strict=True)),
                "value": row[3],
            }
            for row in told
        ]
    )
    rows = load(download(session)).active["B2:E3"]
    assert [[cell.number_format for cell in row] for row in rows] == [
        ["0.00", "0.0", "0.00E+00", "0.000000"],
        ["General"] * 4,
    ]


def test_a_filled_worksheet_reads_back(daemon, client):
    session = bench(client, 6, MIXED, **NAMED)
    asked = column(session, "params")
    book = load(download(session, "?status=pending"))
    for row in range(2, 7):
        book.active.cell(row, 8, 80 + row / 8)
        book.active.cell(row, 9, 91 + row)
    upload(session, save(book))
    assert column(session, "params") == asked
    assert column(session, "value") == [80.25, 80.375, 80.5, 80.625, 80.75, None]
    assert session.get("/trials/1")["constraints"] == {"purity": 93}
    first = parse(export(session))[0]
    assert (first["yield"], first["purity"], first["feasible"]) == ("80.25", "93", "false")
    with changes_nothing(daemon):
        assert is_repeat(upload(session, download(session)))
        assert is_repeat(upload(session, export(session)))


def test_text_stays_text(client):
    notes = ["=1+1", "'=1+1", "007", "<r><t>a</t></r>", "a_x0041_b", "\x01\uffff & \U0001f9ea"]
    session = bench(client, len(notes))
    session.tell([{"id": i, "value": i, "note": note} for i, note in enumerate(notes, 1)])
    book = load(download(session))
    assert {cell.data_type for cell in book.active["F"]} == {"s"}
    other = bench(client, len(notes), name="other")
    upload(other, download(session))
    assert column(other, "note") == notes


def test_it_has_the_rows_and_columns_of_the_csv(client):
    session = bench(client, 7, [{"name": "a", "min": 0, "max": 9, "step": 1}])
    session.tell([{"id": i, "values": [i, 2.5], "metrics": {"lot": "A"}} for i in range(1, 6)])
    for query in ["", "?status=completed&after=1&limit=3", "?every=2", "?status=failed"]:
        cells = [
            ["" if c is None else str(c) for c in r] for r in rows_of(download(session, query))
        ]
        rows = parse(export(session, query))
        assert [dict(zip(cells[0], row, strict=True)) for row in cells[1:]] == rows
    problem(session.request("GET", "/trials.xlsx?dialect=comma"), 400, "dialect")


def test_the_limits_of_an_export(client):
    session = client.create(dimension=4992, algorithm="random", lower=0, upper=1)
    session.ask(100)
    problem(session.request("GET", "/trials.xlsx"), 413, "at most 99 trials", "?limit=99")
    assert len(rows_of(download(session, "?after=99"))) == 2
    wide = client.create("wide", dimension=16384, algorithm="random", lower=0, upper=1)
    problem(wide.request("GET", "/trials.xlsx"), 413, "16384 columns")


def test_a_failed_write_gives_no_workbook_and_leaves_no_file(tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    with Daemon(tmp_path, env=os.environ | {"TMPDIR": str(scratch)}) as daemon:
        session = bench(daemon.client(), 300, algorithm="random")
        limit_file_size(daemon, 30000)
        problem(session.request("GET", "/trials.xlsx"), 507, "trials.csv", code="export_failed")
        limit_file_size(daemon)
        assert len(rows_of(download(session))) == 301
        assert not list(scratch.iterdir())
        scratch.rmdir()
        problem(session.request("GET", "/trials.xlsx"), 507, "temporary files")


def convert(folder, file, kind):
    """As LibreOffice opens the workbook and saves it again."""
    (folder / "book.xlsx").write_bytes(file)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "saved"]
    subprocess.run(
        [*command, "book.xlsx"], cwd=folder, check=True, capture_output=True, timeout=200
    )
    return (folder / f"saved/book.{kind}").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_round_trip_through_libreoffice(daemon, client, tmp_path, kind):
    session = bench(client, 12, MIXED, **NAMED)
    asked = column(session, "params")
    book = load(download(session, "?status=pending"))
    sheet = book.active
    for row in range(2, 13):
        sheet.cell(row, 8, f"=A{row}/16").number_format = "0%"
        sheet.cell(row, 9, 96.125)
        sheet.cell(row, 11, 45352).number_format = "d-mmm"
    sheet["B2"] = asked[0]["catalyst"] = 1.234
    book.create_sheet("Remarks", 0).append(["Who", "When"])
    book.copy_worksheet(sheet).sheet_state = "hidden"

    upload(session, convert(tmp_path, save(book), kind))
    assert column(session, "params") == asked
    assert column(session, "value") == [6.25 * i for i in range(1, 12)] + [None]
    assert column(session, "note") == ["2024-03-01"] * 11 + [None]
    assert session.get("/trials/11")["constraints"] == {"purity": 96.125}
    with changes_nothing(daemon):
        assert is_repeat(upload(session, convert(tmp_path, download(session), kind)))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_what_libreoffice_makes_of_errors_and_merged_cells(daemon, client, tmp_path, kind):
    rows = [["temperature", "dose", "value"], [90, 15, 1], [None, 16, 2], [91, 17, '=""']]
    book = workbook(Good=rows, Bad=[rows[0], [], [90, 15, "=1/0"]])
    book["Good"].merge_cells("A2:A3")
    file = convert(tmp_path, save(book), kind)
    session = bench(client, 0, PARAMETERS)
    if kind == "xls":
        refused(daemon, session, file, "old .xls")
        return
    problem(session.request("POST", "/tell?sheet=Bad", file), 400, "#DIV/0!", row=3)
    assert upload(session, file, "?sheet=Good")["blank_rows"] == 1
    assert column(session, "params") == [{"temperature": 90, "dose": dose} for dose in (15, 16)]
