"""The paper's benefit/cost index for a constant failure rate (eqs. 8, 13 and 14)."""

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.maintenance.optimum import (
    CONSTANT_RATE,
    SMALLEST,
    Costs,
    Curve,
    Optimum,
    check_positive,
    curve_intervals,
)

INDEX_ONLY = (
    f"{CONSTANT_RATE} An optimum exists only because the index restarts the clock at each maintenance. "
    "Use it to compare segments and mechanisms; it is not money saved."
)
NO_FAILURES = "The failure frequency is zero, so maintenance has nothing to prevent."
# Each round narrows the search by 32 times.
SEARCH_POINTS, SEARCH_ROUNDS = 65, 7


def benefit_cost(rate: float, costs: Costs, *, service_life: float, interval: float | None = None) -> Optimum:
    """The interval with the highest ratio, for `rate` failures a year; or the figures at a chosen `interval`."""
    check_positive(rate, "failure rate", or_zero=True)
    check_positive(service_life, "service life")
    if costs.incident == 0:
        raise InputError("The benefit/cost index needs an incident cost above zero.", "incident cost")
    if interval is not None and not SMALLEST <= interval <= service_life:
        raise InputError(f"It must be above zero and within the service life, not {interval:g}.", "interval")
    if rate == 0:
        return Optimum(reason=NO_FAILURES)

    best = float(interval or best_intervals(np.array([rate]), costs, service_life)[0])
    intervals = curve_intervals(best, service_life)
    benefit, cost = _benefit_and_cost(intervals, np.array(rate), costs, service_life)
    at = np.searchsorted(intervals, best)
    return Optimum(
        interval=best,
        cost_per_year=float(cost[at] / service_life),
        life_cost=float(cost[at]),
        benefit=float(benefit[at]),
        ratio=float(benefit[at] / cost[at]),
        run_to_failure_per_year=rate * costs.corrective,
        curve=Curve(*(tuple(points.tolist()) for points in (intervals, cost / service_life, cost, benefit / cost))),
        notes=(INDEX_ONLY,),
    )


def best_intervals(rates: Floats, costs: Costs, service_life: float) -> Floats:
    """The optimum for each rate, all at once, by a grid on log time that closes in on its best point."""
    shortest = 1e-3 * np.minimum(service_life, 1 / rates) * min(1, costs.preventive / costs.corrective)
    low, high = np.log(shortest), np.full(len(rates), np.log(service_life))
    for _ in range(SEARCH_ROUNDS):
        step = (high - low) / (SEARCH_POINTS - 1)
        grid = np.exp(np.linspace(low, high, SEARCH_POINTS, axis=1))
        benefit, cost = _benefit_and_cost(grid, rates[:, None], costs, service_life)
        best = low + step * (benefit / cost).argmax(axis=1)
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return np.exp(best)


def _benefit_and_cost(intervals: Floats, rate: Floats, costs: Costs, life: float) -> tuple[Floats, Floats]:
    cycle, whole = rate * intervals, rate * life
    # Subtract whichever pair is further from 1, or the difference is lost to rounding.
    gain = np.where(
        cycle < 1, _mean_failure(whole) - _mean_failure(cycle), _mean_survival(cycle) - _mean_survival(whole)
    )
    cost = life / intervals * (costs.preventive * np.exp(-cycle) - costs.corrective * np.expm1(-cycle))
    return costs.incident * gain, cost


def _mean_survival(failures: Floats) -> Floats:
    return -np.expm1(-failures) / failures


def _mean_failure(failures: Floats) -> Floats:
    x = np.minimum(failures, 1e-2)
    series = x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6 * (1 - x / 7)))))
    return np.where(failures < 1e-2, series, 1 - _mean_survival(failures))
