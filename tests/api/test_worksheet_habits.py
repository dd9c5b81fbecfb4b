"""Sheets as scientists keep them: their own headings, units, replicates, ids and summaries."""

import random

import pytest

from api.checks import assert_holds, changes_nothing, codes, problem, statuses
from api.sheets import (
    BAKERY,
    bench,
    column,
    export,
    findings,
    is_repeat,
    query,
    refused,
    send,
    upload,
    write,
)

HEADER = "oven,rest,flour,value\n"
NAMED = {"objectives": [{"name": "rise", "direction": "maximize", "unit": "%"}]}


@pytest.fixture
def session(client):
    return bench(client, 0, BAKERY)


@pytest.fixture
def named(client):
    return bench(client, 0, BAKERY, "named", **NAMED)


def test_the_objective_by_its_name(named):
    headings = ["rise", "RISE [%]", "Rise (percent)", "rise / %", "rise_%", "% rise", "value (%)"]
    for heading in headings:
        reply = upload(named, f"oven,rest,flour,{heading}\n200,2,rye,41\n", "?dry_run=true")
        assert_holds(reply, {"results": [{"value": 41}], "warnings": [], "ignored_columns": []})


def test_named_constraints(daemon, client):
    session = bench(client, 0, BAKERY, constraints=[{"name": "crust", "max": 4, "unit": "mm"}])
    refused(daemon, session, HEADER + "200,2,rye,41\n", 'column "crust"')
    sheet = "oven,rest,flour,value,Crust [millimetres]\n200,2,rye,41,3\n"
    upload(session, sheet)
    assert column(session, "constraints") == [{"crust": 3}]
    session.request("PATCH", "/trials/1", {"constraints": {"crust": 5}}).expect()
    assert is_repeat(upload(session, "id,value,crust\n1,41,3\n"))
    send(session, "id,value,crust\n1,41,2\n").expect(409)


def test_a_result_under_another_heading(daemon, session):
    sheet = "Loaf,T,rest,flour,Rise [%],value\n1,200,2,rye,41,x\n"
    refused(daemon, session, "oven,rest,flour,Rise\n200,2,rye,41\n", "?columns=", "objective")
    meanings = {"rise [%]": "value", "T": "Oven", "Loaf": "metrics.loaf", "Lost": None}
    reply = upload(session, sheet, query(columns=meanings))
    assert reply["ignored_columns"] == ["value"]
    assert findings(reply, "warnings") == [("unknown_heading", None, "lost")]
    assert_holds(
        session.all_trials(), [{"value": 41, "params": {"oven": 200}, "metrics": {"loaf": 1}}]
    )


def test_a_sheet_with_no_known_heading_shows_its_own(session):
    found = send(session, "Week 3;\nT;t;Mehl;Höhe\n200;2;rye;4,5\n").expect(400)
    assert [(h["heading"], h["example"]) for h in found["headings"]] == [
        ("T", "200"),
        ("t", "2"),
        ("Mehl", "rye"),
        ("Höhe", "4,5"),
    ]
    assert codes(found["errors"]) == ["missing_column"] * 4


@pytest.mark.parametrize(
    ("oven", "rest"),
    [
        ("oven (C)", "rest (hours)"),
        ("Oven [deg C]", "Rest, hr"),
        ("oven/℃", "rest in hrs"),
        ("oven_degC", "rest [h.]"),
        ("oven (ºC)", "rest_hour"),
    ],
)
def test_units_in_other_spellings(client, oven, rest):
    session = bench(client, 1, BAKERY)
    upload(session, f'id,"{oven}",value\n1,203,7\n')
    upload(session, f'"{oven}","{rest}",flour,value\n180,2,rye,8\n')
    assert_holds(column(session, "params"), [{"oven": 203}, {"oven": 180, "rest": 2}])


def test_a_unit_that_differs_is_never_read(daemon, client):
    session = bench(client, 1, BAKERY, **NAMED)
    refused(daemon, session, "oven (°F),rest,flour,value\n400,2,rye,7\n", "oven (°F)", "°C")
    refused(daemon, session, "id,rise (cm)\n1,7\n", "rise (cm)", "%")
    refused(daemon, session, HEADER + "°C,min,,\n200,90,rye,7\n", '"min"', row=2, column="rest")
    sheet = "id,rest (min),oven (K),value\n1,90,473,7\n"
    refused(daemon, session, sheet, "?columns=", "null", row=1, column="rest (min)")
    wanted = [("other_unit", 1, "rest (min)"), ("other_unit", 1, "oven (K)")]
    assert findings(send(session, sheet).expect(400), "errors") == wanted
    both = upload(session, "id,rest (min),rest (h),value\n1,90,1.5,7\n", "?dry_run=true")
    assert_holds(both, {"results": [{"params": {"rest": 1.5}}], "warnings": []})
    reply = upload(session, sheet, query(columns={"rest (min)": None, "oven (K)": None}))
    assert (reply["warnings"], column(session, "asked")) == ([], [None])


