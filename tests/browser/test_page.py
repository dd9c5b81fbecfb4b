"""The page, used as a person at a bench would use it."""

import re

import pytest
from playwright.sync_api import expect

from browser.tab import REFUSED, UNANSWERED, fill

pytestmark = pytest.mark.unsanitized

KNOBS = [
    {"name": "heat", "min": 20, "max": 80, "unit": "°C"},
    {"name": "dose", "min": 8, "max": 9.8, "step": 0.1, "unit": "g"},
]
PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True}


@pytest.fixture
def session(client):
    return client.create(parameters=KNOBS, direction="maximize", seed=1)


def play(session, results):
    """Tells these results in order, a round at a time."""
    size = session.status()["population"]
    for start in range(0, len(results), size):
        values = results[start : start + size]
        trials = session.ask(len(values))
        session.tell([{"id": t["id"], "value": v} for t, v in zip(trials, values, strict=True)])


def create_on_the_page(tab):
    page = tab.page
    page.get_by_role("link", name="New session").click()
    fill(page, {"Session name": "gel", "A better result is": "Higher, as for a yield"})
    fill(page, {"Budget of experiments": "8"})
    page.get_by_text("Advanced").click()
    fill(page, {"Experiments per round": "4", "Random seed": "3"})
    rows = [
        {"Name": "water", "Lowest": "0", "Highest": "1", "Step": "0,01"},
        {"Name": "oil", "Lowest": "0", "Highest": "1", "Step": "0.01"},
        {"Name": "passes", "Kind": "Whole number", "Lowest": "9", "Highest": "5"},
        {"Name": "salt", "Lowest": "1e-3", "Highest": "10", "Unit": "mM"},
        {"Name": "stirred", "Kind": "Yes or no"},
        {"Name": "gum", "Kind": "One of a list", "Choices, with semicolons between": "agar; guar"},
    ]
    for number, row in enumerate(rows, 1):
        if number > 2:
            tab.click("Add a parameter")
        fill(page.get_by_role("group", name=f"Parameter {number}"), row)
    page.get_by_role("group", name="Parameter 4").get_by_label("log scale").check()
    tab.click("Add a rule")
    for name in ("water", "oil"):
        page.get_by_role("checkbox", name=name).check()
    fill(page, {"Total": "1"})

    page.reload()
    tab.click("Create the session")
    lowest = page.get_by_role("group", name="Parameter 3").get_by_label("Lowest")
    expect(lowest).to_be_focused()
    expect(page.get_by_role("alert").filter(has_text="above the upper bound")).to_be_visible()
    lowest.fill("1")
    tab.click("Create the session")


