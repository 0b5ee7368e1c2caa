"""EXCALIBUR's pair of files: experts' quantiles (.dtt) and the seeds' realisations (.rls)."""

import codecs
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from riskengine.classical import Item, Panel
from riskengine.classical.panel import Scale, checked_probabilities
from riskengine.errors import InputError

__all__ = ["ExcaliburFiles", "read_excalibur", "write_excalibur"]

MAX_BYTES = 20 * 2**20
MISSING = (-999.5, -999.6)
SCALES: dict[str, Scale] = {"uni": "linear", "log": "log"}
EXPERT_WIDTH, ITEM_WIDTH, NUMBER_WIDTH = 8, 14, 14
# Where the scale starts, counting from 0. Rows that have drifted from these columns are read too.
DTT_SCALE_COLUMN, RLS_SCALE_COLUMN = 35, 36
SOFT_HYPHEN = "\xad"

HEADER = re.compile(r"NQ\s*=\s*(\d{1,4})\s*QU\s*=(.*)", re.IGNORECASE)
SCALE_WORD = re.compile(r"(?<=\s)(?:uni|log)(?=\s|$)", re.IGNORECASE | re.ASCII)
# A decimal comma is safe to read only before an exponent: 1,320 alone could be either reading.
NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|\.\d+)[eE][+-]?\d+|\d+(?:\.\d*)?|\.\d+)")
ALIGNED_IDS = re.compile(r"(?=[ \d]{4}\d ) *(\d+) (.{8}) (?=[ \d]{3}\d ) *(\d+) (.*\S.*)")
LOOSE_IDS = re.compile(r"\s*(\d+)\s+(\S.*?)\s+(\d+)\s+(\S.*)")
RLS_START = re.compile(r"\s*\d+\s+(\S.*?)\s+(\S+)\s+")
# No row's scale starts further along than this, which also bounds the patterns' work.
SEARCH_WIDTH = 120


@dataclass(frozen=True)
class ExcaliburFiles:
    """The two files, the ids they use in the panel's order, and `notes` on whatever the format could not hold."""

    dtt: bytes
    rls: bytes
    expert_ids: tuple[str, ...]
    item_ids: tuple[str, ...]
    notes: tuple[str, ...]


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


def write_excalibur(panel: Panel) -> ExcaliburFiles:
    """Write a case in the usual columns. A label that does not fit its id is kept as the item's question text."""
    if len(panel.items) > 9999:
        raise InputError(f"The format holds at most 9999 items, not {len(panel.items)}.")
    for disguise in (False, True):
        expert_ids = _ids(panel.experts, EXPERT_WIDTH, "Expert", disguise)
        item_ids = _ids([item.label for item in panel.items], ITEM_WIDTH, "Item", disguise)
        dtt, rls = list(_dtt_rows(panel, expert_ids, item_ids)), list(_rls_rows(panel, item_ids, disguise))
        if _guessed_column(dtt) == DTT_SCALE_COLUMN and _guessed_column(rls) == RLS_SCALE_COLUMN:
            break
    notes = tuple(_losses(panel, expert_ids, item_ids))
    return ExcaliburFiles(_encoded(dtt), _encoded(rls), expert_ids, item_ids, notes)


def _guessed_column(rows: list[str]) -> int:
    """Anduryl takes the scale's column from where most rows have “uni” or “log”; words like “unit” can mislead it."""
    votes = Counter(max(row.lower().find(word) for word in SCALES) for row in rows)
    return max(sorted(votes), key=votes.__getitem__)


def _broken_up(text: str, mark: str) -> str:
    return re.sub("(?i)u(?=ni)|l(?=og)", lambda match: match[0] + mark, text)


