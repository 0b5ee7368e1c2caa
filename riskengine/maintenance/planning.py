"""From an uncertain failure frequency to a maintenance interval and its range."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from riskengine.arrays import Floats
from riskengine.classical import Distribution
from riskengine.errors import InputError
from riskengine.maintenance.ageing import age_replacement, expected_total_cost, minimal_repair
from riskengine.maintenance.benefit import NO_FAILURES, benefit_cost, best_intervals
from riskengine.maintenance.frequencies import as_frequency
from riskengine.maintenance.optimum import Costs, Optimum, check_positive
from riskengine.maintenance.power_law import PowerLaw, check_shape

Model = Literal["benefit_cost", "expected_total_cost", "age_replacement", "minimal_repair"]

# The index's optimum need not move one way with the rate, so the ends alone do not give its range.
RANGE_POINTS = 33


@dataclass(frozen=True)
class Plan:
    """The optimum at the median frequency (per km·year), which makes `rate` failures a year.

    `interval_range` is the shortest and the longest optimum as the frequency runs over `frequency_range`. It is None
    if there is no optimum; its second part is None if the frequency may be zero, which needs no maintenance.
    """

    model: str
    frequency: float
    rate: float
    optimum: Optimum
    frequency_range: tuple[float, float]
    interval_range: tuple[float, float | None] | None


def plan_maintenance(
    frequency: Distribution | float,
    *,
    length_km: float,
    costs: Costs,
    service_life: float,
    model: Model = "benefit_cost",
    shape: float = 1.0,
    coverage: float = 0.9,
) -> Plan:
    """Plan one mechanism on one segment. The range covers the central `coverage` of the frequency's distribution.

    A frequency says nothing about wear, so the ageing models take their `shape` from the caller or from a fit.
    """
    if model not in MODELS:
        raise InputError(f"Choose from {', '.join(MODELS)}, not {model!r}.", "maintenance model")
    if not 0 < coverage < 1:
        raise InputError(f"It must lie between 0 and 1, not {coverage:g}.", "coverage")
    check_positive(length_km, "length")
    check_positive(service_life, "service life")
    check_shape(shape)
    distribution = as_frequency(frequency, "frequency")
    median = distribution.median
    # Rounded, because 0.5 - 0.9 / 2 falls just short of 0.05.
    spread = distribution.quantile(np.linspace(0.5 - coverage / 2, 0.5 + coverage / 2, RANGE_POINTS).round(12))
    frequency_range = float(spread[0]), float(spread[-1])
    rate = median * length_km
    check_positive(rate, "failure rate", or_zero=True)
    if rate == 0:
        return Plan(model, median, rate, Optimum(reason=NO_FAILURES), frequency_range, None)

    optimum, intervals = MODELS[model](rate, spread[spread > 0] * length_km, costs, service_life, shape)
    interval_range = None
    if intervals is not None:
        interval_range = float(intervals.min()), float(intervals.max()) if spread[0] > 0 else None
        if spread[0] == 0:
            note = "The frequency may be zero, which needs no maintenance, so the interval's range has no upper end."
            optimum = replace(optimum, notes=(*optimum.notes, note))
    return Plan(model, median, rate, optimum, frequency_range, interval_range)


def optimise_law(law: PowerLaw, *, costs: Costs, service_life: float, model: Model) -> Optimum:
    """The optimum under a known or fitted law. The index takes the law's mean rate over the service life."""
    if model in POLICIES:
        return POLICIES[model](law, costs, service_life=service_life)
    rate = float(law.expected_failures(service_life)) / service_life
    return _by_index(rate, np.array([rate]), costs, service_life, law.shape)[0]


POLICIES: dict[str, Callable[..., Optimum]] = {
    "expected_total_cost": expected_total_cost,
    "age_replacement": age_replacement,
    "minimal_repair": minimal_repair,
}
Planner = Callable[[float, Floats, Costs, float, float], tuple[Optimum, Floats | None]]


def _by_index(rate: float, rates: Floats, costs: Costs, life: float, shape: float) -> tuple[Optimum, Floats]:
    optimum = benefit_cost(rate, costs, service_life=life)
    if shape != 1:
        optimum = replace(optimum, notes=(*optimum.notes, "The index assumes a constant rate, and ignores the shape."))
    return optimum, best_intervals(rates, costs, life)


def _by_ageing(policy: Callable[..., Optimum], scale_for: Callable[[Floats, float, float], Floats]) -> Planner:
    def plan(rate: float, rates: Floats, costs: Costs, life: float, shape: float) -> tuple[Optimum, Floats | None]:
        scale = float(scale_for(np.array(rate), shape, life))
        optimum = policy(PowerLaw(shape, scale), costs, service_life=life)
        if optimum.interval is None:
            return optimum, None
        # At a given shape and costs, the optimum is in proportion to the scale.
        return optimum, optimum.interval * scale_for(rates, shape, life) / scale

    return plan


def _scale_of_renewals(rates: Floats, shape: float, life: float) -> Floats:
    """Each failure renews, so the mean life is 1 / rate."""
    return 1 / (rates * math.gamma(1 + 1 / shape))


def _scale_of_repairs(rates: Floats, shape: float, life: float) -> Floats:
    """Nothing renews, so the rate is the mean over the service life."""
    with np.errstate(over="ignore"):  # PowerLaw refuses an infinite scale
        return life * (rates * life) ** (-1 / shape)


MODELS: dict[str, Planner] = {
    "benefit_cost": _by_index,
    "expected_total_cost": _by_ageing(expected_total_cost, _scale_of_renewals),
    "age_replacement": _by_ageing(age_replacement, _scale_of_renewals),
    "minimal_repair": _by_ageing(minimal_repair, _scale_of_repairs),
}
