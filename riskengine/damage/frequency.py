"""From probabilities per hit to failures per km·year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.damage.model import DEFAULT_MODEL, DamageModel
from riskengine.damage.pipes import Pipes, RangeWarning, refuse
from riskengine.damage.quadrature import HitProbabilities, hit_probabilities
from riskengine.errors import InputError

MODIFIERS = ("location", "cover", "surveillance", "slabs")


@dataclass(frozen=True, eq=False)
class Modifier:
    """A factor on the hit rate, one for all pipes or one each. None is built in, so each needs its source."""

    name: str
    factor: ArrayLike
    source: str

    def __post_init__(self) -> None:
        if not self.source.strip():
            raise InputError("Say where the factor comes from.", f"modifier {self.name}")


@dataclass(frozen=True, eq=False)
class Frequencies:
    given_hit: HitProbabilities
    hits_per_km_year: Floats  # after the modifiers
    warnings: tuple[RangeWarning, ...]

    @property
    def leak_per_km_year(self) -> Floats:
        return self.hits_per_km_year * self.given_hit.leak

    @property
    def rupture_per_km_year(self) -> Floats:
        return self.hits_per_km_year * self.given_hit.rupture

    @property
    def total_per_km_year(self) -> Floats:
        return self.hits_per_km_year * self.given_hit.total

    def per_year(self, lengths_km: ArrayLike) -> tuple[float, float]:
        """Leaks and ruptures a year on the whole line."""
        lengths = np.asarray(lengths_km, dtype=float)
        if lengths.shape != self.hits_per_km_year.shape or not np.all((lengths > 0) & np.isfinite(lengths)):
            raise InputError("Give each segment a length above zero.")
        return float(lengths @ self.leak_per_km_year), float(lengths @ self.rupture_per_km_year)


@dataclass(frozen=True, eq=False)
class ModelComparison:
    """The ratios are new over old, per pipe, and None where the old frequency is too small to divide by."""

    old: Frequencies
    new: Frequencies
    leak_ratio: tuple[float | None, ...]
    rupture_ratio: tuple[float | None, ...]
    total_ratio: tuple[float | None, ...]


def failure_frequencies(
    pipes: Pipes, model: DamageModel = DEFAULT_MODEL, *, modifiers: Sequence[Modifier] = ()
) -> Frequencies:
    """Hit rate × modifiers × the probability of failure given a hit."""
    hits = np.full(len(pipes), model.hit_rate, dtype=float)
    for modifier in modifiers:
        factor = np.asarray(modifier.factor, dtype=float)
        if factor.shape not in ((), hits.shape):
            raise InputError("Give one factor, or one for each segment.", f"modifier {modifier.name}")
        with np.errstate(over="ignore"):
            hits *= factor
        refuse(
            ~((hits > 0) & np.isfinite(hits)), pipes.ids, f"The {modifier.name} factor must be finite and above zero."
        )
    return Frequencies(hit_probabilities(pipes, model), hits, pipes.range_warnings())


def compare_models(
    pipes: Pipes, old: DamageModel, new: DamageModel, *, modifiers: Sequence[Modifier] = ()
) -> ModelComparison:
    """What a change of parameters does to each pipe's frequencies."""
    before, after = (failure_frequencies(pipes, model, modifiers=modifiers) for model in (old, new))
    return ModelComparison(
        before,
        after,
        _ratios(after.leak_per_km_year, before.leak_per_km_year),
        _ratios(after.rupture_per_km_year, before.rupture_per_km_year),
        _ratios(after.total_per_km_year, before.total_per_km_year),
    )


def _ratios(new: Floats, old: Floats) -> tuple[float | None, ...]:
    return tuple(
        top / bottom if bottom > 1e-300 else None for top, bottom in zip(new.tolist(), old.tolist(), strict=True)
    )
