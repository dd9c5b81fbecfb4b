"""How cells are read as numbers and settings, and which are refused."""

import pytest

from api.checks import assert_holds, changes_nothing
from api.sheets import (
    PARAMETERS,
    bench,
    column,
    export,
    is_repeat,
    parse,
    refused,
    upload,
    write,
)


@pytest.mark.parametrize(
    ("sheet", "query", "value"),
    [
        ("id,value\n1,1.234\n", "", 1.234),
        ("id;value\n1;1,234\n2;0,5\n", "", 1.234),
        ("id;value\n1;1.234\n2;0.5\n", "", 1.234),
        ("id;value\n1;0,234\n", "", 0.234),
        ("id;value\n1;1,2340\n", "", 1.234),
        ("id;value\n1;1.234,5\n", "", 1234.5),
        ('id,value\n1,"1,234.5"\n', "", 1234.5),
        ('id,value\n1,"-1,234,567"\n', "", -1234567),
        ("id;value\n1;1\u202f234,5\n", "", 1234.5),
        ("id;value\n1;1'234.5\n", "", 1234.5),
        ("id;value\n1;1,5E-03\n", "", 0.0015),
        ("id;value\n1;1,234\n", "?decimal=comma", 1.234),
        ("id;value\n1;1,234\n", "?decimal=point", 1234),
        ("id;value\n1;1.234\n", "?decimal=comma", 1234),
    ],
)
def test_spellings(client, sheet, query, value):
    session = bench(client)
    upload(session, sheet, query)
    assert column(session, "value")[0] == value


@pytest.mark.parametrize(
    ("rows", "heading", "words"),
    [
        ("2;;1,234", "value", "1.234 or 1234"),
        ("2;;1.234", "value", "1.234 or 1234"),
        ("2;;1,234\n3;;0.5", "value", "1.234 or 1234"),
        ("2;;1.234\n3;;0,5", "value", "1.234 or 1234"),
        ("2;1,234;5", "Dose", "1.234 or 1234"),
        ("2;;07.05.2026", "value", "date"),
        ("2;;7-May", "value", "date"),
        ("2;;07. Mai", "value", "date"),
        ("2;;about 7.5", "value", "not a number"),
        ("2;;5/7/26", "value", "date"),
        ("2;2026-05-18;5", "Dose", "date"),
        ("2;46160;5", "Dose", "date"),
        ("2;75%;5", "Dose", "not a number"),
        ("2;18 g;5", "Dose", "not a number"),
        ("2;;#DIV/0!", "value", "#DIV/0!"),
        ("2;;=1+1", "value", "not a number"),
        ("2;;1,23,456", "value", "not a number"),
        ("2;;7 5", "value", "not a number"),
        ("2;;x" + "é" * 40, "value", "not a number"),
        ("2;1e200;5", "Dose", "too large"),
        ("2,5;;5", "id", "not the id"),
        ("Extra;;5", "id", "not the id"),
        (";18;5", "id", "all of its settings"),
    ],
)
def test_doubt_is_refused_by_row_and_column(daemon, client, rows, heading, words):
    sheet = f"Title\nid;Dose;value;note\n1;;7\n\n3;;;a note that must not be kept\n{rows}\n"
    refused(daemon, bench(client), sheet, "Row 6", words, row=6, column=heading)


@pytest.mark.parametrize(
    ("sheet", "heading"),
    [
        ("id,value\n1,7,5\n", "value"),
        ("id,dose,value,status,note\n1,18,5,,,\n", "dose"),
        ("id,value,,\n1,7,5,\n", "value"),
        ("id,value,taster\n1,1,234.5,\n", "value"),
        ("id,value,taster\n1,7,5e-3,\n", "value"),
        ("id,value,metrics.cost,taster\n1,7.5,3,5,\n", "metrics.cost"),
    ],
)
def test_a_number_split_by_its_comma_is_refused(daemon, client, sheet, heading):
    refused(daemon, bench(client), sheet, "split", row=2, column=heading)


def filled(session):
    return [{**row, "value": row["id"]} for row in parse(export(session, "?status=pending"))]


@pytest.mark.parametrize("shown", [".15g", ".9g", ".3g", ".2g", ".3f", ".2f", ".1f", ".0f", ".2E"])
@pytest.mark.parametrize("mark", ".,")
def test_rounding_for_display_is_no_change(daemon, client, shown, mark):
    parameters = [
        *PARAMETERS,
        {"name": "rate", "min": 1e-4, "max": 10, "scale": "log"},
        {"name": "offset", "min": -1, "max": 1},
        {"name": "gap", "min": 0, "max": 9, "step": 0.125},
        {"name": "speed", "min": 1000, "max": 9000, "type": "integer"},
    ]
    session = bench(client, 12, parameters)
    asked = column(session, "params")
    rows = filled(session)
    for row, params in zip(rows, asked, strict=True):
        row.update({key: format(x, shown).replace(".", mark) for key, x in params.items()})
    rows[0]["dose"] = "25"
    asked[0]["dose"] = 25
    reply = upload(session, write(rows, ";"))
    assert column(session, "params") == asked
    assert [result["id"] for result in reply["results"] if "params" in result] == [1]
    with changes_nothing(daemon):
        assert is_repeat(upload(session, write(rows, ";")))


