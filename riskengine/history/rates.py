"""Shares and rates from counts of incidents. A count of None means no data, which is not zero."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from riskengine.errors import InputError


@dataclass(frozen=True)
class Rate:
    """Incidents per unit of exposure. With no incident there is no estimate, only the bound."""

    count: int
    exposure: float
    estimate: float | None
    lower: float
    upper: float
    confidence: float

    @property
    def note(self) -> str:
        return "" if self.count else "No incident was seen, so the records give only an upper bound."

    def contains(self, frequency: float) -> bool:
        return self.lower <= frequency <= self.upper


@dataclass(frozen=True)
class CauseSummary:
    cause: str
    count: int | None
    share: float | None  # of all incidents; not a chance of failure
    rate: Rate | None
    note: str  # why a figure is missing


@dataclass(frozen=True)
class ShareComparison:
    """The panel's and the records' shares, both taken over the causes that the two have in common."""

    cause: str
    panel_share: float
    history_share: float
    lower: float  # exact binomial interval on the history's share
    upper: float


def check_count(count: float, place: str = "") -> int:
    if not (0 <= count < 2**53 and count == int(count)):
        raise InputError(f"A count must be a whole number, zero or more, not {count}.", place)
    return int(count)


def check_exposure(exposure: float) -> None:
    if not 1e-100 < exposure < math.inf:
        raise InputError(f"The exposure must be a finite number above zero, not {exposure:g}.")


def poisson_rate(count: int, exposure: float, *, confidence: float = 0.95) -> Rate:
    """The rate and its exact two-sided interval. At 95%, no incident gives 0 to 3.69 / exposure.

    References
    ----------
    Garwood, F. (1936). Fiducial limits for the Poisson distribution. Biometrika 28, 437-442.
    """
    from scipy.special import gammainccinv, gammaincinv

    count, tail = check_count(count), _tail(confidence)
    check_exposure(exposure)
    lower = float(gammaincinv(count, tail)) / exposure if count else 0.0
    upper = float(gammainccinv(count + 1, tail)) / exposure
    return Rate(count, exposure, count / exposure if count else None, lower, upper, confidence)


def summarise(
    counts: Mapping[str, int | None],
    *,
    exposure: float | None = None,
    total: int | None = None,
    confidence: float = 0.95,
) -> tuple[CauseSummary, ...]:
    """Each cause's share and, given an exposure, its rate. `total` includes incidents of causes that are not listed."""
    _tail(confidence)
    if exposure is not None:
        check_exposure(exposure)
    known = _known(counts)
    listed = sum(known.values())
    total = listed if total is None else check_count(total, "total")
    if total < listed:
        raise InputError(f"The total, {total}, is less than the {listed} incidents listed.")

    def summary(cause: str) -> CauseSummary:
        if cause not in known:
            return CauseSummary(cause, None, None, None, "No data.")
        count = known[cause]
        rate = None if exposure is None else poisson_rate(count, exposure, confidence=confidence)
        notes = ["" if total else "There are no incidents to take a share of.", rate.note if rate else ""]
        return CauseSummary(cause, count, count / total if total else None, rate, " ".join(notes).strip())

    return tuple(map(summary, counts))


def compare_shares(
    panel: Mapping[str, float], counts: Mapping[str, int | None], *, confidence: float = 0.95
) -> tuple[ShareComparison, ...]:
    """Set the panel's estimates, all in one unit, beside counts that have no exposure.

    References
    ----------
    Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in the case of the
    binomial. Biometrika 26, 404-413.
    """
    from scipy.special import betaincinv

    tail, known = _tail(confidence), _known(counts)
    common = {cause: known[cause] for cause in panel if cause in known}
    if len(common) < 2:
        raise InputError("Shares can be compared only over two or more causes with both an estimate and a count.")
    estimated, total = sum(panel[cause] for cause in common), sum(common.values())
    if not (0 < estimated < math.inf and all(panel[cause] >= 0 for cause in common)):
        raise InputError("The panel's estimates must be finite, non-negative and not all zero.")
    if not total:
        raise InputError("These causes have no incidents to take a share of.")
    return tuple(
        ShareComparison(
            cause,
            panel[cause] / estimated,
            count / total,
            float(betaincinv(count, total - count + 1, tail)) if count else 0.0,
            float(betaincinv(count + 1, total - count, 1 - tail)) if count < total else 1.0,
        )
        for cause, count in common.items()
    )


def _known(counts: Mapping[str, int | None]) -> dict[str, int]:
    return {cause: check_count(count, cause) for cause, count in counts.items() if count is not None}


def _tail(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, as in 0.95, not {confidence:g}.")
    return (1 - confidence) / 2
