"""What the worksheet tests share."""

import csv
import io
import json
from urllib.parse import urlencode

from api.checks import changes_nothing, problem

PARAMETERS = [
    {"name": "temperature", "min": 85, "max": 96, "unit": "°C"},
    {"name": "dose", "min": 14, "max": 22, "unit": "g"},
]
BAKERY = [
    {"name": "oven", "min": 160, "max": 250, "step": 5, "unit": "°C"},
    {"name": "rest", "min": 0.5, "max": 12, "step": 0.5, "unit": "h"},
    {"name": "flour", "choices": ["wheat", "rye", "spelt"]},
]
DELIMITERS = {"comma": ",", "semicolon": ";"}


def bench(client, count=3, parameters=PARAMETERS, name="s", **spec):
    """A session with this many pending trials."""
    session = client.create(name, parameters=parameters, seed=1, **spec)
    if count:
        session.ask(count)
    return session


def send(session, sheet, query=""):
    return session.request("POST", "/tell" + query, sheet, {"Content-Type": "text/csv"})


def upload(session, sheet, query=""):
    return send(session, sheet, query).expect()


def export(session, query=""):
    reply = session.request("GET", "/trials.csv" + query)
    assert reply.status == 200, reply.body
    return reply.body


def parse(sheet, delimiter=","):
    text = io.StringIO(sheet.decode("utf-8-sig"), newline="")
    return list(csv.DictReader(text, delimiter=delimiter, strict=True))


def write(rows, delimiter=",", **options):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=delimiter, **options)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def column(session, key):
    return [trial.get(key) for trial in session.all_trials()]


def is_repeat(reply):
    return reply["results"] and all(result.get("duplicate") for result in reply["results"])


def refused(daemon, session, sheet, *words, status=400, **members):
    with changes_nothing(daemon):
        problem(send(session, sheet), status, *words, **members)


def query(**fields):
    """Whatever is not text goes as JSON."""
    return "?" + urlencode(
        {k: v if isinstance(v, str) else json.dumps(v) for k, v in fields.items()}
    )


def findings(reply, key):
    return [(found["code"], found["row"], found["column"]) for found in reply[key]]
