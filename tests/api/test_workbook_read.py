"""Uploads of .xlsx and .ods."""

import datetime
import json
import subprocess

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from api.books import (
    ods,
    ods_cell,
    ods_number,
    ods_row,
    ods_table,
    save,
    workbook,
    xlsx,
    xlsx_row,
)
from api.checks import assert_holds, changes_nothing
from api.sheets import bench, column, refused, send, upload

HEADER = ["temperature", "dose", "value"]
NOTED = ["id", "value", "note"]


def experiments(session):
    return [(*trial["params"].values(), trial["value"]) for trial in session.all_trials()]


def as_notes(client, file, count):
    """A note keeps the text that its cell was read as."""
    session = bench(client, count)
    upload(session, file)
    return column(session, "note")


def test_numbers_by_their_format(client):
    moment = datetime.datetime(2024, 3, 1, 12, 30, 5)
    cases = [
        (45.26, "0", "45.26"),
        (100000, "#,##0", "100000"),
        (0.85, "0%", "85%"),
        (0.07, "0.00%", "7%"),
        (0.715, "[Red]0.0 %;-0.0 %", "71.5%"),
        (85, '0"%"', "85"),
        (85, r"0\%", "85"),
        (2.5, '0.0 "days"', "2.5"),
        (2.5, r"0.0\ \h_s", "2.5"),
        (2.5, "[$-407]General", "2.5"),
        (2.5e-9, "0.00E+00", "2.5e-09"),
        (417, "00000", "00417"),
        (True, "General", "true"),
        (45352, "mm-dd-yy", "2024-03-01"),
        (45352, "mmm", "2024-03-01"),
        (1, "yyyy-mm-dd", "1900-01-01"),
        (moment, "d.m.yy h:mm", "2024-03-01T12:30:05"),
        (0.0625, "h:mm", "01:30:00"),
        (1.5, "[h]", "36:00:00"),
        (1e300, "d-mmm", "#NUM!"),
        ('5" pipe,\ttwo\nlines', "@", '5" pipe,\ttwo\nlines'),
    ]
    book = workbook(One=[NOTED, *([i, 1, case[0]] for i, case in enumerate(cases, 1))])
    for row, (_, code, _) in enumerate(cases, 2):
        book.active.cell(row, 3).number_format = code
    assert as_notes(client, save(book), len(cases)) == [case[2] for case in cases]


def test_dates_from_1904(client):
    book = workbook(One=[NOTED, [1, 1, datetime.date(2024, 3, 1)]])
    book.epoch = CALENDAR_MAC_1904
    assert as_notes(client, save(book), 1) == ["2024-03-01"]


def test_text_and_formulas_as_excel_stores_them(client):
    strings = (
        "<si><t>plain</t></si><si><t/></si>"
        '<si>\n<r><t>H</t></r>\n<r><rPr><b/></rPr><t xml:space="preserve">2 O</t></r>'
        "<rPh><t>mizu</t></rPh></si><si><t>a_x000A_b_x005F_x0041_ &amp; _x00e9_</t></si>"
    )
    cases = {
        '<c t="s"><v>0</v></c>': "plain",
        '<c t="s"><v>2</v></c>': "H2 O",
        '<c t="s"><v>3</v></c>': "a\nb_x0041_ & é",
        '<c t="inlineStr"><is><r><t>in</t></r><r><t>line</t></r></is></c>': "inline",
        '<x:c t="str"><x:f>A1</x:f><x:v>made</x:v></x:c>': "made",
        '<c t="str"><f>""</f><v></v></c>': None,
        "<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>": "0.3",
        '<c><f t="shared" si="0"/><v>0</v></c>': "0",
        "<c><v>45.200000000000003</v></c>": "45.2",
        '<c t="b"><v>0</v></c>': "false",
        '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>': "#DIV/0!",
        '<c t="d"><v>2024-03-01</v></c>': "2024-03-01",
        '<c s="0"/>': None,
    }
    rows = xlsx_row(*NOTED) + "".join(xlsx_row(i, 1, cell) for i, cell in enumerate(cases, 1))
    assert as_notes(client, xlsx(rows, strings=strings), len(cases)) == list(cases.values())


