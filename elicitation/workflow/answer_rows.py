"""The statements behind every autosave.

They are SQL because building them with the ORM costs several times what running them does. `benchmarks/bench_load.py`
holds this path against a view that does nothing but one upsert.
"""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.db import connection

from elicitation.models import Answer, Expert, Question, Round
from elicitation.models.fields import LARGEST_ID
from elicitation.workflow.locks import holding_open
from riskengine.questions import AnyQuestion

FIND = """
    SELECT e.id, e.study_id, e.state, e.consented_at IS NOT NULL, r.is_real_time, q.key, q.text, q.kind,
        CAST(q.definition AS text)
    FROM elicitation_expert e, elicitation_round r, elicitation_question q
    WHERE e.token = %(token)s AND NOT e.link_revoked
        AND r.id = %(round)s AND r.study_id = e.study_id AND r.state <> 'draft'
        AND q.id = %(question)s AND q.round_id = %(round)s
"""

BEGIN_RESPONSE = """
    INSERT INTO elicitation_response (round_id, expert_id, is_counted)
    SELECT id, %(expert)s, FALSE FROM elicitation_round WHERE id = %(round)s AND state = 'open'
    ON CONFLICT DO NOTHING
"""

# What a facilitator approved or redacted was the old rationale, so a new one loses both. A hidden one stays hidden.
WRITE = """
    INSERT INTO elicitation_answer AS stored
        (response_id, question_id, revision, value, first_value, entry, was_kept, rationale, redacted_rationale, review)
    SELECT id, %(question)s, 1, %(value)s, %(first_value)s, %(entry)s, %(was_kept)s, %(rationale)s, '', ''
    FROM elicitation_response
    WHERE round_id = %(round)s AND expert_id = %(expert)s
        AND EXISTS (SELECT 1 FROM elicitation_round WHERE id = %(round)s AND state = 'open')
    ON CONFLICT (response_id, question_id) DO UPDATE SET
        revision = stored.revision + 1,
        value = excluded.value,
        first_value = COALESCE(stored.first_value, excluded.first_value),
        entry = excluded.entry,
        was_kept = excluded.was_kept,
        rationale = excluded.rationale,
        redacted_rationale = CASE WHEN stored.rationale = excluded.rationale THEN stored.redacted_rationale ELSE '' END,
        review = CASE WHEN stored.rationale = excluded.rationale OR stored.review = 'hidden'
            THEN stored.review ELSE '' END
    WHERE stored.revision = %(revision)s AND NOT (
        COALESCE(stored.value, 'null') = COALESCE(excluded.value, 'null')
        AND COALESCE(stored.entry, 'null') = COALESCE(excluded.entry, 'null')
        AND stored.was_kept = excluded.was_kept AND stored.rationale = excluded.rationale
    )
    RETURNING id, response_id, revision, CAST(first_value AS text), redacted_rationale, review
"""


@dataclass(frozen=True)
class Asked:
    """A question and the expert who is answering it, with the fields that a save needs. Others load on use."""

    expert: Expert
    question: Question
    has_consented: bool


def find_asked(token: str, round_id: int, question_id: int) -> Asked | None:
    """None unless the link is live and the question is in an opened round of its study."""
    if max(round_id, question_id) > LARGEST_ID:
        return None
    with connection.cursor() as cursor:
        cursor.execute(FIND, {"token": token, "round": round_id, "question": question_id})
        row = cursor.fetchone()
    if row is None:
        return None
    expert_id, study_id, state, has_consented, is_real_time, key, text, kind, definition = row
    question = _loaded(Question, id=question_id, round_id=round_id, key=key, text=text, kind=kind)
    question.spec = _spec(key, text, kind, definition)
    question.round = _loaded(Round, id=round_id, study_id=study_id, is_real_time=bool(is_real_time))
    return Asked(_loaded(Expert, id=expert_id, study_id=study_id, state=state), question, bool(has_consented))


def write_answer(
    expert: Expert, question: Question, fields: dict[str, Any], *, first_value: Any, revision: int
) -> Answer | None:
    """Insert the answer, or replace that revision of it, in one step that no close can come into.

    None if nothing was written: the round is not open, or what is stored is newer or the same.
    """
    values = fields | {name: _json(fields[name]) for name in ("value", "entry")} | {"first_value": _json(first_value)}
    place = {"round": question.round_id, "expert": expert.pk, "question": question.pk, "revision": revision}
    with connection.cursor() as cursor:
        cursor.execute(holding_open(WRITE), values | place)
        rows = cursor.fetchall()  # SQLite commits, or fails to, only once the rows have run out
        if not rows:  # usually because this is the expert's first answer in the round
            cursor.execute(holding_open(BEGIN_RESPONSE), place)
            cursor.execute(holding_open(WRITE), values | place)
            rows = cursor.fetchall()
    if not rows:
        return None
    pk, response_id, revision, first, redacted, review = rows[0]
    return _loaded(
        Answer,
        id=pk,
        response_id=response_id,
        question_id=question.pk,
        revision=revision,
        first_value=first and json.loads(first),
        redacted_rationale=redacted,
        review=review,
        **fields,
    )


@lru_cache(maxsize=2000)
def _spec(key: str, text: str, kind: str, definition: str) -> AnyQuestion:
    """Checking a scale's terms takes a fifth of a save. The key is the whole content, so no entry goes stale."""
    return Question(key=key, text=text, kind=kind, definition=json.loads(definition)).spec


def _json(value: Any) -> str | None:
    return None if value is None else json.dumps(value)


def _loaded(model: Any, **fields: Any) -> Any:
    names = [field.attname for field in model._meta.concrete_fields if field.attname in fields]
    return model.from_db(connection.alias, names, [fields[name] for name in names])
