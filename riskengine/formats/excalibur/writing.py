"""Writing a case so that other programs read it as we do."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from riskengine.classical import Item, Panel
from riskengine.errors import InputError
from riskengine.formats.excalibur.layout import (
    DTT_SCALE_COLUMN,
    EXPERT_WIDTH,
    ITEM_WIDTH,
    MISSING,
    NUMBER_WIDTH,
    RLS_SCALE_COLUMN,
    SCALES,
    SOFT_HYPHEN,
)


@dataclass(frozen=True)
class ExcaliburFiles:
    """The two files, the ids they use in the panel's order, and `notes` on whatever the format could not hold."""

    dtt: bytes
    rls: bytes
    expert_ids: tuple[str, ...]
    item_ids: tuple[str, ...]
    notes: tuple[str, ...]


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
