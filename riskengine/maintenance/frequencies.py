"""Totals of segments' failure frequencies over their mechanisms, with ranks and shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.classical import Distribution
from riskengine.classical.panel import DEFAULT_PROBABILITIES
from riskengine.errors import InputError
from riskengine.maintenance.optimum import LARGEST, check_positive

MAX_TRIALS = 2**22


@dataclass(frozen=True)
class MechanismShare:
    """The shares are of the sum of the medians and of the mean total; None if that is zero."""

    label: str
    quantiles: tuple[float, ...]
    mean: float
    share_of_medians: float | None
    share_of_mean: float | None


@dataclass(frozen=True)
class SegmentTotal:
    """Quantiles of the total: `added` if the mechanisms are fully dependent, `independent` if they are independent.

    The mean is the same either way. Rank 1 has the highest median total; equal totals share a rank.
    """

    label: str
    added: tuple[float, ...]
    independent: tuple[float, ...]
    mean: float
    rank_added: int
    rank_independent: int
    mechanisms: tuple[MechanismShare, ...]


def total_frequencies(
    segments: Mapping[str, Mapping[str, Distribution | float]],
    *,
    rng: np.random.Generator | int,
    probabilities: Sequence[float] = DEFAULT_PROBABILITIES,
    trials: int = 2**16,
    origins: Mapping[tuple[str, str], str] | None = None,
) -> tuple[SegmentTotal, ...]:
    """Total `segments[segment][mechanism]`, in the order given. Independent totals use a Latin hypercube sample.

    Mechanisms of a segment with the same `origins[segment, mechanism]` rest on one judgement, and are drawn as one.
    """
    # The median rides along last, for the ranks.
    wanted = np.array([*probabilities, 0.5], dtype=float)
    if not (len(probabilities) and np.all(np.diff([0, *probabilities, 1]) > 0)):
        raise InputError("They must increase and lie between 0 and 1, as in 0.05, 0.5, 0.95.", "probabilities")
    if not 100 <= trials <= MAX_TRIALS:
        raise InputError(f"Give between 100 and {MAX_TRIALS:,}, not {trials:,}.", "trials")
    tables = {segment: _checked_mechanisms(segment, mechanisms) for segment, mechanisms in segments.items()}
    seed = int(np.random.default_rng(rng).integers(2**63))
    added = [np.sum([part.quantile(wanted) for part in table.values()], axis=0) for table in tables.values()]
    independent = [
        _independent(_by_origin(segment, table, origins or {}), wanted, trials, seed)
        for segment, table in tables.items()
    ]
    return tuple(
        SegmentTotal(
            segment,
            tuple(added[at][:-1].tolist()),
            tuple(independent[at][:-1].tolist()),
            sum(part.mean for part in table.values()),
            _rank(added, at),
            _rank(independent, at),
            _shares(table, wanted[:-1]),
        )
        for at, (segment, table) in enumerate(tables.items())
    )


def as_frequency(frequency: Distribution | float, place: str) -> Distribution:
    if not isinstance(frequency, Distribution):
        check_positive(frequency, place, or_zero=True)
        return Distribution((frequency, frequency), (0, 1))
    if frequency.values[0] < 0:
        cause = f"The distribution reaches {frequency.values[0]:.3g}, but a frequency cannot be negative."
        raise InputError(f"{cause} Use a log scale, or a lower bound of 0.", place)
    if frequency.values[-1] > LARGEST:
        raise InputError(f"The distribution reaches {frequency.values[-1]:.3g}, which is too large to use.", place)
    return frequency


def _checked_mechanisms(segment: str, mechanisms: Mapping[str, Distribution | float]) -> dict[str, Distribution]:
    if not mechanisms:
        raise InputError("It has no failure mechanism to total.", f"segment {segment}")
    return {name: as_frequency(part, f"segment {segment}, {name}") for name, part in mechanisms.items()}


def _by_origin(
    segment: str, table: dict[str, Distribution], origins: Mapping[tuple[str, str], str]
) -> list[list[Distribution]]:
    groups: dict[str | int, list[Distribution]] = {}
    for at, (mechanism, part) in enumerate(table.items()):
        groups.setdefault(origins.get((segment, mechanism)) or at, []).append(part)
    return list(groups.values())


def _independent(groups: list[list[Distribution]], probabilities: Floats, trials: int, seed: int) -> Floats:
    # Every segment gets the same shuffles, in an order of its own values, so that sampling cannot part equal segments.
    rng = np.random.default_rng(seed)
    strata = (np.arange(trials) + 0.5) / trials
    total = np.zeros(trials)
    for group in sorted(groups, key=lambda group: [(part.values, part.probabilities, part.scale) for part in group]):
        total += rng.permutation(np.sum([part.quantile(strata) for part in group], axis=0))
    return np.quantile(total, probabilities, method="hazen")


def _rank(totals: list[Floats], at: int) -> int:
    return 1 + sum(bool(other[-1] > totals[at][-1] * (1 + 1e-12)) for other in totals)


def _shares(table: dict[str, Distribution], probabilities: Floats) -> tuple[MechanismShare, ...]:
    medians, means = sum(part.median for part in table.values()), sum(part.mean for part in table.values())
    return tuple(
        MechanismShare(
            name,
            tuple(part.quantile(probabilities).tolist()),
            part.mean,
            part.median / medians if medians else None,
            part.mean / means if means else None,
        )
        for name, part in table.items()
    )
