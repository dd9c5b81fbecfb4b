"""How the page's files are served."""

from support.daemon import ROOT

WEB = ROOT / "server/web"
TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg",
    ".LICENSE": "text/plain",
}


def test_every_file_is_compiled_in(client):
    files = [path for path in WEB.rglob("*") if path.suffix in TYPES and path.name != "types.js"]
    assert WEB / "vendor/uPlot.LICENSE" in files
    for path in files:
        reply = client.request("GET", f"/web/{path.relative_to(WEB)}")
        assert reply.body == path.read_bytes(), path
        assert reply.headers["Content-Type"].startswith(TYPES[path.suffix])


def test_the_policy_is_strict(client):
    reply = client.request("GET", "/")
    assert reply.body == (WEB / "index.html").read_bytes()
    policy = dict(p.split(" ", 1) for p in reply.headers["Content-Security-Policy"].split("; "))
    assert policy.pop("require-trusted-types-for") == "'script'"
    assert policy["default-src"] == policy["frame-ancestors"] == policy["base-uri"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}


def test_nothing_else_is_served(client):
    for path in ("/web/", "/web/assets.c", "/web/../main.c", "/web/main.js/x", "/main.js"):
        assert client.request("GET", path).expect(404)["code"] == "route_not_found"
    assert client.request("POST", "/").headers["Allow"] == "GET, HEAD"
