"""What a reader of the results should be told, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from riskengine.arrays import Floats
from riskengine.classical.batch import SAME_LEVEL
from riskengine.classical.columns import Columns
from riskengine.classical.panel import Panel
from riskengine.classical.scores import EMPTY_BIN_WIDTH
from riskengine.classical.settings import Settings
from riskengine.texts import first_few

ENOUGH_SEEDS = 10


def panel_cautions(panel: Panel, columns: Columns, seeds_answered: Floats, effective_seeds: int) -> Iterator[str]:
    experts = np.array(panel.experts, dtype=object)
    if 0 < effective_seeds < ENOUGH_SEEDS:
        yield (
            f"Calibration rests on {_seeds(effective_seeds)}, too few to tell experts apart with confidence: "
            f"differences in weight may be luck. Aim for {ENOUGH_SEEDS} or more, and compare with equal weights."
        )
    if effective_seeds < seeds_answered.max():
        yield (
            f"Everyone's calibration is tested as if on {_seeds(effective_seeds)} of the {len(panel.seeds)}, "
            f"the number answered by {first_few(list(experts[seeds_answered == effective_seeds]))}."
        )
    if effective_seeds and not seeds_answered.all():
        unscored = first_few(list(experts[seeds_answered == 0]))
        yield f"No seed was answered by {unscored}: no score, and no weight under global or item weights."

    partial = ~panel.answered & ~np.isnan(panel.quantiles).all(axis=2)
    if partial.any():
        yield f"Answers that lack a quantile count as unanswered: {_answers(panel, partial)}."
    quantiles = columns.quantiles
    steps = (quantiles[:, 1:] == quantiles[:, :-1]).any(axis=1)
    steps |= (quantiles[:, 0] == columns.low[:, None]) | (quantiles[:, -1] == columns.high[:, None])
    if (steps := steps & columns.answered).any():
        yield (
            "Quantiles equal to each other or to a bound put probability on a single value, which is scored for "
            f"information as {EMPTY_BIN_WIDTH:.1%} of the item's range: {_answers(panel, steps.T)}."
        )


def decision_maker_cautions(
    unpooled: Sequence[str], calibration: float | None, level: float | None, settings: Settings
) -> Iterator[str]:
    if unpooled:
        yield f"No expert with any weight answered {first_few(unpooled)}, so the decision maker has no answer there."
    if settings.must_reach_level and calibration is not None and level and calibration < level * SAME_LEVEL:
        yield (
            f"The decision maker's calibration, {calibration:.3g}, does not reach the level, {level:.3g}."
            + (" It reaches no other level either, so the lowest is used." if settings.level == "optimal" else "")
        )


def _seeds(count: int) -> str:
    return "1 seed" if count == 1 else f"{count} seeds"


def _answers(panel: Panel, marked: np.ndarray) -> str:
    return first_few([f"{panel.experts[expert]} on {panel.items[item].label}" for expert, item in np.argwhere(marked)])
