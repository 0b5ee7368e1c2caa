"""The classical model for many runs at once. A run is a choice of columns and of experts; NaN marks no score."""

from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats, Indices, Mask
from riskengine.classical.columns import Columns, invert
from riskengine.classical.panel import Panel
from riskengine.classical.scores import calibration, information, mean_of
from riskengine.classical.settings import Settings
from riskengine.errors import InputError

# Mirror-image bin counts have the same calibration, but for rounding; such experts enter the pool together.
SAME_LEVEL = 1 - 1e-9
SAME_SCORE = 1 - 1e-14
# A pooled quantile within this share of the range from the realisation is equal to it.
SAME_VALUE = 1e-12
# Lets calibration alone decide between experts who all have no information.
LEAST_INFORMATION = 1e-30


@dataclass(frozen=True)
class Scores:
    counts: Floats
    calibration: Floats
    info_seeds: Floats
    info_all: Floats


@dataclass(frozen=True)
class Weighing:
    """Arrays over runs (and experts), not normalised.

    `weights` times `item_factors` gives the weights on an item. `overall` differs only under item weights.
    """

    experts: Scores
    effective_seeds: Floats
    level: Floats
    included: Mask
    weights: Floats
    overall: Floats


def check_applicable(panel: Panel, settings: Settings) -> None:
    if settings.user_weights is not None and len(settings.user_weights) != len(panel.experts):
        cause = f"There are {len(settings.user_weights)} weights for {len(panel.experts)} experts."
        raise InputError(cause, "user weights")
    if settings.scheme.by_performance and not has_seed_answers(panel):
        cause = "No seed question has been answered, so performance is unknown. Use equal or user weights."
        raise InputError(cause, f"{settings.weights} weights")


def has_seed_answers(panel: Panel) -> bool:
    return bool(panel.answered[:, [item.realisation is not None for item in panel.items]].any())


def weigh(columns: Columns, uses: Mask, present: Mask, settings: Settings) -> Weighing:
    """Score and weigh the experts in each run: `uses` is runs × columns and `present` is runs × experts."""
    experts, effective_seeds = _score_experts(columns, uses, present, settings.power)
    if not settings.scheme.by_performance:
        weights = _scaled(present * np.array(settings.user_weights if settings.scheme.stated else 1.0))
        return Weighing(experts, effective_seeds, np.full(len(uses), np.nan), weights > 0, weights, weights)

    combined = experts.calibration * np.maximum(experts.info_seeds, LEAST_INFORMATION)
    merit = experts.calibration if settings.scheme.by_item else combined
    if settings.level == "optimal":
        level = _optimal_level(columns, uses, experts.calibration, merit, effective_seeds, settings)
    else:
        level = np.full(len(uses), float(settings.level))
    included = experts.calibration >= level[:, None] * SAME_LEVEL
    weights, overall = _scaled(np.where(included, merit, 0)), np.where(included, combined, 0)
    return Weighing(experts, effective_seeds, level, included, weights, overall)


def item_factors(columns: Columns, settings: Settings) -> Floats:
    """What each expert's weight is multiplied by in each column."""
    factor = np.maximum(columns.information, LEAST_INFORMATION) if settings.scheme.by_item else 1.0
    return columns.answered.astype(float) * factor


class Tally:
    """Scores decision makers as their quantiles come in, a block of columns at a time."""

    def __init__(self, columns: Columns, weightings: int) -> None:
        self._columns = columns
        self._exceeded = np.zeros((len(columns.masses) + 1, weightings))
        self._seed_information, self._information, self._items = np.zeros((3, weightings))

    def add(self, block: Indices, which: Indices | slice, quantiles: Floats, counted: Mask) -> None:
        columns = self._columns
        low, high = columns.low[block], columns.high[block]
        scores = information(quantiles, low, high, columns.masses) * counted
        seeds = counted & columns.is_seed[block, None]
        realisation = columns.realisation[block] - SAME_VALUE * (high - low)
        self._exceeded[0, which] += seeds.sum(axis=0)
        self._exceeded[1:-1, which] += ((quantiles < realisation[:, None, None]) & seeds[:, None]).sum(axis=0)
        self._seed_information[which] += (scores * seeds).sum(axis=0)
        self._information[which] += scores.sum(axis=0)
        self._items[which] += counted.sum(axis=0)

    def scores(self, sample_size: Floats) -> Scores:
        counts = (self._exceeded[:-1] - self._exceeded[1:]).T
        return Scores(
            counts,
            calibration(counts, self._columns.masses, sample_size),
            mean_of(self._seed_information, self._exceeded[0]),
            mean_of(self._information, self._items),
        )


