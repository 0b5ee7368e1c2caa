"""Probabilities as callers give them, checked and turned into arrays."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError

Probabilities = ArrayLike | Mapping[str, ArrayLike]


def as_batch(probabilities: Probabilities, events: Sequence[str]) -> Floats:
    """An array whose last axis runs over `events`. A mapping's values are broadcast against each other."""
    if isinstance(probabilities, Mapping) and (missing := [name for name in events if name not in probabilities]):
        raise InputError(f"No probability is given for {', '.join(map(repr, missing[:10]))}.")
    try:
        if isinstance(probabilities, Mapping):
            probabilities = _stack([probabilities[name] for name in events])
        batch = np.asarray(probabilities, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("Probabilities must be numbers, in arrays of matching shape.") from error
    if batch.shape[-1:] != (len(events),):
        raise InputError(f"Give one probability for each of the {len(events)} basic events.")
    if batch.size and not (batch.min() >= 0 and batch.max() <= 1):
        where = tuple(np.argwhere(~((batch >= 0) & (batch <= 1)))[0])
        raise InputError(f"The probability {batch[where]:g} is not between 0 and 1.", f"event '{events[where[-1]]}'")
    return batch


def as_vector(probabilities: Probabilities, events: Sequence[str]) -> Floats:
    vector = as_batch(probabilities, events)
    if vector.ndim != 1:
        raise InputError("Give one probability for each basic event, not a batch.")
    return vector


def as_intervals(lower: Probabilities, upper: Probabilities, events: Sequence[str]) -> tuple[Floats, Floats]:
    low, high = as_batch(lower, events), as_batch(upper, events)
    if low.shape != high.shape:
        raise InputError("The lower and upper probabilities must have the same shape.")
    # The two ends of a triangle's top cut can cross by rounding alone.
    if (crossed := low > high * (1 + 1e-12)).any():
        event = events[np.argwhere(crossed)[0][-1]]
        raise InputError("The lower probability is above the upper one.", f"event '{event}'")
    return np.minimum(low, high), np.maximum(low, high)


def _stack(columns: list[ArrayLike]) -> Floats:
    if all(issubclass(kind, float) for kind in set(map(type, columns))):
        return np.array(columns, dtype=float)
    return np.stack(np.broadcast_arrays(*columns), axis=-1)
