"""Scales of words, each word standing for a fuzzy number."""

from dataclasses import dataclass

from riskengine.fuzzy.numbers import Corners, check_corners


@dataclass(frozen=True)
class Term:
    label: str
    abbreviation: str
    corners: Corners
    guidance: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "corners", check_corners(self.corners, f'term "{self.label}"'))


SCALES: dict[str, tuple[Term, ...]] = {
    # Ariavie and Ovuworie, equations 5 to 9.
    "agreement5": (
        Term("Strongly disagree", "SD", (0, 0, 0.1, 0.2), "You are confident that this is not so."),
        Term("Disagree", "D", (0.1, 0.25, 0.25, 0.4), "On balance, you think this is not so."),
        Term("Don't know", "DN", (0.3, 0.5, 0.5, 0.7), "You lean neither way. This counts as a middle answer."),
        Term("Agree", "A", (0.6, 0.75, 0.75, 0.9), "On balance, you think this is so."),
        Term("Strongly agree", "SA", (0.8, 0.9, 1, 1), "You are confident that this is so."),
    ),
    # Mahmood, Huang, Yodo and Khan, Table 2.
    "likelihood7": (
        Term("Very low", "VL", (0, 0, 0.1, 0.2), "You can hardly see it happening."),
        Term("Low", "L", (0.1, 0.2, 0.2, 0.3), "It could happen, but only in unusual circumstances."),
        Term("Fairly low", "FL", (0.2, 0.3, 0.4, 0.5), "Somewhat less likely than is typical for such events."),
        Term("Medium", "M", (0.4, 0.5, 0.5, 0.6), "About as likely as is typical for such events."),
        Term("Fairly high", "FH", (0.5, 0.6, 0.7, 0.8), "Somewhat more likely than is typical for such events."),
        Term("High", "H", (0.7, 0.8, 0.8, 0.9), "Much more likely than is typical; it would not surprise you."),
        Term("Very high", "VH", (0.8, 0.9, 1, 1), "As likely as such events get; you expect it to happen."),
    ),
}