def test_a_whole_experiment_with_a_restart_half_way(open_tab, daemon, client):
    tab = open_tab()
    tab.tolerate(REFUSED)
    tab.tolerate(UNANSWERED)
    page, session = tab.page, client.session("gel")
    create_on_the_page(tab)
    expect(tab.region("How it is going")).to_contain_text("No results yet")
    spec = session.get()
    kinds = ["real", "real", "integer", "real", "boolean", "categorical"]
    assert [parameter["type"] for parameter in spec["parameters"]] == kinds
    assert (spec["parameters"][0]["step"], spec["parameters"][3]["scale"]) == (0.01, "log")
    mixture = {"coefficients": {"water": 1, "oil": 1}, "min": 1, "max": 1}
    assert spec["linear_constraints"] == [mixture]

    tab.click("Get the next round")
    expect(tab.cards).to_have_count(4)
    expect(tab.card(1)).to_contain_text(re.compile(r"water\d\.\d\doil.*salt[\d.]{1,8} mM"))
    tab.save(1, "75")
    tab.card(2).get_by_text("Add a note").click()
    fill(tab.card(2), {"Note": "cloudy", "salt (mM)": "0,25"})
    tab.save(2, "5,1; 5,5; 5,2")
    tab.card(3).get_by_role("button", name="Failed").click()
    tab.card(4).get_by_role("button", name="Skip").click()
    expect(tab.cards).to_have_count(0)
    tab.click("Get the next round")
    expect(tab.cards).to_have_count(1)

    daemon.kill()
    tab.submit(5, "8,25")
    expect(page.get_by_text("The server is not answering")).to_be_visible()
    expect(tab.card(5)).to_contain_text("safe to try again")
    client.close()
    daemon.start()
    expect(page.get_by_text("The server is not answering")).to_have_count(0)
    page.reload()
    expect(tab.entry(5)).to_have_value("8,25")
    tab.card(5).get_by_role("button", name="Save").click()
    expect(tab.row(5)).to_contain_text("8.25")

    tab.click("Edit #1")
    fill(tab.dialog, {"Result": "7,5"})
    tab.confirm("Save the correction")
    assert [w["code"] for w in session.status()["warnings"]] == ["learned_before_correction"]
    tab.confirm("Undo its effect")
    assert session.status()["warnings"] == []
    expect(tab.row(1)).to_contain_text("corrected from 75")
    expect(tab.region("Best so far")).to_contain_text("8.25 in experiment #5")

    tab.click("Get the next round")
    for number in range(6, 10):
        tab.save(number, str(number - 5))
    expect(tab.region("How it is going")).to_contain_text("Budget used up")
    tab.click("Raise the budget…")
    fill(tab.dialog, {"Budget of experiments": "20"})
    tab.confirm("Save")
    expect(tab.region("How it is going")).to_contain_text("8 of 20 experiments")

    tab.click("Add your own…")
    own = {"water": "0,3", "oil": "0,7", "passes": "2", "salt (mM)": "1", "stirred": "no"}
    fill(tab.dialog, {**own, "gum": "guar", "Result": "9"})
    tab.confirm("Add")
    tab.click("Limits…")
    fill(tab.dialog.get_by_role("group", name="passes"), {"Highest": "7"})
    tab.confirm("Save")
    tab.click("Restart…")
    with page.expect_request("**/restart") as restart:
        tab.confirm("Restart")
    assert restart.value.post_data_json["uid"] == session.status()["uid"]
    expect(tab.region("Best so far")).to_contain_text("9 in experiment #10")
    expect(tab.plots("Result against each parameter")).to_have_count(6)
    expect(tab.plots("Inside the search")).to_have_count(4)

    trials, status = session.all_trials(), session.status()
    assert [t["value"] for t in trials] == [7.5, 5.2, None, None, 8.25, 1, 2, 3, 4, 9]
    assert [t["status"] for t in trials[2:4]] == ["failed", "skipped"]
    assert (trials[1]["values"], trials[1]["note"]) == ([5.1, 5.5, 5.2], "cloudy")
    assert trials[1]["params"] == {**trials[1]["asked"], "salt": 0.25}
    assert list(trials[9]["params"].values()) == [0.3, 0.7, 2, 1, False, "guar"]
    assert (status["restarts"], status["population"]) == (1, 4)
    assert session.get()["parameters"][2]["max"] == 7

    tab.click("Delete…")
    tab.click("Delete for good")
    expect(tab.dialog).to_contain_text("Type gel to delete it")
    fill(tab.dialog, {"Type the session\u2019s name to confirm": "gel"})
    tab.confirm("Delete for good")
    expect(page.get_by_text("Find the best setting")).to_be_visible()


