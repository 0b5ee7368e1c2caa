"""Leak and rupture frequencies: along the line, by segment, in total, and against Monte Carlo."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from elicitation.reports import drawing
from elicitation.reports.bindings import describe_binding
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.numbers import Exact, number, percent
from riskengine.damage.pipes import CHECKED_RANGE
from riskengine.estimates import UNIT_NAMES
from riskengine.risk_models.damage_model import DamageModelResult
from riskengine.risk_models.damage_model.result import HitInput, Profile, Simulated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OUTCOMES = {"leak": "Leaks", "rupture": "Ruptures", "failure": "Leaks and ruptures"}
COLUMNS = {
    "id": "Segment",
    "start_km": "From km",
    "end_km": "To km",
    "rupture_per_km_year": "Ruptures per km·year",
    "leak_per_km_year": "Leaks per km·year",
    "hits_per_km_year": "Hits per km·year",
    "p_rupture_given_hit": "Chance of rupture per hit",
    "p_leak_given_hit": "Chance of leak per hit",
    "new_over_old": "Failures, new over old",
}
SEEN_AT_A_GLANCE = 25  # segments; a table of the worst would only repeat so short a list
POSITIONS = {"start_km", "end_km"}
RANGE_NOTE = "The range runs from the 5th to the 95th percentile, or between the ends of a fuzzy number."


def exhibits(result: DamageModelResult, names: Mapping[str, str]) -> list[Exhibit]:
    if not (result.segments and result.profile):
        return []
    shown: list[Exhibit] = [_profile_chart(result.key, result.profile)]
    if len(result.segments.id) > SEEN_AT_A_GLANCE:
        header, rows = _segment_header(result), partial(segment_rows, result, result.worst)
        shown.append(Table(f"model-{result.key}-worst", "The segments that rupture most often", header, rows))
    return [*shown, segment_table(result), _input_table(result, names), _total_table(result)]


def segment_table(result: DamageModelResult) -> Table:
    assert result.segments
    return Table(
        f"model-{result.key}-segments",
        "Every segment",
        _segment_header(result),
        partial(segment_rows, result, range(len(result.segments.id))),
        "A failure ruptures if its defect is long enough, and otherwise leaks. Uncertain inputs are at their means.",
    )


def segment_rows(result: DamageModelResult, positions: Iterable[int]) -> Iterator[list[object]]:
    columns = {name: column for name in COLUMNS if (column := getattr(result.segments, name))}
    outside: dict[int, list[str]] = defaultdict(list)
    for each in result.out_of_range:
        for position in each.positions:
            outside[position].append(CHECKED_RANGE[each.quantity][0])
    for position in positions:
        cells = [Exact(each[position]) if name in POSITIONS else each[position] for name, each in columns.items()]
        yield [*cells, ", ".join(outside.get(position, ()))]


def _segment_header(result: DamageModelResult) -> list[str]:
    return [*(label for name, label in COLUMNS.items() if getattr(result.segments, name)), "Outside the checked range"]


def _input_table(result: DamageModelResult, names: Mapping[str, str]) -> Table:
    is_uncertain = any(each.figure and each.figure.low is not None for each in result.inputs)

    def row(each: HitInput) -> list[object]:
        figures = [each.figure.value, each.figure.low, each.figure.high] if each.figure else [None] * 3
        source = getattr(each.binding, "citation", "") or each.citation
        if each.binding and not source:
            source = describe_binding(each.binding, names)
        return [each.label, each.segments, *figures[: 3 if is_uncertain else 1], source or "None given"]

    return Table(
        f"model-{result.key}-hits",
        "The hit rate and its modifiers",
        ["Input", "Segments", "Value", *(["Range from", "Range to"] if is_uncertain else []), "Source"],
        lambda: map(row, result.inputs),
        f"The hit rate is per km·year, and each modifier multiplies it. {RANGE_NOTE if is_uncertain else ''}",
    )


def _total_table(result: DamageModelResult) -> Table:
    is_uncertain = any(each.figure.low is not None for each in result.totals)
    return Table(
        f"model-{result.key}-outputs",
        "Totals that trees and plans can use",
        ["Output", "Where", "What", "Value", *(["Range from", "Range to"] if is_uncertain else [])],
        lambda: (
            [
                each.output,
                "Whole line" if each.segment is None else f"Segment {each.segment}",
                f"{OUTCOMES[each.outcome]} {UNIT_NAMES[each.unit]}",
                each.figure.value,
                *([each.figure.low, each.figure.high] if is_uncertain else []),
            ]
            for each in result.totals
        ),
        f"{RANGE_NOTE} It covers the hit rate and its modifiers, not the error of the model." if is_uncertain else "",
    )


def monte_carlo_table(key: str, simulated: Simulated) -> Table:
    note = (
        "The results come from quadrature, which integrates without sampling. Beside it is the chance of each outcome "
        f"per hit from {simulated.trials:,} simulated hits with seed {simulated.seed}, on "
        f"{len(simulated.checks) // 2:,} of {simulated.different_pipes:,} different pipes. Within about three standard "
        "errors, the two methods agree. That shows the equations are solved, not that they predict real failures."
    )
    if scatter := simulated.scatter:
        note += (
            f" The scatter is {percent(scatter.wall)} in wall, {percent(scatter.diameter)} in diameter and "
            f"{percent(scatter.yield_strength)} in yield strength, whose mean is {scatter.mean_yield_over_smys:g} "
            "times the specified minimum. It changes only this table."
        )
    header = ["Segment", "Outcome", "Quadrature", "Monte Carlo", "Standard error", "Standard errors apart"]
    return Table(
        f"model-{key}-monte-carlo",
        "Monte Carlo cross-check",
        [*header, *(["With scatter", "Its standard error"] if scatter else [])],
        lambda: (
            [
                *(each.segment, each.outcome, each.quadrature, each.simulated, each.standard_error),
                each.errors_apart and round(each.errors_apart, 2),
                *([each.with_scatter, each.with_scatter_error] if scatter else []),
            ]
            for each in simulated.checks
        ),
        note,
    )


def _profile_chart(key: str, profile: Profile) -> Chart:
    return Chart(
        f"model-{key}-line",
        "Along the line",
        f"Ruptures and leaks per km·year along the line. They reach {number(max(profile.rupture))} and "
        f"{number(max(profile.leak))}. The table of segments has the figures.",
        partial(_draw_profile, profile),
        3.6,
        "Neighbouring segments are drawn together, at the highest frequency among them." if profile.is_merged else "",
    )


def _draw_profile(profile: Profile, figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    upper, lower = figure.subplots(2, sharex=True, sharey=True)
    edges = [edge for start, end in zip(profile.start, profile.end, strict=True) for edge in (start, start, end, end)]
    panels = [(upper, "Ruptures", profile.rupture, drawing.WARNING), (lower, "Leaks", profile.leak, drawing.MAIN)]
    for axes, title, values, colour in panels:
        heights = [height for value in values for height in (0, value, value, 0)]
        axes.fill_between(edges, heights, facecolor=colour, edgecolor="white", linewidth=0.6 * (len(values) < 60))
        axes.set_title(f"{title} per km·year", loc="left", fontsize="medium")
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(lambda value, _: number(float(value), 2))
        axes.grid(axis="y")
    lower.set(xlim=(edges[0], edges[-1]), ylim=(0, None))
    lower.set_xlabel("Distance along the line (km)" if profile.is_in_km else "Segment, in the order of the table")
    lower.xaxis.set_major_locator(MaxNLocator(4 if drawing.is_narrow(figure) else 9, integer=not profile.is_in_km))
