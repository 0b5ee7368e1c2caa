"""Quantiles in an expert's words. Numbers carry no comma, which half the world reads as a decimal mark."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from elicitation.reports.numbers import number
from riskengine.formats.typed_numbers import parse_number

MOST_DIGITS = 10


def plain(value: float, digits: int = MOST_DIGITS) -> str:
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-6 <= abs(rounded) < 1e12:
        needed = next(count for count in range(1, digits + 1) if float(f"{value:.{count}g}") == rounded)
        return number(rounded, needed).replace("-", "−")
    text = f"{Decimal(repr(rounded + 0.0)).normalize():,f}".replace(",", "\u202f" if abs(rounded) >= 10_000 else "")
    return text.replace("-", "−")


def rounded(values: Sequence[float]) -> list[str]:
    """To three digits, or as many more as it takes to tell them apart."""
    for digits in range(3, MOST_DIGITS):
        if len(set(texts := [plain(value, digits) for value in values])) == len(set(values)):
            return texts
    return [plain(value) for value in values]


def as_typed(values: Sequence[float]) -> list[str]:
    """Every digit, but for the endless ones of a fraction such as 1 in 760."""
    short = rounded(values)
    return [plain(value) if _is_short(value) else text for value, text in zip(values, short, strict=True)]


def entry(value: float, unit: str) -> str:
    """Text for an input that reads back as exactly this value."""
    if not _is_short(value) and 1e-15 < value < 100:
        odds = f"1 in {round((100 if unit.startswith('%') else 1) / value) or 1}"
        if parse_number(odds, unit=unit) == value:
            return odds
    return repr(float(value)).removesuffix(".0")


def with_unit(text: str, unit: str) -> str:
    if unit in {"", "probability"}:
        return text
    return f"{text}{unit}" if unit == "%" else f"{text} {unit}"


def read_back(percentiles: Sequence[float], values: Sequence[float], unit: str) -> str:
    bare = [_with_odds(text, value, unit) for text, value in zip(as_typed(values), values, strict=True)]
    texts = [with_unit(text, unit) for text in bare]
    if len(values) == 1:
        below = {"chance": f"{percentiles[0]:g}", "value": texts[0]}
        return _("You give a %(chance)s%% chance that it is below %(value)s.") % below

    def between(at: int) -> dict[str, str]:
        return {"chance": f"{percentiles[-1 - at] - percentiles[at]:g}", "low": bare[at], "high": texts[-1 - at]}

    sentences = [_("You are %(chance)s%% sure that it lies between %(low)s and %(high)s.") % between(0)]
    sentences += [
        _("You are %(chance)s%% sure of %(low)s to %(high)s.") % between(at) for at in range(1, len(values) // 2)
    ]
    if 50 in percentiles:
        median = texts[percentiles.index(50)]
        sentences.append(_("It is as likely to be above %(median)s as below.") % {"median": median})
    return " ".join(sentences)


def prompt(percentile: float, *, is_extreme: bool) -> tuple[str, str]:
    """An input's label, and what its value means."""
    if percentile == 50:
        return _("Middle (50%)"), _("As likely to be too high as too low.")
    share = {"share": f"{percentile:g}"}
    chance = {"chance": f"{min(percentile, 100 - percentile):g}"}
    if percentile < 50:
        label = _("Lowest plausible (%(share)s%%)") if is_extreme else _("Lower (%(share)s%%)")
        return label % share, _("A %(chance)s%% chance that the true value is lower still.") % chance
    label = _("Highest plausible (%(share)s%%)") if is_extreme else _("Higher (%(share)s%%)")
    return label % share, _("A %(chance)s%% chance that the true value is higher still.") % chance


def _is_short(value: float) -> bool:
    return float(f"{value:.{MOST_DIGITS}g}") == value


def _with_odds(text: str, value: float, unit: str) -> str:
    if unit != "probability" or not 1e-12 < value < 0.1:
        return text
    return _("%(value)s (1 in %(total)s)") % {"value": text, "total": plain(1 / value, 3)}
