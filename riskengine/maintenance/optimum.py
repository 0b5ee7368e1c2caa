"""What every maintenance model takes and gives."""

from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError

CURVE_POINTS = 120
# Wide enough for any unit, and narrow enough that products of the inputs cannot overflow.
SMALLEST, LARGEST = 1e-30, 1e30
CONSTANT_RATE = "With a constant failure rate, maintenance prevents no failures: old is as good as new."


@dataclass(frozen=True)
class Costs:
    """The cost of one repair, one preventive action and one incident, in one currency.

    Only the benefit/cost index uses `incident`. In the other models, count a failure's losses in `corrective`.
    """

    corrective: float
    preventive: float
    incident: float = 0.0

    def __post_init__(self) -> None:
        check_positive(self.corrective, "corrective cost")
        check_positive(self.preventive, "preventive cost")
        check_positive(self.incident, "incident cost", or_zero=True)


@dataclass(frozen=True)
class Curve:
    """Points to plot against the interval. `life_cost` needs a service life; only one model has a `ratio`."""

    intervals: tuple[float, ...]
    cost_per_year: tuple[float, ...]
    life_cost: tuple[float, ...] | None = None
    ratio: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Optimum:
    """The best interval and the figures at it. Where there is none they are None, and `reason` says why.

    `notes` are cautions to show beside the result.
    """

    interval: float | None = None
    cost_per_year: float | None = None
    life_cost: float | None = None
    benefit: float | None = None
    ratio: float | None = None
    run_to_failure_per_year: float | None = None
    curve: Curve | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()


def check_positive(value: float, place: str, *, or_zero: bool = False) -> None:
    if or_zero and value == 0:
        return
    if not value > 0:
        raise InputError(f"It must be {'zero or more' if or_zero else 'above zero'}, not {value:g}.", place)
    if not SMALLEST <= value <= LARGEST:
        raise InputError(f"{value:g} is outside the usable range, {SMALLEST:g} to {LARGEST:g}.", place)


def curve_intervals(best: float | None, horizon: float) -> Floats:
    """From well before the optimum to the horizon, closer together at the start, where costs change fastest."""
    if best is None:
        return np.geomspace(horizon / 50, horizon, CURVE_POINTS)
    return np.union1d(np.geomspace(min(best / 8, horizon / 20), horizon, CURVE_POINTS), [best])
