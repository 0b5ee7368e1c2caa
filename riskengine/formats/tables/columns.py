"""The columns a caller expects, and how a heading is matched to one."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_NOT_A_WORD = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Column:
    """A column known by its name or, failing that, by the first of its aliases that the header holds."""

    name: str
    aliases: Sequence[str] = ()
    required: bool = False

    @property
    def keys(self) -> list[str]:
        return [fold(name) for name in (self.name, *self.aliases)]


def fold(heading: str) -> str:
    """What is left without case, spacing and punctuation, so that "Wall (mm)" equals "wall_mm"."""
    return _NOT_A_WORD.sub("", unicodedata.normalize("NFKC", heading).casefold()) or heading.strip()


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
