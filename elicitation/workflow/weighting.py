"""From an expert's profile to their score and weight."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import TypedDict

from django.db import transaction

from elicitation.models import Expert, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.scores import criteria_in_use, profile_score, score_of
from riskengine.fuzzy import WEIGHTING_SCHEMES


class Level(TypedDict):
    label: str
    score: float


class Criterion(TypedDict):
    name: str
    levels: list[Level]


@dataclass(frozen=True)
class Preset:
    label: str
    criteria: list[Criterion]


PRESETS = {"equal": Preset("Equal weights", [])} | {
    key: Preset(
        scheme.label,
        [
            {"name": each.label, "levels": [{"label": level.label, "score": level.score} for level in each.levels]}
            for each in scheme.criteria
        ],
    )
    for key, scheme in WEIGHTING_SCHEMES.items()
}


@dataclass(frozen=True)
class Standing:
    expert: Expert
    profile_score: float
    score: float
    weight: float | None  # share of the active panel's scores
    has_profile: bool


def standings(study: Study) -> list[Standing]:
    """Each expert's score and weight.

    A blind study lists, by pseudonym, only those in its results. Otherwise watching the list change as named experts
    join, answer or leave would tell whose pseudonym is whose.
    """
    if study.is_blind:
        experts = weighed = list(study.experts.filter(responses__is_counted=True).distinct().order_by("pseudonym"))
    else:
        experts = list(study.experts.all())
        weighed = [expert for expert in experts if expert.state == Expert.State.ACTIVE]
    active = {expert.pk: score_of(expert, study) for expert in weighed}
    total = sum(active.values())
    return [
        Standing(
            expert,
            profile_score(expert, study),
            score_of(expert, study),
            active[expert.pk] / total if total and expert.pk in active else None,
            has_profile(expert, study),
        )
        for expert in experts
    ]


def has_profile(expert: Expert, study: Study) -> bool:
    return all(
        any(level["label"] == expert.profile.get(criterion["name"]) for level in criterion["levels"])
        for criterion in criteria_in_use(study)
    )


@transaction.atomic
def set_criteria(*, study: Study, actor: User, criteria: list[Criterion]) -> None:
    """Replace the weighting scheme. No criteria means equal weights."""
    lock_study(study)
    _refuse_repeats([criterion["name"] for criterion in criteria], place="Criteria")
    for criterion in criteria:
        levels = criterion["levels"]
        if len(levels) < 2:
            raise WorkflowError("Give at least two levels.", criterion["name"])
        _refuse_repeats([level["label"] for level in levels], place=criterion["name"])
        for level in levels:
            _check_score(level["score"], place=f"{criterion['name']}, {level['label']}")
    study.criteria = criteria
    if criteria and Study.Part.WEIGHTING not in study.parts:
        study.parts = [*study.parts, Study.Part.WEIGHTING.value]
    study.save(update_fields=["criteria", "parts"])
    mark_outdated(study)
    scheme = ", ".join(criterion["name"] for criterion in criteria) or "equal weights"
    record(study, actor, "weighting.changed", f"Set the weighting scheme: {scheme}.")


@transaction.atomic
def set_profile(*, expert: Expert, actor: User | None, profile: dict[str, str]) -> None:
    """Store the levels that an expert, or a facilitator on their behalf, has chosen."""
    study = expert.study
    if actor and study.is_blind:
        raise WorkflowError("In a blind study only experts themselves can give their profile.")
    levels = {criterion["name"]: {level["label"] for level in criterion["levels"]} for criterion in study.criteria}
    for name, label in profile.items():
        if label not in levels.get(name, ()):
            raise WorkflowError(f"“{label}” is not a level of this study's weighting scheme.", name)
    if profile == expert.profile:
        return
    expert.profile = profile
    expert.save(update_fields=["profile"])
    _mark_outdated_if_counted(expert)
    if actor:
        record(study, actor, "expert.profile", "Entered an expert's profile.", expert=expert)


@transaction.atomic
def override_score(*, expert: Expert, actor: User, score: float | None, reason: str) -> None:
    """Give an expert another score than their profile does; `None` goes back to the profile."""
    study = expert.study
    if score is not None:
        _check_score(score, place="Score")
        if not reason.strip():
            raise WorkflowError("Give a reason for overriding the score.")
        if Study.Part.WEIGHTING not in study.parts:
            raise WorkflowError("This study does not weight its experts. Switch weighting on in its settings first.")
    expert.score_override, expert.override_reason = score, reason if score is not None else ""
    expert.save(update_fields=["score_override", "override_reason"])
    _mark_outdated_if_counted(expert)
    change = "its profile's" if score is None else f"{score:g}"
    record(study, actor, "score.overridden", f"Set the score of {expert.pseudonym} to {change}.")


def _mark_outdated_if_counted(expert: Expert) -> None:
    if expert.responses.filter(is_counted=True).exists():
        mark_outdated(expert.study)


def _check_score(score: float, *, place: str) -> None:
    if not (math.isfinite(score) and 0 <= score <= 1e6):
        raise WorkflowError("A score must lie between 0 and 1,000,000.", place)


def _refuse_repeats(names: list[str], *, place: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise WorkflowError(f"“{repeated[0]}” appears twice.", place)
