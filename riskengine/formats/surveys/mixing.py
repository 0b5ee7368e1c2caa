"""Noticing that a survey was asked on more than one scale, of which a reading takes only one."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from riskengine.formats.surveys.mapping import ColumnUse, Meaning
from riskengine.formats.surveys.scales import NumberScale, Scale, is_labelled_number
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.problems import quoted

OTHER_SCALE = "seems to be answered on another scale"

_USUAL_NUMBERS = NumberScale(0, 10)
_USUAL_TERM = re.compile(
    r"(very|fairly|strongly|somewhat|slightly|moderately|extremely|quite|not|notatall|neither\w*nor)?"
    r"(dis|un|in)?(agree|likely|important|appropriate|relevant|satisfied|feasible|low|high|medium|often|good|poor)|"
    r"neutral|never|rarely|sometimes|always|critical|essential"
)
_FEWEST_POINTS = 3
_SHORTER_SCALE = 5
# Fewer answers than this may well stay in the lower half of the right scale.
_TELLING_ANSWERS = 20


def holds_ratings(cells: Counter[str]) -> bool:
    """Whether most of a column's cells are such as some scale has: small whole numbers, or the usual terms."""
    numbers = _USUAL_NUMBERS.meanings(cells)
    answers = {cell: count for cell, count in cells.items() if numbers[cell] is not None}
    rated = {cell for cell in answers if _USUAL_TERM.fullmatch(fold(cell)) or numbers[cell] in range(11)}
    is_tick_box = all(numbers[cell] in (0, 1) for cell in rated)
    return not is_tick_box and 2 * sum(answers[cell] for cell in rated) > sum(answers.values())


def on_shorter_scale(columns: Mapping[int, Collection[str]], scale: Scale) -> list[int]:
    """Of columns read as numbers, those whose labels show another scale: "4 - Agree" among ratings up to 9."""
    if not isinstance(scale, NumberScale):
        return []
    meanings = scale.meanings({cell for cells in columns.values() for cell in cells})
    answers = {at: {cell for cell in cells if isinstance(meanings[cell], float)} for at, cells in columns.items()}
    plain = {cell for cells in answers.values() if not all(map(is_labelled_number, cells)) for cell in cells}
    apart = [at for at, cells in answers.items() if cells and not cells & plain]
    points = set(_numbers({cell for at in apart for cell in answers[at]}, meanings))
    return apart if len(points) >= _FEWEST_POINTS and max(points) < max(_numbers(plain, meanings), default=0) else []


def narrow_notes(
    answers: Iterable[tuple[ColumnUse, Counter[str]]], meanings: Mapping[str, Meaning], scale: Scale
) -> list[str]:
    """Bare numbers from 1 to 5 fit a longer scale too. Only the user can tell, so they are asked to."""
    if not (isinstance(scale, NumberScale) and scale.low >= 0 and scale.high > _SHORTER_SCALE + 1):
        return []
    grids: dict[str, Counter[str]] = defaultdict(Counter)
    for use, cells in answers:
        grids[use.stem].update({cell: count for cell, count in cells.items() if _numbers([cell], meanings)})
    narrow = [
        stem
        for stem, cells in grids.items()
        if cells.total() >= _TELLING_ANSWERS and max(_numbers(cells, meanings)) <= _SHORTER_SCALE
    ]
    places = [f" under {quoted(stem)}" if stem else " outside the grids" * (len(grids) > 1) for stem in narrow]
    return [f"No answer{place} is above {_SHORTER_SCALE}. Check that it was asked on this scale." for place in places]


def _numbers(cells: Iterable[str], meanings: Mapping[str, Meaning]) -> list[float]:
    return [value for cell in cells if isinstance(value := meanings[cell], int | float)]
