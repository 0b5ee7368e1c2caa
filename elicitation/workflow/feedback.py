"""What experts are shown of the panel's answers: frozen on release, or live in a real-time round."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.cache import cache
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from elicitation.models import Answer, Exclusion, Expert, Question, Round, Study, User
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round
from elicitation.workflow.seeds import revealed
from elicitation.workflow.study_input import expert_inputs, round_input
from riskengine.analysis import summarise_round
from riskengine.questions import CANNOT_JUDGE, AnyQuestionResult, read_question_result
from riskengine.questions.quantiles import QuantilesResult

# Enough to hear each side, and few enough to read on a phone.
RATIONALES_PER_SIDE = 3
RATIONALES_WITHOUT_SIDES = 9
LIVE_SECONDS = 5


@dataclass(frozen=True)
class Feedback:
    round_number: int
    result: AnyQuestionResult
    # Each side, such as "higher", with its rationales' ids and texts.
    rationales: dict[str, dict[int, str]]
    is_live: bool = False


def unreleased_round(study: Study) -> Round | None:
    """The last round to have closed, if experts have not been shown its feedback."""
    last = study.rounds.counted().last()
    return last if last and not last.feedback_released_at else None


@transaction.atomic
def edit_feedback(*, round_: Round, actor: User, summary: str, by_group: bool) -> None:
    lock_round(round_)
    if round_.feedback_released_at:
        raise WorkflowError(f"The feedback of {round_} has been released, so it can no longer be changed.")
    round_.feedback_summary, round_.feedback_by_group = summary, by_group
    round_.save(update_fields=["feedback_summary", "feedback_by_group"])
    record(round_.study, actor, "feedback.edited", f"Edited the feedback of {round_}.")


def preview_feedback(round_: Round) -> dict[str, Feedback]:
    """By key, what experts would see if a closed round's feedback were released now, or do see if it has been."""
    feedback = _thaw(round_.questions.all()) if round_.feedback_released_at else _unreleased(round_)
    return _with_revealed(round_.study, feedback)


def _unreleased(round_: Round) -> dict[str, Feedback]:
    analysis = current_analysis(round_.study)
    rounds = analysis.result.rounds if analysis and analysis.is_done else []
    results = next((each.questions for each in rounds if each.number == round_.number), None)
    if round_.is_pilot or results is None:
        raise WorkflowError(f"{round_} has no feedback until it has closed and its analysis has finished.")
    excluded = Exclusion.objects.filter(
        Q(question=None) | Q(question=OuterRef("question")), response=OuterRef("response")
    )
    answers = Answer.objects.filter(~Exists(excluded), response__is_counted=True).exclude(review=Answer.Review.HIDDEN)
    return _compose(round_, list(round_.questions.all()), results, answers)


@transaction.atomic
def release_feedback(*, round_: Round, actor: User | None) -> None:
    lock_round(round_)
    if round_.feedback_released_at:
        raise WorkflowError(f"The feedback of {round_} has already been released.")
    feedback = _unreleased(round_)
    questions = list(round_.questions.all())
    for question in questions:
        own = feedback[question.key]
        # Rationales go by id, so that hiding or erasing one later takes effect.
        sides = [[side, list(texts)] for side, texts in own.rationales.items()]
        question.feedback = {"result": own.result.model_dump_json(), "rationales": sides}
    Question.objects.bulk_update(questions, ["feedback"], batch_size=200)
    round_.feedback_released_at = timezone.now()
    round_.save(update_fields=["feedback_released_at"])
    record(round_.study, actor, "feedback.released", f"Released the feedback of {round_}.")


def released_feedback(study: Study, *, before: Round | None = None) -> dict[str, Feedback]:
    """By key, the latest released feedback. Its cost does not depend on the size of the panel."""
    questions = Question.objects.filter(round__study=study, round__feedback_released_at__isnull=False)
    if before:
        questions = questions.filter(round__lt=before.pk)
    later = questions.filter(key=OuterRef("key"), round__gt=OuterRef("round"))
    return _with_revealed(study, _thaw(questions.filter(~Exists(later))))


def released_summary(round_: Round) -> Round | None:
    """The round before this one, if its released feedback has a summary."""
    previous = round_.study.rounds.filter(pk__lt=round_.pk, is_pilot=False).last()
    return previous if previous and previous.feedback_released_at and previous.feedback_summary else None