def test_numbers_are_never_guessed(open_tab, session):
    accepted = {"0,125": 0.125, "1.234": 1.234, "1234,567": 1234.567, "\u22122,5e-3": -0.0025}
    session.ask(len(accepted))
    tab = open_tab("sessions/s")
    refused = {"1,234": "two ways", "1 234": "semicolon", "5, 3": "semicolon", " ": "Type a number"}
    refused |= dict.fromkeys(["1.234,5", "7 g", "0x10", "1e999", "NaN"], "not a number")
    for text, reason in refused.items():
        tab.submit(1, text)
        expect(tab.card(1).get_by_role("alert")).to_contain_text(reason)
    tab.card(1).get_by_role("button", name="Failed").click()
    expect(tab.card(1).get_by_role("alert")).to_contain_text("Clear this box")
    assert session.status()["evaluations"] == 0
    for number, text in enumerate(accepted, 1):
        tab.save(number, text)
    assert [trial["value"] for trial in session.all_trials()] == list(accepted.values())


def test_a_lost_reply_is_safe_to_retry(open_tab, session):
    tab = open_tab("sessions/s")
    tab.tolerate(UNANSWERED)

    def lose_reply(route):
        route.fetch()
        route.abort()

    tab.page.route("**/tell", lose_reply, times=1)
    tab.click("Add your own…")
    fill(tab.dialog, {"heat (°C)": "50", "dose (g)": "9", "Result": "3"})
    tab.click("Add")
    expect(tab.dialog).to_contain_text("safe to try again")
    assert len(session.all_trials()) == 1
    tab.page.reload()
    tab.click("Add your own…")
    tab.confirm("Add")
    assert len(session.all_trials()) == 1


def test_updates_leave_typing_alone(open_tab, session):
    session.ask(3)
    tab = open_tab("sessions/s")
    keyboard = tab.page.keyboard
    tab.entry(3).fill("6")
    tab.entry(2).click()
    keyboard.type("1.5")
    keyboard.press("Home")
    session.tell([{"id": 1, "value": 4}, {"id": 3, "value": 5}])
    session.ask(2)
    expect(tab.card(5)).to_be_visible()
    expect(tab.card(1)).to_have_count(0)
    keyboard.type("2")
    expect(tab.entry(2)).to_have_value("21.5")

    expect(tab.card(3)).to_contain_text("now has this experiment as: 5")
    tab.click("Correct it…")
    tab.confirm("Save the correction")
    expect(tab.card(3)).to_have_count(0)
    assert session.get("/trials/3")["value"] == 6


def test_worksheet_with_a_preview(open_tab, session):
    session.ask(3)
    tab = open_tab("sessions/s", locale="de-DE")
    tab.tolerate(REFUSED)
    header, *rows = [line.split(";") for line in tab.download("Download worksheet").splitlines()]
    assert len(rows) == 3

    def sheet(*values):
        for row, value in zip(rows, values, strict=True):
            row[header.index("value")] = value
        return "\r\n".join(";".join(row) for row in [header, *rows]).encode("utf-16")

    tab.upload(sheet("1,5", "3 May", ""))
    expect(tab.dialog.get_by_role("alert")).to_contain_text(re.compile("row 3.*value", re.I))
    expect(tab.button("Save these results")).to_be_disabled()
    tab.confirm("Cancel")
    tab.upload(sheet("1,5", "2,25", ""))
    expect(tab.dialog).to_contain_text("2 new results. 1 row left blank")
    assert session.status()["evaluations"] == 0
    tab.confirm("Save these results")
    expect(tab.cards).to_have_count(1)

    tab.upload(b'id,value\n1,1.5\n3,"1,234"\n')
    expect(tab.dialog.get_by_role("alert")).to_contain_text("1,234")
    tab.dialog.get_by_label("Decimal mark").select_option("point")
    expect(tab.dialog).to_contain_text("1 new result. 1 already saved")
    tab.confirm("Save these results")
    assert [trial["value"] for trial in session.all_trials()] == [1.5, 2.25, 1234]


