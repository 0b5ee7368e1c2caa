"""From answers in words to a possibility and a probability.

>>> from riskengine import fuzzy
>>> terms = [term.corners for term in fuzzy.SCALES["agreement5"]]
>>> pool = fuzzy.linear_pool(terms, answers=[3, 4, 1], weights=[18, 12, 16])
>>> round(fuzzy.onisawa_probability(fuzzy.defuzzify(pool.corners)), 4)
0.0104
"""

from riskengine.fuzzy.numbers import alpha_cuts, defuzzify
from riskengine.fuzzy.onisawa import onisawa_k, onisawa_probability, probability_cuts
from riskengine.fuzzy.outliers import Screening, screen_outliers
from riskengine.fuzzy.pooling import NO_ANSWER, Pool, linear_pool, similarity_pool
from riskengine.fuzzy.scales import SCALES, Term
from riskengine.fuzzy.similarity import similarity_matrix
from riskengine.fuzzy.weighting import WEIGHTING_SCHEMES, Criterion, Level, WeightingScheme, normalise_scores

__all__ = [
    "NO_ANSWER",
    "SCALES",
    "WEIGHTING_SCHEMES",
    "Criterion",
    "Level",
    "Pool",
    "Screening",
    "Term",
    "WeightingScheme",
    "alpha_cuts",
    "defuzzify",
    "linear_pool",
    "normalise_scores",
    "onisawa_k",
    "onisawa_probability",
    "probability_cuts",
    "screen_outliers",
    "similarity_matrix",
    "similarity_pool",
]
