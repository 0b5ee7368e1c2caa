"""How answers moved between two rounds, and what that means for the next."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, look_up
from riskengine.delphi.consensus import FEWEST_FOR_CONSENSUS, Verdict
from riskengine.delphi.ratings import ROUNDING, as_ratings, count_together
from riskengine.delphi.signed_rank import Wilcoxon, wilcoxon
from riskengine.errors import InputError


@dataclass(frozen=True)
class Stability:
    n: int  # experts who answered in both rounds
    changed: int = 0
    share_changed: float | None = None  # 0 to 1
    net_change: float | None = None  # 0 to 1: the share of the distribution that moved
    kappa: float | None = None
    linear_kappa: float | None = None
    quadratic_kappa: float | None = None
    wilcoxon: Wilcoxon | None = None
    reason: str = ""  # why a figure is None


def stability(before: ArrayLike, after: ArrayLike, *, ordered: bool = True) -> Stability:
    """Compare two rounds' ratings of one question, in the same order of experts, on those who answered both.

    Weighted kappa measures distance on the scale itself, so points that nobody used still count.

    References
    ----------
    Cohen, J. (1968). Weighted kappa. Psychological Bulletin 70(4), 213-220.
    Holey, E. A. et al. (2007). BMC Medical Research Methodology 7:52.
    """
    first, second = as_ratings(before, "earlier round"), as_ratings(after, "later round")
    if first.shape != second.shape:
        raise InputError("Give both rounds one entry per expert, with NaN where there is no answer.", "later round")
    moves = second - first
    both = ~np.isnan(moves)
    first, second, moves = first[both], second[both], moves[both]
    n = moves.size
    if n == 0:
        return Stability(0, reason="Nobody answered in both rounds.")
    moves = moves[moves != 0]
    values, earlier, later = count_together(np.sort(first), np.sort(second))
    net_change = int(np.abs(later - earlier).sum()) / (2 * n)

    kappa, linear, quadratic, reason = None, None, None, ""
    if n == 1:
        reason = "Kappa needs at least two experts who answered in both rounds."
    elif values.size == 1:
        reason = "Everyone gave the same answer in both rounds, so kappa is not defined."
    else:
        kappa = 1 - moves.size * n / (n * n - int(earlier @ later))
        if ordered:
            linear, quadratic = _weighted_kappas(values, earlier / n, later / n, moves, n)
    if not ordered:
        reason = f"{reason} Options that have no order have no weighted kappa or Wilcoxon test.".lstrip()
    shift = wilcoxon(moves) if ordered else None
    return Stability(n, moves.size, moves.size / n, net_change, kappa, linear, quadratic, shift, reason)


def _weighted_kappas(values: Floats, earlier: Floats, later: Floats, moves: Floats, n: int) -> tuple[float, float]:
    # The distances expected by chance follow from the two distributions, with no table of all pairs of values.
    span = values[-1] - values[0]
    points, moves = (values - values[0]) / span, moves / span
    below, later_below = earlier[:-1].cumsum(), later[:-1].cumsum()
    distance = (points[1:] - points[:-1]) @ (below + later_below - 2 * below * later_below)
    later_mean = later @ points
    squares = (points - later_mean) ** 2
    return float(1 - np.abs(moves).sum() / n / distance), float(1 - moves @ moves / n / (squares @ (earlier + later)))


@dataclass(frozen=True)
class Status:
    label: Literal["agreed", "stable without agreement", "still moving"] | None  # None if there is no verdict
    reason: str


_MEASURES = {"net_change": "The net change", "share_changed": "The share who changed"}


def item_status(
    verdict: Verdict, change: Stability | None = None, *, measure: str = "net_change", stable_below: float = 0.15
) -> Status:
    """Whether another round is likely to help. An item is still moving until two rounds show that it is stable.

    References
    ----------
    Scheibe, M., Skutsch, M. and Schofer, J. (1975), in Linstone and Turoff (eds), The Delphi Method.
    """
    name = look_up(_MEASURES, measure, "measure of stability")
    if not 0 < stable_below <= 1:
        raise InputError("The limit must be a share above 0 and at most 1.", "limit of stability")
    if verdict.outcome is None:
        return Status(None, verdict.reason)
    if verdict.agreed:
        return Status("agreed", f"The verdict is {verdict.label} (n = {verdict.n}).")
    if change is None:
        return Status("still moving", "There is no earlier round to compare with.")
    if change.n < FEWEST_FOR_CONSENSUS:
        return Status("still moving", "Too few experts answered in both rounds to show stability.")
    moved = getattr(change, measure)
    figure = f"{name} is {round(moved * change.n)} of {change.n}"
    if moved < stable_below - ROUNDING:
        return Status("stable without agreement", f"{figure}, under {100 * stable_below:g}%.")
    return Status("still moving", f"{figure}, not under {100 * stable_below:g}%.")
