"""One panel under one weighting: the experts' scores and weights, and the decision maker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from riskengine.arrays import Floats
from riskengine.classical.batch import (
    Scores,
    Tally,
    Weighing,
    check_applicable,
    has_seed_answers,
    item_factors,
    weigh,
)
from riskengine.classical.cautions import decision_maker_cautions, panel_cautions
from riskengine.classical.columns import Columns, invert
from riskengine.classical.distribution import Distribution, unchecked
from riskengine.classical.panel import Item, Panel
from riskengine.classical.settings import Settings
from riskengine.errors import InputError


@dataclass(frozen=True)
class Score:
    """`combined` is calibration × `info_seeds`. These three are None if no seed was answered, `info_all` if no item."""

    calibration: float | None
    info_seeds: float | None
    info_all: float | None
    combined: float | None
    bin_counts: tuple[int, ...]


@dataclass(frozen=True)
class ExpertScore(Score):
    """The panel's weights sum to 1. Under item weights, `weight` is the global weight at the same level."""

    label: str
    weight: float
    included: bool


@dataclass(frozen=True)
class PooledItem:
    """The decision maker on one item, with each expert's weight in it. If there is none, `reason` says why."""

    label: str
    quantiles: tuple[float, ...] | None
    distribution: Distribution | None
    weights: tuple[float, ...] | None
    reason: str | None = None


@dataclass(frozen=True)
class Solution:
    """`level` is None under equal and user weights. `effective_seeds` is the sample size of every calibration test."""

    settings: Settings
    level: float | None
    effective_seeds: int
    experts: tuple[ExpertScore, ...]
    decision_maker: Score
    items: tuple[PooledItem, ...]
    warnings: tuple[str, ...]


def solve(panel: Panel, settings: Settings | None = None) -> Solution:
    """Score the experts and pool their distributions; by default with global weights at the optimal level."""
    settings = settings or Settings()
    columns, weighing = _weigh_everyone(panel, settings)
    items, scores = _pool(panel, columns, weighing, settings)
    decision_maker = Score(*_fields(scores, 0))
    level, effective_seeds = optional(weighing.level[0]), int(weighing.effective_seeds[0])
    warnings = (
        *panel_cautions(panel, columns, weighing.experts.counts[0].sum(axis=1), effective_seeds),
        *decision_maker_cautions(
            [item.label for item in items if item.reason], decision_maker.calibration, level, settings
        ),
    )
    return Solution(settings, level, effective_seeds, _experts(panel, weighing), decision_maker, items, warnings)


def seed_weights(panel: Panel, settings: Settings) -> tuple[Floats, Floats]:
    """The experts' weights as `pool_item` takes them, and as `solve` reports them: item weights tell the two apart."""
    _, weighing = _weigh_everyone(panel, settings)
    return weighing.weights[0], weighing.overall[0] / weighing.overall[0].sum()


def pool_item(
    item: Item,
    quantiles: Floats,
    probabilities: Sequence[float],
    *,
    weights: Sequence[float] | None = None,
    by_item: bool = False,
    overshoot: float = 0.1,
) -> PooledItem:
    """Pool one item's answers (experts × quantiles), equally or with weights that were settled beforehand.

    With `by_item`, each weight is multiplied by the expert's information on this item.
    """
    panel = Panel(list(map(str, range(len(quantiles)))), [item], quantiles[:, None], probabilities)
    settings = Settings("equal" if weights is None else "user", overshoot=overshoot, user_weights=weights)
    columns, weighing = _weigh_everyone(panel, settings)
    return _pool(panel, columns, weighing, replace(settings, weights="item") if by_item else settings)[0][0]


def compare_schemes(panel: Panel, settings: Settings | None = None) -> dict[str, Solution]:
    """Every scheme that the panel allows, side by side.

    The keys are `equal`; `user`, if there are user weights; and, if there are seeds, `global` and `item` (at the
    level of `settings`, or at 0 if that is "optimal") and `global_optimised` and `item_optimised`.
    """
    settings = settings or Settings()
    schemes = {"equal": replace(settings, weights="equal")}
    if settings.user_weights is not None:
        schemes["user"] = replace(settings, weights="user")
    if has_seed_answers(panel):
        fixed = 0.0 if settings.level == "optimal" else settings.level
        schemes |= {
            "global": replace(settings, weights="global", level=fixed),
            "item": replace(settings, weights="item", level=fixed),
            "global_optimised": replace(settings, weights="global", level="optimal"),
            "item_optimised": replace(settings, weights="item", level="optimal"),
        }
    return {name: solve(panel, chosen) for name, chosen in schemes.items()}


