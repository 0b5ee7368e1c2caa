"""What a question's estimate would be from each expert alone, and with each expert left out."""

from contextlib import suppress
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from riskengine import fuzzy
from riskengine.errors import InputError
from riskengine.estimates import Floats
from riskengine.questions import Ballot
from riskengine.questions.base import Question
from riskengine.questions.words import WordsQuestion


class Opinions(NamedTuple):
    """The estimate's value for each respondent. NaN if their answer does not count, or if there is no estimate."""

    alone: Floats
    without: Floats


@singledispatch
def opinions(question: Question, ballot: Ballot) -> Opinions:
    """By pooling again for every expert, which suits any kind of question but only a small panel."""
    found = Opinions(*np.full((2, len(ballot.values)), np.nan))
    unweighted = replace(ballot, panel=replace(ballot.panel, weights=np.ones(len(ballot.values))))
    for row in np.flatnonzero(ballot.is_counted):
        is_own = np.arange(len(ballot.values)) == row
        for values, kept in ((found.alone, unweighted.keeping(is_own)), (found.without, ballot.keeping(~is_own))):
            if estimate := question.summarise(kept).estimate:
                values[row] = estimate.value
    return found


@opinions.register
def _in_words(question: WordsQuestion, ballot: Ballot) -> Opinions:
    """A pool is a mix of the scale's few terms, so leaving an expert out only changes the terms' shares."""
    settings, corners = ballot.panel.settings, np.array(question.corners)
    rows = np.flatnonzero(ballot.is_counted)
    terms = (ballot.numbers()[rows] - question.points[0]).astype(np.intp)
    own = np.zeros((len(rows), len(corners)))
    own[np.arange(len(rows)), terms] = ballot.panel.weights[rows]
    others = _sums_of_others(own)
    totals = others.sum(axis=1, keepdims=True)
    shares = np.divide(others, totals, out=np.full_like(others, np.nan), where=totals > 0)
    if settings.pooling == "similarity" and settings.beta < 1:
        agreement = np.full((len(corners), len(corners)), np.nan)
        for term, first in zip(*np.unique(terms, return_index=True), strict=True):
            with suppress(InputError):
                rest = np.delete(terms, first)
                pool = fuzzy.similarity_pool(corners, answers=rest, beta=0, similarity=settings.similarity)
                agreement[term] = pool.shares
        shares = settings.beta * shares + (1 - settings.beta) * agreement[terms]
    found = Opinions(*np.full((2, len(ballot.values)), np.nan))
    found.alone[rows] = fuzzy.defuzzify(corners, settings.defuzzification)[terms]
    has_pool = ~np.isnan(shares[:, 0])
    pools = np.sort((shares[has_pool] @ corners).clip(0, 1))
    found.without[rows[has_pool]] = fuzzy.defuzzify(pools, settings.defuzzification)
    return found


def _sums_of_others(rows: Floats) -> Floats:
    """Summed from both ends: taking a dominant expert from the total would lose the others' digits."""
    sums = np.zeros_like(rows)
    sums[1:] += rows[:-1].cumsum(axis=0)
    sums[:-1] += rows[:0:-1].cumsum(axis=0)[::-1]
    return sums
