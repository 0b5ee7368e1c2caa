"""Segments' failure frequencies: totals, ranks and each mechanism's share."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.bindings import describe_binding
from elicitation.reports.exhibits import Chart, Exhibit, QuestionName, Table
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number
from riskengine.risk_models.bindings import Binding, QuestionBinding
from riskengine.risk_models.frequencies import Frequencies, FrequenciesResult, SegmentFrequency

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWN_SEGMENTS = 25
READINGS = (
    "Adding the mechanisms' quantiles, as Dawotola et al. do, is right only if they all turn out high or low together. "
    "If they are independent the range is narrower. The mean is the same either way."
)


class FrequenciesReport(ModelReport):
    def headline(self, result: FrequenciesResult) -> str:
        worst = _ranked(result)[0]
        return f"Highest: {worst.segment}, whose medians add up to {number(worst.added[1])} per km·year"

    def methods(self, analysis: Analysis, result: FrequenciesResult) -> list[str]:
        return [
            f"Each segment's frequency of {result.failures} is totalled over its failure mechanisms in two ways: by "
            "adding their quantiles, and by sampling them as independent. Rank 1 has the highest median."
        ]

    def exhibits(self, analysis: Analysis, result: FrequenciesResult) -> list[Exhibit]:
        stem, ranked = f"model-{result.key}", _ranked(result)
        drawn = ranked[:DRAWN_SEGMENTS]
        cut = f" The {len(drawn)} highest of {len(ranked)} segments are drawn." if len(drawn) < len(ranked) else ""
        is_contested = any(each.rank_added != each.rank_independent for each in ranked)
        unit = f"{result.failures} per km·year"
        return [
            Chart(
                f"{stem}-ranges",
                "Total frequency of each segment",
                "The median and the 90% range of each segment's total, under both readings. The next table has them.",
                lambda figure: _draw_ranges(figure, drawn, unit),
                1.3 + 0.45 * len(drawn),
                f"The dot is the median, and the line runs from the 5th to the 95th percentile.{cut}",
            ),
            Table(
                f"{stem}-totals",
                f"Totals and ranks, in {unit}",
                ["Segment", "Reading", "Rank", "5%", "Median", "95%", "Mean", "Expected a year, whole segment"],
                lambda: _totals(ranked),
                READINGS + (" Here the two readings rank the segments differently." if is_contested else ""),
            ),
            Chart(
                f"{stem}-shares",
                "Each mechanism's share",
                "Each segment's sum of medians, divided among the mechanisms. The next table has the figures.",
                lambda figure: _draw_shares(figure, drawn),
                1.2 + 0.35 * len(drawn) + 0.1 * len(drawn[0].mechanisms),
                f"Shares of the sum of the medians.{cut}",
            ),
            Table(
                f"{stem}-mechanisms",
                f"Mechanisms, in {unit}",
                [
                    *("Segment", "Mechanism", "5%", "Median", "95%", "Mean"),
                    *("Share of medians (%)", "Share of mean (%)", "Source"),
                ],
                lambda: _mechanisms(analysis, result),
                "A mechanism with a long upper tail has a greater share of the mean than of the medians.",
            ),
        ]


def source_of(binding: Binding | None, analysis: Analysis) -> str:
    """Where a frequency comes from, without repeating its figures."""
    if isinstance(binding, QuestionBinding):
        is_answered = any(each.key == binding.key for each in analysis.result.questions)
        return QuestionName.of(binding.key, f"Question {binding.key}") if is_answered else f"Question {binding.key}"
    if binding and binding.source in {"point", "quantiles"}:
        return binding.citation or "Stated"
    return describe_binding(binding, {model.key: model.name for model in analysis.result.risk_models})


def _ranked(result: FrequenciesResult) -> list[SegmentFrequency]:
    return sorted(result.segments, key=lambda each: each.rank_added)


def _totals(segments: Sequence[SegmentFrequency]) -> Iterator[list[object]]:
    has_lengths = any(each.failures_per_year is not None for each in segments)
    means = {each.segment: [each.mean, each.failures_per_year if has_lengths else ""] for each in segments}
    for each in segments:
        yield [each.segment, "Quantiles added", each.rank_added, *each.added, *means[each.segment]]
    for each in sorted(segments, key=lambda each: each.rank_independent):
        yield [each.segment, "Independent", each.rank_independent, *each.independent, *means[each.segment]]


def _mechanisms(analysis: Analysis, result: FrequenciesResult) -> Iterator[list[object]]:
    model = next(each for each in analysis.input.risk_models if each.key == result.key)
    assert isinstance(model, Frequencies)
    for total in result.segments:
        for each in total.mechanisms:
            shares = [None if share is None else 100 * share for share in (each.share_of_medians, each.share_of_mean)]
            source = source_of(model.input(total.segment, each.mechanism), analysis)
            yield [total.segment, each.mechanism, *each.quantiles, each.mean, *shares, source]


def _draw_ranges(figure: "Figure", segments: Sequence[SegmentFrequency], unit: str) -> None:
    axes = figure.subplots()
    readings = [
        ("Quantiles added", [each.added for each in segments], -0.15, drawing.MAIN, "o"),
        ("Independent", [each.independent for each in segments], 0.15, drawing.ACCENT, "D"),
    ]
    for label, ranges, offset, colour, marker in readings:
        lows, medians, highs = zip(*ranges, strict=True)
        rows = [at + offset for at in range(len(segments))]
        axes.hlines(rows, lows, highs, color=colour, linewidth=2)
        axes.plot(medians, rows, marker, color=colour, label=label)
    lowest, highest = min(each.added[0] for each in segments), max(each.added[2] for each in segments)
    if lowest > 0 and highest > 30 * lowest:
        drawing.log_scale(axes.xaxis)
    else:
        axes.set_xlim(left=0)
        axes.locator_params(axis="x", nbins=4)
    drawing.name_rows(axes, [each.segment for each in segments], one_line=True)
    axes.set_xlabel(drawing.label(unit[0].upper() + unit[1:], 45))
    axes.grid(axis="x")
    figure.legend(loc="outside upper center", ncols=2)


def _draw_shares(figure: "Figure", segments: Sequence[SegmentFrequency]) -> None:
    axes = figure.subplots()
    starts = [0.0] * len(segments)
    bars: list[Any] = []
    for at in range(len(segments[0].mechanisms)):
        shares = [100 * (each.mechanisms[at].share_of_medians or 0) for each in segments]
        hatch = "//" if at >= len(drawing.PALETTE) else None
        bars.append(axes.barh(range(len(segments)), shares, 0.7, left=starts, edgecolor="white", hatch=hatch))
        starts = [start + share for start, share in zip(starts, shares, strict=True)]
    drawing.name_rows(axes, [each.segment for each in segments], one_line=True)
    axes.set(xlim=(0, 100), xlabel="Share (%)")
    labels = [drawing.label(each.mechanism, 22, 1) for each in segments[0].mechanisms]
    figure.legend(bars, labels, loc="outside upper center", ncols=2 if drawing.is_narrow(figure) else 3)