@pytest.mark.parametrize(
    ("unit", "same", "other"),
    [
        ("MPa", ["MPa", "mpa", "MPA"], "mPa"),
        ("mW", ["mW", "mw"], "MW"),
        ("mW/cm²", ["mW/cm2"], "MW/cm2"),
        ("MΩ", ["MΩ"], "mΩ"),
        ("mL/min", ["ml/Min", "ML/MIN"], "L/min"),
        ("rpm", ["RPM"], "Hz"),
    ],
)
def test_case_tells_only_milli_from_mega(daemon, client, unit, same, other):
    session = bench(client, 0, [{"name": "p", "min": 0, "max": 9, "unit": unit}])
    forms = ["p ({}),value\n1,7\n", "p_{},value\n1,7\n", "p,value\n[{}],\n1,7\n"]
    for form in forms:
        for spelling in same:
            reply = upload(session, form.format(spelling), "?dry_run=true")
            assert_holds(reply, {"results": [{"params": {"p": 1}}], "warnings": []})
    for form in forms[::2]:
        refused(daemon, session, form.format(other), other, unit)
    refused(daemon, session, forms[1].format(other))


def test_an_unread_column_that_looks_like_a_setting(client):
    session = bench(client, 1)

    def warnings(heading, fields=""):
        sheet = f"id,value,{heading}\n1,7,90\n"
        return upload(session, sheet, (fields or "?") + "&dry_run=true")["warnings"]

    alike = ["Temp (°C)", "temp.", "Temprature", "Real temperature", "T [degC]", "temperatures"]
    for heading, name in [*((h, "temperature") for h in alike), ("Dsoe", "dose")]:
        [warning] = warnings(heading)
        assert (warning["code"], warning["column"]) == ("similar_heading", heading)
        assert f'like "{name}"' in warning["detail"]
    for heading in ["Taster", "Date", "Time (s)", "temperature,Temp (°C)"]:
        assert warnings(heading) == []
    assert warnings("Temp", query(columns={"Temp": None})) == []


def test_groups_of_digits_that_may_be_replicates(session):
    def sheet(cell):
        return HEADER + f'200,2,rye,"{cell}"\n'

    for cell, fields, value, warnings in [
        ("1 234 567", "", 1234567, []),
        ("12,500,000", "", 12500000, []),
        ("101 020", "", 101020, []),
        ("98\u202f102\u202f105", "", 98102105, []),
        ("98 102 105", "", 98102105, ["unclear_number"]),
        ("101,102,105", "", 101102105, ["unclear_number"]),
        ("101 102", "", 101102, ["unclear_number"]),
        ("40 102 105", "", 40102105, ["unclear_number"]),
        ("101,102.5", "", 101102.5, ["unclear_number"]),
        ("101,102,105", "&decimal=point", 101102105, ["unclear_number"]),
    ]:
        reply = upload(session, sheet(cell), "?dry_run=true" + fields)
        assert (reply["results"][0]["value"], codes(reply["warnings"])) == (value, warnings)


def test_two_columns_that_could_be_the_result_are_refused(daemon, session):
    for headings in ["value (left),value (right)", "value 24,value 48", "value min,value max"]:
        refused(daemon, session, f"oven,rest,flour,{headings}\n200,2,rye,7,8\n", "?columns=")


def test_a_row_of_units(session):
    for units in ["°C,h,,%", "[deg C],[hours],-,[a.u.]", "(C),,flour,value"]:
        reply = upload(session, f"{HEADER}{units}\n200,2,rye,7\n", "?dry_run=true")
        assert_holds(reply, {"results": [{"row": 3}], "blank_rows": 0})