def score_pools(columns: Columns, uses: Mask, weights: Floats, effective_seeds: Floats, settings: Settings) -> Scores:
    """The scores of the decision maker that each row of `weights` makes on the same row of `uses`."""
    tally = Tally(columns, len(weights))
    factors = item_factors(columns, settings)
    by_column = np.ascontiguousarray(uses.T)
    for block in columns.blocks(np.flatnonzero(by_column.any(axis=1)), len(weights)):
        used = by_column[block]
        # Picking out the rows that use a block costs more than it saves, unless they are few.
        which = slice(None) if used.mean() > 0.7 else np.flatnonzero(used.any(axis=0))
        knots, _, table = columns.cdfs(block)
        pooled = (table * factors[block, None]) @ weights[which].T
        tally.add(block, which, invert(knots, pooled, columns.probabilities), used[:, which] & (pooled[:, -1] > 0))
    return tally.scores(effective_seeds * settings.power)


def _score_experts(columns: Columns, uses: Mask, present: Mask, power: float) -> tuple[Scores, Floats]:
    # A realisation equal to a quantile falls in the bin below it.
    bins = (columns.quantiles < columns.realisation[:, None, None]).sum(axis=1)
    hits = (bins[:, :, None] == np.arange(len(columns.masses))) & columns.answered[:, :, None]
    items, seeds = uses.astype(float), (uses & columns.is_seed).astype(float)
    counts = (seeds @ hits.reshape(len(hits), -1)).reshape(*present.shape, -1) * present[:, :, None]
    answered = counts.sum(axis=2)
    # An expert who answered no seed has no score, and must not bring everyone's sample size down to zero.
    fewest = np.where(answered > 0, answered, answered.max(axis=1, keepdims=True)).min(axis=1)
    scores = Scores(
        counts,
        calibration(counts, columns.masses, fewest[:, None] * power),
        mean_of(seeds @ columns.information, answered),
        mean_of(items @ columns.information, items @ columns.answered),
    )
    return scores, fewest


def _optimal_level(
    columns: Columns, uses: Mask, calibrations: Floats, merit: Floats, effective_seeds: Floats, settings: Settings
) -> Floats:
    levels = np.sort(calibrations, axis=1)
    distinct = ~np.isnan(levels)
    distinct[:, 1:] &= levels[:, :-1] < levels[:, 1:] * SAME_LEVEL
    run, tried = np.nonzero(distinct)[0], levels[distinct]
    if not len(run):
        return levels[:, 0]
    weights = _scaled(np.where(calibrations[run] >= tried[:, None] * SAME_LEVEL, merit[run], 0))
    pools = score_pools(columns, (uses & columns.is_seed)[run], weights, effective_seeds[run], settings)
    eligible = pools.calibration >= (tried * SAME_LEVEL if settings.must_reach_level else 0)
    combined = np.zeros(levels.shape)
    combined[distinct] = np.where(eligible, pools.calibration * pools.info_seeds, 0)
    lowest_best = (combined >= combined.max(axis=1, keepdims=True) * SAME_SCORE).argmax(axis=1)
    return levels[np.arange(len(levels)), lowest_best]


def _scaled(weights: Floats) -> Floats:
    largest = weights.max(axis=1, keepdims=True)
    return weights / np.where(largest > 0, largest, 1)
