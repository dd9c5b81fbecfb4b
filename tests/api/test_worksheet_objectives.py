"""Sheets of sessions with several objectives."""

import sqlite3
from contextlib import closing

import pytest

from api.books import download, load, ods, ods_row, ods_table, save, workbook
from api.checks import changes_nothing
from api.sheets import (
    DELIMITERS,
    bench,
    column,
    export,
    findings,
    is_repeat,
    parse,
    query,
    refused,
    send,
    upload,
    write,
)

OBJECTIVES = [
    {"name": "yield", "direction": "maximize", "unit": "%"},
    {"name": "cost", "unit": "EUR"},
]
THREE = [*OBJECTIVES, {"name": "haze"}]
PURITY = [{"name": "purity", "min": 95}]
BY_ID = "id,yield,cost\n"
BY_SETTING = "temperature,dose,yield,cost\n"


def lab(client, count=3, objectives=OBJECTIVES, **spec):
    return bench(client, count, objectives=objectives, **spec)


def readings(session):
    return [found and tuple(found.values()) for found in column(session, "objectives")]


def correct(session, trial, body):
    session.request("PATCH", f"/trials/{trial}", body).expect()


def filled(reply):
    return [(result["id"], result["filled"]) for result in reply["results"] if "filled" in result]


def is_known(daemon, session, sheet):
    with changes_nothing(daemon):
        return is_repeat(upload(session, sheet))


def test_the_worksheet_has_a_column_for_each_objective(client):
    session = lab(client, constraints=PURITY)
    rows = parse(export(session, "?status=pending"))
    assert ",".join(rows[0]) == "id,temperature,dose,yield,cost,purity,status,note"
    rows[0].update({"yield": 81, "cost": 3.2, "purity": 97})
    rows[1].update({"yield": 64, "purity": 91})
    reply = upload(session, write(rows))
    assert [(result["value"], result["objectives"]) for result in reply["results"]] == [
        (None, {"yield": 81, "cost": 3.2}),
        (None, {"yield": 64, "cost": None}),
    ]
    assert (reply["blank_rows"], reply["warnings"]) == (1, [])
    assert [heading["meaning"] for heading in reply["headings"]] == list(rows[0])
    assert column(session, "constraints") == [{"purity": 97}, {"purity": 91}, None]
    assert column(session, "status") == ["completed", "completed", "pending"]


@pytest.mark.parametrize(
    ("cells", "status", "expected"),
    [
        ("85 %,3.5 ± 0.2", "completed", (85, 3.5)),
        ('"85,5","3,25"', "completed", (85.5, 3.25)),
        ("NA,3", "completed", (None, 3)),
        ("failed,3", "completed", (None, 3)),
        ("81,nan", "completed", (81, None)),
        ("81,skipped", "completed", (81, None)),
        ("80;84;81,[3 4]", "completed", (81, 3.5)),
        ("failed,", "failed", None),
        ("nan,inf", "failed", None),
        (",skipped", "skipped", None),
        ("N/A,", "pending", None),
    ],
)
def test_cells(daemon, client, cells, status, expected):
    session = lab(client, 1)
    sheet = f"{BY_ID}1,{cells}\n"
    upload(session, sheet)
    assert (column(session, "status"), readings(session)) == ([status], [expected])
    assert status == "pending" or is_known(daemon, session, sheet)


def test_bad_cells_are_all_listed_and_can_be_settled(daemon, client):
    session = lab(client)
    sheet = f"{BY_ID}1,81,n.d.\n2,#DIV/0!,3 %\n"
    refused(daemon, session, sheet, "leave it blank")
    assert findings(send(session, sheet).expect(400), "errors") == [
        ("not_a_number", 2, "cost"),
        ("formula_error", 3, "yield"),
        ("not_a_number", 3, "cost"),
    ]
    upload(session, sheet, query(skip="3", cells=[{"column": "cost", "text": "n.d.", "as": ""}]))
    assert (readings(session)[0], column(session, "note")[0]) == ((81, None), "cost: n.d.")


