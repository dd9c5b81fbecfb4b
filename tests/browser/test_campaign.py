"""A campaign on the page, from a scientist's own workbook to the printed report."""

import datetime
import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from browser.reaction import Reaction, true_yield
from browser.tab import REFUSED, fill

pytestmark = pytest.mark.unsanitized

EARLIER, ROUNDS, ROUND, RUNS = 14, 3, 4, 3
PRINTED_WIDTH = 600  # in CSS pixels: A4 with wide margins, so narrower than on the screen


def describe_the_problem(tab):
    page = tab.page
    fill(page, {"Session name": "s", "A better result is": "Higher, as for a yield"})
    fill(page, {"What you measure": "yield", "Its unit": "%", "Experiments per round": str(ROUND)})
    rows = [
        {"Name": "heat", "Lowest": "20", "Highest": "100", "Step": "1", "Unit": "°C"},
        {"Name": "dose", "Lowest": "1", "Highest": "5", "Step": "0,1", "Unit": "g"},
        {
            "Name": "solvent",
            "Kind": "One of a list",
            "Choices, with semicolons between": "water; ethanol",
        },
    ]
    tab.click("Add a parameter")
    for number, row in enumerate(rows, 1):
        fill(page.get_by_role("group", name=f"Parameter {number}"), row)
    page.get_by_text("Advanced").click()
    fill(page, {"Random seed": "11"})
    tab.click("Create the session")


def own_workbook(experiments):
    """With a title, headings of its own, and yields as cells formatted in percent."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Screening, spring"])
    sheet.append([])
    sheet.append(["Entry", "Date", "T bath", "Dose [g]", "Medium", "Isol. (after column)"])
    for number, experiment in enumerate(experiments, 1):
        heat, dose, _, solvent = experiment["params"].values()
        day = datetime.date(2024, 3, number)
        sheet.append([f"A-{number}", day, heat, dose, solvent.title(), experiment["value"] / 100])
        sheet.cell(sheet.max_row, 6).number_format = "0.0%"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def load_earlier_results(tab, experiments):
    with tab.page.expect_file_chooser() as chooser:
        tab.click("Load earlier results…")
    workbook = {"name": "screening.xlsx", "mimeType": "", "buffer": own_workbook(experiments)}
    chooser.value.set_files(workbook)
    columns = {
        "T bath": "heat (°C)",
        "Medium": "solvent",
        "Isol. (after column)": "Result: yield (%)",
    }
    for heading, meaning in columns.items():
        with tab.page.expect_response("**/tell?*"):
            fill(tab.dialog, {heading: meaning})
    expect(tab.dialog).to_contain_text(f"{EARLIER} new results")
    tab.confirm("Save these results")
    expect(tab.button("Load earlier results…")).to_be_hidden()


def run_what_waits(tab, session, count, measure):
    expect(tab.cards).to_have_count(count)
    for trial in session.get("/trials?status=pending")["trials"]:
        tab.save(trial["id"], str(measure(trial["params"])))


def check_on_paper(tab):
    tab.page.emulate_media(media="print")
    overhang = tab.page.evaluate(
        """(width) => {
             document.body.style.width = `${width}px`;
             const boxes = [...document.querySelectorAll("canvas, table, code")];
             return Math.max(...boxes.map((box) => box.getBoundingClientRect().right
               - Math.min(width, box.closest("figure, section").getBoundingClientRect().right)));
           }""",
        PRINTED_WIDTH,
    )
    assert overhang < 1
    expect(tab.page.get_by_role("button")).to_have_count(0)
    assert 3 <= len(re.findall(rb"/Type /Page\b", tab.page.pdf(format="A4"))) <= 6


def test_from_a_workbook_to_the_printed_report(open_tab, client):
    reaction, session = Reaction(), client.session("s")
    tab = open_tab("new")
    tab.tolerate(REFUSED)
    describe_the_problem(tab)
    earlier = list(reaction.experiments(EARLIER))
    load_earlier_results(tab, earlier)
    loaded = [(t["params"]["heat"], t["value"]) for t in session.all_trials()]
    assert loaded == [(e["params"]["heat"], e["value"]) for e in earlier]

    for _ in range(ROUNDS):
        tab.click("Get the next round")
        run_what_waits(tab, session, ROUND, reaction.measure)
    tab.click("Edit #20")
    first = session.get("/trials/20")["value"]
    fill(tab.dialog, {"yield (%)": f"{first - 0.3:.1f}", "Note": "Weighed again when dry"})
    tab.confirm("Save the correction")
    tab.confirm("Undo its effect")

    expect(tab.region("What the results say")).to_contain_text("fits well")
    tab.click("Confirm it…")
    tab.confirm("Book")
    expect(tab.region("Confirmation")).to_contain_text(f"Waiting for {RUNS} runs")
    booked = session.get("/trials?status=pending")["trials"][0]["params"]
    assert true_yield(booked) > 87, "the most is 90"
    run_what_waits(tab, session, RUNS, lambda params: round(true_yield(params), 1))
    expect(tab.region("Confirmation")).to_contain_text("agree with the prediction")

    tab.open_report()
    total = EARLIER + ROUNDS * ROUND + RUNS
    numbers = tab.region("All results").get_by_role("rowheader")
    expect(numbers).to_have_text([f"#{number}" for number in range(1, total + 1)])
    expect(tab.region("Corrections")).to_contain_text(re.compile(f"#20.*{first:g}.*when dry"))
    expect(tab.region("Problem and method")).to_contain_text(re.compile("CMA-ES.*Random seed11"))
    expect(tab.region("Confirmation")).to_contain_text("agree with the prediction")
    expect(tab.plots("What if")).to_have_count(3)
    check_on_paper(tab)
