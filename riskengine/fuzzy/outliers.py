"""Flag answers far from the rest. Nothing is dropped here: the lone dissenter may be the one who is right."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, as_floats, look_up
from riskengine.errors import InputError
from riskengine.fuzzy.pooling import NO_ANSWER, as_answers
from riskengine.percentiles import PERCENTILE_RULES, percentiles

FEWEST_TO_SCREEN = 3
TERMS_FROM_MEDIAN = 2
# A score on a fence is inside it, however the last digit was rounded.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Screening:
    n: int
    flagged: tuple[int, ...] = ()  # the experts' positions among the answers given
    fences: tuple[float, float] | None = None  # scores outside these are flagged
    zero_iqr: bool = False  # there are no fences, and answers two or more terms from the median are flagged
    reason: str = ""  # why nothing could be screened


def _iqr_fences(ordered: Floats, k: float, percentile_rule: str) -> tuple[float, float] | None:
    q1, q3 = percentiles(ordered, (25, 75), percentile_rule)
    return (q1 - k * (q3 - q1), q3 + k * (q3 - q1)) if q3 > q1 else None


def _sd_fences(ordered: Floats, k: float, percentile_rule: str) -> tuple[float, float] | None:
    offsets = ordered - ordered[0]  # all exactly 0 for a unanimous panel
    mean, sd = float(ordered[0] + offsets.mean()), float(offsets.std(ddof=1))
    return mean - k * sd, mean + k * sd


_METHODS = {"iqr": (_iqr_fences, 1.5), "sd": (_sd_fences, 2.0)}


def screen_outliers(
    scores: ArrayLike,
    answers: ArrayLike,
    *,
    method: str = "iqr",
    k: float | None = None,
    percentile_rule: str = "linear",
) -> Screening:
    """Screen one question, given each term's defuzzified score and each expert's term (or NO_ANSWER).

    "iqr" flags scores more than k (1.5) interquartile ranges beyond a quartile. Where the IQR is zero that would flag
    all dissent, so only answers two or more terms from the median are flagged. "sd" flags scores more than k (2)
    sample standard deviations from the mean. Weights play no part.

    References
    ----------
    Tukey, J. W. (1977). Exploratory Data Analysis. Addison-Wesley.
    """
    find_fences, usual_k = look_up(_METHODS, method, "outlier method")
    look_up(PERCENTILE_RULES, percentile_rule, "percentile rule")
    k = usual_k if k is None else k
    if not 0 < k < math.inf:
        raise InputError("The multiple must be a finite number above 0.", "k")
    term_scores = as_floats(scores, "scores")
    if term_scores.ndim != 1 or not np.isfinite(term_scores).all():
        raise InputError("Give one finite score per term.", "scores")
    terms = as_answers(answers, term_scores.size)
    counts = np.bincount(terms - NO_ANSWER, minlength=term_scores.size + 1)[1:]
    n = int(counts.sum())
    if n < FEWEST_TO_SCREEN:
        return Screening(n, reason=f"Screening needs at least {FEWEST_TO_SCREEN} answers.")

    order = np.argsort(term_scores, kind="stable")
    fences = find_fences(term_scores[order].repeat(counts[order]), k, percentile_rule)
    if fences is None:
        positions = np.arange(term_scores.size, dtype=float)
        (median,) = percentiles(positions.repeat(counts), (50,))
        far = np.abs(positions - median) >= TERMS_FROM_MEDIAN
    else:
        slack = _ROUNDING * np.abs(term_scores).max()
        far = (term_scores < fences[0] - slack) | (term_scores > fences[1] + slack)
    flagged = np.flatnonzero(far[terms] & (terms != NO_ANSWER))
    return Screening(n, tuple(flagged.tolist()), fences, zero_iqr=fences is None)