def test_numbers_are_judged_by_their_own_objective_and_the_whole_sheet(daemon, client):
    session = lab(client, objectives=[*OBJECTIVES, {"name": "haze", "limit": 0.3}])
    refused(daemon, session, "id,yield,cost,haze\n1,81,3,20%\n", '"haze"', "at most 1")
    refused(daemon, session, "id;yield;cost\n1;81;1,234\n", "could mean")
    refused(daemon, session, f"{BY_ID}1,81,3,25\n", "comma")
    reply = upload(session, "id;yield;cost;haze\n1;81,5;1,234;98 102 105\n")
    assert readings(session)[0] == (81.5, 1.234, 98102105)
    assert findings(reply, "warnings") == [("unclear_number", 2, "haze")]


@pytest.mark.parametrize(
    ("sheet", "columns"),
    [
        ("id,Yield 1 (%),Yield 2 (%),Cost [EUR],cost 2\n1,80,82,3,4\n", {}),
        ("id,cost_rep1,yield_rep1,cost_rep2,yield_rep2\n1,3,80,4,82\n", {}),
        ("id,yield,cost\n,%,EUR\n1,80; 82,[3 4]\n", {}),
        ("id,yield,cost,replicates.yield,replicates.cost\n1,81,,[80 82],[3 4]\n", {}),
        ("id,A,B,value\n1,80,82,3;4\n", {"A": "yield", "B": "Yield", "value": "cost"}),
        ("id,yield,R\n1,80;82,3;4\n", {"R": "replicates.cost"}),
    ],
)
def test_headings_and_replicates(client, sheet, columns):
    session = lab(client, 1)
    reply = upload(session, sheet, query(columns=columns))
    assert reply["results"][0]["replicates"] == {"yield": [80, 82], "cost": [3, 4]}
    assert column(session, "replicates") == [{"yield": [80, 82], "cost": [3, 4]}]
    assert (readings(session), reply["ignored_columns"], reply["warnings"]) == ([(81, 3.5)], [], [])


@pytest.mark.parametrize(
    ("sheet", "words", "errors"),
    [
        ("id,value\n1,3\n", '{"value":"yield"}', [("value_column", 1, "value")]),
        ("id,yield,Value\n1,81,3\n", '{"value":"cost"}', [("value_column", 1, "Value")]),
        ("id,yield,cost (USD)\n1,81,3\n", "unit is EUR", [("other_unit", 1, "cost (USD)")]),
        (f"{BY_ID},%,USD\n1,81,3\n", "session's is EUR", [("other_unit", 2, "cost")]),
        ("id,cost,cost\n1,3,4\n", 'meaning "cost"', [("repeated_column", 1, "cost")]),
        ("id,score\n1,3\n", "any of the objectives", [("missing_column", 1, None)] * 2),
    ],
)
def test_a_bad_header_names_its_fix(daemon, client, sheet, words, errors):
    session = lab(client)
    refused(daemon, session, sheet, words)
    assert findings(send(session, sheet).expect(400), "errors") == errors


def test_columns_that_are_not_read_are_pointed_out(client):
    session = lab(client)
    for sheet, warnings in [
        ("id,Yeild,cost\n1,81,3\n", [("missing_column", 1, None)]),
        ("id,yield,cost,value\n1,81,3,27\n", [("value_column", 1, "value")]),
        ("id,yield,cost,cost 5\n1,81,3,4\n", [("unread_replicate", 1, "cost 5")]),
    ]:
        assert findings(upload(session, sheet, "?dry_run=true"), "warnings") == warnings
    reply = send(session, "id,A\n1,3\n", query(columns={"A": "value"})).expect(400)
    assert "an objective" in reply["detail"]


def test_any_objective_may_bear_out_a_summary(client):
    session = lab(client, 0)
    rows = ["90,15,,3.2,north", "91,16,70,3.6,south", "90.5,15.5,,3.4,Mean"]
    reply = upload(session, "temperature,dose,yield,cost,site\n" + "\n".join(rows))
    assert findings(reply, "warnings") == [("summary_row", 4, "site")]
    assert readings(session) == [(None, 3.2), (70, 3.6)]


