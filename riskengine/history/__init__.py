"""Incident history: counts, shares and rates by cause, and Bayes' rule for an elicited frequency."""

from riskengine.history.bayes import Posterior, piecewise_prior, update_frequency
from riskengine.history.rates import CauseSummary, Rate, ShareComparison, compare_shares, poisson_rate, summarise
from riskengine.history.records import Incident, Selection, count_incidents, map_causes
from riskengine.history.reference import REFERENCE_RATES

__all__ = [
    "REFERENCE_RATES",
    "CauseSummary",
    "Incident",
    "Posterior",
    "Rate",
    "Selection",
    "ShareComparison",
    "compare_shares",
    "count_incidents",
    "map_causes",
    "piecewise_prior",
    "poisson_rate",
    "summarise",
    "update_frequency",
]
