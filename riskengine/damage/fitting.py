"""Fit a Weibull distribution to measured sizes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.damage.estimators import ESTIMATORS, median_ranks, weibull_ordinate
from riskengine.damage.goodness import FitTest, goodness_of_fit, untested
from riskengine.damage.model import Weibull
from riskengine.errors import InputError

FEW_SIZES = 20
MANY_TIES = 0.1


@dataclass(frozen=True, eq=False)
class ProbabilityPlot:
    """Draw `ordinates` and the straight line `fitted` against `sizes` on a logarithmic axis."""

    sizes: Floats
    probabilities: Floats  # median ranks
    ordinates: Floats  # ln(-ln(1 - probability))
    fitted: Floats


@dataclass(frozen=True, eq=False)
class WeibullFit:
    distribution: Weibull
    method: str
    count: int  # of measured sizes, not counting censored ones
    tests: tuple[FitTest, ...]
    plot: ProbabilityPlot
    warnings: tuple[str, ...]


def fit_weibull(
    sizes: ArrayLike,
    *,
    rng: np.random.Generator | int,
    method: str = "maximum-likelihood",
    censored: ArrayLike = (),
    benard: bool = False,
    resamples: int = 999,
) -> WeibullFit:
    """Fit by "maximum-likelihood", "least-squares" (ordinate on log size) or "least-squares-on-x", and test the fit.

    `censored` are sizes known only to be exceeded. `benard` approximates the median ranks by (i - 0.3) / (n + 0.4).

    References
    ----------
    Stephens, M. A. (1977). Goodness of fit for the extreme value distribution. Biometrika 64, 583-588.
    """
    if method not in ESTIMATORS:
        raise InputError(f"The method must be one of {', '.join(ESTIMATORS)}.")
    if resamples < 19:
        raise InputError("Take at least 19 resamples, or no p-value can reach 0.05.")
    measured = np.sort(_checked(sizes))
    if len(measured) < 2 or measured[-1] < measured[0] * (1 + 1e-9):
        raise InputError("A fit needs at least two different sizes.")
    everything = np.concatenate([measured, _checked(censored)])
    order = np.argsort(everything, kind="stable")  # at a tie, the measured size comes first
    logs, observed = np.log(everything[order]), order < len(measured)

    ranks = median_ranks(observed, benard=benard)
    ordinates = weibull_ordinate(ranks)
    (shape,), (log_scale,) = ESTIMATORS[method](logs[None], observed, ordinates)
    if observed.all():
        generator = np.random.default_rng(rng)
        tests = goodness_of_fit(logs, ESTIMATORS[method], benard=benard, resamples=resamples, rng=generator)
    else:
        tests = untested("The test needs a sample with no censored sizes.")
    plot = ProbabilityPlot(measured, ranks, ordinates, shape * (logs[observed] - log_scale))
    distribution = Weibull(float(shape), float(np.exp(log_scale)))
    return WeibullFit(distribution, method, len(measured), tests, plot, _warnings(measured))


def _checked(sizes: ArrayLike) -> Floats:
    values = np.asarray(sizes, dtype=float)
    if values.ndim != 1 or not np.all((values > 0) & np.isfinite(values)):
        raise InputError("Sizes must be a list of finite numbers above zero.")
    return values


def _warnings(sizes: Floats) -> tuple[str, ...]:
    warnings = []
    if len(sizes) < FEW_SIZES:
        warnings.append(f"The fit rests on only {len(sizes)} sizes, so its tail is very uncertain.")
    if (ties := float(np.mean(np.diff(sizes) == 0))) > MANY_TIES:
        warnings.append(
            f"{ties:.0%} of the sizes repeat another. Coarse rounding makes the p-values too small, so judge the fit "
            "by the plot as well."
        )
    return tuple(warnings)
