"""A look inside a zipped workbook, for two things that the cell reader does not do.

It sets aside memory for the whole rectangle that a sheet spans, so one stray cell in the far corner would end the
process. And it reads an error such as #REF! as an empty cell, which would pass for a skipped answer.
"""

import copy
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from riskengine.errors import InputError
from riskengine.formats.tables.limits import MAX_UNPACKED_BYTES, check_cells, check_shape, check_unpacked

NOT_CALCULATED = "#NOT CALCULATED"
_CHUNK = 2**22
_CELL_WITH_CONTENT = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^<>]*+(?<!/)>""")
_CELL_WITHOUT_PLACE = re.compile(rb"[<:]c(?:>| (?![^<>]*?r=))")
_ROW_NUMBER = re.compile(rb"""row [^<>]*?r=["'](\d+)""")
_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*+)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_VALUE = re.compile(rb"[<:]v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class Outline:
    """The rectangle that a sheet's contents span, and the text of its error cells by (row, column) from 0."""

    rows: int = 0
    columns: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


def outline_sheets(content: bytes, name: str) -> dict[str, Outline]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked_size(archive, name)
        parts = {part.replace("\\", "/").lower(): part for part in archive.namelist()}
        if "content.xml" in parts:
            return _outline_ods(archive.read(parts["content.xml"]), name)
        if "xl/workbook.xml" not in parts:
            raise InputError("This archive is not an XLSX or ODS workbook. Unpack it, or save it as one.", name)
        links = _elements(archive.read(parts["xl/_rels/workbook.xml.rels"]), "Relationship")
        targets = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lower() for link in links}
        return {
            sheet["name"]: _outline_xlsx(archive, parts[targets[sheet["id"]].lstrip("/").replace("xl/xl/", "xl/")])
            for sheet in _elements(archive.read(parts["xl/workbook.xml"]), "sheet")
            if sheet.get("id")
        }


def _check_unpacked_size(archive: zipfile.ZipFile, name: str) -> None:
    check_unpacked(sum(part.file_size for part in archive.infolist()), name)
    unpacked = 0
    for part in map(copy.copy, archive.infolist()):
        part.file_size = 2 * MAX_UNPACKED_BYTES  # The stated size may be false, so read to the real end.
        with archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                unpacked += len(chunk)
                check_unpacked(unpacked, name)


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    root = etree.fromstring(xml, etree.XMLParser(resolve_entities=False))
    return [
        {etree.QName(key).localname: str(value) for key, value in node.items()} for node in root.iter(f"{{*}}{tag}")
    ]


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            rows, end, rest = (rest + chunk).rpartition(b"row>")
            yield rows + end
    yield rest


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters[:8].upper():
        index = 26 * index + letter - ord("A") + 1
    return index - 1


def _outline_xlsx(archive: zipfile.ZipFile, part: str) -> Outline:
    """By patterns, since an XML parser would take several times as long as reading the cells does."""
    outline = Outline()
    for xml in _whole_rows(archive, part):
        if places := _CELL_WITH_CONTENT.findall(xml):
            outline.columns = max(outline.columns, 1 + max(map(_column_index, {place[0] for place in places})))
            outline.rows = max(outline.rows, max(map(int, {place[1] for place in places})))
        if xml.count(b"c>") > len(places) and _CELL_WITHOUT_PLACE.search(xml):
            rows = xml.split(b"row>")
            outline.columns = max(outline.columns, *(len(_CELL_WITHOUT_PLACE.findall(row)) for row in rows))
            numbers = [int(number) for number in _ROW_NUMBER.findall(xml)]
            outline.rows = max(outline.rows, *numbers) if numbers else outline.rows + len(rows) // 2
        if b't="e"' in xml or b"f>" in xml:
            outline.errors.update(_xlsx_errors(xml))
    return outline


def _xlsx_errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    for attributes, body in _CELL.findall(xml):
        is_error = b't="e"' in attributes
        if not is_error and (b't="str"' in attributes or not _FORMULA.match(body) or _VALUE.search(body)):
            continue
        if place := _CELL_WITH_CONTENT.search(attributes + b">"):
            value = _VALUE.search(body)
            yield (int(place[2]) - 1, _column_index(place[1])), value[1].decode() if value else NOT_CALCULATED


def _outline_ods(xml: bytes, name: str) -> dict[str, Outline]:
    """ODS writes a run of equal cells or rows once, with a count, and its reader expands every sheet on opening."""
    outlines: dict[str, Outline] = {}
    outline, top, characters = Outline(), 0, 0
    tags = (f"{_TABLE}table", f"{_TABLE}table-row")
    for _, node in etree.iterparse(io.BytesIO(xml), tag=tags, resolve_entities=False):
        if node.tag == tags[0]:
            outlines[node.get(f"{_TABLE}name", "")], outline, top = outline, Outline(), 0
            check_cells(sum(sheet.rows * sheet.columns for sheet in outlines.values()), name)
            continue
        height, left = int(node.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in node:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if len(cell) or any("value" in key for key in cell.attrib):
                outline.rows, outline.columns = top + height, max(outline.columns, left + width)
                check_shape(outline.rows, outline.columns, name)
                text = "".join(cell.itertext())
                spaces = sum(int(run.get(f"{_TEXT}c", 1)) for run in cell.iter(f"{_TEXT}s"))
                characters += (len(text) + spaces) * width * height
                if cell.get(_CALC_TYPE) == "error":
                    outline.errors |= {(top + r, left + c): text for r in range(height) for c in range(width)}
            left += width
        check_unpacked(characters, name)
        top += height
        node.clear()
    return outlines