def test_a_later_reading_is_filled_in_as_a_correction(daemon, client):
    session = lab(client, constraints=PURITY)
    header = "id,yield,cost,purity,note,metrics.pH,metrics.lot\n"
    first = f"{header}1,80;82,,97,cloudy,7.1,\n2,60,2,96,,,\n"
    second = f"{header}1,80;82,3;4,97,invoice 7,7.1,B\n2,60,2,96,,,\n3,50,,99,,,\n"
    upload(session, first)
    with changes_nothing(daemon):
        preview = upload(session, second, "?dry_run=true")
    reply = upload(session, second)
    assert reply["results"] == preview["results"]
    assert reply["results"][0] == {
        **{"id": 1, "status": "completed", "row": 2, "value": None, "filled": ["cost"]},
        "objectives": {"yield": 81, "cost": 3.5},
        "replicates": {"yield": [80, 82], "cost": [3, 4]},
    }
    assert reply["evaluations"] == 3
    assert all(is_known(daemon, session, sheet) for sheet in (first, second))

    daemon.restart(crash=True)
    session = daemon.client().session("s")
    trial = session.all_trials()[0]
    assert readings(session) == [(81, 3.5), (60, 2), (50, None)]
    assert trial["replicates"] == {"yield": [80, 82], "cost": [3, 4]}
    assert (trial["note"], trial["metrics"]) == ("cloudy; invoice 7", {"pH": 7.1, "lot": "B"})
    assert [old["objectives"] for old in trial["corrections"]] == [{"yield": 81, "cost": None}]


def test_each_objective_may_come_in_a_sheet_of_its_own(daemon, client):
    session = lab(client, objectives=THREE)
    sheets = [
        "id,yield\n1,80;82\n2,70\n3,failed\n",
        "id,cost\n1,3\n2,failed\n1,3\n",
        "id,haze\n1,0.5\n2,0.25\n",
    ]
    assert [filled(upload(session, sheet)) for sheet in sheets] == [
        [],
        [(1, ["cost"])],
        [(1, ["haze"]), (2, ["haze"])],
    ]
    assert readings(session) == [(81, 3, 0.5), (70, None, 0.25), None]
    assert column(session, "replicates")[0] == {"yield": [80, 82]}
    assert all(is_known(daemon, session, sheet) for sheet in sheets)


@pytest.mark.parametrize(("header", "key"), [(BY_ID, "1"), (BY_SETTING, "90,15")])
class TestSheetsThatGrow:
    """With ids, and without."""

    def test_a_reading_may_follow_a_failed_one(self, daemon, client, header, key):
        session = lab(client, int(header == BY_ID))
        sheets = [f"{header}{key},failed,{cost}\n" for cost in ("", 3)]
        assert [filled(upload(session, sheet)) for sheet in sheets] == [[], [(1, ["cost"])]]
        assert readings(session) == [(None, 3)]
        assert all(is_known(daemon, session, sheet) for sheet in sheets)

    def test_corrections_stand(self, daemon, client, header, key):
        session = lab(client, int(header == BY_ID))
        upload(session, f"{header}{key},18,\n")
        correct(session, 1, {"objectives": {"yield": 81}})
        sheet = f"{header}{key},18,3.5\n"
        assert filled(upload(session, sheet)) == [(1, ["cost"])]
        assert readings(session) == [(81, 3.5)]
        for change in {"objectives": {"cost": 4}}, {"objectives": {"cost": None}}:
            correct(session, 1, change)
            assert is_known(daemon, session, sheet)

    @pytest.mark.parametrize("status", ["failed", "skipped"])
    def test_a_discarded_trial_stays_so(self, daemon, client, header, key, status):
        session = lab(client, int(header == BY_ID))
        upload(session, f"{header}{key},81,\n")
        correct(session, 1, {"status": status})
        with changes_nothing(daemon):
            reply = upload(session, f"{header}{key},81,3\n")
        assert findings(reply, "warnings") == [("reading_left_out", 2, None)]


def test_changing_a_reading_is_a_conflict_and_fills_nothing(daemon, client):
    session = lab(client)
    upload(session, f"{BY_ID}1,81,\n2,60;62,2\n")
    sheet = f"{BY_ID}1,81,3\n2,60;62,2.5\n"
    refused(daemon, session, sheet, "Row 3", status=409, code="result_conflict")
    [error] = send(session, sheet).expect(409)["errors"]
    assert (error["column"], error["correction"]) == ("cost", {"objectives": {"cost": 2.5}})
    assert "yield 61, cost 2" in error["detail"]
    correct(session, 2, error["correction"])
    assert filled(upload(session, sheet)) == [(1, ["cost"])]
    assert readings(session)[:2] == [(81, 3), (61, 2.5)]


