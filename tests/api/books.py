"""What the workbook tests share: workbooks made by hand, and with openpyxl."""

import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def pack(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def links(*targets):
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for kind, target in targets
    )
    return f"<Relationships>{listed}</Relationships>"


def xlsx_parts(rows, strings="", styles="", settings="", after=""):
    return {
        "_rels/.rels": links(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": links(
            ("worksheet", "../xl/one.xml"), ("sharedStrings", "text.xml"), ("styles", "/styles.xml")
        ),
        "xl/workbook.xml": f'<workbook xmlns:r="{RELATIONSHIPS}">{settings}'
        '<sheets><sheet name="One" r:id="worksheet"/></sheets></workbook>',
        "xl/text.xml": f"<sst>{strings}</sst>",
        "styles.xml": f"<styleSheet>{styles}</styleSheet>",
        "xl/one.xml": f"<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>",
    }


def xlsx(rows, **parts):
    return pack(xlsx_parts(rows, **parts))


def xlsx_row(*cells):
    """Numbers, text, and cells that are XML already."""

    def write(cell):
        if not isinstance(cell, str):
            return f"<c><v>{cell}</v></c>"
        return cell if cell[0] == "<" else f'<c t="inlineStr"><is><t>{escape(cell)}</t></is></c>'

    return f"<row>{''.join(map(write, cells))}</row>"


def ods(*tables, styles=""):
    content = (
        f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{''.join(tables)}</office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    return pack({"content.xml": content})


def ods_table(*rows, name="One", style="shown"):
    attributes = f'table:name="{name}" table:style-name="{style}"'
    return f"<table:table {attributes}>{''.join(rows)}</table:table>"


def ods_cell(attributes="", shown=None):
    text = "" if shown is None else f"<text:p>{shown}</text:p>"
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def ods_number(value, attributes="", shown=None):
    return ods_cell(f'office:value-type="float" office:value="{value}" {attributes}', shown)


def ods_row(*cells, repeated=1):
    """Numbers, text, and cells that are XML already."""

    def write(cell):
        if not isinstance(cell, str):
            return ods_number(cell)
        return cell if cell[0] == "<" else ods_cell('office:value-type="string"', escape(cell))

    content = "".join(map(write, cells))
    return f'<table:table-row table:number-rows-repeated="{repeated}">{content}</table:table-row>'


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def save(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def download(session, query=""):
    reply = session.request("GET", "/trials.xlsx" + query)
    assert reply.status == 200, reply.body
    return reply.body


def load(file):
    return openpyxl.load_workbook(io.BytesIO(file))
