"""The page with several objectives."""

import random

import pytest
from playwright.sync_api import expect

from browser.reaction import PARAMETERS, true_yield
from browser.tab import REFUSED, fill
from support.access import guarded, token

pytestmark = pytest.mark.unsanitized

YIELD = {"name": "yield", "direction": "maximize", "unit": "%"}
COST = {"name": "cost", "direction": "minimize", "unit": "<i>€"}
ACIDITY = {"name": "pH", "direction": "match", "target": 7}
KNOB = [{"name": "knob", "min": 0, "max": 10, "step": 1}]
# Yield and cost. All but #3 are on the front.
RESULTS = [(10, 1), (60, 3), (50, 8), (90, 10)]


def traded(client):
    session = client.create("s", parameters=KNOB, objectives=[YIELD, COST])
    session.tell([{"params": {"knob": i}, "objectives": r} for i, r in enumerate(RESULTS)])
    return session


def test_from_the_form_to_a_filled_in_reading(open_tab, client):
    tab = open_tab("new")
    page = tab.page
    fill(page, {"Session name": "s", "A better result is": "Higher, as for a yield"})
    fill(page, {"What you measure": "yield", "Target result": "99"})
    tab.click("Add another objective")
    second = page.get_by_role("group", name="Objective 2")
    fill(second, {"Name": "pH", "Better is": "Closer to a value, as for a pH"})
    fill(second, {"Aim for": "7", "Within ±": "0,5", "Weight": "2"})
    for number in (1, 2):
        row = {"Name": f"knob{number}", "Lowest": "0", "Highest": "1"}
        fill(page.get_by_role("group", name=f"Parameter {number}"), row)
    page.get_by_label("noticeably different results").check()
    page.reload()
    tab.click("Create the session")
    page.get_by_text("Is something given").click()
    fill(tab.region("Next experiments"), {"knob1": "0.25"})
    tab.click("Get the next round")
    session = client.session("s")
    assert session.get()["objectives"] == [
        {"name": "yield", "direction": "maximize", "weight": 1},
        {**ACIDITY, "limit": 7.5, "weight": 2},
    ]

    page.get_by_label("yield of #1", exact=True).fill("80; 82; 90")
    page.keyboard.press("Enter")
    expect(page.get_by_label("pH of #1", exact=True)).to_be_focused()
    expect(tab.card(1)).to_contain_text("If left blank, pH can be filled in later.")
    page.keyboard.press("Enter")
    expect(tab.row(1)).to_contain_text("missing")
    tab.click("Add pH to #1…")
    expect(tab.dialog.get_by_label("pH")).to_be_focused()
    page.keyboard.type("7,2")
    tab.confirm("Save the correction")
    expect(tab.row(1)).to_contain_text("front")
    trial = session.get("/trials/1")
    assert trial["objectives"] == {"yield": 82, "pH": 7.2}
    assert (trial["params"]["knob1"], session.get()["options"]["noise"]) == (0.25, True)
    assert trial["replicates"] == {"yield": [80, 82, 90]}


def test_picking_results_and_moving_the_recommendation(open_tab, client):
    session = traded(client)
    tab = open_tab("sessions/s", viewport={"width": 360, "height": 740})
    page, picked = tab.page, tab.region("Picked result")
    expect(picked).to_contain_text("Experiment #2")
    page.locator(".dots.beaten").click()
    expect(picked.get_by_role("definition")).to_have_text(["50 %", "8 <i>€", "2"])
    for key, number in [("ArrowRight", 2), ("ArrowLeft", 1), ("ArrowUp", 2), ("ArrowUp", 3)]:
        page.keyboard.press(key)
        expect(picked).to_contain_text(f"Experiment #{number}")

    page.get_by_label("Move: cost: Weight").press("Home")
    expect(tab.region("Recommended setting")).to_contain_text("#4")
    expect(picked).to_contain_text("Experiment #4")
    fill(page, {"cost: At most": "2"})
    page.keyboard.press("Enter")
    expect(tab.region("Recommended setting")).to_contain_text("#1")
    assert session.get()["objectives"][1] == {**COST, "limit": 2, "weight": 0}
    page.get_by_label("Move: cost: At most").press("End")
    expect(tab.row(4)).to_contain_text("recommended")
    assert "limit" not in session.get()["objectives"][1]

    tab.click("cost (<i>€)")
    expect(tab.region("Results").get_by_role("rowheader")).to_have_text(["#1", "#2", "#3", "#4"])
    expect(tab.row(3)).not_to_contain_text("front")
    expect(tab.plots("Progress")).to_have_count(1)
    expect(tab.region("Inside the search")).to_have_count(0)
    assert not tab.scrolls_sideways()


