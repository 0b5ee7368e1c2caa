"""Types of arrays and checks of plain arguments, shared by the method packages."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskengine.errors import InputError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
T = TypeVar("T")


def as_floats(values: ArrayLike, place: str) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Give numbers only, in rows of equal length.", place) from None


def as_weights(weights: ArrayLike, experts: int, place: str = "weights") -> Floats:
    """One weight per expert, scaled by a power of two (which is exact) so that sums cannot overflow."""
    values = as_floats(weights, place)
    if values.shape != (experts,):
        raise InputError(f"Give one number per expert: {experts} in all, not {values.size}.", place)
    usable = np.isfinite(values) & (values >= 0)
    if not usable.all():
        first = int(usable.argmin())
        raise InputError(f"{values[first]:g} is not a finite number of 0 or more.", f"{place}, expert {first + 1}")
    return np.ldexp(values, -np.frexp(values.max(initial=0))[1])


def look_up(table: Mapping[str, T], name: str, place: str) -> T:
    if name not in table:
        raise InputError(f'"{name}" is not known. Choose from: {", ".join(table)}.', place)
    return table[name]