@pytest.mark.parametrize(
    ("sheet", "status"),
    [
        (f"{BY_ID}1,75,3\n", 409),
        (f"{BY_ID}1,failed,3\n", 409),
        (f"{BY_ID}1,81,3\n1,81,4\n", 409),
        ("id,yield,cost,purity\n2,81,3,97\n", 409),
        ("id,dose,yield,cost\n1,30,81,3\n", 409),
        ("id,yield,cost,purity\n1,81,3,99\n", 409),
        ("id,yield,cost,status\n1,81,3,failed\n", 400),
        (f"{BY_ID}1,81,3\n3,oops,\n", 400),
    ],
)
def test_a_fill_does_not_carry_another_change_in(daemon, client, sheet, status):
    session = lab(client, constraints=PURITY)
    upload(session, "id,yield,cost,purity,status\n1,81,,97,\n2,,,,failed\n")
    refused(daemon, session, sheet, status=status)


def test_equal_rows_without_ids_are_filled_in_one_by_one(daemon, client):
    session = lab(client, 0, THREE)
    stages = [
        [(81, None, None), (81, None, None), (81, None, None)],
        [(81, None, None), (81, 4, None), (81, None, None)],
        [(81, 3, None), (81, 4, 0.5), (81, None, None)],
        [(81, 3, 0.5), (81, 4, 0.5), (81, 3, 0.5), (81, 3, 0.5)],
    ]
    sheets = [
        write(
            [{"temperature": 90, "dose": 15, "yield": y, "cost": c, "haze": h} for y, c, h in rows]
        )
        for rows in stages
    ]
    for rows, sheet in zip(stages, sheets, strict=True):
        assert upload(session, sheet)["warnings"] == []
        assert readings(session) == rows
        assert is_known(daemon, session, sheet)
    assert all(is_known(daemon, session, sheet) for sheet in sheets)


def test_rows_of_one_setting_are_not_mixed_up(client):
    session = lab(client, 0, THREE)
    header = "temperature,dose,yield,cost,haze\n"
    upload(session, f"{header}90,15,81,,\n90,15,81,,\n")
    upload(session, f"{header}90,15,81,3,\n90,15,81,,\n")
    upload(session, f"{header}90,15,81,,0.5\n90,15,81,3,\n")
    assert readings(session) == [(81, 3, None), (81, None, 0.5)]


def test_a_filled_row_does_not_take_the_trial_of_one_that_it_resembles(daemon, client):
    session = lab(client, 0)
    upload(session, f"{BY_SETTING}90,15,,3\n")
    sheet = f"{BY_SETTING}90,15,81,3\n90,15,81,\n"
    upload(session, sheet)
    assert readings(session) == [(81, 3), (81, None)]
    assert is_known(daemon, session, sheet)


def test_a_row_without_an_id_may_lack_what_was_told_meanwhile(client):
    session = lab(client, 0, THREE)
    upload(session, f"{BY_SETTING}90,15,81,\n")
    correct(session, 1, {"objectives": {"haze": 0.5}})
    upload(session, f"{BY_SETTING}90,15,81,3\n")
    assert readings(session) == [(81, 3, 0.5)]


def test_a_row_without_an_id_stays_with_the_trial_that_was_asked(client):
    session = lab(client, 0)
    setting = {"temperature": 90.5, "dose": 15.5}
    session.ask(1, given=setting)
    upload(session, f"{BY_SETTING}90.5,15.5,81,\n")
    session.ask(1, given=setting)
    assert filled(upload(session, f"{BY_SETTING}90.5,15.5,81,3\n")) == [(1, ["cost"])]
    assert column(session, "status") == ["completed", "pending"]


@pytest.mark.parametrize(("cells", "change"), [("18,", {"yield": 18}), (",3", {"cost": 3})])
def test_an_edited_row_without_an_id_points_to_its_trial(daemon, client, cells, change):
    session = lab(client, 0)
    upload(session, f"{BY_SETTING}90,15,81,\n")
    sheet = f"{BY_SETTING}90,15,{cells}\n"
    [warning] = upload(session, sheet, "?dry_run=true")["warnings"]
    assert (warning["code"], warning["correction"]) == ("same_setting", {"objectives": change})
    correct(session, warning["id"], warning["correction"])
    assert is_known(daemon, session, sheet)


