"""A database that a release wrote opens whole in every later one."""

import contextlib
import shutil
import sqlite3

import pytest

from api.checks import query
from compatibility.record import DATABASES, contents, format_of, read_lines, run_generation
from support.daemon import Daemon

FIXTURES = sorted(DATABASES.glob("*.db"))
# Worked out again at each start, so their last digits depend on the BLAS kernel.
COMPUTED = {"sigma", "axis_ratio", "recommended", "multipliers", "distribution"}


def assert_kept(found, recorded, path, exact=True):
    """Later releases may add fields."""
    if isinstance(recorded, dict):
        for key in recorded.keys() - {"detail"}:
            assert key in found, f"{path}/{key}"
            assert_kept(found[key], recorded[key], f"{path}/{key}", exact and key not in COMPUTED)
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), path
        for index, pair in enumerate(zip(found, recorded, strict=True)):
            assert_kept(*pair, f"{path}/{index}", exact)
    elif isinstance(recorded, float) and not exact:
        assert found == pytest.approx(recorded, rel=1e-4, abs=1e-6), path
    else:
        assert found == recorded, path


def test_every_format_has_a_fixture(daemon):
    # The header holds user_version; opening a fixture would leave files beside it.
    found = {path.stem: int.from_bytes(path.read_bytes()[60:64], "big") for path in FIXTURES}
    assert found == {f"format-{n}": n for n in range(1, format_of(daemon.db) + 1)}


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_it_ends_with_the_tables_of_a_new_file(fixture, daemon, tmp_path):
    (tmp_path / "old").mkdir()
    old = Daemon(tmp_path / "old")
    shutil.copy(fixture, old.db)
    schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
    with old:
        assert query(old, schema) == query(daemon, schema)


@pytest.mark.parametrize("snapshots", [True, False], ids=["snapshots", "events_alone"])
@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_it_opens_whole_and_goes_on(fixture, snapshots, tmp_path):
    daemon = Daemon(tmp_path)
    shutil.copy(fixture, daemon.db)
    if not snapshots:
        with contextlib.closing(sqlite3.connect(daemon.db)) as connection, connection:
            assert connection.execute("DELETE FROM snapshots").rowcount > 0
    with daemon:
        client = daemon.client()
        for recorded in read_lines(fixture.with_suffix(".jsonl")):
            session = client.session(recorded["status"]["name"])
            assert_kept(contents(session), recorded, session.name)

            for trial in recorded["trials"]:
                if trial["status"] == "pending":
                    session.tell({"id": trial["id"], "value": 1})
            for _ in range(2):
                if session.name == "ranked":
                    session.tell({"ranking": [t["id"] for t in session.ask("generation")]})
                else:
                    run_generation(session, recorded["spec"].get("constraints", 0))
            status = session.status()
            assert status["generation"] > recorded["status"]["generation"], session.name
            assert status["trials"]["pending"] == 0, session.name
    # A snapshot that no longer reads is rebuilt, which only the log shows.
    assert "rebuilding" not in daemon.log