def test_a_sheet_with_headings_of_its_own(open_tab, client):
    session = traded(client)
    tab = open_tab("sessions/s")
    tab.tolerate(REFUSED)
    tab.upload(b"knob,Ausbeute,A,B\n7,70,4,6\n8,75,,\n")
    fill(tab.dialog, {"Ausbeute": "Result: yield (%)"})
    expect(tab.dialog).to_contain_text("2 with a missing reading")
    fill(tab.dialog, {"A": "Result: cost (<i>€)"})
    expect(tab.dialog).to_contain_text("1 with a missing reading")
    fill(tab.dialog, {"B": "Another replicate of cost"})
    expect(tab.dialog).to_contain_text("replicates of cost 4; 6")
    tab.confirm("Save these results")
    saved = [trial["objectives"] for trial in session.all_trials()][4:]
    assert saved == [{"yield": 70, "cost": 5}, {"yield": 75, "cost": None}]


def reaction_results(count):
    """The cost follows the dose, and the pH the stirring."""
    draw = random.Random(1)
    for _ in range(count):
        params = {
            "heat": draw.randint(20, 100),
            "dose": draw.randint(10, 50) / 10,
            "stirring": draw.randrange(100, 901, 50),
            "solvent": draw.choice(["water", "ethanol"]),
        }
        readings = [true_yield(params), 3 * params["dose"], 5 + params["stirring"] / 250]
        yield {"params": params, "objectives": [round(draw.gauss(r, 0.1), 2) for r in readings]}


class TestWithTokens:
    @pytest.fixture
    def daemon(self, tmp_path):
        with guarded(tmp_path) as started:
            yield started

    def test_a_viewer_reads_three_objectives(self, open_tab, daemon):
        admin = daemon.client(token=token("admin"))
        session = admin.create("s", parameters=PARAMETERS, objectives=[YIELD, COST, ACIDITY])
        session.tell(list(reaction_results(30)))
        on_front = session.status()["front"]["count"]
        tab = open_tab("sessions/s")
        page = tab.page
        tab.tolerate(REFUSED)
        fill(tab.dialog, {"Token": token("viewer")})
        tab.confirm("Sign in")
        expect(tab.region("Recommended setting").get_by_text("90% sure")).to_have_count(3)
        expect(page.locator(".trace.front")).to_have_count(on_front)
        expect(page.locator(".trace.beaten")).to_have_count(30 - on_front)
        expect(tab.region("Limits and weights").locator("input:disabled")).to_have_count(12)

        fill(page, {"What to plot": "pH against cost"})
        expect(page.get_by_role("application")).to_contain_text("pH, distance from 7")

        matters = page.get_by_role("figure", name="What matters").get_by_role("term")
        expect(matters.first).to_have_text("heat")
        page.get_by_role("radio", name="pH").check()
        expect(matters.first).to_have_text("stirring")
        expect(tab.region("What if").get_by_role("status").get_by_role("heading")).to_have_text(
            "pH"
        )

        tab.open_report()
        expect(page.get_by_role("figure", name="What matters")).to_have_count(3)
        expect(tab.region("Trade-offs").get_by_role("rowheader")).to_have_count(on_front)
