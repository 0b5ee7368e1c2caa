"""An operator's damage records, filtered as Goodfellow et al. filter UKOPA's, and the model that they give."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskengine.damage.fitting import WeibullFit, fit_weibull
from riskengine.damage.model import DEFAULT_MODEL, DamageModel
from riskengine.errors import InputError
from riskengine.history import Rate, poisson_rate

SIZES = ("gouge_length", "gouge_depth", "dent_depth")
METHODS = ("maximum-likelihood", "least-squares")


@dataclass(frozen=True, slots=True)
class DamageRecord:
    """One defect. A size of None or 0 was not measured, or does not apply."""

    gouge_length_mm: float | None = None
    gouge_depth_mm: float | None = None
    dent_depth_mm: float | None = None
    external_interference: bool = True  # False for damage done at the mill or in construction
    coating_only: bool = False

    def __post_init__(self) -> None:
        for name in SIZES:
            if not 0 <= (getattr(self, f"{name}_mm") or 0) < math.inf:
                raise InputError(f"The {name.replace('_', ' ')} must be finite and not negative.")


# In order: a record counts under the first reason that applies.
FILTERS: dict[str, Callable[[DamageRecord], bool]] = {
    "not external interference": lambda record: not record.external_interference,
    "coating damage only": lambda record: record.coating_only,
    "no depth recorded": lambda record: not (record.gouge_depth_mm or record.dent_depth_mm),
}


@dataclass(frozen=True, eq=False)
class RecordsFit:
    removed: Mapping[str, int]  # by reason
    plain_gouges: int
    dented_gouges: int
    plain_dents: int
    fits: Mapping[str, Mapping[str, WeibullFit]]  # by size ("gouge_depth"), then by method
    hit_rate: Rate | None  # of the defects kept; None without an exposure
    hit_rate_with_unmeasured: Rate | None  # counting those with no depth too
    warnings: tuple[str, ...]

    @property
    def kept(self) -> int:
        return self.plain_gouges + self.dented_gouges + self.plain_dents

    def model(self, method: str = "maximum-likelihood", base: DamageModel = DEFAULT_MODEL) -> DamageModel:
        """`base` with whatever the records give: distributions, the mix of defects and the hit rate."""
        if method not in METHODS:
            raise InputError(f"The method must be {' or '.join(METHODS)}.")
        if not self.plain_gouges + self.dented_gouges:
            raise InputError("The records hold no gouge with a depth, so they cannot give a model of failure.")
        fitted = {size: fits[method].distribution for size, fits in self.fits.items()}
        return replace(
            base,
            gouge_length=fitted.get("gouge_length", base.gouge_length),
            gouge_depth=fitted.get("gouge_depth", base.gouge_depth),
            dent_depth=fitted.get("dent_depth", base.dent_depth),
            plain_gouge_share=self.plain_gouges / self.kept,
            dented_gouge_share=self.dented_gouges / self.kept,
            hit_rate=self.kept / self.hit_rate.exposure if self.hit_rate else base.hit_rate,
        )


def filter_records(records: Sequence[DamageRecord]) -> tuple[list[DamageRecord], dict[str, int]]:
    """The records that can be fitted, and how many were removed for each reason."""
    kept, removed = list(records), {}
    for reason, applies in FILTERS.items():
        passed = [record for record in kept if not applies(record)]
        kept, removed[reason] = passed, len(kept) - len(passed)
    if not kept:
        counts = ", ".join(f"{reason}: {count}" for reason, count in removed.items())
        raise InputError(f"No record is left after filtering ({counts}).")
    return kept, removed


def fit_records(
    records: Sequence[DamageRecord],
    *,
    rng: np.random.Generator | int,
    exposure_km_years: float | None = None,
    resamples: int = 999,
) -> RecordsFit:
    """Filter the records, fit each size by both methods, and find the hit rate if the exposure is known."""
    kept, removed = filter_records(records)
    hit_rate, with_unmeasured = (
        None if exposure_km_years is None else poisson_rate(count, exposure_km_years)
        for count in (len(kept), len(kept) + removed["no depth recorded"])
    )

    generator = np.random.default_rng(rng)
    fits, warnings = {}, []
    for name in SIZES:
        sizes = [size for record in kept if (size := getattr(record, f"{name}_mm"))]
        if len(set(sizes)) < 2:
            warnings.append(f"There are too few {name.replace('_', ' ')}s to fit, so that distribution is unchanged.")
            continue
        fits[name] = {each: fit_weibull(sizes, rng=generator, method=each, resamples=resamples) for each in METHODS}

    gouges = [record for record in kept if record.gouge_depth_mm]
    dented = sum(1 for record in gouges if record.dent_depth_mm)
    if not dented:
        warnings.append("No gouge is recorded in a dent, so the fitted model omits the most dangerous kind of defect.")
    if unmeasured := sum(1 for record in kept if record.gouge_length_mm and not record.gouge_depth_mm):
        warnings.append(f"Dents with a gouge of unknown depth count as plain dents, which never fail: {unmeasured:,}.")
    plain, dents = len(gouges) - dented, len(kept) - len(gouges)
    return RecordsFit(removed, plain, dented, dents, fits, hit_rate, with_unmeasured, tuple(warnings))
