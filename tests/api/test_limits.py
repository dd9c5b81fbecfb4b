"""Each limit, from both sides."""

from api.checks import changes_nothing, problem

MIB = 1 << 20
TELL = "/v1/sessions/s/tell"


def padded(size):
    return b"[" + b" " * (size - 2) + b"]"


def chunked(body):
    parts = [body[at : at + MIB] for at in range(0, len(body), MIB)]
    return b"".join(b"%x\r\n%s\r\n" % (len(part), part) for part in [*parts, b""])


def test_a_body_of_16_mib(daemon, client):
    session = client.create(dimension=2)
    session.tell(padded(16 * MIB))
    with changes_nothing(daemon):
        for size in [16 * MIB + 1, 17 * MIB]:
            problem(session.request("POST", "/tell", padded(size)), 413, "16 MiB")


def test_too_large_a_body_is_refused_on_its_headers_alone(daemon):
    for headers in [{}, {"Expect": "100-continue"}]:
        wire = daemon.wire().send("POST", TELL, None, {"Content-Length": 10**12, **headers})
        problem(wire.reply(), 413, "16 MiB")


def test_a_chunked_body_is_counted(daemon, client):
    client.create(dimension=2)
    wire = daemon.wire()
    for size, status in [(16 * MIB, 200), (16 * MIB + 1, 413), (2, 200)]:
        wire.send("POST", TELL, None, {"Transfer-Encoding": "chunked"})
        wire.socket.sendall(chunked(padded(size)))
        assert wire.reply().expect(status)


def test_a_million_values(client):
    session = client.create(dimension=2)
    # The object and the list count too. Keys do not.
    problem(session.request("POST", "/ask", {"a": [0] * 999_998}), 400, field="/a")
    problem(session.request("POST", "/ask", {"a": [0] * 999_999}), 413, "1,000,000")


def test_32_levels(client):
    session = client.create(dimension=2)
    problem(session.request("POST", "/tell", "[" * 32 + "]" * 32), 400, field="/0")
    for depth in [33, 100_000]:
        problem(session.request("POST", "/tell", "[" * depth + "]" * depth), 413, "32")
    session.tell({"id": session.ask()[0]["id"], "value": 1, "note": '\\"' + "[" * 40})


def test_10000_trials_in_an_ask_or_a_page(daemon, client):
    session = client.create(dimension=1, options={"population": 10_001})
    with changes_nothing(daemon):
        problem(session.request("POST", "/ask", {"count": 10_001}), 400, field="/count")
        problem(session.request("GET", "/trials?limit=10001"), 400, field="/limit")
    assert len(session.ask("generation")) == len(session.ask(10_000)) == 10_000
    page = session.get("/trials?limit=10000")
    assert len(page["trials"]) == page["next"] == 10_000


def test_100000_variables_and_a_million_numbers_in_a_reply(client):
    too_many = {"dimension": 100_001, "options": {"covariance": "diagonal"}}
    problem(client.session("s").request("PUT", "", too_many), 400, "100000", field="/dimension")
    problem(client.session("s").request("PUT", "", {"x0": [0] * 100_001}), 400, field="/x0")
    session = client.create(dimension=100_000, options={"covariance": "diagonal", "population": 11})
    problem(session.request("POST", "/ask", {"count": 11}), 400, "1,000,000", field="/count")
    assert [len(t["x"]) for t in session.ask("generation")] == [100_000] * 10
    session.ask()
    assert session.get("/trials")["next"] == 10


def test_history_is_thinned_to_a_million_numbers(client):
    session = client.create(dimension=100_000, options={"covariance": "diagonal", "population": 2})
    for first in range(1, 8, 2):
        assert session.request("POST", "/ask?count=2").status == 200
        session.tell([{"id": first, "value": 1}, {"id": first + 1, "value": 2}])
    assert [row["generation"] for row in session.get("/history")["generations"]] == [0, 1, 3]


def test_2000_variables_with_a_full_covariance(client):
    client.create(dimension=2000, options={"covariance": "full"})
    too_many = {"dimension": 2001, "options": {"covariance": "full"}}
    problem(client.session("t").request("PUT", "", too_many), 400, "2000", "diagonal")
    assert client.create("auto", dimension=2001).spec["options"]["covariance"] == "diagonal"


def test_4_kib_in_a_note(daemon, client):
    session = client.create(dimension=2)
    session.ask()
    result = {"id": 1, "value": 1, "note": "é" * 2048}
    with changes_nothing(daemon):
        too_long = {**result, "note": result["note"] + "!"}
        problem(session.request("POST", "/tell", too_long), 400, "4096", field="/note")
    session.tell(result)
    assert session.get("/trials/1")["note"] == result["note"]