def test_a_mended_setting_is_noticed(client):
    session = lab(client, 0)
    upload(session, f"{BY_SETTING}90,15,81,3.25\n91,16,70,2\n")
    reply = upload(session, f"{BY_SETTING}90,17,81,3.25\n91,16,70,2\n")
    assert findings(reply, "warnings") == [("same_result", 2, None)]


@pytest.mark.parametrize("form", [*DELIMITERS, "xlsx"])
def test_an_export_reads_back(daemon, client, form):
    session = lab(client, 5, constraints=PURITY)
    told = [[81.25, [3.125, None, 3.5]], [None, 1 / 4], [[60, 61.5], None]]
    session.tell(
        [
            {"id": i, "objectives": objectives, "constraints": [93.5 + i], "metrics": {"pH": 7.5}}
            for i, objectives in enumerate(told, 1)
        ]
        + [{"id": 4, "status": "failed", "note": "Spilt"}]
    )
    file = download(session) if form == "xlsx" else export(session, f"?dialect={form}")
    assert is_known(daemon, session, file)

    copy = lab(client, 0, name="copy", constraints=PURITY)
    reply = upload(copy, file, "?ids=ignore")
    assert (reply["warnings"], reply["ignored_columns"]) == ([], ["id"])
    for key in "status", "objectives", "replicates", "constraints", "metrics", "note":
        assert column(copy, key) == column(session, key)[:4]
    assert is_repeat(upload(copy, file, "?ids=ignore"))


def test_an_export_marks_the_front(daemon, client):
    session = lab(client, 5)
    upload(session, f"{BY_ID}1,80,3\n2,70,4\n3,60,1\n4,90,\n")
    assert [row["on_front"] for row in parse(export(session))] == [
        "true",
        "false",
        "true",
        "false",
        "",
    ]
    upload(session, f"{BY_ID}5,95,9\n4,90,2\n")
    marks = ["false", "false", "true", "true", "true"]
    assert [row["on_front"] for row in parse(export(session))] == marks
    header, *rows = load(download(session)).active.values
    assert [row[header.index("on_front")] for row in rows] == marks
    assert [trial["id"] for trial in session.get("/front")["trials"]] == [3, 4, 5]

    daemon.stop()
    with closing(sqlite3.connect(daemon.db)) as file, file:
        file.execute("DELETE FROM snapshots")
        file.execute("UPDATE trials SET point = x'0102030405' WHERE id = 1")
    daemon.start()
    damaged = daemon.client().session("s")
    assert [row["on_front"] for row in parse(export(damaged))] == [""] * 5


def test_a_rounded_export_is_filled_in(client):
    session = lab(client, 1)
    session.tell({"id": 1, "objectives": [None, 10 / 3]})
    upload(session, f"{BY_ID}1,81,3.33\n")
    assert readings(session) == [(81, 10 / 3)]


def test_workbooks(client):
    session = lab(client)
    book = load(download(session, "?status=pending"))
    assert [cell.value for cell in book.active[1][3:5]] == ["yield (%)", "cost (EUR)"]
    assert [cell.fill.fill_type for cell in book.active[2][2:6]] == [None, "solid", "solid", None]
    book.active["D2"] = 0.81
    book.active["D2"].number_format = "0%"
    upload(session, save(book))
    book.active["E2"] = 3.5
    assert filled(upload(session, save(book))) == [(1, ["cost"])]
    costs = workbook(Notes=[["id", "who"], [2, "A"]], Runs=[["id", "cost"], [2, 2.25]])
    upload(session, save(costs))
    upload(session, ods(ods_table(ods_row("id", "Yield [%]", "cost"), ods_row(2, 64, 2.25))))
    assert readings(session) == [(81, 3.5), (64, 2.25), None]


def test_names_go_before_the_columns_of_the_export(client):
    names = ["replicates", "replicates.replicates", "feasible", "on_front"]
    session = lab(client, 1, [{"name": name} for name in names], constraints=PURITY)
    session.tell({"id": 1, "objectives": [1, 2, 3, 4], "constraints": [97]})
    sheet = export(session)
    header = sheet.decode().splitlines()[0].split(",")
    assert len(set(header)) == len(header)
    assert [parse(sheet)[0][name] for name in names] == ["1", "2", "3", "4"]
    assert is_repeat(upload(session, sheet))
