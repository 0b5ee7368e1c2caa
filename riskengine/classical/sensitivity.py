"""Robustness: how the decision maker's scores move when seeds or experts are left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np

from riskengine.arrays import Mask
from riskengine.classical.batch import check_applicable, has_seed_answers, score_pools, weigh
from riskengine.classical.columns import Columns
from riskengine.classical.panel import Panel
from riskengine.classical.settings import Settings
from riskengine.classical.solution import optional
from riskengine.errors import InputError

MAX_RUNS = 20_000
# Runs × experts² × quantiles × items: about a minute's work. A large panel gets fewer runs.
MAX_WORK = 2 * 10**9
# Runs × levels × (knots + items) in one batch, which bounds the memory used.
BATCH_SIZE = 2**20


@dataclass(frozen=True)
class RobustnessRun:
    """The decision maker without `left_out`. If it has no calibration, `reason` says why."""

    left_out: tuple[str, ...]
    calibration: float | None
    info_seeds: float | None
    info_all: float | None
    level: float | None
    reason: str | None = None


@dataclass(frozen=True)
class Robustness:
    """`baseline` leaves nothing out. `runs` leave out each one, then each pair, and so on to `up_to`."""

    leave_out: str
    up_to: int
    baseline: RobustnessRun
    runs: tuple[RobustnessRun, ...]


def robustness(
    panel: Panel, settings: Settings | None = None, *, leave_out: Literal["seeds", "experts"] = "seeds", up_to: int = 1
) -> Robustness:
    """Redo the whole analysis, ranges and level included, without each set of up to `up_to` seeds or experts.

    At least one always stays in. More than `MAX_RUNS` runs are refused, or fewer if the panel is large.
    """
    settings = settings or Settings()
    check_applicable(panel, settings)
    if not has_seed_answers(panel):
        raise InputError("No seed question has been answered, so there are no scores to compare.", "robustness")
    choices = {
        "seeds": {at: item.label for at, item in enumerate(panel.items) if item.realisation is not None},
        # Experts follow the items in one row of flags.
        "experts": dict(enumerate(panel.experts, start=len(panel.items))),
    }
    if leave_out not in choices:
        raise InputError(f"Leave out seeds or experts, not {leave_out!r}.", "robustness")
    labels = choices[leave_out]
    limit = min(MAX_RUNS, MAX_WORK // (panel.quantiles.size * len(panel.experts)))
    up_to = _checked_depth(len(labels), up_to, leave_out, limit)
    omissions = [omitted for size in range(up_to + 1) for omitted in combinations(labels, size)]

    runs: list[RobustnessRun] = []
    experts = len(panel.experts)
    step = max(1, BATCH_SIZE // (experts * (experts * len(panel.probabilities) + len(panel.items))))
    for start in range(0, len(omissions), step):
        batch = omissions[start : start + step]
        kept = np.ones((len(batch), len(panel.items) + experts), dtype=bool)
        kept[[run for run, omitted in enumerate(batch) for _ in omitted], [at for out in batch for at in out]] = False
        names = [tuple(labels[at] for at in omitted) for omitted in batch]
        runs += _run(panel, settings, names, kept[:, : len(panel.items)], kept[:, len(panel.items) :])
    return Robustness(leave_out, up_to, runs[0], tuple(runs[1:]))


def _checked_depth(available: int, up_to: int, kind: str, limit: int) -> int:
    if not isinstance(up_to, int | np.integer) or up_to < 1:
        raise InputError(f"The number to leave out must be a whole number, 1 or more, not {up_to}.", "robustness")
    if available < 2:
        raise InputError(f"Leaving {kind} out needs at least two of them.", "robustness")
    depth, runs = min(up_to, available - 1), 0
    for size in range(1, depth + 1):
        runs += comb(available, size)
        if runs > limit:
            cause = f"Leaving out up to {up_to} of {available} {kind} passes this panel's limit of {limit:,} runs."
            raise InputError(f"{cause} Leave out at most {size - 1}." if size > 1 else cause, "robustness")
    return int(depth)


def _run(
    panel: Panel, settings: Settings, names: list[tuple[str, ...]], items: Mask, experts: Mask
) -> Iterator[RobustnessRun]:
    columns, chosen = Columns.tabulate(panel, experts[:1] if experts.all() else experts, settings.overshoot)
    uses = np.zeros((len(names), len(columns.item)), dtype=bool)
    uses[np.arange(len(names))[:, None], chosen] = items
    weighing = weigh(columns, uses, experts, settings)
    pools = score_pools(columns, uses, weighing.weights, weighing.effective_seeds, settings)
    figures = np.column_stack([pools.calibration, pools.info_seeds, pools.info_all, weighing.level]).tolist()
    for left_out, row, weighted in zip(names, figures, weighing.weights.max(axis=1) > 0, strict=True):
        calibration, info_seeds, info_all, level = map(optional, row)
        reason = None
        if calibration is None:
            reason = "No expert with any weight answered a seed." if weighted else "No expert gets any weight."
        yield RobustnessRun(left_out, calibration, info_seeds, info_all, level, reason)
