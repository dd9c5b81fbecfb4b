"""What the page says that the results mean."""

import random
import re

import pytest
from playwright.sync_api import expect

from browser.reaction import PARAMETERS, Reaction, studied
from browser.tab import fill

pytestmark = pytest.mark.unsanitized


def predicted(session, **changes):
    params = {**session.status()["recommended"]["params"], **changes}
    return session.post("/predict", {"points": [{"params": params}]})["predictions"][0]


def expect_estimate(place, estimate):
    """The place shows this value and interval, to as many digits as it likes."""
    forms = [
        rf"{estimate['value']:.{d}f} % expected \(90% sure: "
        rf"{estimate['low']:.{d}f} to {estimate['high']:.{d}f}\)"
        for d in (0, 1, 2)
    ]
    expect(place).to_contain_text(re.compile("|".join(forms)))


def count_of(tab, route):
    return sum(url.endswith(route) for url in tab.requests)


def test_the_answer_and_the_profiler(open_tab, client):
    session = studied(client)
    status = session.status()
    tab = open_tab("sessions/s")
    expect_estimate(tab.region("Recommended setting"), status["recommended"])
    expect(tab.region("How it is going")).to_contain_text(status["outlook"]["detail"])
    names = tab.page.get_by_role("figure", name="What matters").get_by_role("term")
    expect(names.first).to_have_text("heat")
    expect(names.last).to_have_text("stirring")

    profiler = tab.region("What if")
    expect_estimate(profiler, predicted(session))
    expect(tab.plots("What if")).to_have_count(4)
    dose_curve = tab.plots("What if").nth(1)
    before = dose_curve.evaluate("(canvas) => canvas.toDataURL()")
    profiler.get_by_label("Move heat").press("Home")
    expect_estimate(profiler, predicted(session, heat=20))
    assert dose_curve.evaluate("(canvas) => canvas.toDataURL()") != before

    asked = count_of(tab, "/predict")
    profiler.get_by_label("Move heat").evaluate(
        """(slider) => [...Array(21).keys()].forEach((notch) => {
             slider.value = notch;
             slider.dispatchEvent(new Event("input"));
           })"""
    )
    expect_estimate(profiler, predicted(session, heat=40))
    assert count_of(tab, "/predict") == asked + 1

    profiler.get_by_label("water").check()
    fill(profiler, {"Set dose": "50"})
    tab.page.keyboard.press("Enter")
    expect(profiler).to_contain_text("Its limits are: 1 to 5 g")
    fill(profiler, {"Set dose": "2,5"})
    tab.page.keyboard.press("Enter")
    moved = {"heat": 40, "dose": 2.5, "solvent": "water"}
    expect_estimate(profiler, predicted(session, **moved))

    tab.click("Get one")
    expect(tab.cards).to_have_count(1)
    assert count_of(tab, "/model") == 1
    tab.click("Try this setting…")
    tab.confirm("Book")
    assert session.get("/trials/42")["params"] == {**status["recommended"]["params"], **moved}
    tab.click("Back to recommended")
    expect_estimate(profiler, predicted(session))


def test_a_doubtful_result_is_repeated_and_corrected(open_tab, client):
    session = studied(client)
    params = {"heat": 68, "dose": 4, "stirring": 500, "solvent": "ethanol"}
    session.tell({"params": params, "value": 8.6})
    tab = open_tab("sessions/s")
    expect(tab.row(41)).to_contain_text("doubtful")
    expect(tab.region("Results")).to_contain_text(re.compile(r"gave 8\.6 %, .* about 8\d %"))
    tab.click("Repeat #41")
    tab.confirm("Book")
    assert session.get("/trials/42")["params"] == params
    expect(tab.region("Confirmation")).to_contain_text("Waiting for 1 run")
    tab.save(42, "78")
    expect(tab.region("Confirmation")).to_contain_text("came out worse than predicted")
    tab.click("Correct #41")
    fill(tab.dialog, {"yield (%)": "86"})
    tab.confirm("Save the correction")
    expect(tab.row(41)).not_to_contain_text("doubtful")
    expect(tab.page.get_by_text("#41 is doubtful")).to_have_count(0)


def test_a_failed_run_confirms_nothing(open_tab, client):
    session = studied(client)
    recommended = session.status()["recommended"]
    first, second = session.ask(2, given=recommended["params"])
    session.tell([{"id": first["id"], "value": recommended["value"]}])
    tab = open_tab("sessions/s")
    expect(tab.region("Confirmation")).to_contain_text("In agreement so far")
    tab.card(second["id"]).get_by_role("button", name="Failed").click()
    expect(tab.region("Confirmation")).to_contain_text("A run failed")


def test_no_model_and_a_poor_one_are_called_so(open_tab, client):
    session = studied(client, results=2)
    tab = open_tab("sessions/s")
    reason = session.request("GET", "/model").expect(409)["detail"]
    expect(tab.region("What the results say")).to_contain_text(reason)
    expect(tab.region("What if")).to_be_hidden()

    noise = client.create("noise", parameters=PARAMETERS, seed=1)
    draw = random.Random(3)
    noise.tell([{**run, "value": draw.gauss(50, 5)} for run in Reaction().experiments(40)])
    tab.page.goto(f"{tab.origin}/#/sessions/noise")
    expect(tab.region("What the results say")).to_contain_text("too poor to believe")
    expect(tab.region("How it is going")).to_contain_text("No clear effect")
    expect(tab.region("Recommended setting")).not_to_contain_text("expected")
    expect(tab.region("What if")).to_be_hidden()
    tab.click("Show it anyway")
    expect(tab.plots("What if")).to_have_count(4)


def test_the_chance_of_failure_in_a_vector(open_tab, client):
    session = client.create(x0=[0, 0], lower=-1, upper=1, seed=1)
    grid = [[a / 3, b / 2] for a in range(-3, 4) for b in range(-2, 3)]
    session.tell([{"x": x, "value": None if x[0] > 0.5 else x[0] + x[1] ** 2} for x in grid])
    tab = open_tab("sessions/s")
    expect(tab.region("Recommended setting")).to_contain_text("x[0] is at its limit")
    expect(tab.region("What if")).to_contain_text("The chance of failure is up to")
    expect(tab.region("What if")).not_to_contain_text("Chance that it fails")
    tab.page.get_by_label("Move x[0]").press("End")
    expect(tab.region("What if")).to_contain_text(
        re.compile(r"Chance that it fails: ([6-9]\d|100)%")
    )
