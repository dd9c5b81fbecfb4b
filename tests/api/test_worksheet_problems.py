"""All of a sheet's problems at once, and the ways to settle them without editing the file."""

import pytest

from api.checks import assert_holds, changes_nothing, codes, problem
from api.sheets import BAKERY, bench, column, findings, is_repeat, query, send, upload, write

HEADER = "oven,rest,flour,value\n"
UNCLEAR = HEADER + (
    "200,2,rye,n.d.\nhot,2,oat,<0.1\n200,3,rye,#DIV/0!\n200,4,rye,7\n200,,rye,3-May\n210,2,rye,n.d.\n"
)


@pytest.fixture
def session(client):
    return bench(client, 0, BAKERY)


def test_every_problem_is_listed(daemon, session):
    with changes_nothing(daemon):
        reply = send(session, UNCLEAR)
    problem(reply, 400, "failed", code="bad_worksheet", row=2, column="value")
    assert findings(reply.json, "errors") == [
        ("not_a_number", 2, "value"),
        ("not_a_number", 3, "value"),
        ("not_a_number", 3, "oven"),
        ("unknown_choice", 3, "flour"),
        ("formula_error", 4, "value"),
        ("date", 6, "value"),
        ("blank_setting", 6, "rest"),
        ("not_a_number", 7, "value"),
    ]
    first, _, _, choice, formula, *_ = reply.json["errors"]
    assert (first["detail"], first["text"]) == (reply.json["detail"], "n.d.")
    assert "?skip=3" in choice["detail"]
    assert "formula error" in formula["detail"]


def test_a_flood_of_one_problem_hides_no_other(session):
    found = send(session, HEADER + "200,2,rye,x\n" * 150 + "200,2,oat,1\n").expect(400)
    assert codes(found["errors"]) == ["not_a_number"] * 100 + ["unknown_choice"]
    assert found["more_errors"] == 50


def test_rows_are_left_out_and_cells_settled(daemon, session):
    cells = [
        {"column": "value", "text": "n.d.", "as": "failed"},
        {"column": "value", "text": "n.d.", "as": 0, "row": 7},
        {"column": "value", "text": "#DIV/0!", "as": 1.234},
    ]
    answers = query(skip="6,3", cells=cells, decimal="comma")
    reply = upload(session, UNCLEAR, answers)
    assert reply["skipped_rows"][0] == {"row": 3, "text": "hot | 2 | oat | <0.1"}
    assert column(session, "value") == [None, 1.234, 7, 0]
    assert column(session, "note") == ["n.d.", "#DIV/0!", None, "n.d."]
    with changes_nothing(daemon):
        assert is_repeat(upload(session, UNCLEAR, answers))


def test_queries_that_make_no_sense(daemon, session):
    wrong = {
        "columns": ["value", "[]", {"oven": 1}, {"oven": "heat"}],
        "skip": ["0", "2-4", "x", "99999999999"],
        "ids": ["mine"],
        "cells": ["{}", [1], [{"column": "value", "text": "x"}]],
        "sheet": ["Runs"],
    }
    with changes_nothing(daemon):
        for name, values in wrong.items():
            for value in values:
                reply = send(session, HEADER + "200,2,rye,7\n", query(**{name: value}))
                problem(reply, 400, name)


def test_every_conflict_is_listed_with_its_correction(client):
    session = bench(client, 3, BAKERY)
    upload(session, "id,value\n1,70\n2,8\n3,9\n")
    sheet = "id,value\n1,7\n2,8\n3,failed\n"
    errors = send(session, sheet).expect(409)["errors"]
    wanted = [{"id": 1, "correction": {"value": 7}}, {"id": 3, "correction": {"status": "failed"}}]
    assert_holds(errors, wanted)
    for error in errors:
        session.request("PATCH", f"/trials/{error['id']}", error["correction"]).expect()
    assert is_repeat(upload(session, sheet))


@pytest.mark.parametrize("asked", [False, True])
def test_a_mended_typo(daemon, client, asked):
    session = bench(client, 2 * asked)
    settings = column(session, "params") or [{"temperature": 90, "dose": d} for d in (15, 18)]
    rows = [{**{key: round(x, 2) for key, x in p.items()}, "value": 6} for p in settings]
    upload(session, write([{**rows[0], "value": 635}, rows[1]]))
    mended = write([{**rows[0], "value": 6.35}, rows[1]])
    [warning] = upload(session, mended, "?dry_run=true")["warnings"]
    assert_holds(warning, {"code": "same_setting", "row": 2, "id": 1})
    assert "635" in warning["detail"]
    session.request("PATCH", "/trials/1", warning["correction"]).expect()
    with changes_nothing(daemon):
        assert is_repeat(upload(session, mended))
    assert column(session, "value") == [6.35, 6]


def test_rows_that_resemble_recorded_ones(session):
    first = HEADER + "200,2,rye,7.5\n2100,3,rye,8.5\n"
    upload(session, first)

    def warnings(sheet):
        return [(w["code"], w["id"]) for w in upload(session, sheet, "?dry_run=true")["warnings"]]

    assert warnings(first + "200,2,rye,7.7\n") == []
    assert warnings(first.replace("2100", "210")) == [("same_result", 2)]
    session.tell({"params": {"oven": 180, "rest": 1, "flour": "rye"}, "value": 3})
    assert warnings(HEADER + "180,1,rye,3\n") == [("same_row", 3)]
