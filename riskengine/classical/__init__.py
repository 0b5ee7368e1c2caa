"""Cooke's classical model: weigh experts by how well they did on seed questions, and pool their quantiles.

References
----------
Cooke, R. M. (1991). Experts in Uncertainty. Oxford University Press.
Colson, A. R. and Cooke, R. M. (2017). Cross validation for the classical model of structured expert judgment.
Reliability Engineering & System Safety 163, 109-120.
"""

from riskengine.classical.distribution import Distribution
from riskengine.classical.panel import Item, Panel
from riskengine.classical.sensitivity import Robustness, robustness
from riskengine.classical.settings import Settings
from riskengine.classical.solution import Solution, compare_schemes, solve

__all__ = [
    "Distribution",
    "Item",
    "Panel",
    "Robustness",
    "Settings",
    "Solution",
    "compare_schemes",
    "robustness",
    "solve",
]
