"""The exhibits of incident history: causes, the panel beside the records, and published rates."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, QuestionName, Table
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number, percent
from riskengine import history
from riskengine.estimates import UNIT_NAMES, Unit
from riskengine.history.reference import ReferenceRate
from riskengine.risk_models.incident_history import IncidentHistoryResult
from riskengine.risk_models.incident_history.result import Comparison, Filters, Interval, SharesBeside, update_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWN = 20
SHARE_NOTE = "A share is of these incidents. It is not a chance of failure."
VERDICTS = {"overlap": "overlap", "higher": "panel higher", "lower": "panel lower"}
Row = tuple[str, Sequence[Interval]]  # a label, and an interval for each series


class IncidentHistoryReport(ModelReport):
    def headline(self, result: IncidentHistoryResult) -> str:
        count = f"{result.total:,} incident{'' if result.total == 1 else 's'}"
        if not (rate := result.rate):
            return count
        figure = number(rate.estimate) if rate.count else f"under {number(rate.upper)}"
        return f"{count}, {figure} {UNIT_NAMES[result.unit]}"

    def methods(self, analysis: Analysis, result: IncidentHistoryResult) -> list[str]:
        sentences = [f"Source: {result.citation}." if result.citation else "", describe_filters(result.filters)]
        if left_out := [f"{count:,} by {field}" for field, count in result.left_out.items()]:
            sentences.append(f"Incidents left out: {', '.join(left_out)}.")
        if result.exposure:
            sentences.append(
                f"Rates are over {number(result.exposure)} {UNIT_NAMES[result.unit].removeprefix('per ')}s, with exact "
                f"{percent(result.confidence)} Poisson intervals."
            )
        return list(filter(None, sentences))

    def exhibits(self, analysis: Analysis, result: IncidentHistoryResult) -> list[Exhibit]:
        name = f"model-{result.key}"
        shown: list[Exhibit] = [_cause_chart(name, result)] if result.total else []
        shown.append(_cause_table(name, result))
        if result.comparisons:
            shown.append(_mapping_table(name, result))
        for unit in dict.fromkeys(each.beside.unit for each in result.comparisons if each.beside):
            shown += _beside_exhibits(name, result, unit)
        for shares in result.shares:
            shown += _share_exhibits(name, result, shares)
        if any(each.update for each in result.comparisons):
            shown.append(_update_table(name, result))
        return [*shown, reference_table(name, result.reference_rates)]


def describe_filters(filters: Filters) -> str:
    first, last = filters.first_year, filters.last_year
    parts = [" ".join(filter(None, [f"from {first}" if first else "", f"up to {last}" if last else ""]))]
    lists = {"state": filters.states, "system": filters.systems, "release": filters.releases}
    parts += [f"{field} {', '.join(values)}" for field, values in lists.items() if values]
    return f"Selected: {'; '.join(filter(None, parts)) or 'all the records'}."


def reference_table(name: str, rates: Sequence[ReferenceRate]) -> Table:
    return Table(
        f"{name}-reference",
        "Published rates, for scale",
        ["Database", "Period", "Exposure, km·years", "Incidents", "Per km·year", "Note"],
        lambda: (
            [
                *(each.database, f"{each.first_year}–{each.last_year}"),
                *(each.exposure_km_years, each.incidents, each.per_km_year, each.note),
            ]
            for each in rates
        ),
        "Failures of onshore gas transmission pipelines from all causes, leaks included: do not compare them with "
        f"ruptures alone, or with one cause. Each database defines an incident differently. From {rates[0].source}.",
    )


def _question(comparison: Comparison) -> str:
    key = comparison.question
    return QuestionName.of(key, f"{key}: {comparison.text}") if comparison.text else key


def _percentage(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _cause_table(name: str, result: IncidentHistoryResult) -> Table:
    level = percent(result.confidence)
    with_rates = [f"Rate {UNIT_NAMES[result.unit]}", f"{level} interval from", f"{level} interval to"]

    def figures(rate: history.Rate | None) -> list[float | None]:
        return [] if not result.rate else [rate.estimate, rate.lower, rate.upper] if rate else [None] * 3

    rows = [[each.cause, each.count, _percentage(each.share), *figures(each.rate), each.note] for each in result.causes]
    rows.append(["All causes", result.total, 100.0 if result.total else None, *figures(result.rate), ""])
    advice = "" if result.rate else "State the records' exposure to get rates."
    return Table(
        f"{name}-causes",
        "Shares and rates" if result.rate else "Shares",
        ["Cause", "Incidents", "Share, %", *(with_rates if result.rate else []), "Note"],
        lambda: rows,
        " ".join(filter(None, [SHARE_NOTE, advice, *result.notes])),
    )


def _mapping_table(name: str, result: IncidentHistoryResult) -> Table:
    return Table(
        f"{name}-questions",
        "Questions and their causes",
        ["Question", "It applies", "Causes", "Incidents", "Note"],
        lambda: (
            [_question(each), each.exposure, "; ".join(each.causes), each.count, each.problem]
            for each in result.comparisons
        ),
        "A comparison is fair only if both sides count the same failures: for a question about ruptures, select only "
        "ruptures.",
    )


def _beside_exhibits(name: str, result: IncidentHistoryResult, unit: Unit) -> list[Exhibit]:
    pairs = [(_question(each), each.beside) for each in result.comparisons if each.beside and each.beside.unit == unit]
    name, title = f"{name}-beside-{unit}", f"The panel beside the records ({UNIT_NAMES[unit]})"
    note = (
        "The panel's range runs from the 5th to the 95th percentile, or between the ends of a fuzzy number. The "
        f"records' is the {percent(result.confidence)} Poisson interval."
    )
    if unit != result.unit:
        over = f" over {result.length_km:g} km" if "per_km_year" in (unit, result.unit) else ""
        within = f" in {result.years:g} year{'' if result.years == 1 else 's'}" if unit == "probability" else ""
        note += f" Their rate is converted to the questions' unit,{over}{within}."
    bounds = " An arrow is an upper bound: no incident was seen." * any(each.records.value is None for _, each in pairs)
    rows: list[Row] = [(question, [each.panel, each.records]) for question, each in pairs]
    return [
        _interval_chart(f"{name}-chart", title, rows, UNIT_NAMES[unit].capitalize(), note + bounds, is_log=True),
        Table(
            name,
            f"{title}, in figures",
            ["Question", "Panel", "Panel from", "Panel to", "Records", "Records from", "Records to", "The ranges"],
            lambda: (
                [question, *dict(each.panel).values(), *dict(each.records).values(), VERDICTS[each.verdict]]
                for question, each in pairs
            ),
            note,
        ),
    ]


def _update_table(name: str, result: IncidentHistoryResult) -> Table:
    return Table(
        f"{name}-updates",
        "The panel's frequencies, updated by the records",
        [
            *("Question", "Incidents", "Mean before", "5% before", "95% before"),
            *("Mean after", "5% after", "95% after", "Output"),
        ],
        lambda: (
            [
                *(_question(each), each.count, *dict(each.update.prior).values()),
                *(*dict(each.update.posterior).values(), update_name(each.question)),
            ]
            for each in result.comparisons
            if each.update
        ),
        f"All {UNIT_NAMES[result.unit]}, by Bayes' rule with a Poisson likelihood. It assumes that the records' "
        "pipelines fail as often as this one, and that the experts did not already rely on these records.",
    )


def _share_exhibits(name: str, result: IncidentHistoryResult, shares: SharesBeside) -> list[Exhibit]:
    questions = {each.question: _question(each) for each in result.comparisons}
    name, level = f"{name}-shares-{shares.unit}", percent(result.confidence)
    title = "Shares: the panel beside the records"
    title += f" ({UNIT_NAMES[shares.unit]})" if len(result.shares) > 1 else ""
    table: list[tuple[Any, ...]] = [
        (
            questions[each.cause],
            *(100 * share for share in (each.panel_share, each.history_share, each.lower, each.upper)),
        )
        for each in shares.rows
    ]
    rows: list[Row] = [
        (label, [Interval(value=panel, low=None, high=None), Interval(value=share, low=low, high=high)])
        for label, panel, share, low, high in table
    ]
    return [
        _interval_chart(f"{name}-chart", title, rows, "Share, %", f"The bars are exact {level} binomial intervals."),
        Table(
            name,
            f"{title}, in figures",
            ["Question", "Panel, %", "Records, %", f"{level} interval from", f"{level} interval to"],
            lambda: table,
            "Both are shares among these questions only, so each column adds up to 100. They need no exposure.",
        ),
    ]


def _interval_chart(name: str, title: str, rows: list[Row], axis: str, note: str, *, is_log: bool = False) -> Chart:
    return Chart(
        name,
        title,
        "For each question, the panel's estimate above that of the records. The next table has the figures.",
        partial(_draw_intervals, rows[:DRAWN], axis, is_log),
        1.1 + 0.55 * len(rows[:DRAWN]),
        note + (f" These are the first {DRAWN} questions." if len(rows) > DRAWN else ""),
    )


def _draw_intervals(rows: list[Row], axis: str, is_log: bool, figure: "Figure") -> None:
    axes = figure.add_subplot()
    for series, (label, colour, marker) in enumerate([("Panel", drawing.MAIN, "o"), ("Records", drawing.ACCENT, "s")]):
        axes.plot([], [], marker, color=colour, label=label)
        for row, (_, intervals) in enumerate(rows):
            each, height = intervals[series], row - 0.15 + 0.3 * series
            if each.value is None:
                axes.plot([each.high or 0], [height], "<", color=colour)
                continue
            axes.plot([each.value], [height], marker, color=colour)
            if each.low is not None and each.high is not None:
                axes.plot([each.low, each.high], [height] * 2, color=colour, linewidth=2)
    if is_log:
        drawing.log_scale(axes.xaxis)
        low, high = axes.get_xlim()
        axes.set_xlim(low / 3, high * 3)  # wide enough for two powers of ten
    else:
        axes.set_xlim(left=0)
    drawing.name_rows(axes, [label for label, _ in rows])
    axes.set_xlabel(axis)
    axes.grid(axis="x")
    figure.legend(loc="outside lower center", ncols=2)


def _cause_chart(name: str, result: IncidentHistoryResult) -> Chart:
    causes = result.causes[:DRAWN]
    return Chart(
        f"{name}-causes-chart",
        "Incidents by cause",
        f"A bar for each cause. The longest is {causes[0].cause}, with {percent(causes[0].share)} of the incidents.",
        partial(_draw_causes, causes),
        0.8 + 0.36 * len(causes),
        f"These are the {DRAWN} commonest causes." if len(result.causes) > DRAWN else "",
    )


def _draw_causes(causes: list[history.CauseSummary], figure: "Figure") -> None:
    axes = figure.add_subplot()
    bars = axes.barh(range(len(causes)), [100 * (each.share or 0) for each in causes], 0.65)
    axes.bar_label(bars, ["no data" if each.share is None else percent(each.share) for each in causes], padding=3)
    axes.margins(x=0.25 if drawing.is_narrow(figure) else 0.1)
    drawing.name_rows(axes, [each.cause for each in causes])
    axes.set_xlabel("Share of incidents, %")
    axes.grid(axis="x")
