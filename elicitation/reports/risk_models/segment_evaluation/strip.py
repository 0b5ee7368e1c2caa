"""Risk along the line, drawn as one bar for each segment."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from elicitation.reports.drawing import MUTED, is_narrow, label
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.risk_models.segment_evaluation.result import RiskClass

MOST_BARS = 400
MOST_LABELS = 30
# From Okabe and Ito's set; static/css/evaluation.css tints the same names.
CLASS_COLOURS = {
    "undivided": "#999999",
    "very low": "#0072b2",
    "low": "#56b4e9",
    "medium": "#e69f00",
    "high": "#c43d00",
    "very high": "#6b1a3a",
}


def strip_note(result: SegmentEvaluationResult) -> str:
    is_long = len(result.segments.id) > MOST_BARS
    return "Dashed lines divide the classes." + (" Each bar shows the worst segment in its stretch." if is_long else "")


def draw_strip(axes: Any, result: SegmentEvaluationResult, index: np.ndarray, classes: np.ndarray) -> None:
    from matplotlib.collections import PolyCollection

    count, columns = len(index), result.segments
    if result.is_one_line:
        starts, ends = np.array(columns.start_km), np.array(columns.end_km)
    else:
        starts, ends = np.arange(count) + 0.5, np.arange(count) + 1.5
        axes.xaxis.get_major_locator().set_params(integer=True)
    shown, lefts, rights = (np.arange(count), starts, ends) if count <= MOST_BARS else _worst(starts, ends, index)
    bars = [[(a, 0), (a, top), (b, top), (b, 0)] for a, b, top in zip(lefts, rights, index[shown], strict=True)]
    colours = [CLASS_COLOURS[result.index_classes[at].name] for at in classes[shown]]
    edges = "white" if count <= 3 * MOST_LABELS else colours
    axes.add_collection(PolyCollection(bars, facecolors=colours, edgecolors=edges, linewidths=0.6))
    # A coloured foot shows the class of a segment whose bar is too low to see.
    feet = [[(a, 0), (a, -0.035), (b, -0.035), (b, 0)] for a, b in zip(lefts, rights, strict=True)]
    axes.add_collection(
        PolyCollection(
            feet,
            facecolors=colours,
            edgecolors=edges,
            linewidths=0.6,
            clip_on=False,
            transform=axes.get_xaxis_transform(),
        )
    )
    for each in result.index_classes[1:]:
        axes.axhline(each.lower, color=MUTED, linestyle="--", linewidth=0.7)
    if count <= MOST_LABELS:
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        is_upright = max(map(len, columns.id)) > 3
        style = {"fontsize": 6.5 if is_narrow(axes.figure) else 8, "rotation": 90 * is_upright, "bbox": backing}
        for name, middle, top in zip(columns.id, (starts + ends) / 2, index, strict=True):
            axes.annotate(
                label(name, 14, 1), (middle, top), (0, 2), textcoords="offset points", ha="center", va="bottom", **style
            )
    axes.set(xlim=(starts.min(), ends.max()), ylabel="Risk index")
    axes.set_xlabel("Distance along the line (km)" if result.is_one_line else "Segments, in the order of the table")
    axes.tick_params(axis="x", length=0, pad=9)


def headroom(result: SegmentEvaluationResult, highest: float) -> float:
    """The top of the axis, with room for the segments' names."""
    has_long_names = len(result.segments.id) <= MOST_LABELS and max(map(len, result.segments.id)) > 3
    return max(highest, 1e-3) * (1.5 if has_long_names else 1.12)


def draw_legend(figure: Any, classes: Sequence[RiskClass]) -> None:
    from matplotlib.patches import Patch

    patches = [Patch(color=CLASS_COLOURS[each.name], label=each.name.capitalize()) for each in classes]
    columns = min(len(patches), 3 if is_narrow(figure) else 5)
    figure.legend(handles=patches, loc="outside upper right", ncols=columns, handlelength=1)


def _worst(starts: np.ndarray, ends: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Equal stretches, and the worst segment that touches each: averaging would hide a short, bad one."""
    order = np.argsort(starts)
    edges = np.linspace(starts.min(), ends.max(), MOST_BARS + 1)
    firsts, lasts = np.searchsorted(ends[order], edges[:-1], "right"), np.searchsorted(starts[order], edges[1:])
    filled = np.flatnonzero(lasts > firsts)
    touching = (order[firsts[at] : lasts[at]] for at in filled)
    return np.array([each[index[each].argmax()] for each in touching]), edges[filled], edges[filled + 1]
