"""The third-party-damage model of Liu, Hu and Zhang.

The hierarchy and the conditions follow their Table 1, and the weights their Table 2. They print no rules, points or
grades of conditions: those are Castalia's starting values, for a panel to replace.
"""

from pathlib import Path

import numpy as np

from riskengine.synthetic.grades import grades_of_points
from riskengine.synthetic.model import Condition, Hierarchy, Indicator, SubIndicator
from riskengine.synthetic.rules import RuleBase


def _condition(label: str, level: float, lower: float | None = None, upper: float | None = None) -> Condition:
    return Condition(label, grades_of_points(np.array(level)).tolist(), lower, upper)


def _conditions(levels: dict[str, float]) -> list[Condition]:
    return [_condition(label, level) for label, level in levels.items()]


_POPULATION = [
    _condition("under 1 per km²", 0, 0, 1),
    _condition("1 to 25 per km²", 0.25, 1, 25),
    _condition("25 to 100 per km²", 0.5, 25, 100),
    _condition("100 or more per km²", 1, 100),
]
_CONSTRUCTION = _conditions({"none": 0, "occasional": 0.375, "frequent": 1})
_TRAFFIC = _conditions({"none": 0, "rail or road": 0.5})
_RIGHT_OF_WAY = _conditions({"unmarked": 0, "obstructed": 0.25, "partly unclear": 0.5, "clear": 1})
_EDUCATION = _conditions({"none": 0, "little": 0.25, "adequate": 0.5, "effective": 1})
_PATROL = _conditions({"never": 0, "monthly": 0.25, "weekly": 0.625, "daily": 1})
_LAWS = _conditions({"none": 0, "incomplete": 0.25, "complete and effective": 1})
_COVER = [
    _condition("under 0.5 m", 0, 0, 0.5),
    _condition("0.5 to 1 m", 0.375, 0.5, 1),
    _condition("1 to 1.5 m", 0.75, 1, 1.5),
    _condition("1.5 m or more", 1, 1.5),
]
# This condition hides the term "none", which would read a line with no facilities as having no security.
_FACILITIES = _conditions({"none": 1, "few, protected": 0.5, "many": 0})

THIRD_PARTY_DAMAGE = Hierarchy(
    indicators=[
        Indicator(
            "activity",
            "Activity level",
            [
                SubIndicator("population_density", "Population density", 0.5, 15, _POPULATION, "per km²"),
                SubIndicator("construction", "Construction", 0.3, 9, _CONSTRUCTION),
                SubIndicator("traffic", "Traffic", 0.2, 6, _TRAFFIC),
            ],
        ),
        Indicator(
            "prevention",
            "Prevention",
            [
                SubIndicator("right_of_way", "Right of way", 0.1, 4, _RIGHT_OF_WAY),
                SubIndicator("public_education", "Public education", 0.3, 12, _EDUCATION),
                SubIndicator("patrol", "Patrol", 0.3, 12, _PATROL),
                SubIndicator("laws", "Laws and regulations", 0.3, 12, _LAWS),
            ],
            protective=True,
        ),
        Indicator(
            "security",
            "Security",
            [
                SubIndicator("cover_depth", "Depth of cover", 0.65, 19.5, _COVER, "m"),
                SubIndicator("aboveground_facilities", "Aboveground facilities", 0.35, 10.5, _FACILITIES),
            ],
            protective=True,
        ),
    ],
    rule_bases=[
        RuleBase("hazardous_activity", "Hazardous activity", rows="activity", columns="prevention"),
        RuleBase("failure_likelihood", "Failure likelihood", rows="hazardous_activity", columns="security"),
    ],
)


def example_line() -> str:
    """A table of 17 segments for the preset, as CSV. Section 8's indicators are the paper's; the rest is simulated."""
    return Path(__file__).with_name("example_line.csv").read_text(encoding="utf-8")