def test_ranking(open_tab, session):
    session.ask(5)
    tab = open_tab("sessions/s")
    tab.page.get_by_label("will rank").check()
    tab.submit(1, "3")
    expect(tab.entry(2)).to_be_focused()
    tab.submit(2, "1")
    tab.click("Save the ranking")
    expect(tab.region("Next experiments")).to_contain_text("at least 3")
    tab.entry(3).fill("10")
    tab.submit(4, "3")
    expect(tab.entry(5)).to_be_focused()
    assert session.status()["evaluations"] == 0
    tab.click("Save the ranking")
    expect(tab.region("Best so far")).to_contain_text("#2 won the latest ranking")
    expect(tab.cards).to_have_count(1)
    assert [trial.get("rank") for trial in session.all_trials()] == [2, 1, 4, 2, None]
    tab.click("Edit #2")
    fill(tab.dialog, {"Note": "smooth"})
    tab.confirm("Save the correction")
    expect(tab.row(2)).to_contain_text(re.compile("place 1.*smooth"))


def test_users_text_stays_text(open_tab, client):
    markup = "<img src=x onerror=alert(1)><b id=made>&amp;"
    parameters = [
        {"name": markup, "min": 0, "max": 1, "unit": markup},
        {"name": "__proto__", "choices": [markup, "</script>"]},
    ]
    session = client.create(parameters=parameters, description=markup, options={"population": 4})
    result = {"note": markup, "metrics": {markup: markup}}
    session.tell([{"id": t["id"], "value": t["id"], **result} for t in session.ask(4)])
    session.ask(worker=markup)
    tab = open_tab("sessions/s")
    for name in ("Best so far", "Next experiments", "Inside the search"):
        expect(tab.region(name)).to_contain_text(markup)
    expect(tab.row(1)).to_contain_text(f"{markup}{markup} {markup}")
    tab.upload(f"id,value,{markup}x\n5,1,a\n".encode(), name="<b>.csv")
    expect(tab.dialog).to_contain_text(re.compile("Check <b>.csv.*1 new result"))
    expect(tab.page.locator("b, main img, dialog img")).to_have_count(0)
    tab.confirm("Cancel")
    tab.card(5).get_by_text("Add a note").click()
    tab.card(5).get_by_label("__proto__").select_option(label="</script>")
    tab.save(5, "1")
    assert session.get("/trials/5")["params"]["__proto__"] == "</script>"
    tab.open_report()
    for name in ("Problem and method", "All results", "The spec"):
        expect(tab.region(name)).to_contain_text(markup)
    expect(tab.page.locator("b, main img")).to_have_count(0)


def test_by_keyboard_alone(open_tab, session):
    tab = open_tab()
    keyboard = tab.page.keyboard

    def press(target):
        expect(target).to_be_visible()
        for _ in range(40):
            if target.evaluate("(element) => element === document.activeElement"):
                return keyboard.press("Enter")
            keyboard.press("Tab")
        pytest.fail(f"Tab does not reach {target}")

    press(tab.page.get_by_role("link", name="best result"))
    press(tab.button("Get the next round"))
    for number in range(1, 7):
        expect(tab.entry(number)).to_be_focused()
        keyboard.type(f"{number}\n")
    expect(tab.button("Get the next round")).to_be_focused()
    press(tab.button("Edit #6"))
    keyboard.press("Control+a")
    keyboard.type("0.6\n")
    expect(tab.button("Not now")).to_be_visible()
    keyboard.press("Escape")
    expect(tab.button("Edit #6")).to_be_focused()
    press(tab.button("Undo its effect"))
    expect(tab.button("Undo its effect")).to_be_hidden()
    assert [trial["value"] for trial in session.all_trials()] == [1, 2, 3, 4, 5, 0.6]


