"""The OpenAPI document. conftest.py checks every reply of the API tests against it."""

import json
import re

import pytest
from openapi_spec_validator import OpenAPIV31SpecValidator

from api.checks import expire, full_disk, page_file, problem, results
from support import openapi
from support.daemon import ROOT, Reply
from support.openapi import DOCUMENT, OPERATIONS

SCHEMAS = DOCUMENT["components"]["schemas"]


def objects(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, (dict, list)):
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects(child)


def test_the_document_is_valid():
    OpenAPIV31SpecValidator(DOCUMENT).validate()
    for name, schema in SCHEMAS.items():
        for example in schema.get("examples", []):
            openapi.check_value({"$ref": f"#/components/schemas/{name}"}, example)


def test_the_daemon_serves_it(client):
    assert client.request("GET", "/openapi.json").body == openapi.PATH.read_bytes()
    assert client.request("GET", "/healthz").expect()["version"] == DOCUMENT["info"]["version"]


def test_its_routes_are_those_of_the_route_table():
    source = (ROOT / "server/api/routes.c").read_text()
    prefix = re.search(r'#define SESSION "(.*)"', source)[1]
    rows = re.findall(r'\{"([A-Z]+)",\s*(SESSION)?\s*(?:"([^"]*)")?,\s*ROLE_', source)
    assert len(rows) == source.count("SCOPE_")
    routes = [(method, (prefix if session else "") + rest) for method, session, rest in rows]
    assert sorted(routes) == sorted(OPERATIONS)


def test_every_object_is_closed():
    typed = [node for node in objects(SCHEMAS) if node.get("type") == "object"]
    assert typed
    others = ("additionalProperties", "unevaluatedProperties")
    assert [node for node in typed if all(node.get(key, True) is True for key in others)] == []


def test_the_checker_refuses_what_is_not_documented(client):
    good = client.create(dimension=2).request("POST", "/ask")
    (trial,) = good.json["trials"]
    for status, route, change in [
        (200, "ask", {"extra": 1}),
        (200, "ask", {"trials": [{**trial, "extra": 1}]}),
        (200, "ask", {"trials": [{"id": 1, "generation": 0}]}),
        (200, "ask", {"state": "paused"}),
        (200, "tell", {}),
        (200, "elsewhere", {}),
        (201, "ask", {}),
        (400, "ask", {}),
    ]:
        bad = Reply(status, good.headers, json.dumps(good.json | change).encode())
        with pytest.raises(AssertionError):
            openapi.check_reply("POST", f"/v1/sessions/s/{route}", bad)


EVERY_FIELD = {
    "parameters": [
        {"name": "rate", "min": 1e-5, "max": 1, "initial": 0.1, "sigma0": 1, "scale": "log"},
        {"name": "fixed", "min": 2, "max": 2, "unit": "g"},
        {"name": "turns", "type": "integer", "min": 0, "max": 10, "step": 2},
        {"name": "stirred", "type": "boolean", "initial": True},
        {"name": "solvent", "type": "categorical", "choices": ["water", 2], "initial": "water"},
    ],
    "linear_constraints": [{"coefficients": {"turns": 1, "stirred": 4}, "min": 2, "max": 12}],
    "direction": "minimize",
    "seed": 0,
    "algorithm": "cma-es",
    "options": {
        "population": 8,
        "active": False,
        "covariance": "diagonal",
        "diagonal_decoding": False,
        "surrogate": True,
        "surrogate_model": "quadratic",
        "noise": True,
    },
    "parallel": "async",
    "adapt_population": True,
    "stop": {"target": -1, "max_evaluations": 100, "tol_x": 0, "tol_value": 0},
    "restarts": {"strategy": "local", "max": 3, "factor": 1.5},
    "description": "All of it.",
}


