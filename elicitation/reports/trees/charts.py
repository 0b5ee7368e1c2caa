"""Figures of a tree's result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from elicitation.reports.drawing import ACCENT, INK, MAIN, MUTED, is_narrow, label, log_scale, name_rows
from elicitation.reports.exhibits import Chart
from elicitation.reports.numbers import number
from riskengine.risk_models.trees.results import Figures, TreeResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 15
_MOST_NAMED_EXPERTS = 25


def _scale(axis: Any, values: Iterable[float], figure: "Figure") -> bool:
    """Logarithmic where the values span decades, and then true."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

    values, ticks = list(values), 3 if is_narrow(figure) and axis.axis_name == "x" else 6
    if min(values) > 0 and max(values) > 30 * min(values):
        log_scale(axis)
        axis.set_major_locator(LogLocator(numticks=ticks + 1))
        return True
    axis.set_major_locator(MaxNLocator(ticks))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(float(value))))
    return False


def tornado(result: TreeResult, wording: Mapping[str, str], measure: str) -> Chart:
    shown, centre = result.influences[:MOST_BARS], result.main.value

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        _scale(axes.xaxis, [centre, *(end for each in shown for end in (each.low, each.high))], figure)
        for row, each in enumerate(shown):
            middle = min(max(centre, each.low), each.high)
            axes.barh(row, middle - each.low, 0.55, each.low, color=MAIN)
            axes.barh(row, each.high - middle, 0.55, middle, color=ACCENT)
        axes.use_sticky_edges = False
        axes.axvline(centre, color=INK, linewidth=1)
        name_rows(axes, [wording[each.question] for each in shown])
        axes.grid(axis="x")
        axes.set_xlabel(label(measure, 28 if is_narrow(figure) else 70))

    return Chart(
        f"model-{result.key}-tornado",
        "What to ask next",
        f"Disagreement on “{wording[shown[0].question]}” moves the result most: "
        f"from {number(shown[0].low)} to {number(shown[0].high)}.",
        draw,
        0.9 + 0.4 * len(shown),
        "Each bar moves one question from its lowest answer to its highest, with the others at the panel's estimate. "
        "The line is the panel's result. From 20 answers on, the outer 5% at each end are passed over.",
    )


def experts(result: TreeResult, measure: str) -> Chart:
    ordered = sorted(result.experts, key=lambda each: each.alone)
    is_named = len(ordered) <= _MOST_NAMED_EXPERTS

    def draw(figure: "Figure") -> None:
        axes, size = figure.subplots(), 6 if is_named else 2
        without = [(each.without, row) for row, each in enumerate(ordered) if each.without is not None]
        _scale(axes.xaxis, [result.main.value, *(e.alone for e in ordered), *(value for value, _ in without)], figure)
        axes.axvline(result.main.value, color=INK, linewidth=1, label="Panel")
        axes.plot(
            [each.alone for each in ordered], range(len(ordered)), "o", color=MAIN, markersize=size, label="Alone"
        )
        if without:
            axes.plot(*zip(*without, strict=True), "D", color=ACCENT, markersize=size * 0.8, label="Left out")
        if is_named:
            name_rows(axes, [each.pseudonym for each in ordered])
            axes.grid(axis="x")
        else:
            axes.set_ylabel("Experts, in order of their result")
        axes.set_xlabel(label(measure, 34 if is_narrow(figure) else 80))
        figure.legend(loc="outside upper center", ncols=3)

    left_out = [each.without for each in ordered if each.without is not None]
    summary = f"One expert's answers alone give from {number(ordered[0].alone)} to {number(ordered[-1].alone)}."
    if left_out:
        summary += f" Leaving one expert out gives from {number(min(left_out))} to {number(max(left_out))}."
    height = 1.3 + 0.24 * len(ordered) if is_named else 3.6
    return Chart(f"model-{result.key}-experts-figure", "Does the disagreement matter?", summary, draw, height, summary)


