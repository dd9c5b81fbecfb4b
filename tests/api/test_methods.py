"""What every algorithm must do, whatever its own way of searching."""

import math
import random

import pytest

from api import sheets
from api.checks import changes_nothing, codes, expire, ids, park, patch, problem, results, sphere
from api.searches import bowl, in_batches, with_workers
from support.daemon import setting
from support.openapi import DOCUMENT

SCHEMAS = DOCUMENT["components"]["schemas"]
EVERY_NAME = SCHEMAS["Algorithm"]["enum"]
NAMES = [name for name in EVERY_NAME if name != "pareto"]  # those for a single objective
TWO_OBJECTIVES = {"objectives": [{"name": "f"}, {"name": "g"}]}
SEQUENTIAL = ["one-plus-one-es", "nelder-mead", "bfgs", "newton", "gradient-descent"]
WAITING = [*SEQUENTIAL, "differential-evolution", "particle-swarm"]
BOX = {"x0": [3, -2], "lower": -4, "upper": 4, "seed": 1}
RULE = {"linear_constraints": [{"coefficients": [1, 1], "max": 1}]}


def spec_of(name, **options):
    return {
        "algorithm": name,
        "options": options if name in SEQUENTIAL else {"population": 12, **options},
    }


METHODS = {name: spec_of(name) for name in NAMES} | {
    rule: spec_of("cma-es", step_size=rule) for rule in ("csa-squared", "tpa")
}
# With a population this small it settles too early, which larger runs make up for.
METHODS["emna"]["restarts"] = {"strategy": "ipop"}


def listed(client):
    return {m["name"]: m for m in client.request("GET", "/v1/algorithms").expect()["algorithms"]}


def spec_for(name):
    return {"algorithm": name, **(TWO_OBJECTIVES if name == "pareto" else {})}


def tell_generation(session, **extra):
    several = len(session.spec.get("objectives", ())) > 1
    told = [
        {"id": i, **({"objectives": [i, -i]} if several else {"value": i}), **extra}
        for i in ids(session.ask("generation"))
    ]
    assert told
    session.tell(told)


@pytest.fixture
def each(client, subtests):
    """Runs a check on a fresh session of each method, all on one daemon."""

    def run(check, names=METHODS, **spec):
        for name in names:
            with subtests.test(name):
                check(client.create(name, **METHODS[name], **(spec or BOX)))

    return run


def evaluate(session, function, count):
    """Whole batches, until there were so many trials or the session stops."""
    handed_out = []
    while len(handed_out) < count and (trials := session.ask("generation")):
        handed_out += trials
        session.tell(results(trials, function))
    return handed_out


def goal(session, target):
    """The two that never narrow their steps get only roughly there."""
    return max(target, {"random": 0.3, "genetic": 0.05}.get(session.name, 0))


def assert_reaches(session, function, target=1e-3):
    patch(session, stop={"target": goal(session, target), "max_evaluations": 1500})
    trials = in_batches(session, function)
    assert codes(session.status()["stop_reasons"]) == ["target"]
    return trials


def test_the_list_is_that_of_the_document(client):
    methods = listed(client)
    assert list(methods) == ["auto", *EVERY_NAME]
    options = {option["name"] for method in methods.values() for option in method["options"]}
    assert options == set(SCHEMAS["Options"]["properties"])
    assert {n for n in EVERY_NAME if not methods[n]["supports"]["async"]} == set(WAITING)
    assert {n for n in EVERY_NAME if not methods[n]["supports"]["relearn"]} == set(SEQUENTIAL)


def test_listed_options_are_taken_and_other_values_refused(client):
    session = client.session("s")
    for name, method in listed(client).items():
        spec = {"dimension": 2, **spec_for(name)}
        for option in method["options"]:
            key = option["name"]
            if option["type"] == "choice":
                good, bad = option["choices"], ["other"]
            elif option["type"] == "boolean":
                good, bad = [True, False], ["perhaps"]
            else:
                good = [option["min"], min(option["max"], 100)]
                bad = [option["min"] - 1, option["max"] + 1]
            for value in bad:
                reply = session.request("PUT", "", spec | {"options": {key: value}})
                problem(reply, 400, field=f"/options/{key}")
            for value in good:
                created = client.create(**spec, options={key: value})
                assert created.spec["options"][key] == value
                tell_generation(created)
                assert session.ask()
                session.request("DELETE").expect(204)
        stored = client.create(name, **spec).spec
        defaults = {o["name"]: o["default"] for o in method["options"] if o["default"] is not None}
        assert defaults.items() <= stored["options"].items()
        assert client.session(name).request("PUT", "", stored).expect() == stored
        problem(session.request("PUT", "", spec | {"options": {"heat": 1}}), 400, "heat")


