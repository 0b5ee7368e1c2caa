"""Asking for an analysis. `elicitation.jobs.analyses` carries it out."""

from django.db import transaction

from elicitation.models import Analysis, Study, User
from elicitation.workflow.audit import record
from elicitation.workflow.dispatch import announce
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.study_input import freeze


def current_analysis(study: Study) -> Analysis | None:
    return study.analyses.filter(is_superseded=False).first()


def mark_outdated(study: Study) -> None:
    study.results_outdated = True
    study.save(update_fields=["results_outdated"])


@transaction.atomic
def request_analysis(*, study: Study, actor: User | None) -> Analysis:
    """Freeze the study as it stands and queue its analysis. With no actor, it follows from an act already logged."""
    lock_study(study)
    rounds = list(study.rounds.counted())
    if not (rounds or study.risk_models.exists()):
        raise WorkflowError("There is nothing to analyse yet. Close a round first.")
    document = freeze(study, rounds)
    study.analyses.filter(is_superseded=False).update(is_superseded=True)
    analysis = Analysis.objects.create(
        study=study, round=rounds[-1] if rounds else None, input_json=document.model_dump_json()
    )
    study.results_outdated = False
    study.save(update_fields=["results_outdated"])
    if actor:
        record(study, actor, "analysis.requested", f"Requested {analysis}.")
    announce("castalia.analyse")
    return analysis


@transaction.atomic
def retry_analysis(*, analysis: Analysis, actor: User) -> None:
    failed = Analysis.objects.filter(pk=analysis.pk, state=Analysis.State.FAILED)
    if not failed.update(state=Analysis.State.WAITING, attempts=0, error="", lease_until=None, finished_at=None):
        raise WorkflowError("Only an analysis that has failed can be tried again.")
    record(analysis.study, actor, "analysis.retried", f"Tried {analysis} again.")
    announce("castalia.analyse")