@pytest.mark.parametrize("spec", [*SCHEMAS["Spec"]["examples"], EVERY_FIELD])
def test_a_tour_of_every_route_with_the_examples(client, spec):
    session = client.session("s")
    visited = set()

    def visit(method, target, body=None, status=200):
        if body is not None:
            openapi.check_request(method, target, body)
        visited.add(openapi.find_operation(method, target))
        reply = client.request(method, target, body)
        assert reply.status == status, reply.body
        return reply

    def read_everything(has_model):
        for method, route in OPERATIONS:
            is_for_several = route.endswith(("/front", "/hypervolume"))
            status = 409 if is_for_several or (route.endswith("/model") and not has_model) else 200
            if method == "GET":
                visit(method, route.format(name="s", id=1, file=page_file(client)), status=status)

    visit("PUT", session.path, visit("PUT", session.path, spec, 201).json)
    session.ask(8)
    read_everything(has_model=False)
    visit("POST", "/v1/sessions/copy/import", session.get("/export"), 201)
    for method, route, schema in [
        ("POST", "/ask", "Ask"),
        ("POST", "/tell", "Tell"),
        ("POST", "/tell", "Tell"),
        ("POST", "/heartbeat", "Heartbeat"),
        ("PATCH", "/trials/4", "Correction"),
        ("POST", "/relearn", "Relearn"),
        ("PATCH", "", "SpecPatch"),
        ("POST", "/restart", "Restart"),
    ]:
        for example in SCHEMAS[schema]["examples"]:
            visit(method, session.path + route, example)
    expire(session, 5)
    session.tell(results(session.ask("generation"), len))
    setting = {k: v for k, v in session.status()["recommended"].items() if k in ("x", "params")}
    booked = visit(
        "POST", session.path + "/ask", {"count": 6, "given": next(iter(setting.values()))}
    )
    session.tell([{"id": trial["id"], "value": trial["id"]} for trial in booked.json["trials"]])
    visit("POST", session.path + "/predict", {"points": [setting]})
    visit("PATCH", session.path, {"stop": {"max_evaluations": 1}})
    last = visit("POST", session.path + "/tell", {"id": 6, "value": "NA", "ask": {}})
    assert last.json["trials"] == []
    read_everything(has_model=True)
    visit("DELETE", session.path, status=204)
    assert visited == set(OPERATIONS)


def test_a_tour_of_the_errors(daemon, client):
    """500 and 503 need a damaged or a locked file: test_storage.py has those."""
    session = client.create(dimension=2)
    for method, route, body, headers, status in [
        ("POST", "/ask", "{", None, 400),
        ("POST", "/ask", {"a/b~": 1}, None, 400),
        ("GET", "", None, {"Origin": "http://example.com"}, 403),
        ("GET", "/trials/1", None, None, 404),
        ("GET", "/nothing", None, None, 404),
        ("GET", "/ask", None, None, 405),
        ("PUT", "", {"dimension": 3}, None, 409),
        ("POST", "/tell", "[" * 40, None, 413),
    ]:
        problem(session.request(method, route, body, headers), status)
    with full_disk(daemon):
        problem(session.request("POST", "/ask"), 507)


def test_its_error_codes_are_those_of_the_manual():
    manual = (ROOT / "docs/api.md").read_text()
    rows = re.findall(r"^\| ([45]\d\d) \| (.*) \|$", manual, re.MULTILINE)
    kinds = [kind["properties"] for kind in SCHEMAS["Problem"]["oneOf"]]
    assert {kind["status"]["const"]: kind["code"]["enum"] for kind in kinds} == {
        int(status): re.findall(r"`([a-z_]+)`", codes) for status, codes in rows
    }


def test_an_oversized_head_gets_the_statuses_that_the_document_warns_of(daemon, monkeypatch):
    monkeypatch.undo()  # these replies come from libmicrohttpd, and are not JSON
    padding = "a" * 33_000
    assert daemon.wire().send("GET", f"/{padding}").reply().status == 414
    assert daemon.wire().send("GET", "/healthz", None, {"X": padding}).reply().status == 431
