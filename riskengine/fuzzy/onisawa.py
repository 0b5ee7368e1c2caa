"""Onisawa's conversion of a possibility into a probability. It converts opinion; it observes no frequency.

References
----------
Onisawa, T. (1990). An application of fuzzy concepts to modelling of reliability analysis.
Fuzzy Sets and Systems 37, 267-286.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.fuzzy.numbers import alpha_cuts, as_trapezoids, as_unit, float_or_array

# The constant as published, to three decimals: it takes a possibility of 0.5 to a probability of 0.005.
K_AT_ONE_HALF = 2.301


def onisawa_k(possibility: ArrayLike) -> Any:
    """K = 2.301 ((1 - s) / s)^(1/3), for a number or an array. It is infinite at s = 0."""
    # abs() turns -0.0, which would give minus infinity, into 0.
    score = np.abs(as_unit(possibility, "possibility"))
    with np.errstate(divide="ignore"):
        return float_or_array(K_AT_ONE_HALF * np.cbrt(1 - score) / np.cbrt(score))


def onisawa_probability(possibility: ArrayLike) -> Any:
    """10^-K, for a number or an array: 0 at a possibility of 0, and 1 at 1."""
    return 10.0 ** -onisawa_k(possibility)


def probability_cuts(corners: ArrayLike, alphas: ArrayLike) -> Floats:
    """The fuzzy probability's alpha-cuts, shaped as `alpha_cuts`. The conversion only rises, so ends map to ends."""
    return onisawa_probability(alpha_cuts(as_trapezoids(corners, unit=True), alphas))