def optional(number: float) -> float | None:
    return None if math.isnan(number) else float(number)


def _weigh_everyone(panel: Panel, settings: Settings) -> tuple[Columns, Weighing]:
    check_applicable(panel, settings)
    everyone = np.ones((1, len(panel.experts)), dtype=bool)
    columns, _ = Columns.tabulate(panel, everyone, settings.overshoot)
    weighing = weigh(columns, np.ones((1, len(panel.items)), dtype=bool), everyone, settings)
    if not weighing.overall.any():
        best = np.nanmax(weighing.experts.calibration)
        cause = f"No expert gets any weight: the best calibration is {best:.3g}. Lower the level, or use equal weights."
        raise InputError(cause, f"significance level {weighing.level[0]:g}")
    return columns, weighing


def _fields(
    scores: Scores, at: int | tuple[int, int]
) -> tuple[float | None, float | None, float | None, float | None, tuple[int, ...]]:
    calibration, info_seeds = scores.calibration[at], scores.info_seeds[at]
    return (
        optional(calibration),
        optional(info_seeds),
        optional(scores.info_all[at]),
        optional(calibration * info_seeds),
        tuple(map(int, scores.counts[at].tolist())),
    )


def _experts(panel: Panel, weighing: Weighing) -> tuple[ExpertScore, ...]:
    shares = weighing.overall[0] / weighing.overall[0].sum()
    return tuple(
        ExpertScore(*_fields(weighing.experts, (0, at)), label, float(shares[at]), bool(weighing.included[0, at]))
        for at, label in enumerate(panel.experts)
    )


def _pool(
    panel: Panel, columns: Columns, weighing: Weighing, settings: Settings
) -> tuple[tuple[PooledItem, ...], Scores]:
    weights = item_factors(columns, settings) * weighing.weights
    totals = weights.sum(axis=1, keepdims=True)
    weights /= np.where(totals > 0, totals, 1)
    # Optimising often leaves a few experts of many, and pooling costs the square of their number.
    weighted = weighing.weights[0] > 0
    pool = columns.among(weighted)
    tally = Tally(pool, 1)
    items: list[PooledItem] = []
    for block in pool.blocks(pool.item, 1):
        knots, owners, table = pool.cdfs(block)
        shares = weights[block][:, weighted]
        pooled = table @ shares[:, :, None]
        quantiles = invert(knots, pooled, pool.probabilities)
        tally.add(block, slice(None), quantiles, totals[block] > 0)

        asked = [panel.items[at] for at in block.tolist()]
        axes = pool.axes[block]
        cumulative = np.minimum(np.maximum.accumulate(pooled[:, :, 0], axis=1), 1)
        cumulative[:, -1] = 1
        # The CDF bends only at the quantiles of experts who answered.
        bends = np.ones(knots.shape, dtype=bool)
        bends[:, 1:-1] = shares[np.arange(len(block))[:, None], owners] > 0
        rows = axes.to_units(quantiles[:, :, 0]), axes.to_units(knots), cumulative, bends, weights[block]
        anyone = map(any, columns.answered[block].tolist())
        items += map(_pooled_item, asked, anyone, *(array.tolist() for array in rows))
    return tuple(items), tally.scores(weighing.effective_seeds * settings.power)


def _pooled_item(
    item: Item,
    anyone_answered: bool,
    quantiles: list[float],
    values: list[float],
    cumulative: list[float],
    bends: list[bool],
    weights: list[float],
) -> PooledItem:
    if not any(weights):
        who = "No expert with any weight" if anyone_answered else "No expert"
        return PooledItem(item.label, None, None, None, f"{who} answered this item.")
    if item.scale == "log":
        # An expert's 1000 comes back from the log axis as 999.9999999999998.
        lower, upper = item.limits
        quantiles = [min(max(float(f"{value:.14g}"), lower), upper) for value in quantiles]
    distribution = unchecked(tuple(compress(values, bends)), tuple(compress(cumulative, bends)), item.scale)
    return PooledItem(item.label, tuple(quantiles), distribution, tuple(weights))
