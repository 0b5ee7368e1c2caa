"""Three policies for equipment whose failure rate changes with age.

References
----------
Barlow, R. and Hunter, L. (1960). Optimum preventive maintenance policies. Operations Research 8(1), 90-100.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from riskengine.arrays import Floats
from riskengine.maintenance.optimum import CONSTANT_RATE, Costs, Curve, Optimum, check_positive, curve_intervals
from riskengine.maintenance.power_law import PowerLaw

# After this many expected failures, survival is below the precision of a float.
CERTAIN_FAILURE = 36.0
RUN_TO_FAILURE = "There is no finite optimum: run to failure."
NO_SAVING = f"A repair costs no more than preventive work, so acting early saves nothing. {RUN_TO_FAILURE}"
FULL_CYCLES = (
    "The expected total cost counts every cycle at full length, so it tends to zero for long intervals and has at "
    "most a local minimum. Age replacement does not have this fault."
)


def age_replacement(law: PowerLaw, costs: Costs, *, service_life: float | None = None) -> Optimum:
    """Renew at failure or at a set age, whichever comes first, for the lowest long-run cost per year (eq. 4)."""
    from scipy.special import gammainc

    def cost_per_year(intervals: Floats) -> Floats:
        failures = law.expected_failures(intervals)
        # The mean length of a cycle. Where failure is all but impossible, the gamma function would underflow.
        cycle = np.where(failures < 1e-12, intervals, law.mean_life * gammainc(1 / law.shape, failures))
        return _cycle_cost(law, costs, intervals) / cycle

    def gain_from_waiting(failures: float) -> float:
        hazard = law.shape * failures ** (1 - 1 / law.shape)
        return hazard * math.gamma(1 + 1 / law.shape) * gammainc(1 / law.shape, failures) + math.expm1(-failures)

    best, reason = _first_minimum(
        law,
        costs,
        gain_from_waiting,
        CERTAIN_FAILURE,
        f"Wear is so slight that failure all but certainly comes before the best age. {RUN_TO_FAILURE}",
    )
    optimum = _optimum(law, cost_per_year, best, reason, service_life)
    return replace(optimum, run_to_failure_per_year=costs.corrective / law.mean_life)


def expected_total_cost(law: PowerLaw, costs: Costs, *, service_life: float) -> Optimum:
    """The local minimum, if there is one, of the paper's cost over the service life (eq. 8)."""

    def cost_per_year(intervals: Floats) -> Floats:
        return _cycle_cost(law, costs, intervals) / intervals

    best, reason = _first_minimum(
        law,
        costs,
        lambda failures: law.shape * failures * math.exp(-failures) + math.expm1(-failures),
        1 - 1 / law.shape,
        "There is no finite optimum: this cost falls for ever as the interval grows. Try age replacement.",
    )
    optimum = _optimum(law, cost_per_year, best, reason, service_life)
    notes = [FULL_CYCLES, *optimum.notes]
    if best and best < service_life and cost_per_year(np.array(service_life)) < cost_per_year(np.array(best)):
        notes.append("By this formula, one cycle as long as the service life costs less than the local minimum.")
    return replace(optimum, notes=tuple(notes))


def minimal_repair(law: PowerLaw, costs: Costs, *, service_life: float | None = None) -> Optimum:
    """Renew at fixed intervals; a repair between them leaves the equipment as old as it was."""

    def cost_per_year(intervals: Floats) -> Floats:
        return (costs.preventive + costs.corrective * law.expected_failures(intervals)) / intervals

    if reason := _no_wear(law):
        return _optimum(law, cost_per_year, None, reason, service_life)
    best = law.scale * (costs.preventive / (costs.corrective * (law.shape - 1))) ** (1 / law.shape)
    return _optimum(law, cost_per_year, best, None, service_life)


def _cycle_cost(law: PowerLaw, costs: Costs, intervals: Floats) -> Floats:
    failures = law.expected_failures(intervals)
    return costs.preventive * np.exp(-failures) - costs.corrective * np.expm1(-failures)


def _no_wear(law: PowerLaw) -> str | None:
    if law.shape == 1:
        return f"{CONSTANT_RATE} {RUN_TO_FAILURE}"
    if law.shape < 1:
        return f"The failure rate falls with age (shape {law.shape:.3g}), so renewal adds failures. {RUN_TO_FAILURE}"
    return None


def _first_minimum(
    law: PowerLaw, costs: Costs, rising: Callable[[float], float], limit: float, if_none: str
) -> tuple[float | None, str | None]:
    """The cost's slope is zero where `rising`, a function of the expected failures up to `limit`, is Cp/(Cr - Cp)."""
    from scipy.optimize import brentq

    if reason := _no_wear(law):
        return None, reason
    if costs.corrective <= costs.preventive:
        return None, NO_SAVING
    target = costs.preventive / (costs.corrective - costs.preventive)
    if rising(limit) <= target:
        return None, if_none
    log_failures = brentq(lambda log: rising(math.exp(log)) - target, -300, math.log(limit), xtol=1e-13, maxiter=500)
    return law.scale * math.exp(log_failures / law.shape), None


def _optimum(
    law: PowerLaw,
    cost_per_year: Callable[[Floats], Floats],
    best: float | None,
    reason: str | None,
    service_life: float | None,
) -> Optimum:
    if service_life is not None:
        check_positive(service_life, "service life")
    intervals = curve_intervals(best, 3 * best if best else service_life or 3 * law.scale)
    yearly = cost_per_year(intervals)
    over_life = tuple((yearly * service_life).tolist()) if service_life else None
    curve = Curve(tuple(intervals.tolist()), tuple(yearly.tolist()), over_life)
    if best is None:
        return Optimum(curve=curve, reason=reason)
    cost = float(cost_per_year(np.array(best)))
    if service_life is None:
        return Optimum(best, cost, curve=curve)
    too_late = "The best interval is longer than the service life, so no preventive work falls due within it."
    return Optimum(best, cost, cost * service_life, curve=curve, notes=(too_late,) if best > service_life else ())
