"""Building the next round from the last, and ending the study."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from elicitation.models import Proposal, Question, Round, Study, User
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.feedback import release_feedback, unreleased_round
from elicitation.workflow.locks import lock_study
from elicitation.workflow.mail import thank
from elicitation.workflow.questionnaire import NewQuestion, add_questions, follow_settings, lock_draft


@dataclass(frozen=True)
class Adoption:
    """One new question, standing for one or more of the experts' proposals."""

    question: NewQuestion
    proposals: Sequence[Proposal] = ()


def last_round(study: Study) -> Round | None:
    return study.rounds.filter(state=Round.State.CLOSED).last()


def candidates(study: Study) -> list[Question]:
    """Each question as last asked: the last round's in their order, then those retired earlier."""
    asked = Question.objects.filter(round__study=study, round__state=Round.State.CLOSED)
    latest: dict[str, Question] = {}
    for question in asked.select_related("round", "scale").order_by("-round_id", "position"):
        latest.setdefault(question.key, question)
    return list(latest.values())


@transaction.atomic
def start_next_round(
    *, study: Study, actor: User, carry: Mapping[str, str] | None = None, additions: Sequence[Adoption] = ()
) -> Round:
    """Make the next draft. `carry` maps each key to its wording; without it, the last round is carried whole."""
    lock_study(study)
    if unclosed := study.rounds.exclude(state=Round.State.CLOSED).first():
        raise WorkflowError(f"{unclosed} has not closed yet.")
    last = last_round(study)
    assert last is not None
    available = {question.key: question for question in candidates(study)}
    if carry is None:
        carry = {key: question.text for key, question in available.items() if question.round == last}
    for key, text in carry.items():
        if key not in available:
            raise WorkflowError("No earlier round has a question with this key.", key)
        if not text.strip():
            raise WorkflowError("A question needs its wording.", key)

    round_ = Round.objects.create(
        study=study,
        number=study.rounds.filter(is_pilot=False).count() + 1,
        briefing=last.briefing,
        shuffles_questions=last.shuffles_questions,
        feedback_by_group=last.feedback_by_group,
    )
    round_.attachments.set(last.attachments.values_list("pk", flat=True))
    _copy_questions([question for key, question in available.items() if key in carry], round_, carry)
    follow_settings(study)
    study.finished_at = None
    study.save(update_fields=["finished_at"])

    dropped = [key for key, question in available.items() if key not in carry and question.round == last]
    reworded = [key for key, text in carry.items() if text.strip() != available[key].text]
    summary = f"Started {round_}, carrying {counted(len(carry), 'question')}."
    summary += "".join(
        f" {act}: {', '.join(keys)}." for act, keys in [("Dropped", dropped), ("Reworded", reworded)] if keys
    )
    record(study, actor, "round.started", summary)
    if additions:
        adopt(round_=round_, actor=actor, adoptions=additions)
    return round_


@transaction.atomic
def adopt(*, round_: Round, actor: User, adoptions: Sequence[Adoption]) -> None:
    questions = add_questions(round_=round_, actor=actor, questions=[each.question for each in adoptions])
    for question, adoption in zip(questions, adoptions, strict=True):
        if adoption.proposals:
            question.proposals.set(adoption.proposals)
            summary = f"Adopted {counted(len(adoption.proposals), 'proposal')} as {question.key}."
            record(round_.study, actor, "proposal.adopted", summary)


@transaction.atomic
def discard_draft(*, round_: Round, actor: User) -> None:
    lock_draft(round_)
    if not last_round(round_.study):
        raise WorkflowError("A study's first round cannot be discarded.")
    record(round_.study, actor, "round.discarded", f"Discarded the draft of {round_}.")
    round_.delete()


@transaction.atomic
def finish_study(*, study: Study, actor: User, with_mail: bool = True) -> None:
    """Declare the last round final: release its feedback and show experts the results."""
    lock_study(study)
    if study.finished_at:
        raise WorkflowError("The study has already finished.")
    if unclosed := study.rounds.exclude(state=Round.State.CLOSED).first():
        raise WorkflowError(f"{unclosed} has not closed. Close or discard it first.")
    final = study.rounds.filter(is_pilot=False).last()
    if final is None:
        raise WorkflowError("Only pilot rounds have run, so there are no results to share.")
    if unreleased := unreleased_round(study):
        release_feedback(round_=unreleased, actor=actor)
    study.finished_at = timezone.now()
    study.save(update_fields=["finished_at"])
    record(study, actor, "study.finished", "Finished the study and shared its results with the panel.")
    if with_mail:
        thank(round_=final, actor=actor)


def _copy_questions(originals: list[Question], round_: Round, wording: Mapping[str, str]) -> None:
    sections = {section: index for index, section in enumerate(dict.fromkeys(each.section for each in originals))}
    copies = {}
    for position, original in enumerate(sorted(originals, key=lambda each: sections[each.section]), start=1):
        question = copies[original.pk] = copy(original)
        question.pk, question.round, question.position, question.feedback = None, round_, position, None
        question.text = wording[question.key].strip()
        if question.scale:
            question.definition = question.definition | {"terms": question.scale.terms}
    Question.objects.bulk_create(copies.values())
    link = Question.attachments.through
    link.objects.bulk_create(
        link(question_id=copies[question_id].pk, attachment_id=attachment_id)
        for question_id, attachment_id in link.objects.filter(question__in=originals).values_list(
            "question_id", "attachment_id"
        )
    )