@pytest.mark.parametrize(
    ("headings", "cells", "value", "values"),
    [
        ("value,value 2,value 3", "12,46,47", 46, [12, 46, 47]),
        ("Rise 1 (%),Rise 2 (%)", "10,20", 15, [10, 20]),
        ("rise (%) rep1,rise (%) rep2,rise_3", "1,failed,3", 2, [1, None, 3]),
        ("rise,rise.1,rise.2", "1,,3", 2, [1, 3]),
        ("rise (run 1),rise (run 2)", ",5", 5, None),
        ("value", "5.1; 5.3; 5.2", 5.2, [5.1, 5.3, 5.2]),
        ("value", '"5,1;5,3;5,2;"', 5.2, [5.1, 5.3, 5.2]),
        ("value", '"[1, NA, 3]"', 2, [1, None, 3]),
        ("value,replicates", "46,[45 46 47]", 46, [45, 46, 47]),
        ("value,replicates", ",[45 46 47]", 46, [45, 46, 47]),
        ("value,replicates", "46,3", 46, None),
    ],
)
def test_replicates(named, headings, cells, value, values):
    sheet = f"oven,rest,flour,{headings}\n200,2,rye,{cells}\n"
    assert upload(named, sheet)["warnings"] == []
    assert (column(named, "value"), column(named, "values")) == ([value], [values])
    for again in [sheet, export(named)]:
        [result] = upload(named, again)["results"]
        assert result["duplicate"]
        assert "detail" not in result


def test_replicates_in_doubt(daemon, session):
    refused(daemon, session, HEADER + '200,2,rye,"[100,200,300]"\n', "not a number")
    refused(daemon, session, HEADER + "200,2,rye,5; lost\n", '"lost"')
    for cell in ["5.1, 5.3, 5.2", "5.1/5.3", "5.1, 5, 5.2", "-5.1 -5.3", "5 / 5.3 / 5.2"]:
        refused(daemon, session, HEADER + f'200,2,rye,"{cell}"\n', "not a number", "semicolons")
    beside = "oven,rest,flour,value 1,value 2,value\n200,2,rye,1,2,9\n"
    warnings = [{"code": "unread_replicate"}] * 2
    assert_holds(
        upload(session, beside, "?dry_run=true"), {"results": [{"value": 9}], "warnings": warnings}
    )
    twice = "oven,rest,flour,value,value\n200,2,rye,1,3\n"
    refused(daemon, session, twice, "two columns", "replicates")
    upload(session, twice, query(columns={"value": "value"}))
    reply = upload(session, "oven,rest,flour,value,replicates\n210,2,rye,35,[12 46 47]\n")
    assert codes(reply["warnings"]) == ["replicates_left_out"]
    assert column(session, "values") == [[1, 3], None]


def test_percentages_and_spreads(session):
    cells = ["85 %", "7.5%", "12.3 ± 0.4", "(60 +/- 2) %", "-3+-1"]
    upload(session, "oven,rest,flour,value,note\n" + "".join(f"200,2,rye,{c},\n" for c in cells))
    upload(session, "oven,rest,flour,value,note\n200 ± 5,2,rye,9±1,flat\n")
    assert column(session, "value") == [85, 7.5, 12.3, 60, -3, 9]
    assert column(session, "note") == [None, None, *cells[2:], "flat; oven: 200 ± 5; 9±1"]


def test_a_percentage_that_may_be_a_fraction(daemon, client, session):
    refused(daemon, session, HEADER + "200,2,rye,85%\n210,2,rye,0.7\n", "70 %", row=3)
    shares = bench(client, 0, [{"name": "share", "min": 0, "max": 1}], "shares")
    refused(daemon, shares, "share,value\n40%,1\n", "40 or 0.4")


def test_codes_stay_text(session):
    header = "oven,rest,flour,value,metrics.lot,metrics.serial,metrics.salt\n"
    upload(session, header + "200,2,rye,7,0031,12345678901234567890,0.5\n")
    wanted = {"lot": "0031", "serial": "12345678901234567890", "salt": 0.5}
    assert column(session, "metrics") == [wanted]


@pytest.mark.parametrize(
    ("heading", "labels", "left_out"),
    [
        ("Loaf", "1|2|3|Mean|Std. dev.", 2),
        ("Loaf", "B1|B2|B3|median|max", 2),
        ("Loaf", "|||AVERAGE (n=3)|S.D.", 2),
        ("Loaf", "boule|tin|roll|Mean|n", 2),
        ("Loaf", "1|2|3|Mean ± SD|Average rise", 2),
        ("Loaf", "K|L|M|N|O", 0),
        ("Baker", "Ann|Bo|Ann|Max|Min", 0),
        ("Crumb", "open|tight|open|tight|average", 0),
        ("Loaf", "1|2|3|Standard|Max power", 0),
    ],
)
def test_summary_rows(client, heading, labels, left_out):
    session = bench(client, 0, BAKERY[:2])
    cells = ["180,1,10", "200,2,20", "220,6,60", "200,3,30.0", "20,2.6,26.5"]
    rows = "".join(f"{a},{b}\n" for a, b in zip(labels.split("|"), cells, strict=True))
    reply = upload(session, f"{heading},oven,rest,value\n{rows}")
    assert len(reply["results"]) == 5 - left_out
    summaries = [w["row"] for w in reply["warnings"] if w["code"] == "summary_row"]
    assert summaries == [5, 6][:left_out]