def _ids(labels: Sequence[str], width: int, fallback: str, disguise: bool) -> tuple[str, ...]:
    """Unique, and in ASCII, so that they stay unique and aligned in whichever encoding a reader assumes."""
    stems = []
    for label in labels:
        plain = _one_line(unicodedata.normalize("NFKD", label)).encode("ascii", "ignore").decode()
        stems.append((_broken_up(plain, "_") if disguise else plain).strip()[:width].rstrip())
    repeats = Counter(stems)
    ids = [
        stem if stem and (repeats[stem] == 1 or stem == label) else ""
        for stem, label in zip(stems, labels, strict=True)
    ]
    taken = set(ids)
    for at, stem in enumerate(stems):
        for number in count(at + 1):
            if ids[at]:
                break
            suffix = f"~{number}"
            if (candidate := (stem or fallback)[: width - len(suffix)] + suffix) not in taken:
                ids[at] = candidate
                taken.add(candidate)
    return tuple(ids)


def _dtt_rows(panel: Panel, expert_ids: Sequence[str], item_ids: Sequence[str]) -> Iterator[str]:
    percentages = "".join(f" {100 * probability:3.10g}" for probability in panel.probabilities)
    yield f"* CLASS ASCII OUTPUT FILE. NQ={len(panel.probabilities):4d}   QU={percentages}"
    for expert, answers in enumerate(panel.quantiles.tolist()):
        for at, (item, answer) in enumerate(zip(panel.items, answers, strict=True)):
            ids = f"{expert + 1:5d} {expert_ids[expert]:>{EXPERT_WIDTH}} {at + 1:4d} {item_ids[at]:>{ITEM_WIDTH}}"
            yield f"{ids} {_scale_word(item)} {' '.join(map(_written, answer))} "


def _rls_rows(panel: Panel, item_ids: Sequence[str], disguise: bool) -> Iterator[str]:
    for number, (item, item_id) in enumerate(zip(panel.items, item_ids, strict=True), start=1):
        label = "" if item.label in (item_id, item.question) else item.label
        text = _one_line(": ".join(filter(None, [label, item.question])))
        text = _broken_up(text, SOFT_HYPHEN) if disguise else text
        value = _written(math.nan if item.realisation is None else item.realisation)
        yield f"{number:5d} {item_id:>{ITEM_WIDTH}} {value} {_scale_word(item)} {text}"


def _scale_word(item: Item) -> str:
    return next(word.upper() for word, scale in SCALES.items() if scale == item.scale)


def _written(value: float) -> str:
    """EXCALIBUR's own six digits where they are exact; otherwise as many as fit the column."""
    number = MISSING[0] if math.isnan(value) else value
    mantissa, exponent = f"{number:.5E}".split("E")
    text = f"{mantissa}E{int(exponent):+05d}"
    if float(text) != number:
        text = next(text for digits in (8, 7, 6) if len(text := f"{number:.{digits}E}") <= NUMBER_WIDTH)
    if float(text) in MISSING and not math.isnan(value):
        return _written(float(text) - 1e-5)
    return text.rjust(NUMBER_WIDTH)


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _encoded(rows: list[str]) -> bytes:
    return "".join(f"{row}\r\n" for row in rows).encode("cp1252", errors="replace")


def _losses(panel: Panel, expert_ids: tuple[str, ...], item_ids: tuple[str, ...]) -> Iterator[str]:
    values = {value for value in panel.quantiles.ravel().tolist() if not math.isnan(value)}
    values |= {item.realisation for item in panel.items if item.realisation is not None}
    texts = _one_line("".join(item.label + item.question for item in panel.items))
    if expert_ids != panel.experts or item_ids != tuple(item.label for item in panel.items):
        yield "Some labels were changed to fit the format's ids. Items keep their full label in the question text."
    if texts.encode("cp1252", errors="replace").decode("cp1252") != texts:
        yield "Characters that Windows-1252 lacks are written as question marks."
    if any(
        item.upper is not None or item.limits[0] > (0 if item.scale == "log" else -math.inf) for item in panel.items
    ):
        yield "The format has no bounds, so other programs may let distributions pass them and give other results."
    if any(item.covers for item in panel.items):
        yield "Incomplete answers that widen an item's range are left out, so results on that item may differ."
    if any(float(_written(value)) != value for value in values):
        yield "Some numbers were rounded to fit their columns, keeping at least seven significant digits."
    if any(-1000 <= value <= -990 for value in values):
        yield "Some values lie between -1000 and -990, which Anduryl reads as missing."