def live_feedback(round_: Round, own: Sequence[tuple[Question, Answer | None]]) -> dict[str, Feedback]:
    """By key, the running feedback on those questions that this expert, and enough others, have answered."""
    if not round_.is_real_time:
        return {}
    answered = {
        f"live-feedback:{question.pk}": question
        for question, answer in own
        if answer and answer.value != CANNOT_JUDGE and question.spec.is_given(answer.value, answer.rationale)
    }
    feedback: dict[str, Feedback] = cache.get_many(answered)
    if missing := [question for name, question in answered.items() if name not in feedback]:
        fresh = {f"live-feedback:{question.pk}": each for question, each in _summarise_live(round_, missing)}
        cache.set_many(fresh, LIVE_SECONDS)
        feedback |= fresh
    return {each.result.key: each for each in feedback.values()}


def _summarise_live(round_: Round, questions: list[Question]) -> list[tuple[Question, Feedback]]:
    study = round_.study
    responses = round_.responses.filter(expert__state=Expert.State.ACTIVE)
    experts = expert_inputs(study, study.experts.filter(pk__in=responses.values("expert")))
    counted = responses.filter(expert__pseudonym__in=[expert.pseudonym for expert in experts])
    results = summarise_round(round_input(round_, counted, questions), experts, study.settings)
    # Nobody has had the chance to preview the others, so only approved rationales are shown.
    approved = Answer.objects.filter(response__in=responses, review=Answer.Review.APPROVED)
    feedback = _compose(round_, questions, results, approved, is_live=True)
    return [
        (question, own)
        for question in questions
        if (own := feedback[question.key]).result.n > round_.others_before_feedback
        or (not question.spec.takes_value and own.rationales)
    ]


def _compose(
    round_: Round,
    questions: list[Question],
    results: Sequence[AnyQuestionResult],
    answers: QuerySet[Answer],
    *,
    is_live: bool = False,
) -> dict[str, Feedback]:
    written = defaultdict(list)
    for answer in answers.filter(question__in=questions).exclude(rationale=""):
        written[answer.question_id].append(answer)
    by_key = {result.key: result for result in results}
    feedback = {}
    for question in questions:
        result: Any = by_key[question.key].for_experts(by_group=round_.feedback_by_group)
        sides: dict[str, dict[int, str]] = defaultdict(dict)
        for answer in sorted(written[question.pk], key=_showing_order):
            side = question.spec.side(answer.value, result)
            if len(sides[side]) < (RATIONALES_PER_SIDE if side else RATIONALES_WITHOUT_SIDES):
                sides[side][answer.pk] = answer.shared_rationale
        feedback[question.key] = Feedback(round_.number, result, dict(sorted(sides.items())), is_live)
    return feedback


def _with_revealed(study: Study, feedback: dict[str, Feedback]) -> dict[str, Feedback]:
    """The only way by which a realisation reaches an expert. Feedback is released once scored answers are final."""
    seeds = {key: each.result for key, each in feedback.items() if isinstance(each.result, QuantilesResult)}
    for key, (realisation, unit) in revealed(study).items() if seeds else ():
        if key in seeds and seeds[key].unit_name == unit and (realisation > 0 or not seeds[key].is_log):
            feedback[key] = replace(feedback[key], result=seeds[key].model_copy(update={"realisation": realisation}))
    return feedback


def _showing_order(answer: Answer) -> tuple[bool, bytes]:
    """Those the facilitator approved come first; the rest in an order that says nothing of who wrote when."""
    return answer.review != Answer.Review.APPROVED, hashlib.sha256(answer.rationale.encode()).digest()


def _thaw(questions: QuerySet[Question]) -> dict[str, Feedback]:
    frozen: list[Any] = list(
        questions.order_by("-round_id", "position").values_list("key", "round__number", "feedback")
    )
    ids = [pk for _, _, stored in frozen for _, side in stored["rationales"] for pk in side]
    shown = Answer.objects.filter(pk__in=ids).exclude(review=Answer.Review.HIDDEN).exclude(rationale="")
    texts = {pk: redacted or text for pk, redacted, text in shown.values_list("pk", "redacted_rationale", "rationale")}
    return {
        key: Feedback(
            number,
            read_question_result(stored["result"]),
            {side: own for side, pks in stored["rationales"] if (own := {pk: texts[pk] for pk in pks if pk in texts})},
        )
        for key, number, stored in frozen
    }
