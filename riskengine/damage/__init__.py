"""Leak and rupture frequency from external interference. Not validated against FFREQ or burst tests."""

from riskengine.damage.fitting import ProbabilityPlot, WeibullFit, fit_weibull
from riskengine.damage.frequency import (
    MODIFIERS,
    Frequencies,
    ModelComparison,
    Modifier,
    compare_models,
    failure_frequencies,
)
from riskengine.damage.goodness import FitTest
from riskengine.damage.model import CAVEAT, DamageModel, Weibull
from riskengine.damage.pipes import Pipes, RangeWarning, yield_strength
from riskengine.damage.quadrature import HitProbabilities, hit_probabilities
from riskengine.damage.records import DamageRecord, RecordsFit, filter_records, fit_records
from riskengine.damage.simulation import Scatter, Simulation, simulate

__all__ = [
    "CAVEAT",
    "MODIFIERS",
    "DamageModel",
    "DamageRecord",
    "FitTest",
    "Frequencies",
    "HitProbabilities",
    "ModelComparison",
    "Modifier",
    "Pipes",
    "ProbabilityPlot",
    "RangeWarning",
    "RecordsFit",
    "Scatter",
    "Simulation",
    "Weibull",
    "WeibullFit",
    "compare_models",
    "failure_frequencies",
    "filter_records",
    "fit_records",
    "fit_weibull",
    "hit_probabilities",
    "simulate",
    "yield_strength",
]
