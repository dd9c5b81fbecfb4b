"""Workbooks that cannot be read, or that would cost too much."""

import struct
import zipfile

from api.books import (
    ods,
    ods_cell,
    ods_number,
    ods_row,
    ods_table,
    pack,
    xlsx,
    xlsx_parts,
    xlsx_row,
)
from api.checks import changes_nothing, problem
from api.sheets import bench, send, upload

ROWS = xlsx_row("id", "value") + xlsx_row(1, 7)
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)


def with_sheet(content):
    return pack(xlsx_parts(ROWS) | {"xl/one.xml": content})


def change_last_entry(file, offset, data):
    """In the zip file's directory, whose last entry is the sheet."""
    at = file.rindex(b"PK\1\2") + offset
    return file[:at] + data + file[at + len(data) :]


def merged(cells):
    return f'<mergeCells><mergeCell ref="{cells}"/></mergeCells>'


def assert_refused(daemon, client, cases, status, code):
    session = bench(client)
    with changes_nothing(daemon):
        for file, words in cases:
            problem(send(session, file), status, words, code=code)
    assert upload(session, xlsx(ROWS))["results"][0]["value"] == 7


def test_what_cannot_be_read_is_named(daemon, client):
    locked = "<manifest><file-entry><encryption-data/></file-entry></manifest>"
    entities = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><worksheet>&b;</worksheet>'
    binary = {"_rels/.rels": xlsx_parts("")["_rels/.rels"].replace(".xml", ".bin")}
    cases = [
        (COMPOUND_FILE, "old .xls"),
        (COMPOUND_FILE + "EncryptedPackage\0".encode("utf-16-le"), "encrypted"),
        (pack({"content.xml": b"\x93\x01", "META-INF/manifest.xml": locked}), "encrypted"),
        (pack({"encrypted-package": b"\x93\x01"}), "encrypted"),
        (change_last_entry(xlsx(ROWS), 8, b"\1"), "encrypted"),
        (pack(binary), ".xlsb"),
        (pack({"results.csv": "id,value\n1,7\n"}), "no workbook"),
        (pack({"content.xml": "<document><body><text/></body></document>"}), "no workbook"),
        (xlsx(ROWS)[:-30], "cut short"),
        (xlsx(ROWS) + b"PK\5\6" * 17, "ends"),
        (change_last_entry(xlsx(ROWS), 16, b"\0\0\0\0"), "CRC"),
        (pack(xlsx_parts(ROWS), zipfile.ZIP_BZIP2), "packed"),
        (with_sheet(f"<worksheet><sheetData>{ROWS}"), "not XML"),
        (with_sheet(entities), "entities"),
        (xlsx(""), "empty"),
        (xlsx(ROWS + xlsx_row(2, '<c t="s"><v>0</v></c>')), "does not fit its type"),
        (xlsx(ROWS + xlsx_row(2, "<c><v>1,5</v></c>")), "does not fit its type"),
        (xlsx(ROWS + xlsx_row('<c r="B2"><v>8</v></c>')), "two cells"),
        (xlsx(ROWS + xlsx_row('<c r="2B"><v>8</v></c>')), "bad reference"),
        (xlsx(ROWS, after=merged("B2:A1")), "bad range"),
        (ods(ods_table(ods_row(1, repeated=-1))), "bad count"),
    ]
    assert_refused(daemon, client, cases, 400, "bad_workbook")


def test_each_limit(daemon, client):
    bomb = with_sheet("<worksheet>" + " " * (64 << 20) + "</worksheet>")
    far = xlsx_row('<c r="XFD1048576"><v>1</v></c>')
    wide = ods_number(1, 'table:number-columns-repeated="1001"')
    long_text = f"<si><t>{'a' * 30000}</t></si>"
    cases = [
        (bomb, "64 MiB"),
        (change_last_entry(bomb, 24, struct.pack("<I", 100)), "64 MiB"),
        (pack(dict.fromkeys(map(str, range(10001)), ""), zipfile.ZIP_STORED), "10000 parts"),
        (with_sheet("<a>" * 65), "64 deep"),
        (with_sheet(f'<worksheet a="{"a" * (4 << 20)}"/>'), "4 MiB"),
        (xlsx(ROWS, styles=f"<cellXfs>{'<xf/>' * 100001}</cellXfs>"), "100000 styles"),
        (ods(*[ods_table()] * 257), "256 sheets"),
        (ods(ods_table(ods_row(wide, repeated=1000))), "1000000 cells"),
        (xlsx(ROWS + far, after=merged("A1:XFD1048576")), "1000000 cells"),
        (ods(ods_table(ods_row(1, repeated=10**30))), "beyond row"),
        (xlsx(xlsx_row('<c r="XFE1"><v>1</v></c>')), "beyond row"),
        (ods(ods_table(ods_row(ods_cell("", '<text:s text:c="999999999"/>')))), "16 MiB"),
        (xlsx(xlsx_row('<c t="s"><v>0</v></c>') * 600, strings=long_text), "16 MiB"),
        (xlsx(xlsx_row(1) * 1100 + far), "16 MiB"),
    ]
    assert_refused(daemon, client, cases, 413, "workbook_too_large")


def test_only_a_tell_takes_a_workbook(client):
    problem(bench(client).request("POST", "/ask", xlsx(ROWS)), 400, "only a tell")
