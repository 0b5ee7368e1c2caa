"""Reading a case, including rows that have drifted from the usual columns."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from riskengine.classical import Item, Panel
from riskengine.classical.panel import Scale, checked_probabilities
from riskengine.errors import InputError
from riskengine.formats.excalibur.layout import (
    DTT_SCALE_COLUMN,
    MAX_BYTES,
    MISSING,
    RLS_SCALE_COLUMN,
    SCALES,
    SOFT_HYPHEN,
)

HEADER = re.compile(r"NQ\s*=\s*(\d{1,4})\s*QU\s*=(.*)", re.IGNORECASE)
SCALE_WORD = re.compile(r"(?<=\s)(?:uni|log)(?=\s|$)", re.IGNORECASE | re.ASCII)
# A decimal comma is safe to read only before an exponent: 1,320 alone could be either reading.
NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|\.\d+)[eE][+-]?\d+|\d+(?:\.\d*)?|\.\d+)")
ALIGNED_IDS = re.compile(r"(?=[ \d]{4}\d ) *(\d+) (.{8}) (?=[ \d]{3}\d ) *(\d+) (.*\S.*)")
LOOSE_IDS = re.compile(r"\s*(\d+)\s+(\S.*?)\s+(\d+)\s+(\S.*)")
RLS_START = re.compile(r"\s*\d+\s+(\S.*?)\s+(\S+)\s+")
# No row's scale starts further along than this, which also bounds the patterns' work.
SEARCH_WIDTH = 120


class _Row(NamedTuple):
    expert_number: int
    expert: str
    item: Item
    quantiles: list[float]


def read_excalibur(
    dtt: bytes, rls: bytes | None = None, *, dtt_name: str = "the .dtt file", rls_name: str = "the .rls file"
) -> Panel:
    """Read a case. Without `rls` no item is a seed. The names are used only to say where a fault is."""
    lines = _lines(dtt, dtt_name)
    probabilities = _read_header(lines, dtt_name)
    experts: dict[int, str] = {}
    items: dict[str, Item] = {}
    answers: dict[tuple[int, str], list[float]] = {}
    for place, line in lines:
        row = _read_answer(line, len(probabilities), place)
        label = row.item.label
        item = items.setdefault(label, row.item)
        if experts.setdefault(row.expert_number, row.expert) != row.expert:
            raise InputError(f"Expert {row.expert_number} is {experts[row.expert_number]} in an earlier row.", place)
        place = f"{place}, expert {row.expert}, item {label}"
        if (row.expert_number, label) in answers:
            raise InputError("This expert already has a row for this item. Give each item its own id.", place)
        if item.scale != row.item.scale:
            raise InputError(f"The scale is {row.item.scale} here, but {item.scale} in an earlier row.", place)
        if fault := item.fault_in([value for value in row.quantiles if not math.isnan(value)]):
            raise InputError(fault, place)
        answers[row.expert_number, label] = row.quantiles
    if not answers:
        raise InputError("There are no answers after the header.", dtt_name)
    for number, expert in experts.items():
        if absent := [label for label in items if (number, label) not in answers]:
            cause = f"Expert {expert} has no row for item {absent[0]}. Is the file cut short? Mark no answer by -999.5."
            raise InputError(cause, dtt_name)
    if rls is not None:
        _add_realisations(items, rls, rls_name)
    repeats = Counter(experts.values())
    labels = [name if repeats[name] == 1 else f"{name} ({number})" for number, name in experts.items()]
    quantiles = [[answers[number, label] for label in items] for number in experts]
    try:
        return Panel(labels, list(items.values()), quantiles, probabilities)
    except InputError as error:
        raise InputError(error.cause, ", ".join(filter(None, [dtt_name, error.place]))) from error


def _lines(content: bytes, name: str) -> Iterator[tuple[str, str]]:
    if len(content) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.", name)
    try:
        text = content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("This is not a text file that can be read. Save it as Windows-1252 or UTF-8 text.", name)
    # Control characters, such as the Ctrl-Z that ends a DOS file, must not reach labels or messages.
    text = re.sub("[\x01-\x08\x0b\x0c\x0e-\x1f\x7f-\xa0]", " ", text)
    for number, line in enumerate(re.split("\r\n|\r|\n", text), start=1):
        if line.strip():
            yield f"{name}, line {number}", line


def _read_header(lines: Iterator[tuple[str, str]], name: str) -> tuple[float, ...]:
    place, line = next(lines, (name, ""))
    if not (header := HEADER.search(line[: 4 * SEARCH_WIDTH])):
        raise InputError("A .dtt file starts with “* CLASS ASCII OUTPUT FILE. NQ= 3 QU= 5 50 95” or the like.", place)
    words = header[2].split()
    if len(words) != int(header[1]):
        raise InputError(f"NQ is {int(header[1])}, but QU lists {len(words)} percentages.", place)
    probabilities = [round(_number(word, place) / 100, 12) for word in words]
    try:
        return checked_probabilities(probabilities)
    except InputError as error:
        raise InputError("QU must list up to 21 rising percentages between 0 and 100.", place) from error


def _split_at_scale(line: str, usual_column: int, place: str) -> Iterator[tuple[str, Scale, str]]:
    """Each way to cut the row at a scale, likeliest first: ids and question text can hold “uni” or “log” too."""
    found = [match for match in SCALE_WORD.finditer(line[: SEARCH_WIDTH + 4]) if match.start() <= SEARCH_WIDTH]
    if not found:
        raise InputError("The row has no scale: UNI or LOG.", place)
    # Away from the usual column, the scale is the first such word that comes before a number.
    for match in sorted(found, key=lambda match: (match.start() != usual_column, not _precedes_number(line, match))):
        yield line[: match.start()], SCALES[match[0].lower()], line[match.end() :]


def _precedes_number(line: str, word: re.Match[str]) -> bool:
    return bool(NUMBER.match(line[word.end() : word.end() + SEARCH_WIDTH].lstrip()))


def _read_answer(line: str, size: int, place: str) -> _Row:
    for start, scale, rest in _split_at_scale(line, DTT_SCALE_COLUMN, place):
        if ids := ALIGNED_IDS.fullmatch(start) or LOOSE_IDS.fullmatch(start):
            quantiles, question = _read_quantiles(rest, size, place)
            item = Item(ids[4].strip(), scale, question=_question(question))
            return _Row(int(ids[1]), ids[2].strip() or f"Expert {int(ids[1])}", item, quantiles)
    raise InputError("A row starts with the expert's number and id, the item's number and id, and UNI or LOG.", place)


def _read_quantiles(rest: str, size: int, place: str) -> tuple[list[float], str]:
    words = rest.split(maxsplit=size)
    if len(words) < size:
        raise InputError(f"The row has {len(words)} of the {size} quantiles that the header names.", place)
    question = "".join(words[size:])
    if re.match(r"[+-]?\d\.\d+[eE][+-]\d+(\s|$)", question):
        raise InputError(f"The row has more than the {size} quantiles that the header names.", place)
    return [_number(word, place) for word in words[:size]], question


def _add_realisations(items: dict[str, Item], rls: bytes, name: str) -> None:
    seen = set()
    for place, line in _lines(rls, name):
        label, value, scale, question = _read_realisation(line, place)
        if label not in items and math.isnan(value):
            continue
        place = f"{place}, item {label}"
        if label not in items:
            raise InputError("The .dtt file has no item with this id. Are the two files from one case?", place)
        if label in seen:
            raise InputError("This item has a row already.", place)
        seen.add(label)
        item, realisation = items[label], None if math.isnan(value) else value
        if realisation is not None and scale != item.scale:
            raise InputError(f"The scale is {scale} here, but {item.scale} in the .dtt file.", place)
        if realisation is not None and (fault := item.fault_in([realisation])):
            raise InputError(fault, place)
        items[label] = replace(item, realisation=realisation, question=question or item.question)


def _read_realisation(line: str, place: str) -> tuple[str, float, Scale, str]:
    for start, scale, rest in _split_at_scale(line, RLS_SCALE_COLUMN, place):
        if (row := RLS_START.fullmatch(start)) and NUMBER.fullmatch(row[2]):
            return row[1], _number(row[2], place), scale, _question(rest)
    raise InputError("A row holds its number, the item's id, the realisation as a number, and UNI or LOG.", place)


def _number(word: str, place: str) -> float:
    if len(word) > 40 or not NUMBER.fullmatch(word):
        raise InputError(f"“{word[:40]}” is not a number. Write it like 1.32000E-0003 or 0.00132.", place)
    value = float(word.replace(",", "."))
    return math.nan if value in MISSING else value


def _question(text: str) -> str:
    return text.replace(SOFT_HYPHEN, "").strip()
