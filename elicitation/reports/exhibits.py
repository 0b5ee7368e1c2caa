"""Tables and figures, described once and then shown on a page, downloaded or put in a report.

Making one costs nothing: rows are listed, and figures drawn, only on demand.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class QuestionName(str):
    """A cell that names a question, and that a page turns into a link to it."""

    key: str

    @classmethod
    def of(cls, key: str, text: str) -> Self:
        name = cls(text)
        name.key = key
        return name


@dataclass(frozen=True)
class Table:
    name: str  # unique within an analysis, and part of an address: letters, digits, "-", "_" and "."
    title: str
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]  # numbers stay numbers; None is "no figure"
    note: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    description: str  # what it shows, for those who cannot see it
    draw: Callable[["Figure"], None]  # on a wide or a phone-sized figure: see `drawing.is_narrow`
    height: float = 3.0  # inches
    note: str = ""


Exhibit = Table | Chart
