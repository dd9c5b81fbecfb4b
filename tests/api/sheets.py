"""What the worksheet tests share."""

import csv
import io

from api.checks import changes_nothing, problem

PARAMETERS = [
    {"name": "temperature", "min": 85, "max": 96, "unit": "°C"},
    {"name": "dose", "min": 14, "max": 22, "unit": "g"},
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
