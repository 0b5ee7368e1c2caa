"""Carrying out a plan."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from elicitation.models import Answer, Expert, ImportReceipt, Question, Response, Round, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports.answers.plan import Plan, round_to_extend
from elicitation.workflow.locks import lock_round, lock_study
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions, append_questions
from elicitation.workflow.rounds import close_round, open_round, reopen_round
from elicitation.workflow.studies import use_part
from riskengine.questions import CANNOT_JUDGE
from riskengine.questions.points import PointsQuestion

_ROWS_PER_INSERT = 2_000


def receiving_round(study: Study) -> Round | None:
    """The open round or, failing that, the draft."""
    return study.rounds.exclude(state=Round.State.CLOSED).first()


@transaction.atomic
def store_plan(plan: Plan, actor: User) -> tuple[Round, int]:
    """Returns the round, and how many answers it has gained."""
    _lock(plan)
    if plan.round and plan.round.is_closed:
        reopen_round(round_=plan.round, actor=actor)
    round_, questions = _prepare_round(plan, actor)
    experts = _seat_experts(plan, actor)
    _set_weights(plan, experts, actor)
    if round_.is_draft:
        open_round(round_=round_, actor=actor, with_mail=False)
    count = _store_answers(plan, questions, experts, _responses(round_, experts, actor))
    ImportReceipt.objects.get_or_create(
        round=round_, cells_digest=plan.cells_digest, answers_digest=plan.answers_digest
    )
    summary = f"Imported {counted(count, 'answer')} from {counted(len(experts), 'expert')} into {round_}"
    summary += f" ({plan.survey.tool})."
    if reasons := Counter(row.reason for row in plan.set_aside):
        summary += f" Rows set aside: {', '.join(f'{reason} ({rows:,})' for reason, rows in reasons.items())}."
    record(plan.study, actor, "round.imported", summary)
    if plan.closes:
        includes_unfinished = round_.includes_unfinished or plan.includes_unfinished
        close_round(round_=round_, actor=actor, include_unfinished=includes_unfinished)
    return round_, count


def _lock(plan: Plan) -> None:
    lock_study(plan.study)
    extended = round_to_extend(plan.study, plan.cells_digest, plan.scale) if plan.extends else None
    current = extended if plan.extends else receiving_round(plan.study)
    has_changed = current != plan.round or (current and plan.round and current.state != plan.round.state)
    if has_changed or (not plan.repeats and plan.imported_as()):
        raise WorkflowError("The study's rounds changed while the table was being read. Look at the preview again.")
    if plan.round:
        lock_round(plan.round)


def _prepare_round(plan: Plan, actor: User) -> tuple[Round, dict[str, Question]]:
    """The round with every question that the table answers, and those questions by the table's labels."""
    known = {topic.label: each for topic, each in plan.questions.items() if isinstance(each, Question)}
    new = {topic.label: each for topic, each in plan.questions.items() if isinstance(each, NewQuestion)}
    carry = {question.key: question.text for question in known.values()}
    round_ = plan.round or start_next_round(study=plan.study, actor=actor, carry=carry)
    present = {question.key: question for question in round_.questions.all()}
    for label, each in known.items():
        if each.key not in present:
            new[label] = NewQuestion(each.text, Format.of(each), each.section, each.help_text, each.key)
    add = append_questions if plan.extends else add_questions
    added = add(round_=round_, actor=actor, questions=list(new.values())) if new else []
    questions = {label: present[each.key] for label, each in known.items() if label not in new}
    questions |= dict(zip(new, added, strict=True))
    if not all(plan.scale.fits(questions[topic.label]) for topic in plan.rated):
        raise WorkflowError("A question's scale changed while the table was being read. Look at the preview again.")
    return round_, questions


