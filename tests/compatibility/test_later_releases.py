"""A later release is built from this one with one change, and opens what every format left."""

import re
import shutil
import subprocess

import pytest

from compatibility.exported import assert_exports_open
from compatibility.fixtures import (
    FIXTURES,
    assert_goes_on,
    assert_kept,
    assert_opens_whole_and_goes_on,
    deviations,
    each_session,
    install,
    recorded_sessions,
)
from support.daemon import BUILD, ROOT, Daemon

pytestmark = pytest.mark.unsanitized

CARRIED_OVER = re.compile(r"session (\S+): carried the search over .*, since (.*)")


def build_release(folder, *changes):
    """Each change is a file, a pattern that occurs in it once, and what is to replace that."""
    for part in ("core", "server"):
        shutil.copytree(ROOT / part, folder / part)
    for part in ("Makefile", "tests/tests.mk", "tests/fuzz/fuzz.mk"):
        (folder / part).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / part, folder / part)
    for part in ("core", "server"):
        shutil.copytree(BUILD / "obj" / part, folder / "build/obj" / part)
    # The lists of headers name each object by the build folder that it was made in.
    for path in folder.glob("build/obj/**/*.d"):
        path.write_text(re.sub(r"^\S*/obj/", "build/obj/", path.read_text()))
    for name, pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, (folder / name).read_text())
        assert count == 1, f"{pattern} occurs {count} times in {name}"
        (folder / name).write_text(text)
    command = ["make", "BUILD=build", "build/cmaesd"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "build/cmaesd"


def daemons(program, tmp_path):
    for fixture in FIXTURES:
        (tmp_path / fixture.stem).mkdir()
        with install(fixture, Daemon(tmp_path / fixture.stem, program=program)) as daemon:
            yield daemon, fixture
    with Daemon(tmp_path, program=program) as daemon:
        assert_exports_open(daemon.client())


def carried_over(daemon):
    return dict(CARRIED_OVER.findall(daemon.log))


def assert_not_astray(daemon, fixture):
    """Without a model, the record says exactly where CMA-ES stood."""
    for session, recorded in each_session(daemon, fixture):
        if session.name in ("textbook", "two-point", "diagonal", "textbook.converged"):
            found, stood = session.get("/distribution"), recorded["distribution"]
            # The mean as a setting, since it may lie in any mirror image of the bounds.
            mean, was = (s["recommended"]["x"] for s in (session.status(), recorded["status"]))
            assert mean == pytest.approx(was, rel=1e-9), session.name
            assert deviations(found) == pytest.approx(deviations(stood), rel=1e-9), session.name


def test_one_with_a_field_added_to_a_method(tmp_path):
    program = build_release(
        tmp_path / "later",
        ("core/cma/state.h", r"    // Caches\.", "    double added;\n"),
        ("core/cma/cma.c", r"\.seed = setup->seed,", r"\g<0> .added = 7,"),
        (
            "core/cma/saved.c",
            r"(?s)(void cma_working_fields.*?)\n}",
            r"\1 tagged_real(fields, 99, &cma->added); tagged_require(fields, cma->added == 7); }",
        ),
    )
    for daemon, fixture in daemons(program, tmp_path):
        assert_not_astray(daemon, fixture)
        assert_opens_whole_and_goes_on(daemon, fixture)
        daemon.restart()
        for session, _ in each_session(daemon, fixture):
            assert session.status()["state"] == "running"
        assert "rebuilding" not in daemon.log


RETUNED = ("core/cma/rates.c", r"rates->c_sigma = ", r"\g<0>1.001 * ")
RAISED = ("core/cma/cma.c", r"\.revision = ", r"\g<0>1 + ")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [([RETUNED], "does not match"), ([RETUNED, RAISED], "another revision")],
    ids=["and says nothing", "and raises the revision"],
)
def test_one_that_retunes_a_constant(tmp_path, changes, reason):
    for daemon, fixture in daemons(build_release(tmp_path / "later", *changes), tmp_path):
        assert_not_astray(daemon, fixture)
        if fixture.stem.endswith("-killed"):
            assert reason in carried_over(daemon)["textbook"]
        assert_opens_whole_and_goes_on(daemon, fixture)
        # That happens once.
        carry_overs = daemon.log.count("carried")
        daemon.restart(crash=True)
        for session, _ in each_session(daemon, fixture):
            session.status()
        assert daemon.log.count("carried") == carry_overs


def test_one_that_raises_the_least_population(tmp_path):
    files = {
        "self-adaptive-es": "self_adaptive",
        "differential-evolution": "differential_evolution",
    }
    changes = [
        (f"core/classic/{file}.c", *change)
        for file in files.values()
        for change in [(r"POPULATION_OPTION\(\d+, \w+", "POPULATION_OPTION(17, 17"), RAISED[1:]]
    ]
    for daemon, fixture in daemons(build_release(tmp_path / "later", *changes), tmp_path):
        raised = [(s, r) for s, r in each_session(daemon, fixture) if s.name in files]
        assert len(raised) == len(files)
        for session, recorded in raised:
            assert recorded["status"]["population"] < session.status()["population"] == 17
            assert_kept(session.all_trials(), recorded["trials"], session.name)
            assert_kept(session.get("/history"), recorded["history"], session.name)
            assert_goes_on(session, recorded)
        assert "rebuilding" not in daemon.log


def test_one_that_reserves_another_name(tmp_path):
    change = ("server/api/spec/parameter_name.c", r"reserved\[\] = \{", r'\g<0>"batch", "ph", ')
    for daemon, fixture in daemons(build_release(tmp_path / "later", change), tmp_path):
        client = daemon.client()
        for recorded in recorded_sessions(fixture):
            if "parameters" in recorded["spec"]:
                session = client.session(recorded["status"]["name"])
                assert b"kept for" in client.session("new").request("PUT", "", session.get()).body
                assert b"pH" in session.request("GET", "/trials.csv").body
                # As a worker does each time that it starts.
                session.request("PUT", "", recorded["spec"]).expect(200)
        assert_opens_whole_and_goes_on(daemon, fixture)
