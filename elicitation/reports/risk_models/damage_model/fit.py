"""The Weibull fit to an operator's damage records, and what it changes."""

import math
from functools import partial
from typing import TYPE_CHECKING

from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.numbers import percent
from elicitation.reports.risk_models.damage_model.frequencies import OUTCOMES
from elicitation.reports.risk_models.damage_model.parameters import METHODS, SIZES, parameter_values
from riskengine.damage import Weibull
from riskengine.estimates import UNIT_NAMES
from riskengine.risk_models.damage_model import DamageModelResult
from riskengine.risk_models.damage_model.result import RecordsResult, Size, SizeFit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TICKS = (0.0001, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999)


def exhibits(result: DamageModelResult) -> list[Exhibit]:
    if not (records := result.records):
        return []
    name = f"model-{result.key}-records"
    return [
        _filter_table(name, records),
        _change_table(name, records),
        *([_rate_table(name, records)] if records.hit_rate else []),
        *([_fit_table(name, records), _test_table(name, records)] if records.fits else []),
        *(_plot(name, records, size) for size in records.plots),
    ]


def _filter_table(name: str, records: RecordsResult) -> Table:
    rows = [
        ["Read", records.read],
        *([f"Removed: {reason}", count] for reason, count in records.removed.items()),
        ["Kept", records.kept],
        ["Of those, plain gouges", records.plain_gouges],
        ["Of those, gouges in dents", records.dented_gouges],
        ["Of those, plain dents", records.plain_dents],
    ]
    notes = [f"Source: {records.citation}." if records.citation else "", *records.notes]
    notes.append("" if records.hit_rate else "No exposure is stated, so the records give no hit rate.")
    return Table(name, "Damage records", ["Records", "Number"], lambda: rows, " ".join(filter(None, notes)))


def _rate_table(name: str, records: RecordsResult) -> Table:
    rates = {"Records kept": records.hit_rate, "With those that have no depth": records.hit_rate_with_unmeasured}
    return Table(
        f"{name}-hit-rate",
        "The records' hit rate",
        ["Counting", "Defects", "Exposure, km·years", "Hits per km·year", "95% interval from", "95% interval to"],
        lambda: (
            [label, rate.count, rate.exposure, rate.estimate, rate.lower, rate.upper]
            for label, rate in rates.items()
            if rate
        ),
        "The new parameters take the first, as the UKOPA paper does, unless the model's hit rate is bound to "
        "something else. The intervals are exact Poisson intervals.",
    )


def _named(fit: SizeFit) -> list[object]:
    return [SIZES[fit.size], METHODS[fit.method]]


def _fit_table(name: str, records: RecordsResult) -> Table:
    return Table(
        f"{name}-fits",
        "Weibull fits",
        ["Size", "Method", "Measurements", "Shape", "Scale, mm"],
        lambda: ([*_named(fit), fit.count, fit.distribution.shape, fit.distribution.scale] for fit in records.fits),
        "63% of sizes are below the scale. The lower the shape, the longer the tail of large defects. The new "
        f"parameters take the fit by {METHODS[records.method].lower()}.",
    )


def _test_table(name: str, records: RecordsResult) -> Table:
    tests = [test.name[0].upper() + test.name[1:] for test in records.fits[0].tests]
    skipped = dict.fromkeys(
        f"No {test.name} test: {test.note.lower()}" for fit in records.fits for test in fit.tests if test.note
    )
    return Table(
        f"{name}-tests",
        "Tests of fit",
        ["Size", "Method", *(label for test in tests for label in (test, f"p, {test}"))],
        lambda: (
            [*_named(fit), *(figure for test in fit.tests for figure in (test.statistic, test.p))]
            for fit in records.fits
        ),
        "A p-value below 0.05 is evidence against a Weibull distribution. The p-values allow for fitted parameters: "
        f"each comes from 999 simulated samples, fitted as the records were. {' '.join(skipped)}",
    )


def _change_table(name: str, records: RecordsResult) -> Table:
    old, new = parameter_values(records.old), parameter_values(records.new)
    rows = [
        [f"{OUTCOMES[each.outcome]} {UNIT_NAMES[each.unit]}, whole line", each.old, each.new, each.ratio]
        for each in records.changes
    ]
    rows += [[label, value, new[label], ""] for label, value in old.items() if value != new[label]]
    return Table(
        f"{name}-change",
        "Old against new parameters",
        ["Quantity", "Old", "New", "New over old"],
        lambda: rows,
        "Old is without the records, and new is with their fit. The model's frequencies and outputs use the "
        + ("new parameters." if records.is_adopted else "old parameters until the fit is adopted."),
    )


def _plot(name: str, records: RecordsResult, size: Size) -> Chart:
    return Chart(
        f"{name}-{size.replace('_', '-')}",
        f"Probability plot: {SIZES[size].lower()}",
        "The records' sizes on Weibull axes, with a line for each fit and one for the old distribution.",
        partial(_draw_plot, records, size),
        3.3,
        "Sizes from a Weibull distribution follow a straight line. The largest sizes decide the failures.",
    )


def _ordinate(probability: float) -> float:
    return math.log(-math.log1p(-probability))


def _draw_plot(records: RecordsResult, size: Size, figure: "Figure") -> None:
    axes, points = figure.add_subplot(), records.plots[size]
    heights = list(map(_ordinate, points.probability))
    axes.plot(points.size_mm, heights, "o", color=drawing.INK, alpha=0.45, markersize=3.5, label="Records")
    ends = [10 ** math.floor(math.log10(points.size_mm[0])), 10 ** math.ceil(math.log10(points.size_mm[-1]))]

    def line(weibull: Weibull, label: str, colour: str, style: str) -> None:
        ordinates = [weibull.shape * math.log(end / weibull.scale) for end in ends]
        axes.plot(ends, ordinates, style, color=colour, label=label)

    fits = [fit for fit in records.fits if fit.size == size]
    for fit, colour, style in zip(fits, drawing.PALETTE, ["-", "--"], strict=False):
        line(fit.distribution, METHODS[fit.method], colour, style)
    line(getattr(records.old, size), "Old distribution", drawing.MUTED, ":")
    drawing.log_scale(axes.xaxis)
    axes.set_yticks(list(map(_ordinate, TICKS)), [percent(tick) if tick > 1e-4 else "0.01%" for tick in TICKS])
    axes.set(xlabel=f"{SIZES[size]}, mm", ylabel="Share that is smaller", xlim=ends)
    axes.set_ylim(heights[0] - 0.5, heights[-1] + 0.5)
    axes.grid()
    figure.legend(loc="outside lower center", ncols=2 if drawing.is_narrow(figure) else 4)