def _seat_experts(plan: Plan, actor: User) -> list[Expert]:
    """An expert for each seat, in order."""
    unsaved = [seat.expert for seat in plan.seats if seat.expert.pk is None]
    invitees = [Invitee(expert.name, expert.email, expert.group) for expert in unsaved]
    if len(added := add_experts(study=plan.study, actor=actor, invitees=invitees)) != len(unsaved):
        raise WorkflowError("The panel changed while the table was being read. Look at the preview again.")
    newcomers = iter(added)
    return [seat.expert if seat.expert.pk else next(newcomers) for seat in plan.seats]


def _set_weights(plan: Plan, experts: list[Expert], actor: User) -> None:
    study, weights = plan.study, [seat.respondent.weight for seat in plan.seats]
    if None in weights:
        return
    use_part(study=study, actor=actor, part=Study.Part.WEIGHTING)
    changed = []
    for expert, weight in zip(experts, weights, strict=True):
        if expert.score_override != weight:
            expert.score_override, expert.override_reason = weight, "The weight given in an imported table."
            changed.append(expert)
    if changed:
        Expert.objects.bulk_update(changed, ["score_override", "override_reason"], batch_size=500)
        mark_outdated(study)
        record(study, actor, "score.overridden", f"Took the scores of {counted(len(changed), 'expert')} from a table.")


def _responses(round_: Round, experts: list[Expert], actor: User) -> dict[int, int]:
    """The id of each expert's response, now finished, by the expert's id."""
    now, present = timezone.now(), set(round_.responses.values_list("expert", flat=True))
    begun = [expert.pk for expert in experts if expert.pk in present]
    round_.responses.filter(expert__in=begun, submitted_at=None).update(submitted_at=now, entered_by=actor)
    Response.objects.bulk_create(
        Response(round=round_, expert=expert, submitted_at=now, entered_by=actor)
        for expert in experts
        if expert.pk not in present
    )
    return dict(round_.responses.values_list("expert", "pk"))


def _store_answers(plan: Plan, questions: dict[str, Question], experts: list[Expert], responses: dict[int, int]) -> int:
    stored, count = plan.stored_answers(), 0
    targets = {label: (question.pk, _values(plan, question)) for label, question in questions.items()}

    def rows() -> Iterator[tuple[int, int, str | None, str]]:
        for seat, expert in zip(plan.seats, experts, strict=True):
            expert_id, response_id = expert.pk, responses[expert.pk]
            for label, meaning, text in plan.answers(seat.respondent):
                question_id, values = targets[label]
                if (expert_id, question_id) not in stored:
                    yield response_id, question_id, values[meaning], text

    remaining = rows()
    while batch := list(islice(remaining, _ROWS_PER_INSERT)):
        _insert(batch)
        count += len(batch)
    return count


def _values(plan: Plan, question: Question) -> dict[Any, str | None]:
    """An answer's value as JSON, by what the scale makes of its cell."""
    points = question.spec.points if isinstance(question.spec, PointsQuestion) else ()
    values = dict(zip(plan.scale.labels, map(json.dumps, points), strict=False))
    return {None: None, CANNOT_JUDGE: json.dumps(CANNOT_JUDGE), **values}


def _insert(rows: list[tuple[int, int, str | None, str]]) -> None:
    """As `bulk_create`, which would spend most of a large import building model instances."""
    given = ("response_id", "question_id", "value", "rationale")
    others = [field for field in Answer._meta.fields if field.attname not in {"id", *given}]
    columns = ", ".join(map(connection.ops.quote_name, [*given, *(field.attname for field in others)]))
    defaults = [field.get_db_prep_save(field.get_default(), connection) for field in others]
    json_type = Answer._meta.get_field("value").db_type(connection)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {Answer._meta.db_table} ({columns}) "
            f"SELECT column1, column2, CAST(column3 AS {json_type}), column4{', %s' * len(others)} "
            f"FROM (VALUES {', '.join(['(%s, %s, %s, %s)'] * len(rows))}) AS given",
            [*defaults, *chain.from_iterable(rows)],
        )
