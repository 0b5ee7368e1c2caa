"""Numbers with sensible digits."""

import math

MISSING = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Exact(float):
    """A figure that was given, not estimated, such as a position along a line. It is shown with all its digits."""


def number(value: object, digits: int = 3) -> str:
    """A float to `digits` significant figures, in powers of ten if it is very small or large. Text stays as it is."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if value in ("inf", math.inf):
        return "∞"
    if not isinstance(value, float):
        return str(value)
    if value and not 1e-3 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}\u202f×\u202f10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    if isinstance(value, Exact):
        return f"{value:,.9g}"
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def percent(share: float | None) -> str:
    return MISSING if share is None else f"{round(100 * share, 1):g}%"
