"""The fit to an operator's own damage records."""

from typing import TYPE_CHECKING

import numpy as np

from riskengine import damage
from riskengine.damage.fitting import ProbabilityPlot
from riskengine.errors import InputError
from riskengine.risk_models.damage_model.result import PlotPoints, RecordsResult, SizeFit, rounded

if TYPE_CHECKING:
    from riskengine.risk_models.damage_model.definition import OwnRecords

RESAMPLES, FEWEST_RESAMPLES = 999, 19
PLOTTED, PLOTTED_IN_TAIL = 250, 25


def fit(
    records: "OwnRecords", old: damage.DamageModel, *, seed: int, is_detailed: bool
) -> tuple[RecordsResult, list[str]]:
    """The fit and its warnings. The resamples serve only the p-values."""
    try:
        found = damage.fit_records(
            records.defects,
            rng=seed,
            exposure_km_years=records.exposure_km_years,
            resamples=RESAMPLES if is_detailed else FEWEST_RESAMPLES,
        )
        new = found.model(records.method, old)
    except InputError as error:
        raise InputError(error.cause, "Damage records") from error
    chosen = {size: by_method[records.method] for size, by_method in found.fits.items()}
    warnings = list(found.warnings)
    for size, each in chosen.items():
        about = list(each.warnings)
        if failed := [test.name for test in each.tests if test.p is not None and test.p < 0.05]:
            about.append(f"A Weibull distribution is rejected at the 5% level by: {', '.join(failed)}.")
        if about:
            warnings.append(f"{size.replace('_', ' ').capitalize()}: {' '.join(about)}")
    result = RecordsResult(
        citation=records.citation,
        notes=records.notes,
        method=records.method,
        is_adopted=records.is_adopted,
        read=len(records.defects),
        removed=dict(found.removed),
        kept=found.kept,
        plain_gouges=found.plain_gouges,
        dented_gouges=found.dented_gouges,
        plain_dents=found.plain_dents,
        fits=[
            SizeFit(size=size, method=method, count=each.count, distribution=each.distribution, tests=list(each.tests))
            for size, by_method in (found.fits.items() if is_detailed else ())
            for method, each in by_method.items()
        ],
        plots={size: _thinned(each.plot) for size, each in chosen.items() if is_detailed},
        hit_rate=found.hit_rate,
        hit_rate_with_unmeasured=found.hit_rate_with_unmeasured,
        old=old,
        new=new,
    )
    return result, warnings


def _thinned(plot: ProbabilityPlot) -> PlotPoints:
    """Both tails are kept whole: they spread widest on the plot, and the upper one decides the failures."""
    ranks = np.arange(len(plot.sizes))
    evenly = np.linspace(0, ranks[-1], PLOTTED).round().astype(int)
    kept = np.unique(np.concatenate([ranks[:PLOTTED_IN_TAIL], evenly, ranks[-PLOTTED_IN_TAIL:]]))
    return PlotPoints(size_mm=rounded(plot.sizes[kept]), probability=rounded(plot.probabilities[kept]))
