"""From the cells of a segment table to grades."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.synthetic.grades import PEAKS, TERM_COUNT, as_grade, grades_of_points, weighted_points
from riskengine.synthetic.model import Condition, SubIndicator
from riskengine.texts import plain

# A condition or term; a number; an interval, triangle or trapezoid (2 to 4 numbers); or five memberships.
Value = str | float | Sequence[float] | None

NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
SINGLE = re.compile(NUMBER)
INTERVAL = re.compile(rf"({NUMBER}) ?(?:\.\.|to|-|–) ?({NUMBER})")
MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def grade_column(sub: SubIndicator, terms: Sequence[str], cells: Sequence[Value], ids: Sequence[str]) -> Floats:
    """One grade per cell. Each distinct cell is read once, and plain numbers are graded together."""
    codes: dict[Hashable, int] = {}
    try:
        positions = [codes.setdefault(cell, len(codes)) for cell in cells]
    except TypeError:
        codes.clear()
        hashable = (tuple(cell) if isinstance(cell, list | np.ndarray) else cell for cell in cells)
        positions = [codes.setdefault(cell, len(codes)) for cell in hashable]

    def located(error: InputError, code: int) -> InputError:
        return InputError(error.cause, f"segment {ids[positions.index(code)]}, {sub.label}")

    named = {plain(term): Condition(term, row) for term, row in zip(terms, np.eye(TERM_COUNT).tolist(), strict=True)}
    named |= {plain(condition.label): condition for condition in sub.conditions}
    grades = np.empty((len(codes), TERM_COUNT))
    crisp: dict[int, float] = {}
    for cell, code in codes.items():
        try:
            value = _read(cell, named, sub.unit)
            if isinstance(value, float):
                crisp[code] = value
            else:
                grades[code] = _grade(sub, value)
        except InputError as error:
            raise located(error, code) from None
    numbers = np.array(list(crisp.values()))
    grades[list(crisp)] = found = _grades_of_numbers(sub, numbers)
    if (missing := np.flatnonzero(~found.any(axis=1))).size:
        raise located(_why_ungraded(sub, numbers[missing[0]]), list(crisp)[missing[0]])
    return grades[positions]


def fault_in(sub: SubIndicator, terms: Sequence[str], cell: Value) -> str | None:
    """Why the cell could not be read, even once every condition has its grade."""
    conditions = [replace(each, grade=each.grade or [1 / TERM_COUNT] * TERM_COUNT) for each in sub.conditions]
    try:
        grade_column(replace(sub, conditions=conditions), terms, [cell], [""])
    except InputError as error:
        return error.cause
    return None


def _read(cell: object, named: dict[str, Condition], unit: str) -> Condition | float | list[float]:
    if isinstance(cell, float | Real):
        return named.get(f"{cell:.15g}") or float(cell)
    text = plain(cell) if isinstance(cell, str) else ""
    if text in named:
        return named[text]
    if not (text or isinstance(cell, tuple)):
        raise InputError("There is no value.")
    try:
        numbers = [float(each) for each in (cell if isinstance(cell, tuple) else _split(text, unit))]
    except (TypeError, ValueError):
        numbers = []
    if not 1 <= len(numbers) <= TERM_COUNT:
        choices = ", ".join(f"“{condition.label}”" for condition in named.values())
        raise InputError(
            f"“{str(cell)[:80]}” is not understood. Give a number, an interval such as 0.4..0.7, a fuzzy set such as "
            f"(0, 0, 0.4, 0.6, 0), or one of {choices}."
        )
    return numbers[0] if len(numbers) == 1 else numbers


def _split(text: str, unit: str) -> list[str]:
    text = text.removesuffix(plain(unit)).strip()
    if SINGLE.fullmatch(text):
        parts = [text]
    elif interval := INTERVAL.fullmatch(text):
        parts = list(interval.groups())
    else:
        inner = text.strip("()[] ")
        parts = inner.split(";") if ";" in inner else inner.split(", " if ", " in inner else ",")
    if any(MAYBE_THOUSANDS.fullmatch(part.strip()) for part in parts):
        return []
    return [part.replace(",", ".") for part in parts]


def _grade(sub: SubIndicator, value: Condition | list[float]) -> Sequence[float]:
    if isinstance(value, Condition):
        if value.grade is None:
            raise InputError(f"The condition “{value.label}” has not been graded yet.")
        return value.grade
    if len(value) == TERM_COUNT:
        return as_grade(value)
    for corner in value:
        if not (np.isfinite(corner) if sub.bands else 0 <= corner <= 1):
            raise _why_ungraded(sub, corner)
    points, weights = weighted_points(value, [edge for band, _ in sub.bands for edge in band] or PEAKS)
    grades = _grades_of_numbers(sub, points)
    if (missing := points[~grades.any(axis=1)]).size:
        raise _why_ungraded(sub, missing[0])
    return (weights @ grades).tolist()


def _grades_of_numbers(sub: SubIndicator, numbers: Floats) -> Floats:
    """Numbers are measurements if conditions have bounds, else points from 0 to 1. No grade leaves a row of zeros."""
    if not sub.bands:
        return np.where(((numbers >= 0) & (numbers <= 1))[:, None], grades_of_points(numbers), 0)
    grades = np.zeros((len(numbers), TERM_COUNT))
    for (lower, upper), condition in sub.bands:
        grades[np.isfinite(numbers) & (numbers >= lower) & (numbers < upper)] = condition.grade or 0
    return grades


def _why_ungraded(sub: SubIndicator, number: float) -> InputError:
    if not sub.bands:
        return InputError(f"A number here must lie between 0 and 1, not {number:g}.")
    for (lower, upper), condition in sub.bands:
        if np.isfinite(number) and lower <= number < upper:
            return InputError(f"The condition “{condition.label}” has not been graded yet.")
    return InputError(f"No condition covers {f'{number:g} {sub.unit}'.strip()}.")