def test_summaries_in_the_columns_that_are_read(client):
    session = bench(client, 2, [*BAKERY[:2], {"name": "fan", "choices": ["min", "max"]}])
    assert codes(upload(session, "id,value\n1,7\n2,9\nMean,8\n")["warnings"]) == ["summary_row"]
    reply = upload(session, "fan,oven,rest,value\nmax,200,2,1\nmin,200,2,3\nTotal,,,4\n")
    assert (len(reply["results"]), codes(reply["warnings"])) == (2, ["summary_row"])


def test_a_row_that_only_looks_like_a_summary(session):
    sheet = "Loaf," + HEADER + "1,200,2,rye,7\nMax,250,12,rye,9\n"
    [warning] = upload(session, sheet, "?dry_run=true")["warnings"]
    upload(
        session,
        sheet,
        query(cells=[{"column": warning["column"], "text": warning["text"], "as": ""}]),
    )
    assert column(session, "value") == [7, 9]


def test_own_ids_never_replace_the_settings_of_trials(daemon, client):
    session = bench(client, 3, BAKERY)
    far = [
        {"oven": 160 if p["oven"] > 205 else 250, "rest": 1 if p["rest"] > 6 else 12}
        for p in column(session, "params")
    ]
    rows = [{"ID": i, **p, "flour": "rye", "value": i} for i, p in enumerate(far, 1)]
    refused(daemon, session, write(rows), "?ids=ignore", column="ID")
    problem(send(session, write([{**rows[0], "ID": 9}])), 404, "?ids=ignore")
    problem(send(session, write([{**rows[0], "ID": "B1"}])), 400, "?ids=ignore")
    assert upload(session, write(rows), "?ids=keep&dry_run=true")["results"][0]["id"] == 1
    upload(session, write(rows), "?ids=ignore")
    assert statuses(session) == ["pending"] * 3 + ["completed"] * 3
    assert is_repeat(upload(session, write(rows), "?ids=ignore"))


def test_changed_settings_do_not_make_ids_foreign(client):
    session = bench(client, 4, BAKERY)
    rows = [{"id": t["id"], **t["params"], "value": 1} for t in session.all_trials()]
    measured = [{**row, "oven": row["oven"] + 2, "rest": row["rest"] + 0.1} for row in rows]
    stuck = [{**row, "oven": 161} for row in rows]
    for sheet in [measured, stuck]:
        assert upload(session, write(sheet), "?dry_run=true")["warnings"] == []
    rows[0].update(
        oven=160 if rows[0]["oven"] > 205 else 250, rest=1 if rows[0]["rest"] > 6 else 12
    )
    for sheet in [rows, [rows[0], *({**row, "value": ""} for row in rows[1:])]]:
        reply = upload(session, write(sheet), "?dry_run=true")
        assert findings(reply, "warnings") == [("other_setting", 2, None)]


@pytest.mark.parametrize("bounds", [[(0.5, 10)], [(0, 1), (1, 8)], [(0, 0.2), (0, 0.3), (20, 90)]])
def test_settings_rounded_to_two_decimals_find_their_trials(client, bounds):
    parameters = [{"name": f"p{i}", "min": a, "max": b} for i, (a, b) in enumerate(bounds)]
    session = bench(client, 0, parameters)
    generator = random.Random(1)
    for _ in range(25):
        trials = session.ask(generator.choice([1, 3]))
        rows = [
            {**{key: f"{round(x, 2):g}" for key, x in t["params"].items()}, "value": t["id"]}
            for t in trials
        ]
        found = [result["id"] for result in upload(session, write(rows))["results"]]
        assert sorted(found) == [t["id"] for t in trials], rows


def test_one_decimal_is_no_match_where_chance_would_often_give_one(client):
    session = bench(client, 8, [{"name": "p", "min": 1, "max": 9}])
    asked = [params["p"] for params in column(session, "params")]
    own = [round(x, 1) for x in asked if all(abs(round(x, 1) - y) > 0.006 for y in asked)]
    upload(session, write([{"p": x, "value": 1} for x in own]))
    assert statuses(session)[:9] == ["pending"] * 8 + ["completed"]


def test_settings_outside_the_limits_are_stored_with_a_warning(daemon, session):
    sheet = HEADER + "200,2,rye,7\n473,120,rye,9\n"
    wanted = [("out_of_range", 3, "oven"), ("out_of_range", 3, "rest")]
    assert findings(upload(session, sheet), "warnings") == wanted
    assert column(session, "params")[1]["oven"] == 473
    with changes_nothing(daemon):
        assert upload(session, sheet)["warnings"] == []
