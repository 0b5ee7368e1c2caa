"""Tables saved as other programs save them, without the code under test."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter

ODS_NAMESPACES = " ".join(
    [f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")]
    + ['xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"']
)


def as_text(rows, delimiter=",", line_end="\r\n", quoting=csv.QUOTE_MINIMAL):
    lines = []
    for row in rows:
        csv.writer(line := io.StringIO(), delimiter=delimiter, quoting=quoting).writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + line_end)
    return "".join(lines)


def as_xlsx(sheets, change=lambda sheet: None):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True, "strings_to_formulas": False}) as workbook:
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        change(sheet)
    return file.getvalue()


def ods_row(row):
    cells = (
        f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
        if not isinstance(cell, str)
        else '<table:table-cell office:value-type="string">'
        + "".join(f"<text:p>{escape(line)}</text:p>" for line in cell.split("\n"))
        + "</table:table-cell>"
        for cell in row
    )
    return f"<table:table-row>{''.join(cells) or '<table:table-cell/>'}</table:table-row>"


def as_ods(sheets, extra=""):
    tables = "".join(
        f'<table:table table:name="{title}">{"".join(map(ods_row, rows))}{extra}</table:table>'
        for title, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {ODS_NAMESPACES}>{body}</office:document-content>")
    return file.getvalue()
