"""Explaining an uploaded sheet in its preview."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from api.sheets import BAKERY, bench, column
from browser.tab import REFUSED, fill

SAVE = "Save these results"


@pytest.fixture
def session(client):
    return bench(client, 0, BAKERY)


@pytest.fixture
def tab(open_tab, session):
    assert session
    tab = open_tab("sessions/s", viewport={"width": 375, "height": 800})
    tab.tolerate(REFUSED)
    return tab


def items(tab, title):
    return tab.dialog.get_by_role("list", name=title).get_by_role("listitem")


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.title = "Plan"
    for sheet in (book.active, book.create_sheet("<b>Runs")):
        sheet.append(["Loaf", "T", "rest", "flour", "Rise"])
    for row in rows:
        sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_a_workbook_is_explained_once(tab, session):
    rows = [
        [1, 200, 2, "rye", "n.d."],
        [2, 210, 2, "<b>oat", 41],
        [3, 220, 2, "Roggen", "burnt"],
        [4, 473, 2, "rye", 55],
    ]
    tab.upload(workbook(rows), "loaves.xlsx")
    fill(tab.dialog, {"Sheet": "<b>Runs"})
    expect(items(tab, "Problems")).to_have_count(2)
    fill(tab.dialog, {"T": "oven (°C)"})
    expect(items(tab, "Problems")).to_have_count(1)
    fill(tab.dialog, {"Rise": "Result"})
    expect(items(tab, "Problems")).to_have_count(4)
    expect(items(tab, "Warnings")).to_contain_text(["473 is outside the limits"])
    expect(tab.dialog).not_to_contain_text("?skip")
    expect(tab.dialog.locator("b")).to_have_count(0)
    expect(tab.button(SAVE)).to_be_disabled()
    assert not tab.scrolls_sideways()

    fill(tab.dialog, {"Number for row 2, Rise": "0,5", "Choice for row 4, flour": "rye"})
    expect(items(tab, "Problems")).to_have_count(3)
    tab.dialog.get_by_label("Number for row 2, Rise").press("Enter")
    expect(items(tab, "Problems")).to_have_count(2)
    tab.click("It failed")
    expect(items(tab, "Problems")).to_have_count(1)
    tab.click("Add “<b>oat” as a choice")
    expect(tab.dialog).to_contain_text("4 new results")
    tab.click("Leave row 5 out")
    expect(tab.dialog).to_contain_text("3 new results")
    tab.confirm(SAVE)
    assert column(session, "value") == [0.5, 41, None]
    assert [params["flour"] for params in column(session, "params")] == ["rye", "<b>oat", "rye"]

    tab.page.reload()
    tab.upload(workbook([*rows, [5, 230, 2, "rye", 60]]), "loaves.xlsx")
    expect(tab.dialog).to_contain_text("1 new result. 3 already saved")
    tab.confirm("Cancel")
    # Another row now has the number of the one that was left out.
    tab.upload(workbook([*rows[:3], [4, 200, 5, "rye", 55]]), "loaves.xlsx")
    expect(tab.dialog).to_contain_text("1 new result. 3 already saved")
    tab.click("Forget them")
    expect(items(tab, "Problems")).to_have_count(2)


def test_own_ids_and_a_mended_typo(tab, session):
    trials = session.ask(2)
    rows = [
        f"{t['id']},{160 if t['params']['oven'] > 205 else 250},{t['id'] / 2},rye,{{}}"
        for t in trials
    ]
    sheet = "\n".join(["id,oven,rest,flour,value", *rows])
    tab.upload(sheet.format(635, 7).encode())
    tab.click("The ids are my own numbers")
    expect(tab.dialog).to_contain_text("2 new results")
    tab.confirm(SAVE)
    tab.upload(sheet.format(6.35, 7).encode())
    expect(items(tab, "Warnings")).to_contain_text(["already has the result 635"])
    tab.click("Correct #3 to 6.35")
    expect(tab.dialog).to_contain_text("0 new results. 2 already saved")
    assert column(session, "value") == [None, None, 6.35, 7]
    tab.confirm("Cancel")

    with tab.page.expect_download() as download:
        tab.click("Download as .xlsx")
    assert download.value.suggested_filename == "s-worksheet.xlsx"
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    assert [cell.value for cell in book.active["A"]] == ["id", 1, 2]


def test_another_unit_and_numbers_in_one_cell(tab, session):
    session.ask(3)
    tab.upload(b'id,oven (K),value\n1,473,98 102 105\n2,473,"5.1, 5.3, 5.2"\n3,473,250 300\n')
    tab.click("Leave the column out")
    problems, warnings = items(tab, "Problems"), items(tab, "Warnings")
    expect(problems).to_have_count(1)
    problems.get_by_role("button", name="They are replicates").click()
    expect(problems).to_have_count(0)
    for left, answer in [(2, "They are replicates"), (1, "one number")]:
        expect(warnings).to_have_count(left)
        warnings.first.get_by_role("button", name=answer).click()
    expect(warnings).to_have_count(0)
    expect(tab.dialog).to_contain_text("3 new results")
    tab.confirm(SAVE)
    assert column(session, "value") == [102, 5.2, 250300]
    assert column(session, "values") == [[98, 102, 105], [5.1, 5.3, 5.2], None]


def test_a_sheet_chosen_while_another_is_being_read(tab):
    content = workbook([[1, 200, 2, "rye", 41]])
    book = openpyxl.load_workbook(io.BytesIO(content))
    book["Plan"]["A1"] = "Batch"
    book.save(changed := io.BytesIO())
    tab.upload(changed.getvalue(), "loaves.xlsx")
    fill(tab.dialog, {"Sheet": "<b>Runs"})
    expect(items(tab, "Problems")).to_have_count(2)
    fill(tab.dialog, {"T": "oven (°C)"})
    expect(items(tab, "Problems")).to_have_count(1)
    # Both changes come before any reply can.
    tab.dialog.get_by_label("Sheet", exact=True).evaluate(
        """async (control) => {
          for (const name of ["Plan", "<b>Runs"]) {
            control.value = name;
            control.dispatchEvent(new Event("change"));
            await Promise.resolve();
          }
        }"""
    )
    expect(tab.dialog).to_contain_text("Your earlier answers")
    expect(items(tab, "Problems")).to_have_count(1)