@pytest.mark.parametrize("separator", ",.")
def test_thousands_grouped_for_display_are_no_change(client, separator):
    session = bench(client, 3, [{"name": "speed", "min": 1000, "max": 9000}])
    rows = filled(session)
    for row in rows:
        row["speed"] = f"{float(row['speed']):,.0f}".replace(",", separator)
    upload(session, write(rows, "\t"))
    assert column(session, "asked") == [None] * 3


@pytest.mark.parametrize(
    ("count", "low", "high", "decimals"),
    [(4, 14, 22, 0), (1, 14, 22, 0), (1, 0, 1, 0), (4, 532, 533, 1), (4, 100, 300, 0)],
)
def test_a_round_number_typed_over_a_setting_is_a_change(client, count, low, high, decimals):
    session = bench(client, count, [{"name": "a", "min": low, "max": high}])
    rows = filled(session)
    row = max(rows, key=lambda row: abs(round(float(row["a"]), decimals) - float(row["a"])))
    asked = float(row["a"])
    row["a"] = f"{asked:.{decimals}f}"
    upload(session, write(rows))
    wanted = {"params": {"a": float(row["a"])}, "asked": {"a": asked}}
    assert_holds(session.get(f"/trials/{row['id']}"), wanted)


def test_the_next_level_is_a_change_though_all_others_are_whole(client):
    session = bench(client, 20, [{"name": "a", "min": 0, "max": 20, "step": 0.5}])
    whole = [row for row in filled(session) if "." not in row["a"]]
    row = next(row for row in filled(session) if "." in row["a"])
    row["a"] = round(float(row["a"]) + 0.5)
    assert len(whole) >= 3
    upload(session, write([*whole, row]))
    assert session.get(f"/trials/{row['id']}")["params"] == {"a": row["a"]}


def test_rounded_results_are_duplicates_and_others_conflict(daemon, client):
    session = bench(client)
    session.tell([{"id": 1, "value": 7.4321}, {"id": 2, "value": 1 / 3}])
    assert is_repeat(upload(session, "id,value\n1,7.43\n2,0.33\n"))
    for value in ["7.44", "7"]:
        sheet = f"id,value\n3,1\n1,{value}\n"
        refused(daemon, session, sheet, "PATCH", status=409, row=3, column="value")


KINDS = [
    {"name": "n", "type": "integer", "min": 1, "max": 9},
    {"name": "stir", "type": "boolean"},
    {"name": "salt", "choices": ["NaCl", "NA", "007", True, 0.25, 1000]},
]


@pytest.mark.parametrize(
    ("cells", "params"),
    [
        ("3.0;TRUE;nacl", [3, True, "NaCl"]),
        ("3;falsch;NA", [3, False, "NA"]),
        ("3;yes;7", [3, True, "007"]),
        ("3;0;WAHR", [3, False, True]),
        ("3;0;0,250", [3, False, 0.25]),
        ("3;0;1,000", [3, False, 1000]),
    ],
)
def test_discrete_settings(client, cells, params):
    session = bench(client, 0, KINDS)
    upload(session, f"n;stir;salt;value\n{cells};1\n")
    assert list(column(session, "params")[0].values()) == params


@pytest.mark.parametrize(
    ("cells", "heading"), [("3.5;1;NaCl", "n"), ("3;maybe;NaCl", "stir"), ("3;1;KCl", "salt")]
)
def test_impossible_settings(daemon, client, cells, heading):
    sheet = f"n;stir;salt;value\n{cells};1\n"
    refused(daemon, bench(client, 0, KINDS), sheet, row=2, column=heading)


def test_a_cell_that_fits_two_choices_is_refused(daemon, client):
    session = bench(client, 0, [{"name": "c", "choices": [1, 1000, "Co", "CO"]}, *PARAMETERS])
    for cell in ["1,000", "co"]:
        sheet = f"c;temperature;dose;value\n{cell};90;18;1\n"
        refused(daemon, session, sheet, row=2, column="c")


def test_a_choice_rounded_for_display_is_no_change(client):
    session = bench(client, 3, [{"name": "c", "choices": [0.1234, 0.5678]}, *PARAMETERS])
    upload(session, write([{**row, "c": f"{float(row['c']):.2f}"} for row in filled(session)]))
    assert column(session, "asked") == [None] * 3
