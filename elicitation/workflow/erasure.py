"""Erasing an expert, and deleting a study."""

from django.db import transaction
from django.db.models import QuerySet

from elicitation.models import Answer, Exclusion, Expert, Proposal, Study, Upload, User
from elicitation.models.panel import new_link_token
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round, lock_study
from elicitation.workflow.rationales import Masker
from elicitation.workflow.scores import criteria_in_use, score_of

ERASED_NAME = "Erased expert"


@transaction.atomic
def erase_expert(*, expert: Expert, actor: User | None) -> None:
    """Remove their name, address, profile and words. Their numbers and score stay, under the pseudonym."""
    study = expert.study
    lock_study(study)
    for round_ in study.rounds.filter(state="open"):
        lock_round(round_)  # so that no save of theirs lands afterwards
    expert.refresh_from_db()
    if expert.state == Expert.State.ERASED:
        return
    uploads = Upload.objects.filter(study=study)
    if uploads.filter(state__in=[Upload.State.WAITING, Upload.State.RUNNING]).exists():
        raise WorkflowError("A file is being imported, which may name this expert. Try again in a minute.")
    uploads.delete()

    Answer.objects.filter(response__expert=expert).update(rationale="", redacted_rationale="", review="", entry=None)
    Proposal.objects.filter(response__expert=expert).delete()
    expert.messages.all().delete()
    _remove_mentions(study, Masker(study, only=expert))

    if criteria_in_use(study):
        expert.score_override = score_of(expert, study)
    expert.override_reason = "" if expert.score_override is None else "The score at the time of erasure."
    expert.name, expert.email, expert.profile = ERASED_NAME, "", {}
    expert.state, expert.token, expert.link_revoked = Expert.State.ERASED, new_link_token(), True
    expert.save()
    record(study, actor, "expert.erased", "Erased an expert.", expert=expert)


@transaction.atomic
def delete_study(*, study: Study, title: str) -> None:
    """Delete everything that belongs to it. `title` must repeat the study's, as confirmation."""
    lock_study(study)
    if title.split() != study.title.split():
        raise WorkflowError("That is not the study's title, so nothing was deleted.")
    for round_ in study.rounds.filter(state="open"):
        lock_round(round_)
    study.delete()


def _remove_mentions(study: Study, mask: Masker) -> None:
    """Other people's texts may name them too."""
    places: list[tuple[QuerySet, list[str]]] = [
        (Answer.objects.filter(question__round__study=study), ["rationale", "redacted_rationale"]),
        (Proposal.objects.filter(response__round__study=study), ["text"]),
        (Exclusion.objects.filter(response__round__study=study), ["reason"]),
        (study.experts.all(), ["override_reason"]),
        (study.rounds.all(), ["feedback_summary"]),
    ]
    for rows, fields in places:
        for field in fields:
            for pk, text in list(rows.exclude(**{field: ""}).values_list("pk", field)):
                if (masked := mask(text)) != text:
                    rows.model.objects.filter(pk=pk).update(**{field: masked})
