"""Requests that schemathesis draws from the OpenAPI document, valid and not, at the real daemon."""

import contextlib
import copy

import hypothesis
import pytest
import requests
import schemathesis
from hypothesis import strategies
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from api.checks import ids, page_file, sphere
from support.daemon import BUILD
from support.openapi import DOCUMENT, OPERATIONS

hypothesis.configuration.set_hypothesis_home_dir(BUILD / "hypothesis")

EXAMPLES = 40
# Not the checks of which inputs are accepted: the server takes more forms than the schemas give,
# and has rules across fields that they do not express.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
# By field: the most that is sent, and the limit past which a value is refused and so is harmless.
COSTLY = {
    "dimension": (20, 100_000),
    "population": (50, 100_000),
    "count": (20, 10_000),
    "wait": (0.01, 3600),
}


def tame(value, key, uid):
    """Keeps a request small and quick, and aims most of its ids and uids at what exists."""
    if isinstance(value, dict):
        return {name: tame(member, name, uid) for name, member in value.items()}
    if isinstance(value, list):
        return [tame(item, key, uid) for item in value]
    if key == "uid" and isinstance(value, str) and len(value) == len(uid) and value[0] != "f":
        return uid
    if key in ("id", "ids") and type(value) is int and value > 0:
        return 1 + value % 64
    with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):
        most, limit = COSTLY[key]
        if most < float(value) <= limit:
            return most
    return value


@pytest.fixture(scope="module")
def schema():
    return schemathesis.openapi.from_dict(copy.deepcopy(DOCUMENT))


@pytest.fixture
def uids(client):
    """Of a session of each form, with some trials told and some pending."""
    sessions = [
        client.create("vector", dimension=1, seed=1),
        client.create("named", parameters=[{"name": "a", "min": 0}, {"name": "b"}], seed=1),
    ]
    for session in sessions:
        session.optimise(sphere, 2)
        session.ask(50)
    several = client.create(
        "several", dimension=1, objectives=[{"name": "f"}, {"name": "g"}], seed=1
    )
    several.tell([{"id": i, "objectives": [i, -i]} for i in ids(several.ask(20))[:8]])
    return {session.name: session.status()["uid"] for session in [*sessions, several]}


@pytest.mark.parametrize(("method", "route"), OPERATIONS)
def test_generated_requests_get_documented_replies(daemon, schema, uids, method, route):
    operation = schema[route][method]
    seen = []

    @hypothesis.seed(1)
    @hypothesis.settings(
        max_examples=EXAMPLES if operation.body else EXAMPLES // 4,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(data=strategies.data())
    def run(mode, http, data):
        case = data.draw(operation.as_strategy(generation_mode=mode))
        # Of every seven requests, one keeps the name that was drawn.
        name = [*uids, *uids, None][len(seen) % 7]
        if name and "{name}" in route:
            case.path_parameters["name"] = f"new{len(seen)}" if method == "PUT" else name
        if name and "{file}" in route:
            case.path_parameters["file"] = page_file(daemon.client())
        for part in ("path_parameters", "query", "body"):
            setattr(case, part, tame(getattr(case, part), None, uids.get(name, "0")))
        response = case.call(base_url=daemon.url, session=http, timeout=60)
        seen.append(response.status_code)
        case.validate_response(response, checks=CHECKS)

    with requests.Session() as http:
        http.trust_env = False  # no proxy
        run(GenerationMode.POSITIVE, http)
        if operation.body or operation.query:
            run(GenerationMode.NEGATIVE, http)
        # No generated file has the right checksum.
        if route.endswith("/import"):
            file = daemon.client().session("several").get("/export")
            case = operation.Case(path_parameters={"name": "copy"}, body=file)
            response = case.call(base_url=daemon.url, session=http, timeout=60)
            seen.append(response.status_code)
            case.validate_response(response, checks=CHECKS)
    assert min(seen) < 300, "no request got through to the handler"
