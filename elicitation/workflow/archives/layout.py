"""The archive's tables, in the order in which they refer to one another.

These lists are the format: a field added to a model goes in here with a default, so that older archives still open.
"""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model

from elicitation import models

Row = dict[str, Any]


@dataclass(frozen=True)
class Part:
    name: str
    model: type[Model]
    path_to_study: str
    fields: str
    refers_to: dict[str, str] = field(default_factory=dict)  # field: the part whose row it names
    order: tuple[str, ...] = ("pk",)
    is_private: bool = False  # left out of a pseudonymous archive

    @property
    def file(self) -> str:
        return f"tables/{self.name}.jsonl"

    @property
    def columns(self) -> list[str]:
        return [*self.refers_to, *self.fields.split()]


ROUND, QUESTION, RESPONSE = {"round": "rounds"}, {"question": "questions"}, {"response": "responses"}
EXPERT, ATTACHMENT = {"expert": "experts"}, {"attachment": "attachments"}
# People's rows go by pseudonym, so that their order says nothing of who joined or answered when.
BY_AUTHOR = ("response__round_id", "response__expert__pseudonym")

PARTS = [
    Part(
        "study",
        models.Study,
        "pk",
        "title purpose consent_text minutes time_zone is_blind parts method criteria notice finished_at "
        "results_outdated created_at",
    ),
    Part("scales", models.Scale, "study", "name terms"),
    Part("attachments", models.Attachment, "study", "name description", is_private=True),
    Part(
        "experts",
        models.Expert,
        "study",
        "pseudonym name email group state link_revoked consented_at profile score_override override_reason",
        order=("pseudonym",),
    ),
    Part(
        "rounds",
        models.Round,
        "study",
        "number is_pilot state briefing is_real_time others_before_feedback shuffles_questions takes_proposals "
        "includes_unfinished closes_at opened_at closed_at invited feedback_summary feedback_by_group "
        "feedback_released_at",
    ),
    Part(
        "questions",
        models.Question,
        "round__study",
        "key position section text help_text in_grid kind definition feedback",
        ROUND | {"scale": "scales"},
    ),
    Part("seeds", models.Seed, "question__round__study", "realisation is_revealed", QUESTION),
    Part(
        "round_attachments", models.Round.attachments.through, "round__study", "", ROUND | ATTACHMENT, is_private=True
    ),
    Part(
        "question_attachments",
        models.Question.attachments.through,
        "question__round__study",
        "",
        QUESTION | ATTACHMENT,
        is_private=True,
    ),
    Part(
        "responses",
        models.Response,
        "round__study",
        "submitted_at is_counted entered_by",
        ROUND | EXPERT,
        order=("round_id", "expert__pseudonym"),
    ),
    Part(
        "answers",
        models.Answer,
        "response__round__study",
        "value first_value entry was_kept rationale redacted_rationale review",
        RESPONSE | QUESTION,
        order=(*BY_AUTHOR, "question_id"),
    ),
    Part("exclusions", models.Exclusion, "response__round__study", "reason", RESPONSE | QUESTION),
    Part(
        "proposals",
        models.Proposal,
        "response__round__study",
        "text",
        RESPONSE | {"adopted_as": "questions"},
        order=(*BY_AUTHOR, "text"),
    ),
    Part(
        "import_receipts", models.ImportReceipt, "round__study", "cells_digest answers_digest", ROUND, is_private=True
    ),
    Part("segments", models.SegmentTable, "study", "csv warnings"),
    Part("risk_models", models.RiskModel, "study", "key name kind definition"),
    Part(
        "analyses", models.Analysis, "study", "state is_superseded engine_version error created_at finished_at", ROUND
    ),
    Part("mail_templates", models.MailTemplate, "study", "kind subject body", is_private=True),
    Part(
        "messages",
        models.Message,
        "round__study",
        "kind subject body state error created_at sent_at",
        EXPERT | ROUND,
        is_private=True,
    ),
    Part("audit", models.AuditEvent, "study", "action summary at earlier_actor", EXPERT),
]


def attachment_file(number: int) -> str:
    return f"attachments/{number}"


def renumbered_feedback(feedback: Any, answers: dict[int, int]) -> Any:
    """Released feedback names its rationales by their answers' ids, which differ on either side of an archive."""
    if feedback is None:
        return None
    sides = [[side, [answers[each] for each in ids if each in answers]] for side, ids in feedback["rationales"]]
    return feedback | {"rationales": sides}
