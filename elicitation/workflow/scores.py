"""An expert's score: what a StudyInput carries in place of their profile."""

from typing import Any

from elicitation.models import Expert, Study


def criteria_in_use(study: Study) -> list[dict[str, Any]]:
    return study.criteria if Study.Part.WEIGHTING in study.parts else []


def profile_score(expert: Expert, study: Study) -> float:
    """The sum of the chosen levels' scores. A criterion left unanswered counts at its lowest level."""
    criteria = criteria_in_use(study)
    if not criteria:
        return 1.0
    total = 0.0
    for criterion in criteria:
        scores = {level["label"]: level["score"] for level in criterion["levels"]}
        total += scores.get(expert.profile.get(criterion["name"]), min(scores.values()))
    return total


def score_of(expert: Expert, study: Study) -> float:
    if expert.score_override is not None and Study.Part.WEIGHTING in study.parts:
        return expert.score_override
    return profile_score(expert, study)
