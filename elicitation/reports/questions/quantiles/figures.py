"""The classical model's figures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from elicitation.reports import drawing
from elicitation.reports.numbers import number
from elicitation.reports.questions.names import MOST_IN_A_FIGURE
from riskengine.classical_result import ClassicalResult, SeedResult
from riskengine.estimates import Distribution
from riskengine.questions.quantiles import QuantilesResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row = TypeVar("Row")
EXPERT = "#7fb2b4"
LOWEST_CALIBRATION = 1e-5  # all below are equally hopeless, and would squeeze the rest of the figure
MOST_LABELLED = 8
MARKERS = "sD^vP*"


def evenly(rows: Sequence[Row]) -> list[Row]:
    """As many as a figure can hold, with the first and the last."""
    count = min(len(rows), MOST_IN_A_FIGURE)
    return [rows[round(at * (len(rows) - 1) / max(count - 1, 1))] for at in range(count)]


def draw_intervals(
    result: QuantilesResult, answers: Sequence[tuple[str, list[float]]], pool: list[float], figure: "Figure"
) -> None:
    axes = figure.add_subplot()
    rows = [("Decision maker", pool), *answers]
    middle = int(np.abs(np.subtract(result.percentiles, 50)).argmin())
    for row, (_, values) in enumerate(rows):
        colour, width = (EXPERT, 2) if row else (drawing.MAIN, 4)
        axes.plot(values, [row] * len(values), "|-", color=colour, linewidth=width, solid_capstyle="butt")
        axes.plot(values[middle], row, "o", color=drawing.MAIN if row else drawing.INK, markersize=5 if row else 7)
    axes.set_yticks(
        range(len(rows)), [drawing.label(name, 10 if drawing.is_narrow(figure) else 20) for name, _ in rows]
    )
    axes.set_ylim(len(rows) - 0.4, -0.7)
    _finish_value_axis(axes, result, figure)


def draw_distribution(result: QuantilesResult, figure: "Figure") -> None:
    axes, estimate = figure.add_subplot(), result.estimate
    assert isinstance(estimate, Distribution)
    for at, values in enumerate(evenly(result.answers)):
        axes.plot(
            values, result.percentiles, ".-", color=EXPERT, alpha=0.6, linewidth=1, label=None if at else "Experts"
        )
    axes.plot(
        estimate.values, np.multiply(estimate.levels, 100), color=drawing.MAIN, linewidth=2.5, label="Decision maker"
    )
    axes.set(ylabel="Chance of this or less (%)", ylim=(-2, 102))
    _finish_value_axis(axes, result, figure)


def _finish_value_axis(axes: "Axes", result: QuantilesResult, figure: "Figure") -> None:
    if result.realisation is not None:
        axes.axvline(result.realisation, color=drawing.WARNING, linestyle="--", label="True value")
    (low, high), ticks = axes.dataLim.intervalx, 4 if drawing.is_narrow(figure) else 7
    if result.is_log and high > 30 * low:
        drawing.log_scale(axes.xaxis)
        axes.locator_params("x", numticks=ticks + 1)
    else:
        if result.is_log:
            # Too narrow for powers of ten, so round numbers mark it instead.
            axes.set_xscale("function", functions=(_log, np.exp))
            axes.set_xlim(low / 1.05, high * 1.05)
        axes.locator_params("x", nbins=ticks)
        axes.xaxis.set_major_formatter(lambda value, _: number(float(f"{value:.10g}"), _digits(low, high)))
    axes.set_xlabel(drawing.label(", ".join(filter(None, [result.unit_name, "log scale" * result.is_log])), 60))
    axes.grid(axis="x")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=3, columnspacing=1, handlelength=1.5)


def _log(values: Any) -> Any:
    return np.log(np.maximum(values, np.finfo(float).tiny))


def _digits(low: float, high: float) -> int:
    """Enough to tell apart the ticks of a narrow range that lies far from zero."""
    return 2 if high <= low else int(np.clip(np.log10(max(abs(low), abs(high)) / (high - low)) + 3, 2, 10))


def draw_seeds(
    seeds: Sequence[tuple[QuantilesResult, SeedResult]], pools: Mapping[str, list[float] | None], figure: "Figure"
) -> None:
    axes = figure.add_subplot()
    for row, (result, seed) in enumerate(seeds):
        ends = np.array(evenly(sorted(seed.answers.values())))[:, [0, -1]]
        pool = pools.get(seed.key) or [np.nan]
        values = np.array([*ends.ravel(), pool[0], pool[-1], seed.realisation])
        if result.is_log and np.nanmin(values) > 0:
            values = np.log(values)
        values = (values - np.nanmin(values)) / ((np.nanmax(values) - np.nanmin(values)) or 1)
        heights = row + np.linspace(-0.36, 0.14, len(ends))
        axes.hlines(heights, values[:-3:2], values[1:-3:2], color=EXPERT, linewidth=0.9, label="Experts")
        axes.plot(values[-3:-1], [row + 0.28] * 2, color=drawing.MAIN, linewidth=3.5, label="Decision maker")
        axes.plot([values[-1]] * 2, [row - 0.42, row + 0.42], color=drawing.WARNING, linewidth=2, label="True value")
        axes.axhline(row + 0.5, color=drawing.FAINT, linewidth=0.8)
    drawing.name_rows(axes, [result.text for result, _ in seeds])
    axes.set(xticks=[], xlim=(-0.02, 1.02))
    axes.spines["bottom"].set_visible(False)
    handles, names = axes.get_legend_handles_labels()
    figure.legend(handles[:3], names[:3], loc="outside lower center", ncols=3, columnspacing=1, handlelength=1.5)


def draw_scores(classical: ClassicalResult, figure: "Figure") -> None:
    axes = figure.add_subplot()
    scored = sorted((each for each in classical.experts if each.calibration is not None), key=lambda each: -each.weight)
    points = [(each.info_seeds or 0, max(each.calibration or 0, LOWEST_CALIBRATION)) for each in scored]
    axes.plot(*zip(*points, strict=True), "o", color=drawing.MAIN, alpha=0.75, label="Experts")
    for expert, point in zip(scored[:MOST_LABELLED], points, strict=False):
        name = drawing.label(expert.label, 12, lines=1)
        axes.annotate(name, point, (5, -9), textcoords="offset points", color=drawing.MUTED, fontsize=8)
    for (scheme, each), marker, colour in zip(classical.schemes.items(), MARKERS, drawing.PALETTE[1:], strict=False):
        if (calibration := each.decision_maker.calibration) is not None:
            point = each.decision_maker.info_seeds or 0, max(calibration, LOWEST_CALIBRATION)
            name = scheme.replace("_", ", ").capitalize()
            axes.plot(*point, marker, color=colour, fillstyle="none", markersize=9, markeredgewidth=1.6, label=name)
    if classical.level:
        level = max(classical.level, LOWEST_CALIBRATION)
        axes.axhline(level, color=drawing.MUTED, linestyle="--", linewidth=1, label="Significance level")
    drawing.log_scale(axes.yaxis)
    lowest = min(calibration for _, calibration in points)
    floor = f" ({number(LOWEST_CALIBRATION, 1).split('×')[1].strip()} or less at the foot)" * (
        lowest == LOWEST_CALIBRATION
    )
    axes.set(xlabel="Information on the seeds", ylabel=f"Calibration{floor}")
    axes.set(ylim=(min(axes.get_ylim()[0], lowest / 2, 0.05), 2), xlim=(0, axes.get_xlim()[1] * 1.15))
    axes.grid()
    figure.legend(loc="outside lower center", ncols=2 if drawing.is_narrow(figure) else 4)


def draw_convergence(histories: Sequence[Sequence[QuantilesResult]], figure: "Figure") -> None:
    axes = figure.add_subplot()
    for history in histories:
        overlaps = np.array([each.overlap for each in history], dtype=float)
        axes.plot([each.round for each in history], overlaps, "o-", color=drawing.MAIN, alpha=0.5, markersize=4)
    rounds = sorted({each.round for history in histories for each in history})
    axes.set(xlabel="Round", ylabel="Overlap", xticks=rounds, ylim=(-0.02, 1.02))
    axes.grid(axis="y")
