"""Matching names, and listing them in messages."""

from collections.abc import Sequence


def plain(text: str) -> str:
    """The form in which names are matched: case and spacing do not count."""
    return " ".join(text.casefold().split())


def first_few(names: Sequence[str], limit: int = 5) -> str:
    return ", ".join(names[:limit]) + (f" and {len(names) - limit:,} more" if len(names) > limit else "")


def listed(names: Sequence[str], limit: int = 3) -> str:
    """The first few, in quotation marks."""
    return first_few([f"“{name}”" for name in names], limit)
