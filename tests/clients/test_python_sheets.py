"""Uploading and downloading sheets with the Python package."""

import pickle

import openpyxl
import pytest

import cmaesd
from support.proxy import CUT_REPLY, DROP_REPLY, Proxy, first

pytestmark = pytest.mark.unsanitized


@pytest.fixture
def session(daemon):
    with cmaesd.Client(daemon.url) as client:
        yield client.create("s", parameters=[{"name": "dose", "min": 14, "max": 22}], seed=1)


def results(session):
    return [(trial.params["dose"], trial.value) for trial in session.trials("completed")]


def test_a_workbook_goes_out_and_comes_back(session, tmp_path):
    trials = session.ask_many(3)
    session.tell(trials[0], 9)
    path = tmp_path / "round.XLSX"
    session.download(path, "pending")
    book = openpyxl.load_workbook(path)
    heading, *rows = book.active.rows
    assert [row[0].value for row in rows] == [2, 3]
    rows[0][[cell.value for cell in heading].index("value")].value = 7.5
    book.save(path)

    receipt = session.upload(path)
    assert (receipt.blank_rows, receipt.sheet, receipt.warnings) == (1, book.active.title, [])
    assert results(session) == [(trials[0].params["dose"], 9), (trials[1].params["dose"], 7.5)]


def test_a_workbook_of_ones_own_is_explained(session, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in ("März & April", "Mai"):
        sheet = book.create_sheet(name)
        for row in [
            ("id", "D [g]", "Score", "value"),
            (71, 15, 6, "x"),
            (72, 16, "?"),
            (73, 17, 8),
        ]:
            sheet.append(row)
    path = tmp_path / "notebook.xlsx"
    book.save(path)
    meaning = {"columns": {"D [g]": "dose", "Score": "value", "value": None}, "ids": "ignore"}

    with pytest.raises(cmaesd.InvalidError) as refusal:
        session.upload(path, **meaning)
    assert refusal.value.raw["sheets"] == ["März & April", "Mai"]
    meaning |= {"sheet": "März & April", "skip": [3]}
    assert [row["row"] for row in session.upload(path, **meaning, dry_run=True).results] == [2, 4]
    assert results(session) == []
    receipt = session.upload(str(path), **meaning)
    assert receipt.sheet == "März & April"
    assert {h["heading"]: h["meaning"] for h in receipt.headings}["Score"] == "value"
    assert results(session) == [(15, 6), (17, 8)]


def test_errors_and_warnings_name_their_cells(session):
    sheet = b"dose,value\n15,good\n180,7\nmuch,8\n"
    with pytest.raises(cmaesd.InvalidError) as refusal:
        session.upload(sheet)
    errors = pickle.loads(pickle.dumps(refusal.value)).errors
    assert [(error.row, error.column) for error in errors] == [(2, "value"), (4, "dose")]
    assert "much" in errors[1].detail
    cell = {"column": errors[0].column, "text": errors[0].text, "as": 9}
    (warning,) = session.upload(sheet, skip=[4], cells=[cell]).warnings
    assert results(session) == [(15, 9), (180, 7)]
    assert (warning.row, warning.column) == (3, "dose")


def test_an_upload_acts_once_and_never_on_a_later_session(daemon, session):
    sheet = b"dose;value\n15;1,234\n"
    with Proxy(daemon.port, first(1, "/tell", DROP_REPLY)) as proxy:
        receipt = cmaesd.Client(proxy.url).open("s").upload(sheet, decimal="comma")
        assert len(proxy.seen("/tell")) == 2
    assert not receipt.results[0].get("duplicate")
    assert results(session) == [(15, 1.234)]

    with cmaesd.Client(daemon.url) as client:
        spec = session.spec()
        client.delete("s")
        client.create("s", spec)
    with pytest.raises(cmaesd.ConflictError):
        session.upload(sheet, decimal="comma")
    assert results(session) == []


def test_a_download_is_whole_or_leaves_the_file_alone(daemon, session, tmp_path):
    session.tell_many([{"params": {"dose": 15.5}, "value": 6}])
    path = tmp_path / "trials.csv"
    with Proxy(daemon.port, first(1, "/trials.csv", CUT_REPLY)) as proxy:
        cmaesd.Client(proxy.url).open("s").download(path, dialect="semicolon")
        assert len(proxy.seen("/trials.csv")) == 2
    saved = path.read_text()
    assert "\n1;15,5;6;completed" in saved

    with pytest.raises(cmaesd.InvalidError):
        session.download(path, "unheard of")
    with Proxy(daemon.port, first(1, "/trials.csv", 200)) as proxy:
        distant = cmaesd.Client(proxy.url).open("s")
        with pytest.raises(cmaesd.Error, match="not in the way of cmaesd"):
            distant.download(path)
    with pytest.raises(ValueError, match=r"\.xlsx or \.csv"):
        session.download(tmp_path / "trials.ods")
    assert path.read_text() == saved