def test_cells_as_libreoffice_stores_them(client):
    formula = 'table:formula="of:=1" '
    comment = "<office:annotation><text:p>check</text:p></office:annotation>"
    cases = {
        ods_number(45.26, shown="45,3"): "45.26",
        ods_number(417, shown="00417"): "00417",
        ods_number(7, formula, "###"): "7",
        ods_number(0, formula, "Err:502"): "Err:502",
        ods_cell('office:value-type="percentage" office:value="0.07"', "7 %"): "7%",
        ods_cell('office:value-type="currency" office:value="3.5"', "3,50 €"): "3.5",
        ods_cell('office:value-type="date" office:date-value="2024-03-01"', "1.3."): "2024-03-01",
        ods_cell('office:value-type="time" office:time-value="PT36H30M00S"', "x"): "36:30:00",
        ods_cell('office:value-type="boolean" office:boolean-value="true"', "WAHR"): "true",
        ods_cell(
            formula
            + 'office:value-type="string" office:string-value="" calcext:value-type="error"',
            "#DIV/0!",
        ): "#DIV/0!",
        ods_cell(formula, ""): None,
        ods_cell("", 'a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c'): "a  b\nc",
        f"<table:table-cell>{comment}<text:p>own</text:p></table:table-cell>": "own",
    }
    rows = [ods_row(i, 1, cell) for i, cell in enumerate(cases, 1)]
    file = ods(ods_table(ods_row(*NOTED), *rows))
    assert as_notes(client, file, len(cases)) == list(cases.values())


@pytest.mark.parametrize("query", ["", "?decimal=comma"])
def test_a_decimal_point_never_groups_thousands(client, query):
    session = bench(client, 0)
    upload(session, save(workbook(One=[HEADER, [90.125, "18,5", 1.234]])), query)
    assert experiments(session) == [(90.125, 18.5, 1.234)]


def one_result(cell, **parts):
    return xlsx(xlsx_row("id", "value") + xlsx_row(1, cell), **parts)


@pytest.mark.parametrize(
    "file",
    [
        save(workbook(One=[["id", "value"], [1, "=1+2"]])),
        one_result("<c><f>1+2</f></c>"),
        one_result("<c><f>1+2</f><v>0</v></c>", settings='<calcPr fullCalcOnLoad="1"/>'),
        ods(ods_table(ods_row("id", "value"), ods_row(1, ods_cell('table:formula="of:=1+2"')))),
    ],
    ids=["openpyxl", "no value", "xlsxwriter", "ods"],
)
def test_a_formula_without_its_result_is_no_blank(daemon, client, file):
    refused(daemon, bench(client), file, "formula", "save it", row=2, column="value")


def test_a_date_is_no_result_and_rows_keep_their_numbers(daemon, client):
    book = workbook(One=[])
    for place, content in {"C7": "id", "AB7": "value", "C8": 1, "AB8": 5, "C40": 2}.items():
        book.active[place] = content
    book.active["AB40"] = datetime.date(2024, 5, 4)
    session = bench(client)
    refused(daemon, session, save(book), "2024-05-04", row=40, column="value")
    book.active["AB40"] = 4.5
    book.active["AB40"].number_format = "General"
    results = upload(session, save(book))["results"]
    assert [(result["row"], result["value"]) for result in results] == [(8, 5), (40, 4.5)]


