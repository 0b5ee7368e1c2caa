"""A batch of pipes, checked once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskengine.arrays import Floats
from riskengine.errors import InputError

GRADES = {"X42": 290.0, "X46": 317.0, "X52": 359.0, "X56": 386.0, "X60": 414.0, "X65": 448.0}
# Beyond the checked range, but common enough to be read, with a warning.
OTHER_GRADES = {"B": 241.0, "X70": 483.0, "X80": 552.0}
METRIC_GRADE = re.compile(r"L([2-6]\d\d)[A-Z]{0,2}")
CHECKED_RANGE = {
    "diameter_mm": ("diameter", 168.0, 914.4, " mm"),
    "wall_mm": ("wall thickness", 4.8, 19.1, " mm"),
    "smys_mpa": ("yield strength", 290.0, 448.0, " MPa"),
    "design_factor": ("design factor", 0.2, 0.72, ""),
    "charpy_two_thirds_j": ("Charpy energy", 15.0, 120.0, " J"),
}
RANGE_SLACK = 1e-3  # 42,000 psi is X42, though it converts to 289.6 MPa
ROUNDED_GRADE_SLACK = 5e-3
NAMED_SEGMENTS = 5


class PipeError(InputError):
    """Carries the pipe's position, so that a table's reader can name the row."""

    def __init__(self, cause: str, place: str = "", position: int = 0) -> None:
        super().__init__(cause, place)
        self.position = position


@dataclass(frozen=True, eq=False)
class RangeWarning:
    quantity: str  # a field of Pipes
    message: str
    positions: NDArray[np.intp]

    def naming(self, ids: Sequence[str]) -> str:
        """The message, with the first few of its segments."""
        named = ", ".join(ids[position] for position in self.positions[:NAMED_SEGMENTS])
        others = len(self.positions) - NAMED_SEGMENTS
        return f"{self.message} Segments: {named}{f' and {others:,} more' if others > 0 else ''}."


@dataclass(frozen=True, eq=False)
class Pipes:
    """Arrays of equal length. Build it with `Pipes.of`, which checks them."""

    ids: tuple[str, ...]
    diameter_mm: Floats
    wall_mm: Floats
    smys_mpa: Floats
    design_factor: Floats
    charpy_two_thirds_j: Floats

    @classmethod
    def of(
        cls,
        *,
        diameter_mm: ArrayLike,
        wall_mm: ArrayLike,
        charpy_two_thirds_j: ArrayLike,
        grade: str | Sequence[str] | None = None,
        smys_mpa: ArrayLike | None = None,
        design_factor: ArrayLike | None = None,
        pressure_mpa: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
    ) -> "Pipes":
        """Give a grade or a yield strength, and a design factor or a gauge pressure. A single value serves all."""
        if (grade is None) == (smys_mpa is None):
            raise InputError("Give either a grade or a yield strength.")
        if (design_factor is None) == (pressure_mpa is None):
            raise InputError("Give either a design factor or a pressure.")
        if grade is not None:
            grades = [grade] if isinstance(grade, str) else grade
            strengths = {name: yield_strength(name) for name in dict.fromkeys(grades)}
            smys_mpa = [strengths[name] for name in grades]
        given = {"diameter": diameter_mm, "wall thickness": wall_mm, "yield strength": smys_mpa}
        given |= {"design factor": design_factor} if pressure_mpa is None else {"pressure": pressure_mpa}
        given |= {"Charpy energy": charpy_two_thirds_j}
        try:
            arrays = [np.asarray(values, dtype=float) for values in given.values()]
            (count,) = np.broadcast_shapes((1 if ids is None else len(ids),), *(array.shape for array in arrays))
        except (TypeError, ValueError) as error:
            raise InputError("Give each quantity as one number, or as one number per pipe.") from error
        names = tuple(map(str, range(1, count + 1) if ids is None else ids))
        if len(names) != count:
            raise InputError(f"There are {len(names)} ids for {count} pipes.")
        arrays = [np.broadcast_to(array, count).copy() for array in arrays]
        for what, array in zip(given, arrays, strict=True):
            refuse(~((array > 0) & np.isfinite(array)), names, f"The {what} must be a finite number above zero.")
        diameter, wall, smys, load, charpy = arrays
        refuse(2 * wall >= diameter, names, "The wall must be thinner than half the diameter. Check the units.")
        factor = load if pressure_mpa is None else load * diameter / (2 * wall * smys)
        return cls(names, diameter, wall, smys, factor, charpy)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def hoop_stress_mpa(self) -> Floats:
        return self.design_factor * self.smys_mpa

    @property
    def pressure_mpa(self) -> Floats:
        return 2 * self.wall_mm * self.hoop_stress_mpa / self.diameter_mm

    def range_warnings(self) -> tuple[RangeWarning, ...]:
        """One warning per quantity that lies outside the range in which the model was checked."""
        warnings = []
        for quantity, (what, low, high, unit) in CHECKED_RANGE.items():
            values = getattr(self, quantity)
            slack = ROUNDED_GRADE_SLACK if quantity == "smys_mpa" else RANGE_SLACK
            outside = np.flatnonzero((values < low * (1 - slack)) | (values > high * (1 + slack)))
            if outside.size:
                message = f"The {what} is outside the checked range of {low:g} to {high:g}{unit}."
                warnings.append(RangeWarning(quantity, message, outside))
        return tuple(warnings)


def yield_strength(grade: str) -> float:
    """The specified minimum yield strength in MPa, of a grade such as X52, API 5L X-52 or L360."""
    name = re.sub(r"^(API)?(5L)?(GRADE|GR\.?)?", "", re.sub(r"[\s_-]", "", grade.upper()))
    known = GRADES | OTHER_GRADES
    if metric := METRIC_GRADE.fullmatch(name):
        return float(metric[1])
    if name not in known:
        raise InputError(f"The grade “{grade[:40]}” is unknown. Use {', '.join(known)}, or give the yield strength.")
    return known[name]


def refuse(wrong: NDArray[np.bool_], ids: Sequence[str], cause: str) -> None:
    if (positions := np.flatnonzero(wrong)).size:
        others = f" and {positions.size - 1:,} more" if positions.size > 1 else ""
        raise PipeError(cause, f"segment {ids[positions[0]]}{others}", int(positions[0]))
