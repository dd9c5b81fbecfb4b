"""Naming the result, matching a value, limiting other readings, and changing choices."""

from playwright.sync_api import expect

from browser.tab import REFUSED, fill

PHONE = {"width": 360, "height": 740}


def group(tab, name):
    return tab.page.get_by_role("group", name=name, exact=True)


def open_form(open_tab, direction, **options):
    tab = open_tab("new", **options)
    fill(tab.page, {"Session name": "s", "A better result is": direction})
    for number, name in enumerate(("acid", "base"), 1):
        fill(group(tab, f"Parameter {number}"), {"Name": name, "Lowest": "0", "Highest": "9"})
    return tab


def expect_refusal(tab, control, words):
    tab.click("Create the session")
    expect(control).to_be_focused()
    expect(tab.page.get_by_role("alert").filter(has_text=words)).to_be_visible()


def create(tab):
    tab.click("Create the session")
    expect(tab.button("Get the next round")).to_be_visible()


def test_a_named_result_with_limits_on_other_readings(open_tab, client):
    tab = open_form(open_tab, "Higher, as for a yield")
    tab.tolerate(REFUSED)
    expect(tab.page.get_by_label("Value to match")).to_be_hidden()
    fill(tab.page, {"What you measure": "Acid", "Its unit": "%", "Experiments per round": "6"})
    for number, name in enumerate(("colour", "purity", "size"), 1):
        tab.click("Add a reading")
        fill(group(tab, f"Reading {number}"), {"Name": name})
    group(tab, "Reading 1").get_by_role("button", name="Remove").click()
    fill(group(tab, "Reading 2"), {"At least": "3", "At most": "2,5"})
    tab.page.reload()

    expect_refusal(tab, group(tab, "Reading 1").get_by_label("At least"), "a lower limit")
    fill(group(tab, "Reading 1"), {"At least": "95", "Unit": "%"})
    expect_refusal(tab, tab.page.get_by_label("What you measure"), "repeats an earlier name")
    fill(tab.page, {"What you measure": "yield"})
    expect_refusal(tab, group(tab, "Reading 2").get_by_label("At least"), "above the upper bound")
    fill(group(tab, "Reading 2"), {"At least": "2"})
    create(tab)
    spec = client.session("s").get()
    assert spec["objectives"] == [{"name": "yield", "direction": "maximize", "unit": "%"}]
    assert spec["constraints"] == [
        {"name": "purity", "min": 95, "unit": "%"},
        {"name": "size", "min": 2, "max": 2.5},
    ]
    assert spec["options"]["population"] == 6


def test_a_value_to_match_and_how_close_is_enough(open_tab, client):
    tab = open_form(open_tab, "Closer to a value, as for a pH", viewport=PHONE)
    expect(tab.page.get_by_label("Target result")).to_be_hidden()
    expect_refusal(tab, tab.page.get_by_label("Value to match"), "Give the value to match")
    fill(tab.page, {"Value to match": "7,4", "Close enough within ±": "0.05"})
    assert not tab.scrolls_sideways()
    create(tab)
    session = client.session("s")
    assert session.get()["objectives"] == [{"name": "Result", "direction": "match", "target": 7.4}]
    assert session.get()["stop"]["target"] == 7.45

    tab.click("Budget…")
    expect(tab.dialog.get_by_label("Close enough")).to_have_value("0.05")
    fill(tab.dialog, {"Close enough within ±": "0.2"})
    tab.confirm("Save")
    assert session.get()["stop"]["target"] == 7.6


def test_choices_are_dropped_added_and_brought_back(open_tab, client):
    categories = {"solvent": ["water", "DMF"], "sieve": [1, 2]}
    session = client.create(parameters=[{"name": k, "choices": v} for k, v in categories.items()])
    session.tell({"params": {"solvent": "DMF", "sieve": 1}, "value": 3})
    tab = open_tab("sessions/s", viewport=PHONE)

    def offered():
        return [parameter["choices"] for parameter in session.get()["parameters"]]

    tab.click("Limits…")
    for choice in categories["solvent"]:
        tab.dialog.get_by_role("checkbox", name=choice).uncheck()
    tab.dialog.get_by_role("button", name="Save").click()
    expect(tab.dialog.get_by_role("alert")).to_have_text("Keep at least one choice for solvent.")
    fill(group(tab, "solvent"), {"Add choices": "THF; water;"})
    fill(group(tab, "sieve"), {"Add choices": "0,5; 2"})
    assert not tab.scrolls_sideways()
    tab.confirm("Save")
    assert offered() == [["water", "THF"], [1, 2, 0.5]]

    tab.page.reload()
    expect(tab.row(1)).to_contain_text("DMF")
    tab.click("Limits…")
    expect(group(tab, "solvent").get_by_role("checkbox")).to_have_count(2)
    fill(group(tab, "solvent"), {"Add choices": "DMF"})
    tab.confirm("Save")
    assert offered() == [["water", "DMF", "THF"], [1, 2, 0.5]]
