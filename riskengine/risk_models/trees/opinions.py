"""What a question's estimate would be from each expert alone, and with each expert left out."""

from contextlib import suppress
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from riskengine import fuzzy
from riskengine.arrays import Floats
from riskengine.classical.axes import Axes
from riskengine.errors import InputError
from riskengine.estimates import Distribution
from riskengine.questions import Ballot
from riskengine.questions.base import Question
from riskengine.questions.quantiles import QuantilesQuestion, QuantilesResult
from riskengine.questions.words import WordsQuestion

# The classical model is solved again without each expert, which costs the square of the panel's size or more.
MOST_REWEIGHED = 40


class Opinions(NamedTuple):
    """The estimate's value for each respondent; NaN where there is none."""

    alone: Floats
    without: Floats
    is_approximate: bool = False  # the others kept the weights and the range that they have in the whole panel


@singledispatch
def opinions(question: Question, ballot: Ballot, result: object) -> Opinions:
    raise InputError(f"Question {question.key} is of a kind whose experts cannot be followed one by one.")


def _pooled_again(question: Question, ballot: Ballot) -> Floats:
    """Even an expert who did not answer can matter, by changing the others' performance."""
    rows = np.arange(len(ballot.values))
    estimates = (question.summarise(ballot.keeping(rows != row)).estimate for row in rows)
    return np.array([each.value if each else np.nan for each in estimates])


@opinions.register
def _as_quantiles(question: QuantilesQuestion, ballot: Ballot, result: QuantilesResult) -> Opinions:
    """The mean of a pool is the weighted mean of its experts' means."""
    assert isinstance(result.estimate, Distribution)
    row_of = {pseudonym: row for row, pseudonym in enumerate(ballot.panel.pseudonyms)}
    rows, answers = [row_of[each] for each in result.experts], np.array(result.answers)
    axes = Axes.of([question.item()] * len(rows))
    positions = axes.to_axis(answers)
    own_range = axes.intrinsic_range(positions[:, 0], positions[:, -1], ballot.panel.settings.classical.overshoot)
    alone, without = np.full((2, len(row_of)), np.nan)
    alone[rows] = _means(question, answers, *axes.to_units(np.column_stack(own_range)).T)
    if len(row_of) <= MOST_REWEIGHED:
        return Opinions(alone, _pooled_again(question, ballot))
    means = _means(question, answers, result.estimate.values[0], result.estimate.values[-1])
    sums, totals = _sums_of_others(np.column_stack([means * result.weights, result.weights])).T
    without[rows] = np.divide(sums, totals, out=np.full_like(sums, np.nan), where=totals > 0)
    return Opinions(alone, without, is_approximate=True)


def _means(question: QuantilesQuestion, answers: Floats, low: Floats | float, high: Floats | float) -> Floats:
    knots = np.column_stack([np.minimum(low, answers[:, 0]), answers, np.maximum(high, answers[:, -1])])
    means = (knots[:, :-1] + knots[:, 1:]) / 2
    if question.is_log:
        spans = np.diff(np.log(knots))
        means = np.divide(np.diff(knots), spans, out=means, where=spans > 1e-8)
    return means @ np.diff([0, *question.probabilities, 1])


@opinions.register
def _in_words(question: WordsQuestion, ballot: Ballot, result: object) -> Opinions:
    """A pool is a mix of the scale's few terms, so leaving an expert out only changes the terms' shares."""
    settings, corners = ballot.panel.settings, np.array(question.corners)
    rows = np.flatnonzero(ballot.is_counted)
    terms = (ballot.numbers()[rows] - question.points[0]).astype(np.intp)
    alone, without = np.full((2, len(ballot.values)), np.nan)
    alone[rows] = fuzzy.defuzzify(corners, settings.defuzzification)[terms]
    is_by_performance = settings.classical.weighs_words
    if is_by_performance and len(alone) <= MOST_REWEIGHED:
        return Opinions(alone, _pooled_again(question, ballot))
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
    has_pool = ~np.isnan(shares[:, 0])
    pools = np.sort((shares[has_pool] @ corners).clip(0, 1))
    without[rows[has_pool]] = fuzzy.defuzzify(pools, settings.defuzzification)
    return Opinions(alone, without, is_approximate=is_by_performance)


def _sums_of_others(rows: Floats) -> Floats:
    """Summed from both ends: taking a dominant expert from the total would lose the others' digits."""
    sums = np.zeros_like(rows)
    sums[1:] += rows[:-1].cumsum(axis=0)
    sums[:-1] += rows[:0:-1].cumsum(axis=0)[::-1]
    return sums
