"""The baseline: which segments are worst, by the rules and by the scoring method."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from elicitation.reports.drawing import INK, MAIN, MUTED, WARNING
from elicitation.reports.exhibits import Chart, Table
from elicitation.reports.numbers import Exact, number
from elicitation.reports.risk_models.segment_evaluation.strip import draw_legend, draw_strip, headroom, strip_note
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult

MOST_VECTOR_DOTS = 1000


def strip_chart(result: SegmentEvaluationResult) -> Chart:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        draw_strip(axes, result, np.array(result.segments.index), np.array(result.segments.index_class))
        axes.set_ylim(0, headroom(result, result.outputs["highest_index"].value))
        draw_legend(figure, result.index_classes)

    highest = number(result.outputs["highest_index"].value)
    description = f"The risk index of each segment along the line, coloured by class. The highest is {highest}."
    return Chart(f"model-{result.key}-strip", "Risk along the line", description, draw, note=strip_note(result))


def segments_table(result: SegmentEvaluationResult) -> Table:
    columns = result.segments
    places = {"From (km)": columns.start_km, "To (km)": columns.end_km} if columns.start_km else {}

    def rows() -> Iterator[list[object]]:
        for at, rank in zip(result.worst_first.tolist(), result.ranks[result.worst_first].tolist(), strict=True):
            yield [
                columns.id[at],
                rank,
                *(Exact(column[at]) for column in places.values() if column),
                columns.index[at],
                result.index_classes[columns.index_class[at]].name,
                columns.score[at],
                result.score_classes[columns.score_class[at]].name,
                *(column[at] for column in columns.crisp.values()),
            ]

    labels = [result.hierarchy.variable(key)[0] for key in columns.crisp]
    header = ["Segment", "Rank", *places, "Risk index", "Class", "Score", "Class by score", *labels]
    return Table(f"model-{result.key}-segments", "Segments, worst first", header, rows)


def classes_table(result: SegmentEvaluationResult) -> Table:
    methods = {"Rules (index, 0 to 1)": result.index_classes, "Scoring (points, 0 to 100)": result.score_classes}
    return Table(
        f"model-{result.key}-classes",
        "Risk classes",
        ["Method", "Class", "Segments", "Length (km)", "From", "Centre", "Mean distance"],
        lambda: (
            [
                method,
                each.name,
                each.count,
                "" if each.length_km is None else each.length_km,
                each.lower or 0.0,
                each.centre,
                each.mean_distance,
            ]
            for method, classes in methods.items()
            for each in reversed(classes)
        ),
        "Classes group segments with similar values (k-means). The mean distance from the centre says how tight a "
        "class is. Classes are relative to this line: a safe line still has a highest class.",
    )


def methods_chart(result: SegmentEvaluationResult) -> Chart:
    def draw(figure: Any) -> None:
        axes, score, index = figure.subplots(), np.array(result.segments.score), np.array(result.segments.index)
        differs = np.zeros(len(index), dtype=bool)
        differs[result.disagreements] = True
        is_many = len(index) > MOST_VECTOR_DOTS
        style = {"linestyle": "", "markersize": 1.5 if is_many else 6, "rasterized": is_many, "alpha": 0.85}
        axes.plot(score[~differs], index[~differs], marker="o", color=MAIN, label="Same class", **style)
        axes.plot(score[differs], index[differs], marker="^", color=WARNING, label="Different class", **style)
        for line, classes in ((axes.axhline, result.index_classes), (axes.axvline, result.score_classes)):
            for each in classes[1:]:
                line(each.lower, color=MUTED, linestyle="--", linewidth=0.7)
        axes.set(xlabel="Score (points)", ylabel="Risk index")
        figure.legend(loc="outside upper right", ncols=2, labelcolor=INK, markerscale=4 if is_many else 1)

    finding = f"The two methods class {len(result.disagreements):,} of {len(result.segments.id):,} differently."
    return Chart(
        f"model-{result.key}-methods",
        "Rules against scoring",
        f"Each segment's risk index against its score. {finding}",
        draw,
        note=f"{finding} Scoring adds up points for each condition, so a good one always offsets a bad one. The rules "
        "weigh a threat against the defences that meet it. Dashed lines divide the classes.",
    )
