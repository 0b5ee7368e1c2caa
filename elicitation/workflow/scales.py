"""A study's scales of words."""

from collections.abc import Sequence
from dataclasses import asdict

from django.db import transaction

from elicitation.models import Question, Round, Scale, Study, User
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from riskengine.fuzzy import SCALES, Term
from riskengine.questions.words import check_terms

PRESET_NAMES = {"likelihood7": "Likelihood, seven terms", "agreement5": "Agreement, five terms"}


def add_preset_scales(study: Study) -> None:
    for preset, name in PRESET_NAMES.items():
        Scale.objects.create(study=study, name=name, terms=[asdict(term) for term in SCALES[preset]])


@transaction.atomic
def save_scale(*, study: Study, actor: User, name: str, terms: Sequence[Term], scale: Scale | None = None) -> Scale:
    """Add or change a scale. Rounds that have opened keep the terms they opened with."""
    lock_study(study)
    check_terms(terms)
    scale = scale or Scale(study=study)
    if study.scales.filter(name=name).exclude(pk=scale.pk).exists():
        raise WorkflowError(f"The study already has a scale named “{name}”.")
    scale.name, scale.terms = name, [asdict(term) for term in terms]
    scale.save()
    drafts = list(scale.questions.filter(round__state=Round.State.DRAFT))
    for question in drafts:
        question.definition["terms"] = scale.terms
    Question.objects.bulk_update(drafts, ["definition"])
    record(study, actor, "scale.saved", f"Saved the scale “{name}”.")
    return scale


@transaction.atomic
def delete_scale(*, scale: Scale, actor: User) -> None:
    lock_study(scale.study)
    if scale.questions.exists():
        raise WorkflowError(f"Questions use “{scale.name}”, so it cannot be deleted.")
    scale.delete()
    record(scale.study, actor, "scale.deleted", f"Deleted the scale “{scale.name}”.")
