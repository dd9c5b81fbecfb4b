"""Asking for experiments, and typing in named results."""

import re

import pytest
from playwright.sync_api import expect

from browser.reaction import PARAMETERS
from browser.tab import fill

pytestmark = pytest.mark.unsanitized


def test_a_round_with_conditions_and_the_questions_that_guard_it(open_tab, client):
    session = client.create(parameters=PARAMETERS, algorithm="auto", options={"population": 4})
    tab = open_tab("sessions/s")
    tab.page.get_by_text("Is something given").click()
    fill(tab.region("Next experiments"), {"dose (g)": "2,5"})
    tab.page.get_by_label("heat is the same for all").check()
    tab.click("Get the next round")
    expect(tab.cards).to_have_count(4)
    expect(tab.region("Next experiments")).to_contain_text("dose is given, heat is shared")
    settings = [trial["params"] for trial in session.all_trials()]
    assert {(p["dose"], p["heat"]) for p in settings} == {(2.5, settings[0]["heat"])}

    tab.click("Get the next round")
    expect(tab.dialog).to_contain_text("4 experiments still wait")
    tab.confirm("Cancel")
    assert session.status()["trials"]["pending"] == 4
    tab.click("Get the next round")
    tab.confirm("Get more anyway")
    expect(tab.cards).to_have_count(8)

    tab.card(1).get_by_text("Add a note").click()
    fill(tab.card(1), {"heat (°C)": "850"})
    tab.submit(1, "5")
    expect(tab.dialog).to_contain_text("Was heat really 850 °C?")
    tab.confirm("No, go back")
    expect(tab.card(1).get_by_label("heat (°C)")).to_be_focused()
    assert session.status()["evaluations"] == 0
    fill(tab.card(1), {"heat (°C)": "103"})
    tab.save(1, "5")
    tab.click("Add your own…")
    own = {"heat (°C)": "50", "dose (g)": "25", "stirring": "100", "solvent": "water"}
    fill(tab.dialog, {**own, "Result": "6"})
    tab.click("Add")
    tab.confirm("Yes, save it")
    expect(tab.row(9)).to_be_visible()
    trials = session.all_trials()
    assert (trials[0]["params"]["heat"], trials[8]["params"]["dose"]) == (103, 25)


def test_a_value_to_match_with_a_named_reading(open_tab, client):
    session = client.create(
        parameters=PARAMETERS,
        objectives=[{"name": "pH", "direction": "match", "target": 7.4}],
        constraints=[{"name": "purity", "min": 95, "unit": "%"}],
    )
    session.ask(3)
    tab = open_tab("sessions/s")
    expect(tab.page.get_by_text("Aim for pH 7.4")).to_be_visible()
    expect(tab.card(1)).to_contain_text("at least 95 %")
    tab.submit(1, "9")
    expect(tab.card(1).get_by_label("purity (%)")).to_be_focused()
    for number, (value, purity) in enumerate([("9", "99"), ("7,4", "90"), ("7.1", "96,5")], 1):
        fill(tab.card(number), {"purity (%)": purity})
        tab.save(number, value)
    best = tab.region("Best so far")
    expect(best).to_contain_text(re.compile(r"7\.1 in experiment #3.*purity 96\.5 %"))
    expect(tab.row(2)).to_contain_text("90too low")
    expect(tab.plots("Progress")).to_have_count(2)

    tab.click("Edit #2")
    expect(tab.dialog.get_by_label("pH")).to_have_value("7.4")
    fill(tab.dialog, {"purity (%)": "98"})
    tab.confirm("Save the correction")
    expect(best).to_contain_text("in experiment #2")
    expect(tab.row(2)).to_contain_text(re.compile("corrected from.*purity 90"))
    assert session.get("/trials/2")["constraints"] == {"purity": 98}