def test_a_phone_does_not_scroll_sideways(open_tab, client):
    name = "W" * 64
    parameters = [*KNOBS, {"name": name, "min": 1e-9, "max": 1, "scale": "log", "unit": name}]
    session = client.create(name, parameters=parameters, description=name * 3)
    play(session, [1.23456789e-7 * i for i in range(1, 16)])
    session.ask(2)
    tab = open_tab(color_scheme="dark", **PHONE)
    link = tab.page.get_by_role("link", name=name)
    expect(link).to_be_visible()
    assert not tab.scrolls_sideways()
    link.click()
    tab.card(16).get_by_text("Add a note").click()
    expect(tab.plots("Result against each parameter")).to_have_count(3)
    expect(tab.plots("Inside the search")).to_have_count(4)
    assert not tab.scrolls_sideways()
    for opener in ("Limits…", "Add your own…", "Edit #15", "Delete…"):
        tab.click(opener)
        assert not tab.scrolls_sideways(), opener
        tab.confirm("Cancel")
    tab.page.goto(f"{tab.origin}/#/new")
    fill(tab.page.get_by_role("group", name="Parameter 1"), {"Name": name})
    tab.click("Add a rule")
    assert not tab.scrolls_sideways()


def test_it_works_under_a_path_prefix(open_tab, session):
    session.ask()
    tab = open_tab()
    expect(tab.page.get_by_role("link", name="best result")).to_be_visible()
    tab.page.goto("about:blank")
    tab.requests.clear()

    def strip_prefix(route):
        route.continue_(url=route.request.url.replace("/lab/", "/", 1))

    tab.page.route("**/lab/**", strip_prefix)
    tab.page.goto(f"{tab.origin}/lab/#/sessions/s")
    tab.save(1, "2")
    assert tab.download("Download all as CSV").startswith("id,")
    assert [url for url in tab.requests if "/lab/" not in url and "blob:" not in url] == []


@pytest.mark.slow
def test_a_hundred_thousand_trials(open_tab, client):
    stop = {"tol_x": 0, "tol_value": 0}
    session = client.create(dimension=3, seed=1, options={"population": 1000}, stop=stop)
    play(session, [1 + (i * 7919) % 100_003 for i in range(100_000)])
    session.ask(1000)
    tab = open_tab("sessions/s")
    expect(tab.region("Progress")).to_contain_text("one experiment in 101")
    expect(tab.region("Next experiments")).to_contain_text("first of 1\u202f000")
    fill(tab.page, {"Go to experiment number": "54321"})
    tab.page.keyboard.press("Enter")
    expect(tab.row(54321)).to_be_visible()
    assert tab.page.locator("*").count() < 4000
    loads = sum(url.endswith("/status") for url in tab.requests)
    sizes = tab.page.evaluate(
        """performance.getEntriesByType("resource")
             .filter(({name}) => name.includes("/v1/") && !name.endsWith("/v1/algorithms"))
             .map((entry) => entry.decodedBodySize)"""
    )
    assert sum(url.endswith("/v1/algorithms") for url in tab.requests) == 1
    answers = [url for url in tab.requests if url.endswith(("/model", "/predict"))]
    assert len(answers) == len(set(answers))
    assert len(sizes) <= 6 * loads + len(answers)
    assert 100_000 < max(sizes) < 500_000


def test_measured_constraints(open_tab, client):
    session = client.create(parameters=KNOBS, constraints=2, options={"noise": True}, seed=1)
    session.ask(2)
    tab = open_tab("sessions/s")
    expect(tab.card(2)).to_contain_text("repeats #1")
    tab.submit(1, "5")
    expect(tab.card(1)).to_contain_text("The constraints need 2 numbers")
    fill(tab.card(1), {"Constraints": "0,5; -1"})
    tab.save(1, "5")
    expect(tab.row(1)).to_contain_text("breaks a constraint")
    expect(tab.region("How it is going")).to_contain_text("Nothing feasible yet")
    tab.row(1).get_by_role("button").click()
    fill(tab.dialog, {"Constraints": "-0.5; -1"})
    tab.confirm("Save the correction")
    expect(tab.region("Best so far")).to_contain_text("in experiment #1")
    assert session.get("/trials/1")["constraints"] == [-0.5, -1]
