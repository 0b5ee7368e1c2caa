"""Weighting schemes: an expert's profile gives a score, and scores give weights."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from riskengine.arrays import Floats, as_floats, as_weights, look_up
from riskengine.errors import InputError


@dataclass(frozen=True)
class Level:
    label: str
    score: float


@dataclass(frozen=True)
class Criterion:
    label: str
    levels: tuple[Level, ...]


@dataclass(frozen=True)
class WeightingScheme:
    label: str
    criteria: tuple[Criterion, ...]
    note: str = ""  # where it differs from its source

    def score(self, profile: Mapping[str, str]) -> float:
        """Add up a profile, which maps each criterion's label to a level's label."""
        total = 0.0
        for criterion in self.criteria:
            if criterion.label not in profile:
                raise InputError("No level was chosen.", criterion.label)
            scores = {level.label: level.score for level in criterion.levels}
            total += look_up(scores, profile[criterion.label], criterion.label)
        return total


def normalise_scores(scores: ArrayLike) -> Floats:
    """Each expert's weight: their score over the sum of all scores."""
    values = as_floats(scores, "scores")
    values = as_weights(values, values.size, "scores")
    if not values.any():
        raise InputError("At least one expert needs a score above 0.", "scores")
    return values / values.sum()


def _criterion(label: str, scores: Mapping[str, float]) -> Criterion:
    return Criterion(label, tuple(Level(*level) for level in scores.items()))


_ARIAVIE = WeightingScheme(
    "Ariavie and Ovuworie",
    (
        _criterion(
            "Title",
            {
                "Academic researcher": 6,
                "Industrial researcher": 5,
                "Scientist": 4,
                "Engineer": 3,
                "Technologist": 2,
                "Pipeline operator": 1,
            },
        ),
        _criterion("Years of service", {"Under 5": 1, "5 to 9": 2, "10 to 14": 3, "15 to 20": 4, "Over 20": 5}),
        _criterion(
            "Education",
            {
                "Doctorate": 7,
                "Master's degree": 6,
                "Bachelor's degree": 5,
                "Higher national diploma": 4,
                "Ordinary diploma": 3,
                "Senior secondary school certificate": 2,
                "Technical college": 1,
            },
        ),
        _criterion("Age", {"18 or under": 1, "19 to 27": 2, "28 to 36": 3, "37 to 45": 4, "46 or over": 5}),
    ),
    note="The paper's ranges of service overlap at 10 and 15 years, and its ages miss 46. "
    "Here each of these belongs to the higher level.",
)

_MAHMOOD = WeightingScheme(
    "Mahmood, Huang, Yodo and Khan",
    (
        _criterion("Position", {"Academic": 5, "Engineer": 4, "Technician": 3, "Operator": 3, "Other": 2}),
        _criterion(
            "Education",
            {
                "Doctorate": 5,
                "Master's degree": 4,
                "Bachelor's degree": 3,
                "Social degree": 3,
                "High school": 2,
                "Other": 2,
            },
        ),
        _criterion("Years of experience", {"Under 5": 2, "5 to 9": 2, "10 to 19": 3, "20 to 30": 4, "Over 30": 5}),
        _criterion("Age", {"Under 30": 2, "30 to 39": 3, "40 to 50": 4, "Over 50": 5}),
    ),
)

WEIGHTING_SCHEMES: dict[str, WeightingScheme] = {"ariavie": _ARIAVIE, "mahmood": _MAHMOOD}
