"""Builds the StudyInput. This is where names, profiles and free text are left behind."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from elicitation.models import Answer, Exclusion, Expert, Question, Response, Round, Seed, SegmentTable, Study
from elicitation.workflow.scores import score_of
from riskengine import StudyInput
from riskengine.questions import SMALLEST_GROUP
from riskengine.study_input import ExclusionInput, ExpertInput, RoundInput

FEW = 10  # questions, as when live feedback asks about one


def freeze(study: Study, rounds: Sequence[Round]) -> StudyInput:
    responses = Response.objects.filter(round__in=rounds, is_counted=True)
    table = SegmentTable.objects.filter(study=study).first()
    asked = Question.objects.filter(round__in=rounds, kind="quantiles").values("key")
    seeds = Seed.objects.filter(question__round__study=study, question__key__in=asked).order_by("question__key")
    return StudyInput(
        title=study.title,
        settings=study.settings,
        experts=expert_inputs(study, study.experts.filter(pk__in=responses.values("expert"))),
        rounds=[round_input(round_, round_.responses.filter(is_counted=True)) for round_ in rounds],
        realisations=dict(seeds.values_list("question__key", "realisation")),
        segments=table.spec if table else None,
        risk_models=[model.spec for model in study.risk_models.all()],
    )


def expert_inputs(study: Study, experts: QuerySet[Expert]) -> list[ExpertInput]:
    members = list(experts.only("study", "pseudonym", "group", "profile", "score_override").order_by("pseudonym"))
    sizes = Counter(expert.group for expert in members)
    return [
        ExpertInput(
            pseudonym=expert.pseudonym,
            weight=score_of(expert, study),
            # The name of a very small group would point at its members.
            group=expert.group if sizes[expert.group] >= SMALLEST_GROUP else "",
        )
        for expert in members
    ]


def round_input(round_: Round, responses: QuerySet[Response], questions: Sequence[Question] = ()) -> RoundInput:
    """These responses' answers to `questions`, or to all the round's."""
    questions = questions or list(round_.questions.defer("feedback"))
    respondents = dict(responses.order_by("expert__pseudonym").values_list("pk", "expert__pseudonym"))
    exclusions = Exclusion.objects.filter(response__in=responses, response__round=round_)
    keys = {question.key for question in questions}
    # The database holds only checked answers, and the engine checks the document again on reading it.
    return RoundInput.model_construct(
        number=round_.number,
        invited=max(round_.invited, len(respondents)),
        questions=[question.spec for question in questions],
        respondents=list(respondents.values()),
        answers=_columns(questions, list(respondents), "value"),
        first_answers=_columns(questions, list(respondents), "first_value") if round_.is_real_time else {},
        exclusions=[
            ExclusionInput(expert=pseudonym, question=key)
            for pseudonym, key in exclusions.values_list("response__expert__pseudonym", "question__key")
            if key is None or key in keys
        ],
    )


def _columns(questions: Sequence[Question], response_ids: list[int], field: str) -> dict[str, list[Any]]:
    """By question key, one value for each response."""
    rows = {response_id: row for row, response_id in enumerate(response_ids)}
    columns: dict[int, list[Any]] = {question.pk: [None] * len(rows) for question in questions}
    if columns and rows:
        # A large panel repeats a few values many times: decoding each once is several times faster than the ORM.
        decode = cache(_decode)
        # A response's answers lie together on disk, so a whole round is read fastest response by response.
        of_round = f"response_id IN (SELECT id FROM {Response._meta.db_table} WHERE round_id = %s)"
        of_questions = f"question_id IN ({', '.join(['%s'] * len(columns))})"
        where, given = (of_round, [questions[0].round_id]) if len(columns) > FEW else (of_questions, list(columns))
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT question_id, response_id, CAST({field} AS text) FROM {Answer._meta.db_table} "
                f"WHERE {where} AND {field} IS NOT NULL",
                given,
            )
            while batch := cursor.fetchmany(2000):
                for question_id, response_id, text in batch:
                    if response_id in rows and question_id in columns:
                        columns[question_id][rows[response_id]] = decode(text)
    return {question.key: columns[question.pk] for question in questions}


def _decode(text: str) -> Any:
    value = json.loads(text)
    return tuple(value) if isinstance(value, list) else value