def test_what_a_method_cannot_do_is_refused_with_one_that_can(client):
    needs = {
        "steps": {
            "parameters": [{"name": "a", "type": "integer"}, {"name": "b", "type": "boolean"}]
        },
        "categories": {"parameters": [{"name": "a", "choices": list("abcdefghijklmnop")}]},
        "constraints": {"dimension": 2, "constraints": 1},
        "linear_constraints": {"dimension": 2, **RULE},
        "objectives": {"dimension": 2, **TWO_OBJECTIVES},
    }
    for name, method in listed(client).items():
        for need, needed in needs.items():
            session = client.session(f"{name}.{need}")
            spec = {"seed": 1, **spec_for(name), **needed}
            if not method["supports"][need]:
                able = '"pareto" can' if need == "objectives" else '"cma-es" can'
                reply = session.request("PUT", "", spec)
                problem(reply, 400, name, able, code="unsupported", field="/algorithm")
                continue
            session = client.create(session.name, **spec)
            extra = {"constraints": [-1]} if need == "constraints" else {}
            for _ in range(2):
                tell_generation(session, **extra)
            assert session.status()["generation"] == 2, name
        session = client.create(name, dimension=3, **spec_for(name))
        if name == "one-plus-one-es":  # it has three trials only if some are skipped
            for trial_id in (1, 2):
                session.ask()
                session.tell({"id": trial_id, "status": "skipped"})
        session.ask(3)
        reply = session.request("POST", "/tell", {"ranking": [1, 2, 3]})
        if method["supports"]["rankings"]:
            reply.expect()
            assert session.status()["generation"] == 1
        elif name == "pareto":
            problem(reply, 400, "several objectives", field="/ranking")
        else:
            problem(reply, 400, name, '"cma-es" can', code="unsupported")
        assert session.status()["evaluations"] == 3 * method["supports"]["rankings"]


def test_it_maximises_within_bounds_on_a_log_scale_beside_a_fixed_variable(each):
    def height(p):
        assert 1e-4 <= p["rate"] <= 10
        assert 0 <= p["dose"] <= 3
        assert p["fixed"] == 2
        return -((math.log10(p["rate"]) + 3) ** 2) - (p["dose"] - 2.5) ** 2

    def check(session):
        patch(session, stop={"target": -goal(session, 1e-3), "max_evaluations": 1500})
        in_batches(session, height)
        status = session.status()
        assert codes(status["stop_reasons"]) == ["target"]
        assert height(setting(status["recommended"])) > -0.3

    parameters = [
        {"name": "rate", "min": 1e-4, "max": 10, "scale": "log"},
        {"name": "fixed", "min": 2, "max": 2},
        # Wide first steps: emna cannot travel much beyond two of them.
        {"name": "dose", "min": 0, "max": 3, "initial": 0, "sigma0": 1.5},
    ]
    each(check, parameters=parameters, direction="maximize", seed=1)


def test_one_variable_without_bounds(each):
    each(lambda session: assert_reaches(session, bowl), x0=[-0.7], seed=1)


def test_linear_constraints_hold(each, client):
    def check(session):
        trials = assert_reaches(session, bowl, 0.75)  # the least allowed value is 0.697
        assert all(sum(trial["x"]) <= 1 + 1e-9 for trial in trials)

    able = {name for name, m in listed(client).items() if m["supports"]["linear_constraints"]}
    each(check, [name for name in METHODS if METHODS[name]["algorithm"] in able], **BOX, **RULE)


def test_it_works_around_a_region_of_failures(each):
    def check(session):
        assert_reaches(session, lambda x: None if x[0] > 2 else bowl(x), 0.01)
        assert session.status()["trials"]["failed"] > 0

    each(check)


def test_failures_alone_stop_it_and_a_restart_goes_on(each):
    def check(session):
        evaluate(session, bowl, 10)
        in_batches(session, lambda _: None)
        assert codes(session.status()["stop_reasons"]) == ["all_failed"]
        session.post("/restart", {"from": "best"})
        assert_reaches(session, bowl, 0.1)

    each(check)