def rounds(result: TreeResult, measure: str) -> Chart:
    known = {each.round: each.value for each in result.rounds if each.value is not None}

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        if not _scale(axes.yaxis, known.values(), figure):
            axes.set_ylim(0, 1.15 * max(known.values()) or 1)
        axes.plot(list(known), list(known.values()), "o-", color=MAIN)
        axes.set_xticks(list(known))
        axes.set(xlabel="Round", ylabel=label(measure, 30))
        axes.grid(axis="y")

    described = "; ".join(f"round {at}: {number(value)}" for at, value in known.items())
    return Chart(f"model-{result.key}-rounds-figure", "From round to round", described.capitalize(), draw, 2.6)


def membership(result: TreeResult, measure: str) -> Chart:
    cuts = result.main.cuts
    assert cuts is not None

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        _scale(axes.xaxis, [*cuts.lows, *cuts.highs], figure)
        axes.fill_betweenx(cuts.alphas, cuts.lows, cuts.highs, color=MAIN, alpha=0.15)
        axes.plot([*cuts.lows, *cuts.highs[::-1]], [*cuts.alphas, *cuts.alphas[::-1]], color=MAIN)
        axes.axvline(result.main.value, color=INK, linewidth=1)
        axes.set(xlabel=label(measure, 40 if is_narrow(figure) else 80), ylabel="Membership", ylim=(0, 1.05))

    return Chart(
        f"model-{result.key}-membership",
        "The fuzzy result",
        f"Possible from {number(cuts.lows[0])} to {number(cuts.highs[0])}, "
        f"and most plausible from {number(cuts.lows[-1])} to {number(cuts.highs[-1])}.",
        draw,
        2.6,
        "Membership says how plausible each value is, from 0 to 1. The line is the point value, which comes from the "
        "inputs' single scores and can lie outside the most plausible range."
        + ("" if cuts.is_exact else " This is an enclosure: the true shape lies inside it."),
    )


def span_of(figures: Figures) -> tuple[float, float] | None:
    """From the 5th to the 95th percentile, or the whole fuzzy range, or the outer bounds on those percentiles."""
    if simulation := figures.simulation:
        low, high = (simulation.bounds[0].lower, simulation.bounds[0].upper) if simulation.bounds else [simulation] * 2
        return low.p05.value, high.p95.value
    return (figures.cuts.lows[0], figures.cuts.highs[0]) if figures.cuts else None


def span_name(figures: Figures) -> str:
    if figures.simulation:
        return "Bounds on 5% to 95%" if figures.simulation.bounds else "5% to 95%"
    return "Fuzzy range" if not figures.cuts or figures.cuts.is_exact else "Fuzzy range (enclosure)"


def outcomes(result: TreeResult, all_outcomes: Sequence[Figures], measure: str) -> Chart:
    shown = sorted(all_outcomes, key=lambda each: -each.value)[: 2 * MOST_BARS]

    def draw(figure: "Figure") -> None:
        axes, spans = figure.subplots(), [span_of(each) or (each.value, each.value) for each in shown]
        values = [*(each.value for each in shown), *(end for span in spans for end in span)]
        # A range that starts at 0 runs off a logarithmic axis, which is better than squashing every rare outcome.
        _scale(axes.xaxis, [v for v in values if v] if all(each.value for each in shown) else values, figure)
        axes.hlines(range(len(shown)), *zip(*spans, strict=True), color=MUTED, linewidth=2)
        axes.plot([each.value for each in shown], range(len(shown)), "o", color=MAIN)
        name_rows(axes, [each.name for each in shown])
        axes.grid(axis="x")
        axes.set_xlabel(label(measure, 28 if is_narrow(figure) else 70))

    return Chart(
        f"model-{result.key}-outcomes-figure",
        "Outcomes, most likely first",
        f"The most likely outcome is “{shown[0].name}”, at {number(shown[0].value)}.",
        draw,
        0.9 + 0.38 * len(shown),
        f"Dots are point values. Lines: {span_name(shown[0]).lower()}." if span_of(shown[0]) else "",
    )
