"""Leaving an answer or a response out of the results. Screening only flags; a person decides."""

from django.db import transaction

from elicitation.models import Exclusion, Round, User
from elicitation.workflow.analyses import request_analysis
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round


@transaction.atomic
def exclude(*, round_: Round, actor: User, pseudonym: str, reason: str, key: str = "") -> Exclusion:
    """Exclude an expert's answer to the question `key` or, with no key, their whole response; then analyse again."""
    lock_round(round_)
    if not reason.strip():
        raise WorkflowError("Give a reason for the exclusion.")
    response = round_.responses.filter(expert__pseudonym=pseudonym, is_counted=True).first()
    if response is None or round_.is_pilot:
        raise WorkflowError(f"The results hold no response of {pseudonym} in {round_}.")
    question = round_.questions.filter(key=key, answers__response=response).first()
    if key and question is None:
        raise WorkflowError(f"{pseudonym} gave no answer to “{key}” in {round_}.")
    exclusion, created = Exclusion.objects.get_or_create(
        response=response, question=question, defaults={"reason": reason}
    )
    if not created:
        raise WorkflowError("That is already excluded.")
    record(round_.study, actor, "exclusion.added", f"Excluded {_describe(exclusion)}.")
    request_analysis(study=round_.study, actor=None)
    return exclusion


@transaction.atomic
def restore(*, exclusion: Exclusion, actor: User) -> None:
    round_ = exclusion.response.round
    lock_round(round_)
    record(round_.study, actor, "exclusion.removed", f"Restored {_describe(exclusion)}.")
    exclusion.delete()
    request_analysis(study=round_.study, actor=None)


def _describe(exclusion: Exclusion) -> str:
    what = f"the answer to {exclusion.question.key}" if exclusion.question else "the whole response"
    return f"{what} of {exclusion.response.expert.pseudonym} in {exclusion.response.round}"