def test_a_line_search_may_back_out_of_failures_for_long(client):
    session = client.create(algorithm="bfgs", x0=[0])
    in_batches(session, lambda x: None if x[0] > 1e-7 else -x[0])
    assert session.status()["best"]["x"][0] > 0
    assert [t["status"] for t in session.all_trials()[2:23]] == ["failed"] * 21


def test_a_skipped_or_expired_point_goes_out_again_and_is_then_given_up(each):
    def check(session):
        first, *others = session.ask("generation")
        if others:
            session.tell(results(others, bowl))
        expire(session, first["id"])
        for _ in range(2):
            (again,) = session.ask("generation")
            assert again["x"] == first["x"]
            session.tell({"id": again["id"], "status": "skipped"})
        assert session.status()["generation"] == (session.name in WAITING)
        assert_reaches(session, bowl, 0.1)

    each(check, **BOX, parallel="generational")


def test_a_point_that_was_given_up_and_then_told_counts_once(client):
    session = client.create(algorithm="nelder-mead", **BOX)
    first, second, third = results(session.ask(3))
    session.tell(first)
    patch(session, "/trials/1", status="skipped")
    session.tell([first, second])
    assert session.ask() == []
    session.tell(third)
    assert session.status()["generation"] == 1


def test_it_hands_out_nothing_while_it_waits_and_then_wakes_a_poll(each, daemon):
    def check(session):
        assert session.spec["parallel"] == "generational"
        assert session.request("PUT", "", {"parallel": "async"}).expect() == session.spec
        size = session.status()["population"]
        *others, last = session.ask(1000)
        assert len(others) + 1 == size
        wire = park(daemon, session)
        if others:
            session.tell(results(others))
        session.tell({"x": [0, 0], "value": 0})
        assert session.ask() == []
        assert not wire.has_reply()
        session.tell(results([last]))
        assert [trial["generation"] for trial in wire.reply().expect()["trials"]] == [1]

    each(check, WAITING, **BOX, parallel="async")


def test_workers_do_not_change_a_generational_run(each, client):
    spec = BOX | {"parallel": "generational", "stop": {"max_evaluations": 26}}

    def check(session):
        twin = client.create(f"{session.name}.twin", **METHODS[session.name], **spec)
        assert with_workers(session, bowl, 5) == in_batches(twin, bowl)
        assert session.status()["evaluations"] == 26

    each(check, **spec)


def test_it_resumes_exactly_after_a_crash(daemon, client):
    def play(name, spec):
        """Yields where the daemon may crash, and last all that the session came to."""
        session, draw, out = client.create(name, **spec, **BOX), random.Random(1), []
        session.tell({"x": [2, 2], "value": bowl([2, 2])})
        for step in range(24):
            out += session.ask(5)
            draw.shuffle(out)
            told = [out.pop() for _ in range(min(len(out), 4))]
            fates = [draw.choice(["skipped", "failed", *[None] * 10]) for _ in told]
            if told:
                session.tell(
                    [
                        {"id": r["id"], "status": fate} if fate else r
                        for r, fate in zip(results(told, bowl), fates, strict=True)
                    ]
                )
            if step == 9:
                patch(session, upper=3)
            if step == 15:
                session.post("/restart", {"from": "mean"})
            if step % 6 == 0:
                yield None
        yield [(t["x"], t["status"]) for t in session.all_trials()], session.get("/history")

    calm = {name: list(play(f"{name}.calm", spec))[-1] for name, spec in METHODS.items()}
    plays = [play(name, spec) for name, spec in METHODS.items()]
    for turn, outcomes in enumerate(zip(*plays, strict=True)):
        if outcomes[0] is None:
            # A clean stop leaves a snapshot, from which the next crash replays.
            daemon.restart(crash=turn != 1)
    for name, outcome in zip(METHODS, outcomes, strict=True):
        assert outcome == calm[name], name


def test_new_bounds_hold_from_the_next_trial(each):
    def check(session):
        evaluate(session, bowl, 10)
        out = session.ask()
        patch(session, lower=[0, 0.5], upper=[2, 3])
        session.tell(results(out, bowl))
        trials = evaluate(session, bowl, 20) + assert_reaches(session, bowl, 0.01)
        assert all(0 <= a <= 2 and 0.5 <= b <= 3 for a, b in map(setting, trials))

    each(check)


