"""What newcomers send, and the advice that they get."""

import random

import pytest

from api.checks import codes, problem

X = {"name": "x", "min": 0, "max": 1}


def put(client, body):
    return client.session("s").request("PUT", "", body)


def test_a_post_of_a_spec_is_pointed_to_put(client):
    reply = client.request("POST", "/v1/sessions", {"dimension": 2})
    problem(reply, 405, "PUT /v1/sessions/NAME", code="method_not_allowed")


def test_the_spellings_of_other_optimisers_get_ours(client):
    budget, population = '"stop": {"max_evaluations"', '"options": {"population"'
    for spec, field, fix in [
        ({"max_evaluations": 9}, "/max_evaluations", budget),
        ({"n_trials": 9}, "/n_trials", budget),
        ({"stop": {"n_calls": 9}}, "/stop/n_calls", budget),
        ({"options": {"maxfevals": 9}}, "/options/maxfevals", budget),
        ({"popsize": 9}, "/popsize", population),
        ({"options": {"popsize": 9}}, "/options/popsize", population),
        ({"timeout": 9}, "/timeout", '"stop": {"max_seconds"'),
        ({"bounds": [0, 1]}, "/bounds", '"lower" and "upper"'),
        ({"parameters": [{"name": "x", "low": 0}]}, "/parameters/0/low", 'Write "min".'),
        ({"parameters": [{"name": "x", "high": 1}]}, "/parameters/0/high", 'Write "max".'),
        ({"parameters": [X | {"bounds": [0, 1]}]}, "/parameters/0/bounds", '"min" and "max"'),
        ({"parameters": [X | {"log": True}]}, "/parameters/0/log", '"scale": "log"'),
        ({"parameters": {"x": [0, 1]}}, "/parameters/x", "is a list"),
        ({"parameters": {"low": {"min": 0}}}, "/parameters/low", "is a list"),
        ({"stop": {"low": 1}}, "/stop/low", "Known here"),
    ]:
        reply = put(client, {"parameters": [X]} | spec)
        problem(reply, 400, fix, code="unknown_field", field=field)
    reply = put(client, {"parameters": [X, {"name": "n", "type": "int"}]})
    problem(reply, 400, 'Write "integer".', code="invalid_field")


def test_text_that_is_not_json_gets_its_line_and_cause(client):
    for text, code, line, cause in [
        ('{\n"description": "a // #,]",\n// two\n"dimension": 2}', "bad_json", 3, "comments"),
        ('{"dimension": 2}\n# the end', "bad_json", 2, "comments"),
        ('{\n"dimension": 2,\n\n}', "bad_json", 2, "trailing comma"),
        ('{"x0": [.5,\n1,]}', "bad_json", 2, "trailing comma"),
        ("{\u201cdimension\u201d: 2}", "bad_json", 1, "curly quote"),
        ("{\n'dimension': 2}", "bad_json", 2, "single quotes"),
        ('{\n"adapt_population": True}', "bad_json", 2, "True as true"),
        ('{\n"seed": None}', "bad_json", 2, "None as null"),
        ("{\ndimension: 2\n}", "bad_json", 2, "needs double quotes"),
        ('{"dimension" 2,\n}', "bad_json", 1, "':' expected"),
        ('\n// mine\n{"dimension": 2}', "bad_body", 2, "comments"),
        ('# mine\n{"dimension": 2}', "bad_body", 1, "comments"),
        ('Here it is:\n```json\n{"dimension": 2}\n```', "bad_body", 2, "Markdown fence"),
        ("# mine\nparameters:\n  - name: x\n", "bad_body", 2, "YAML"),
        ("---\ndimension: 2\n", "bad_body", 1, "YAML"),
    ]:
        reply = put(client, text.encode())
        problem(reply, 400, f"line {line},", cause, code=code)
        assert "curl -d" not in reply.expect(400)["detail"]
    problem(put(client, b"spec.json"), 400, "curl -d @file.json")


LISTS = {
    "two objectives": (True, lambda r: [r.uniform(0, 2), r.uniform(1000, 3000)]),
    "opposite signs": (True, lambda r: [r.uniform(80, 90), -r.uniform(1, 50), r.random()]),
    "noise about zero": (False, lambda r: [r.gauss(0, 1), r.gauss(0, 1)]),
    "sorted": (False, lambda r: sorted(r.gauss(0, 1) for _ in range(4))),
    "drifting": (False, lambda r: [100 + r.random(), 110 + r.random()]),
    "heavy tails": (False, lambda r: [r.lognormvariate(0, 4), r.lognormvariate(0, 4)]),
}


@pytest.mark.parametrize("kind", LISTS)
def test_values_that_are_not_replicates_get_a_warning(client, kind):
    is_unlike, measure = LISTS[kind]
    generator = random.Random(1)
    session = client.create(dimension=2, algorithm="cma-es", seed=1)
    for more, count in [(7, 7), (1, 8), (22, 30)]:
        session.tell([{"id": t["id"], "values": measure(generator)} for t in session.ask(more)])
        warnings = session.status()["warnings"]
        assert ("unlike_replicates" in codes(warnings)) == (is_unlike and count >= 8)
    assert any('"objectives"' in warning["detail"] for warning in warnings) == is_unlike
