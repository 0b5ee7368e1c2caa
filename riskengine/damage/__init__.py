"""Leak and rupture frequency from external interference. Not validated against FFREQ or burst tests."""

from riskengine.damage.fitting import WeibullFit, fit_weibull
from riskengine.damage.frequency import (
    MODIFIERS,
    Frequencies,
    ModelComparison,
    Modifier,
    compare_models,
    failure_frequencies,
)
from riskengine.damage.model import DamageModel, Weibull
from riskengine.damage.pipes import Pipes
from riskengine.damage.quadrature import HitProbabilities, hit_probabilities
from riskengine.damage.records import DamageRecord, RecordsFit, fit_records
from riskengine.damage.simulation import Scatter, Simulation, simulate

__all__ = [
    "MODIFIERS",
    "DamageModel",
    "DamageRecord",
    "Frequencies",
    "HitProbabilities",
    "ModelComparison",
    "Modifier",
    "Pipes",
    "RecordsFit",
    "Scatter",
    "Simulation",
    "Weibull",
    "WeibullFit",
    "compare_models",
    "failure_frequencies",
    "fit_records",
    "fit_weibull",
    "hit_probabilities",
    "simulate",
]
