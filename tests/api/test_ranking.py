"""Rankings in place of values."""

import pytest

from api.checks import BOTH_MODES, assert_holds, changes_nothing, ids, patch, problem, sphere


@pytest.fixture
def session(client):
    """With eight pending trials."""
    created = client.create(dimension=2, seed=1)
    created.ask(8)
    return created


def rank(session, trials):
    return session.tell({"ranking": ids(sorted(trials, key=lambda trial: sphere(trial["x"])))})


def test_a_ranking_makes_one_generation_and_its_winner_is_the_best(session):
    reply = session.tell({"ranking": [3, 1, [2, 4], 5]})
    assert (reply["evaluations"], reply["best_value"]) == (5, None)
    trials = session.all_trials()
    assert [trial.get("rank") for trial in trials] == [2, 3, 1, 3, 5, None, None, None]
    assert {trial["value"] for trial in trials} == {None}
    assert_holds(session.status(), {"generation": 1, "best": {"id": 3, "value": None}})
    reply = session.tell({"ranking": [[8, 7], 6], "ask": {"count": 2}})
    assert ids(reply["trials"]) == [9, 10]
    assert_holds(session.status(), {"generation": 2, "best": {"id": 7}})
    assert [row["best"] for row in session.get("/history")["generations"]] == [None, None]


@BOTH_MODES
@pytest.mark.parametrize("count", [3, 6])
def test_rankings_alone_find_the_optimum(client, parallel, count):
    session = client.create(x0=[3, 3], seed=1, parallel=parallel)
    for _ in range(600 // count):
        if trials := session.ask(count):
            rank(session, trials)
    assert sphere(session.status()["recommended"]["x"]) < 1e-6


def test_the_same_ranking_again_changes_nothing_and_another_is_a_conflict(daemon, session):
    session.tell({"ranking": [3, 1, 2]})
    with changes_nothing(daemon):
        assert all(r["duplicate"] for r in session.tell({"ranking": [3, 1, 2]})["results"])
        for other in ([1, 3, 2], [3, 4, 5], [4, 5, 1]):
            reply = session.request("POST", "/tell", {"ranking": other})
            problem(reply, 409, "earlier ranking", code="result_conflict")


@pytest.mark.parametrize(
    ("ranking", "status", "field"),
    [
        ([], 400, ""),
        ([1, 2], 400, ""),
        ([1, 2, 1], 400, "/2"),
        ([1, [], 2, 3], 400, "/1"),
        ([1, 2, None], 400, "/2"),
        ([1, 2, 99], 404, "/2"),
    ],
)
def test_a_bad_ranking_is_refused(daemon, session, ranking, status, field):
    with changes_nothing(daemon):
        reply = session.request("POST", "/tell", {"ranking": ranking})
    problem(reply, status, field="/ranking" + field)


def test_a_session_takes_rankings_or_values_and_not_both(daemon, client, session):
    valued = client.create("valued", dimension=2)
    valued.tell({"id": valued.ask(4)[0]["id"], "value": 1})
    session.tell({"id": 8, "status": "failed"})
    session.tell({"ranking": [1, 2, 3]})
    with changes_nothing(daemon):
        problem(valued.request("POST", "/tell", {"ranking": [2, 3, 4]}), 409, code="values_only")
        for method, route, body in [
            ("POST", "/tell", {"id": 4, "value": 1}),
            ("POST", "/tell", {"x": [0, 0], "value": 1}),
            ("PATCH", "/trials/1", {"value": 2}),
            ("PATCH", "/trials/1", {"value": 1}),
            ("PATCH", "/trials/1", {"status": "failed"}),
            ("PATCH", "/trials/8", {"value": 1}),
        ]:
            problem(session.request(method, route, body), 409, code="rankings_only")
    session.tell([{"id": 4, "status": "failed"}, {"id": 5, "status": "skipped"}])
    assert_holds(patch(session, "/trials/1", note="Fruity."), {"rank": 1, "note": "Fruity."})


def test_a_trial_that_was_failed_by_mistake_can_be_ranked_after_all(session):
    session.tell({"ranking": [1, 2, 3]})
    session.tell({"id": 4, "status": "failed"})
    patch(session, "/trials/4", status="skipped")
    session.tell({"ranking": [4, 5, 6]})
    assert_holds(session.status(), {"evaluations": 6, "best": {"id": 4}})


@pytest.mark.parametrize("status", ["skipped", "failed"])
def test_trials_that_drop_out_do_not_block_a_generational_session(client, status):
    session = client.create(dimension=2, parallel="generational")
    rank(session, session.ask(6))
    trials = session.ask(6)
    assert session.ask() == []
    session.tell([{"id": trial["id"], "status": status} for trial in trials[:4]])
    trials = trials[4:] + session.ask("generation")
    assert len(trials) == 6
    rank(session, trials)
    assert session.status()["generation"] == 2
