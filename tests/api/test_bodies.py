"""How bodies are read and replies are written."""

import json
import math
import random
import struct

import pytest

from api.checks import assert_holds, changes_nothing, problem


@pytest.fixture
def session(client):
    return client.create(dimension=2, seed=1)


def test_json_is_json_whatever_its_type(session):
    for kind in ["application/json", "application/x-www-form-urlencoded", "text/plain"]:
        reply = session.request("POST", "/ask", ' \r\n\t{"count": 2}\n', {"Content-Type": kind})
        assert len(reply.expect()["trials"]) == 2
        assert reply.headers["Content-Type"] == "application/json"
        assert reply.body.endswith(b"}\n")


def test_byte_order_marks_and_utf16(session):
    for encoding in ["utf-8", "utf-16-le", "utf-16-be"]:
        for mark in ["", "\ufeff"]:
            for shape in ['{{"id": {}, "value": 1, "note": "é😀"}}\r\n', "id={}&value=1&note=é😀"]:
                number = session.ask()[0]["id"]
                session.tell((mark + shape.format(number)).encode(encoding))
                assert session.get(f"/trials/{number}")["note"] == "é😀"


def test_fields_come_as_a_form_or_in_the_query(session):
    for fields, wanted in [
        ("value=.5", {"value": 0.5}),
        ("value=-.5", {"value": -0.5}),
        ("value=1e+5", {"value": 1e5}),
        ("value=1e%2B5", {"value": 1e5}),
        ("value=NA", {"status": "failed"}),
        ("value=1e+999", {"status": "failed"}),
        ("status=skipped", {"status": "skipped"}),
        ("value=1&note=007", {"note": "007"}),
        ("value=1&note=5%+more+%26+%C3%A9%", {"note": "5% more & é%"}),
    ]:
        a, b = (trial["id"] for trial in session.post("/ask", "count=2")["trials"])
        session.tell(f"id={a}&{fields}\n")
        session.post(f"/tell?id={b}&{fields}")
        assert_holds([session.get(f"/trials/{a}"), session.get(f"/trials/{b}")], [wanted] * 2)
    status = session.post("/restart?population=9", "sigma0=.5&from=best")
    assert_holds(status, {"population": 9, "sigma": 0.5})
    assert len(session.post("/ask?count=generation")["trials"]) == 9


def test_a_bad_body_says_what_is_wrong(daemon, session):
    session.ask()
    with changes_nothing(daemon):
        for body, words in [
            ('{"id": 1,\n "value": ?}', "line 2, column 11"),
            ('{"é": NaN, "b": .5, ?}', "line 1, column 21"),
            ('{"id": 1, "value": 1', "line 1"),
            ('{"id": 1, "value": 1} x', "line 1, column 23"),
            ('{"id": 1, "value": 1, "value": 2}', "duplicate"),
            ('{"id": 1, "value": 1\0}', "NUL"),
            ('{"id": 1, "value": 1, "note": "\\u0000"}', "u0000"),
            (b'{"id": 1, "value": 1, "note": "\xe9"}', "line 1"),
            ('{"id": 1, "value": 1, "note": "20 °C"}'.encode("cp1252"), "Save it as UTF-8."),
            ("{“id”: 1, “value”: 1}".encode("cp1252"), "Save it as UTF-8."),
            ("{id:1,value:2}", "Windows"),
            ("'{id:1,value:2}'", "Windows"),
            ("[{id:1,value:NaN}]", "Windows"),
            ('{"id": 1}'.encode("utf-16")[:-1], "UTF-16"),
            ("7.5", "id=1&value="),
            ("id=1&value=", "value"),
            ("id=1&value=1&value=2", "twice"),
            ("id=1&value=1&note=%00", "NUL"),
            ("id=1&value=1&note=%E9", "UTF-8"),
            (b"\xe9=1", "UTF-8"),
        ]:
            problem(session.request("POST", "/tell", body), 400, words)
        problem(session.request("POST", "/tell?id=1", {"id": 1, "value": 1}), 400, "twice")
        problem(session.request("POST", "/ask", [1]), 400, "object")
        problem(session.request("GET", "/status?verbose"), 400, field="/verbose")
        for body in [None, "spec.json", "dimension=2", "[]"]:
            problem(session.request("PUT", "", body), 400, "JSON object")


