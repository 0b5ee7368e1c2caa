"""Seed questions: those whose true value, the realisation, is known."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db import transaction

from elicitation.models import Question, Seed, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from riskengine.questions.quantiles import QuantilesQuestion


@dataclass(frozen=True)
class Truth:
    """With no realisation, the question is no seed."""

    realisation: float | None = None
    is_revealed: bool = False


def quantile_questions(study: Study) -> dict[str, Question]:
    """By key, each as it is first asked outside a pilot, which is where a seed is scored."""
    questions: dict[str, Question] = {}
    asked = Question.objects.filter(round__study=study, kind="quantiles").defer("feedback")
    for question in asked.order_by("round__is_pilot", "round_id", "position"):
        questions.setdefault(question.key, question)
    return questions


def truths(study: Study) -> dict[str, Truth]:
    seeds = Seed.objects.filter(question__round__study=study).values_list("question__key", "realisation", "is_revealed")
    return {key: Truth(realisation, is_revealed) for key, realisation, is_revealed in seeds}


def revealed(study: Study) -> dict[str, tuple[float, str]]:
    """By key, each realisation that experts may be shown, and the unit that it is in."""
    shown = {key: truth.realisation for key, truth in truths(study).items() if truth.is_revealed}
    questions = quantile_questions(study) if shown else {}
    return {
        key: (realisation, spec_of(questions[key]).unit_name)
        for key, realisation in shown.items()
        if key in questions and realisation is not None
    }


def spec_of(question: Question) -> QuantilesQuestion:
    assert isinstance(question.spec, QuantilesQuestion)
    return question.spec


@transaction.atomic
def set_seeds(*, study: Study, actor: User, seeds: Mapping[str, Truth]) -> None:
    """Set, correct, remove or reveal realisations, by key. A true value can come to light after the round."""
    lock_study(study)
    questions, stored = quantile_questions(study), truths(study)
    changed = {key: truth for key, truth in seeds.items() if truth != stored.get(key, Truth())}
    for key in seeds.keys() - questions.keys():
        raise WorkflowError("The study has no quantile question with this key.", key)
    for key, truth in changed.items():
        if truth.realisation is None and truth.is_revealed:
            raise WorkflowError("There is no true value to reveal.", key)
        if truth.realisation is not None and (fault := spec_of(questions[key]).item().fault_in([truth.realisation])):
            raise WorkflowError(fault, key)
    Seed.objects.filter(question__round__study=study, question__key__in=changed).delete()
    Seed.objects.bulk_create(
        Seed(question=questions[key], **vars(truth)) for key, truth in changed.items() if truth.realisation is not None
    )

    before = {key: stored.get(key, Truth()) for key in changed}
    if altered := [key for key, truth in changed.items() if truth.realisation != before[key].realisation]:
        mark_outdated(study)
        record(study, actor, "seed.changed", f"Set, changed or removed the realisation of {', '.join(altered)}.")
    for is_revealed, action, verb in ((True, "seed.revealed", "Revealed"), (False, "seed.hidden", "Hid")):
        if keys := [key for key, each in changed.items() if each.is_revealed == is_revealed != before[key].is_revealed]:
            record(study, actor, action, f"{verb} the realisation of {', '.join(keys)}.")