def test_a_correction_is_relearned_or_refused(each, daemon):
    def check(session):
        evaluate(session, bowl, 24)
        session.ask()
        assert patch(session, "/trials/1", value=-1)["learned"]
        assert session.status()["best"]["id"] == 1
        if session.name in SEQUENTIAL:
            with changes_nothing(daemon):
                problem(session.request("POST", "/relearn"), 400, "Restart", code="unsupported")
            status = session.post("/restart", {"from": "best"})
        else:
            status = session.post("/relearn")
        # No bowl has such a value, and the status may say so.
        assert {warning["code"] for warning in status["warnings"]} <= {"suspect_recommended"}
        assert session.ask()

    each(check)


def test_earlier_results_move_the_start(each):
    def check(session):
        session.tell([{"x": [50 + i, 50], "value": i} for i in range(4)])
        assert sphere([v - 50 for v in session.ask()[0]["x"]]) < 100

    each(check, x0=[0, 0], seed=1)


def test_a_worksheet_teaches_what_a_tell_does(each, client):
    def check(session):
        twin = client.create(f"{session.name}.twin", **METHODS[session.name], **BOX)
        for _ in range(3):
            trials = session.ask("generation")
            assert trials == evaluate(twin, bowl, 1)
            rows = sheets.parse(sheets.export(session, "?status=pending"))
            filled = [row | {"value": bowl(t["x"])} for row, t in zip(rows, trials, strict=True)]
            sheets.upload(session, sheets.write(filled))

    each(check)


def test_reports(each, client):
    methods = listed(client)

    def check(session):
        evaluate(session, bowl, 24)
        status, rows = session.status(), session.get("/history")["generations"]
        assert len(rows) == status["generation"] > 1
        assert rows[-1]["best_so_far"] == status["best"]["value"]
        if methods[status["algorithm"]]["supports"]["distribution"]:
            assert session.get("/distribution")["sigma"] == status["sigma"] > 0
        else:
            problem(session.request("GET", "/distribution"), 404, code="no_distribution")
            assert status["sigma"] is None

    each(check)


@pytest.mark.parametrize("strategy", ["ipop", "local", "bipop"])
def test_a_run_that_ends_is_restarted(each, strategy):
    def check(session):
        in_batches(session, bowl)
        status = session.status()
        assert (status["evaluations"], status["restarts"] > 0) == (80, True)

    stop = {"max_evaluations": 80, "tol_x": 0.5}
    each(check, SEQUENTIAL, **BOX, stop=stop, restarts={"strategy": strategy})


def test_a_restart_takes_no_population_that_the_spec_could_not(daemon, client):
    for spec, population in [
        (spec_of("bfgs"), 4),
        (spec_of("differential-evolution"), 3),
        (spec_of("cma-es", step_size="tpa"), 3),
        (spec_of("genetic", survival="comma", parents=6), 5),
    ]:
        session = client.create(spec["algorithm"], **spec, **BOX)
        with changes_nothing(daemon):
            reply = session.request("POST", "/restart", {"population": population})
            problem(reply, 400, field="/population")


@pytest.mark.parametrize("workers", [3, 12])
def test_two_point_adaptation_survives_extra_and_interleaved_asks(client, workers):
    stop = {"target": 1e-5, "max_evaluations": 1500}
    options = {"step_size": "tpa", "population": 8}
    session = client.create(
        x0=[3, 3, 3], sigma0=0.01, seed=1, options=options, stop=stop, restarts={"strategy": "none"}
    )
    session.ask(3)  # these never come back
    with_workers(session, bowl, workers)
    assert codes(session.status()["stop_reasons"]) == ["target"]


@pytest.mark.parametrize("step_size", ["csa-squared", "tpa"])
def test_step_size_rules_take_steps_and_categories(client, step_size):
    kind = {"name": "kind", "choices": [3, 0, 5]}
    turns = {"name": "turns", "type": "integer", "min": -9, "max": 30}
    for parameters in ([kind], [turns], [kind, turns]):
        spec = spec_of("cma-es", step_size=step_size)
        session = client.create(parameters=parameters, seed=1, **spec)
        assert_reaches(session, sphere)
        session.request("DELETE").expect(204)


def test_two_point_adaptation_refuses_to_share_its_trials(client):
    for option in ({"surrogate": True}, {"noise": True}, {"population": 3}):
        reply = client.session("s").request(
            "PUT", "", BOX | spec_of("cma-es", step_size="tpa", **option)
        )
        problem(reply, 400, '"csa"', code="unsupported", field="/options/step_size")
