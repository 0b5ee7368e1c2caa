"""A maintenance plan: its intervals and their ranges, the curves behind them, and the inputs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number
from elicitation.reports.risk_models.frequencies import source_of
from riskengine.maintenance.planning import Model
from riskengine.risk_models.frequencies import Frequencies, output_name
from riskengine.risk_models.maintenance_plan import MaintenancePlan, MaintenancePlanResult, PlannedRow
from riskengine.texts import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWN_ROWS = 40
NO_OPTIMUM = "No finite optimum"


@dataclass(frozen=True)
class Wording:
    label: str
    description: str
    figures: dict[str, str]  # the table's columns, by the row's field


_COSTS = {"cost_per_year": "Cost a year{}", "life_cost": "Cost over the service life{}"}
_AGAINST_FAILURE = _COSTS | {"run_to_failure_per_year": "Cost a year if run to failure{}"}
MODELS: dict[Model, Wording] = {
    "benefit_cost": Wording(
        "Benefit/cost index",
        "The interval with the highest ratio of incident cost avoided to maintenance cost, after Dawotola et al. "
        "It assumes no wear, so it compares segments and mechanisms but is not money saved.",
        _COSTS | {"ratio": "Benefit/cost ratio"},
    ),
    "expected_total_cost": Wording(
        "Expected total cost",
        "The interval at which the cost over the service life, as Dawotola et al. count it, has a local minimum."
        " It needs wear.",
        _COSTS,
    ),
    "age_replacement": Wording(
        "Age replacement",
        "Renew at failure or at a set age, whichever comes first, for the lowest cost a year. It needs wear.",
        _AGAINST_FAILURE,
    ),
    "minimal_repair": Wording(
        "Minimal repair",
        "Renew at fixed intervals, for the lowest cost a year. A repair in between leaves the pipe as old as it was. "
        "It needs wear.",
        _COSTS,
    ),
}


class MaintenancePlanReport(ModelReport):
    def headline(self, result: MaintenancePlanResult) -> str:
        if not (rows := [row for row in result.rows if row.interval]):
            return NO_OPTIMUM
        first = min(rows, key=lambda row: row.interval or 0)
        return f"Shortest interval: {number(first.interval)} years, on segment {first.segment} ({first.mechanism})"

    def methods(self, analysis: Analysis, result: MaintenancePlanResult) -> list[str]:
        wording = MODELS[result.model]
        return [
            f"{wording.label}, over a service life of {number(result.service_life)} years.",
            wording.description.removesuffix(" It needs wear."),
        ]

    def exhibits(self, analysis: Analysis, result: MaintenancePlanResult) -> list[Exhibit]:
        rows = cautions(result)
        caveats = Table(f"model-{result.key}-cautions", "Cautions", ["Caution", "Concerns"], lambda: rows)
        findings = [*self.findings(result), *curves(result).values()]
        return [*([caveats] if rows else []), *findings, *self.grounds(analysis, result)]

    def findings(self, result: MaintenancePlanResult) -> list[Exhibit]:
        stem, figures = f"model-{result.key}", MODELS[result.model].figures
        plan = Table(
            f"{stem}-intervals",
            "Maintenance intervals",
            [
                *("Segment", "Mechanism", "Interval (years)", "Shortest (years)", "Longest (years)"),
                *(heading.format(_money(result)) for heading in figures.values()),
                "Note",
            ],
            lambda: (_planned(row, figures) for row in sorted(result.rows, key=lambda row: not row.interval)),
            "The interval is the best at the median frequency. The shortest and longest are the best intervals as the "
            "frequency runs from its 5th to its 95th percentile. Each row is planned alone: no visit is shared. "
            "The models weigh costs only, so any limit that safety or regulation sets comes first.",
        )
        return [plan, *_ranges(stem, result)]

    def grounds(self, analysis: Analysis, result: MaintenancePlanResult) -> list[Exhibit]:
        stem = f"model-{result.key}"
        comparison = Table(
            f"{stem}-models",
            "The interval under each model, in years",
            ["Segment", "Mechanism", *(wording.label for wording in MODELS.values())],
            lambda: (_compared(row) for row in result.rows if not row.problem),
            "All but the index need wear, which is a shape above 1. A dash means that the model lacks an input, such "
            "as the incident cost.",
        )
        inputs = Table(
            f"{stem}-inputs",
            "Inputs",
            [
                *("Segment", "Mechanism", "Length (km)", "Median per km·year", "Failures a year", "Shape"),
                *(f"{cost} cost{_money(result)}" for cost in ("Preventive", "Repair", "Incident")),
                "Source",
            ],
            lambda: _inputs(analysis, result),
            "A shape of 1 is a constant failure rate; above 1 the rate rises with age.",
        )
        return [comparison, inputs, *_fits(stem, result)]


def curves(result: MaintenancePlanResult) -> dict[str, Chart]:
    """A chart for each segment, with a curve for each mechanism."""
    by_segment = defaultdict(list)
    for row in result.rows:
        if row.curve:
            by_segment[row.segment].append(row)
    is_ratio = "ratio" in MODELS[result.model].figures
    measure = "Benefit/cost ratio" if is_ratio else f"Cost a year{_money(result)}"
    return {
        segment: Chart(
            f"model-{result.key}-curves-{at}",
            f"Segment {segment}: {'benefit/cost ratio' if is_ratio else 'cost'} against the interval",
            f"{measure} against the maintenance interval, for each mechanism. The table of intervals has the optima.",
            partial(_draw_curves, rows=rows, measure=measure, is_log=not is_ratio),
            3.3 + 0.1 * len(rows),
            "A dot marks the optimum. Where a curve is flat around it, a more convenient interval loses little.",
        )
        for at, (segment, rows) in enumerate(by_segment.items(), start=1)
    }


def _money(result: MaintenancePlanResult) -> str:
    return f" ({result.currency})" if result.currency else ""


def _name(row: PlannedRow) -> str:
    return output_name(row.segment, row.mechanism)


def _planned(row: PlannedRow, figures: dict[str, str]) -> list[object]:
    shortest, longest = row.interval_range or (None, None)
    note = row.problem or (NO_OPTIMUM if row.reason else "")
    found = [getattr(row, each) for each in figures]
    return [row.segment, row.mechanism, row.interval, shortest, longest, *found, note]


def _compared(row: PlannedRow) -> list[object]:
    found = row.intervals_by_model
    return [row.segment, row.mechanism, *((found[each] or NO_OPTIMUM) if each in found else None for each in MODELS)]


def cautions(result: MaintenancePlanResult) -> list[tuple[str, str]]:
    """Each reason and note once, with the rows that it concerns."""
    concerned = defaultdict(list)
    for row in result.rows:
        for text in filter(None, [row.reason, *row.notes]):
            concerned[text].append(_name(row))
    every = len(result.rows)
    return [(text, "every row" if len(names) == every else listed(names)) for text, names in concerned.items()]


def _inputs(analysis: Analysis, result: MaintenancePlanResult) -> Iterator[list[object]]:
    models: dict[str | None, Any] = {model.key: model for model in analysis.input.risk_models}
    plan: MaintenancePlan = models[result.key]
    source: Frequencies | None = models.get(plan.frequencies)
    own = {row.cell: row.frequency for row in plan.rows}
    for row in result.rows:
        cell, stated = (row.segment, row.mechanism), row.assumptions
        binding = own.get(cell) or (source.input(*cell) if source else None)
        yield [
            *(*cell, row.length_km, row.frequency, row.failures_per_year, stated.shape),
            *(stated.preventive_cost, stated.corrective_cost, stated.incident_cost),
            "Failure times" if row.fit else source_of(binding, analysis),
        ]


def _fits(stem: str, result: MaintenancePlanResult) -> list[Table]:
    rows = [
        [row.segment, row.mechanism, fit.failures, fit.shape, *fit.shape_interval, fit.scale]
        for row in result.rows
        if (fit := row.fit)
    ]
    header = ["Segment", "Mechanism", "Failures", "Shape", "Shape, 5%", "Shape, 95%", "Scale (years)"]
    note = (
        "Maximum-likelihood fits, which overstate the shape when failures are few. The scale is the age by which one "
        "failure is expected. The fit's uncertainty is not carried into the interval, which so has no range."
    )
    return [Table(f"{stem}-fits", "Power laws fitted to failure times", header, lambda: rows, note)] if rows else []


def _ranges(stem: str, result: MaintenancePlanResult) -> list[Chart]:
    rows = sorted((row for row in result.rows if row.interval), key=lambda row: row.interval or 0)
    drawn = rows[:DRAWN_ROWS]
    cut = f" The {len(drawn)} shortest of {len(rows)} are drawn." if len(drawn) < len(rows) else ""
    chart = Chart(
        f"{stem}-ranges",
        "Intervals, shortest first",
        "Each row's best interval and its range. The table of intervals has the figures.",
        partial(_draw_ranges, rows=drawn),
        0.8 + 0.3 * len(drawn),
        f"The line shows how far the uncertainty in the frequency moves the best interval.{cut}",
    )
    return [chart] if rows else []


def _draw_ranges(figure: "Figure", rows: Sequence[PlannedRow]) -> None:
    axes = figure.subplots()
    for at, row in enumerate(rows):
        if row.interval_range:
            shortest, longest = row.interval_range
            axes.hlines(at, shortest, longest or row.interval or 0, color=drawing.MAIN, linewidth=2, alpha=0.55)
    axes.plot([row.interval or 0 for row in rows], range(len(rows)), "o", color=drawing.MAIN)
    drawing.name_rows(axes, [_name(row) for row in rows])
    axes.set_xlabel("Interval (years)")
    axes.set_xlim(0, 1.05 * axes.dataLim.xmax)
    axes.grid(axis="x")


def _draw_curves(figure: "Figure", rows: Sequence[PlannedRow], measure: str, is_log: bool) -> None:
    axes, lines = figure.subplots(), []
    for at, row in enumerate(rows):
        assert row.curve
        style = "--" if at >= len(drawing.PALETTE) else "-"
        lines += axes.plot(row.curve.intervals, row.curve.values, style)
        if row.interval:
            best = row.curve.values[row.curve.intervals.index(row.interval)]
            axes.plot(row.interval, best, "o", color=lines[-1].get_color())
    values = [value for row in rows if row.curve for value in row.curve.values]
    if is_log and max(values) > 30 * min(values) > 0:
        drawing.log_scale(axes.yaxis)
    else:
        axes.set_ylim(bottom=0)
    axes.set_xlim(left=0)
    axes.set(xlabel="Interval (years)", ylabel=drawing.label(measure, 40))
    axes.grid()
    labels = [drawing.label(row.mechanism, 22, 1) for row in rows]
    figure.legend(lines, labels, loc="outside upper center", ncols=2 if drawing.is_narrow(figure) else 3)