def test_repeated_and_merged_cells_of_an_ods(client):
    rest = ods_cell('table:number-columns-repeated="16384"')
    covered = "<table:covered-table-cell><text:p>1</text:p></table:covered-table-cell>"
    rows = [
        f"<table:table-header-rows>{ods_row(*HEADER, rest)}</table:table-header-rows>",
        ods_row(rest, repeated=3),
        ods_row(90, ods_number(18, 'table:number-columns-repeated="2"'), repeated=2),
        ods_row(ods_number(92, 'table:number-rows-spanned="2"'), 15, 1),
        f"<table:table-row-group>{ods_row(covered, 16, 2)}</table:table-row-group>",
        ods_row(rest, repeated=1048576),
    ]
    session = bench(client, 0)
    results = upload(session, ods(ods_table(*rows)))["results"]
    assert [result["row"] for result in results] == [5, 6, 7, 8]
    assert experiments(session) == [(90, 18, 18), (90, 18, 18), (92, 15, 1), (92, 16, 2)]


def test_merged_cells_of_an_xlsx(client):
    rows = [["value"], HEADER, [], [90, 15, 1], [70, 16, 2], [92, 17, 3], [], [93, 18, 4]]
    ranges = ["A1:C1", "A2:A3", "B2:B3", "C2:C3", "A4:A5", "A6:A7", "B6:B7", "C6:C7"]
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    file = xlsx("".join(xlsx_row(*row) for row in rows), after=f"<mergeCells>{merges}</mergeCells>")
    session = bench(client, 0)
    upload(session, file)
    assert experiments(session) == [(90, 15, 1), (90, 16, 2), (92, 17, 3), (93, 18, 4)]


def test_the_sheet_with_the_right_headings_is_read(client):
    book = workbook(
        About=[["Operator", "Date"], ["A", "May"]],
        Empty=[],
        Draft=[HEADER, [90, 18, 1]],
        Runs=[HEADER, [91, 19, 2]],
    )
    book["Draft"].sheet_state = "hidden"
    session = bench(client, 0)
    assert_holds(upload(session, save(book)), {"sheet": "Runs", "sheets": ["About", "Runs"]})
    upload(session, save(book), "?sheet=draft")
    assert experiments(session) == [(91, 19, 2), (90, 18, 1)]


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_among_like_sheets_the_user_chooses(daemon, client, kind):
    sheets = {name: [HEADER, [90, 18, i]] for i, name in enumerate(["2023", "2024", "Old"])}
    book = workbook(**sheets)
    book["Old"].sheet_state = "veryHidden"
    tables = [
        ods_table(*(ods_row(*r) for r in rows), name=n, style=n) for n, rows in sheets.items()
    ]
    hiding = (
        '<style:style style:name="Old"><style:table-properties table:display="false"/>'
        "</style:style>"
    )
    file = save(book) if kind == "xlsx" else ods(*tables, styles=hiding)
    session = bench(client, 0)
    names = ["2023", "2024"]
    refused(daemon, session, file, "2023, 2024.", "?sheet=", code="sheet_needed", sheets=names)
    unknown = send(session, file, "?sheet=2025").expect(400)
    assert (unknown["code"], unknown["sheets"]) == ("unknown_sheet", names)
    upload(session, file, "?sheet=2024")
    assert experiments(session) == [(90, 18, 1)]


@pytest.mark.parametrize("how", [["-F", "file=@book"], ["--data-binary", "@book"]])
def test_curl_with_a_dry_run_and_a_key(daemon, client, tmp_path, how):
    def curl(query=""):
        url = f"{daemon.url}{session.path}/tell{query}"
        command = ["curl", "-sS", "-H", "Idempotency-Key: once", *how, url]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    session = bench(client, 0)
    (tmp_path / "book").write_bytes(save(workbook(One=[HEADER, [90, 18, 7]])))
    with changes_nothing(daemon):
        assert curl("?dry_run=true")["results"][0]["value"] == 7
    first = curl()
    assert curl() == first
    (tmp_path / "book").write_bytes(save(workbook(One=[HEADER, [90, 18, 8]])))
    assert curl()["code"] == "key_conflict"
    assert experiments(session) == [(90, 18, 7)]
