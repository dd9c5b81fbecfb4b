"""The table of results, and the plots of choices."""

import io
import itertools

import openpyxl
import pytest
from playwright.sync_api import expect

from browser.reaction import studied

pytestmark = pytest.mark.unsanitized


def expect_rows(tab, trials):
    numbers = tab.region("Results").get_by_role("rowheader")
    expect(numbers).to_have_text([f"#{trial['id']}" for trial in trials])


def test_the_table_sorts_all_results(open_tab, client):
    session = studied(client, results=20)
    session.tell({"id": session.ask(2)[0]["id"], "status": "failed"})
    *measured, failed, _ = session.all_trials()
    tab = open_tab("sessions/s")
    tab.button("yield (%)").press("Enter")
    expect_rows(tab, sorted(measured, key=lambda trial: -trial["value"])[:12])
    tab.page.keyboard.press("Enter")
    rising = sorted(measured, key=lambda trial: trial["value"])
    expect_rows(tab, rising[:12])
    expect(tab.page.locator("[aria-sort=ascending]")).to_have_text("yield (%)")
    tab.click("Next")
    expect_rows(tab, [*rising[12:], failed])
    for name, heading in (("solvent", "solvent"), ("heat", "heat (°C)")):
        tab.click(heading)
        keys = [(trial["params"][name], trial["id"]) for trial in [*measured, failed]]
        expect_rows(tab, [{"id": number} for _, number in sorted(keys)[:12]])
    tab.click("No.")
    expect_rows(tab, [failed, *measured[::-1]][:12])

    with tab.page.expect_download() as download:
        tab.click("Download all as .xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).active
    assert [cell.value for cell in sheet["A"]] == ["id", *range(1, 23)]


def test_a_thinned_record_shows_every_choice_and_sorts_whole(open_tab, client):
    names = [f"a ligand with a long name, number {number}" for number in range(14)]
    parameters = [{"name": "dose", "min": 0, "max": 1}, {"name": "ligand", "choices": names}]
    session = client.create(parameters=parameters, algorithm="cma-es", direction="maximize")
    # The sample has the even ids, and so every other ligand.
    runs = [({"dose": i / 1100, "ligand": names[i % 14]}, i * 37 % 1103) for i in range(1100)]
    session.tell([{"params": params, "value": value} for params, value in runs])
    session.request("PATCH", "", {"parameters": {"ligand": {"choices": names[1:]}}}).expect()
    tab = open_tab("sessions/s", viewport={"width": 320, "height": 640})
    expect(tab.region("Progress")).to_contain_text("one experiment in 2")
    rows = tab.region("Result against each parameter").locator(".strip")
    expect(rows.filter(has=tab.page.locator(".dot"))).to_have_text(
        [*names[1:], f"{names[0]} (dropped)"]
    )
    boxes = rows.locator(".name").evaluate_all("(all) => all.map((n) => n.getBoundingClientRect())")
    assert all(above["bottom"] <= below["top"] for above, below in itertools.pairwise(boxes))

    tab.click("Result")
    expect_rows(tab, sorted(session.all_trials(), key=lambda trial: -trial["value"])[:12])