def test_the_windows_hint_is_not_given_for_other_mistakes(session):
    reply = session.request("POST", "/tell", '{"id": 1, value: 2}')
    assert "Windows" not in reply.expect(400)["detail"]


def test_mangled_bodies_get_an_answer_in_strict_json(client, session):
    session.ask(3)
    draw = random.Random(1)
    pieces = [
        b"",
        b"\0",
        b"\xff",
        b"NaN",
        b"1e999",
        b"null",
        *(bytes([c]) for c in b'"\\[]{},.-%&'),
    ]
    for method, route, sound in [
        ("POST", "/tell", b'{"results": [{"id": 1, "value": -1.5e3, "note": "a"}], "ask": {}}'),
        ("POST", "/tell", b"id=2&value=1e+5&note=a%20b"),
        ("POST", "/restart", b'{"x0": [1, 2], "sigma0": [1, 2], "stop": {"tol_x": 1}}'),
        ("PUT", "", json.dumps(session.spec).encode()),
        ("PUT", "", b'{"parameters": [{"name": "a", "min": 1, "scale": "log"}]}'),
    ]:
        for _ in range(300):
            body = bytearray(sound)
            for _ in range(draw.randint(1, 2)):
                at = draw.randrange(len(body))
                body[at : at + draw.randrange(4)] = draw.choice(pieces)
            reply = session.request(method, route, bytes(body))
            assert reply.status in (200, 400, 404, 409), body
            assert reply.json


def digits(text):
    return text.partition("e")[0].replace(".", "").strip("-0")


def test_numbers_are_the_shortest_text_that_reads_back(session):
    draw = random.Random(1)
    values = [
        0.1,
        0.3,
        7,
        100,
        1e-7,
        2**53 - 1,
        2.0**63,
        1e22,
        1e23,
        5e-324,
        -1.7976931348623157e308,
    ]
    values += filter(math.isfinite, struct.unpack("500d", draw.randbytes(4000)))
    session.ask(len(values))
    session.tell([{"id": i, "value": value} for i, value in enumerate(values, 1)])
    body = session.request("GET", "/trials?limit=1000").body
    trials = json.loads(body, parse_float=str, parse_int=str)["trials"]
    assert [t["value"] for t in trials[:4]] == ["0.1", "0.3", "7", "100"]
    for number, (trial, value) in enumerate(zip(trials, values, strict=True), 1):
        assert trial["id"] == str(number)
        assert float(trial["value"]) == value
        assert "e" in trial["value"] or abs(value) < 2**53
        for text in [trial["value"], *trial["x"]]:
            assert digits(text) == digits(repr(float(text)))


def test_counts_are_plain_digits(client):
    session = client.create(dimension=1, seed=1e15, stop={"max_evaluations": 1e6})
    spec = json.loads(session.request("GET").body, parse_float=str, parse_int=str)
    assert_holds(spec, {"seed": "1" + "0" * 15, "stop": {"max_evaluations": "1000000"}})


@pytest.mark.parametrize("media_type", ["text/csv", "application/x-www-form-urlencoded"])
def test_a_heading_in_brackets_is_no_json_list(client, media_type):
    session = client.create(parameters=[{"name": "[NaCl]", "min": 0, "max": 9}])
    headers = {"Content-Type": media_type}
    session.request("POST", "/tell", "[NaCl],value\n2,7\n", headers).expect()
    listed = '[\n{"params": {"[NaCl]": 3},\n"value": 8}]\n'
    session.request("POST", "/tell", listed, headers).expect()
    told = [(trial["params"]["[NaCl]"], trial["value"]) for trial in session.all_trials()]
    assert told == [(2, 7), (3, 8)]
