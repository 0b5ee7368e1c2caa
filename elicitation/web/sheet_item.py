"""One question on an answer sheet: from its form fields to a stored answer, and back."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from elicitation.models import Answer, Attachment, Expert, Question
from elicitation.web.phrases import translated
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.web.question_kinds.base import Fields, QuestionKind
from elicitation.workflow.answers import (
    Content,
    NewerAnswerError,
    clean_text,
    keepable_value,
    save_answer,
)
from elicitation.workflow.feedback import Feedback
from riskengine.errors import InputError
from riskengine.questions import CANNOT_JUDGE

# Fields that every kind has. The rest are the answer itself.
COMMON_FIELDS = {"revision", "seen", "kept", "rationale"}
MAX_FIELD = 200


@dataclass
class Item:
    """One question on the sheet. Its form fields are named `PREFIX-NAME`."""

    question: Question
    answer: Answer | None = None
    last: Answer | None = None
    feedback: Feedback | None = None
    live: Feedback | None = None
    number: int = 0
    typed: Fields | None = None  # what was posted and could not be stored
    error: str = ""
    attachments: list[Attachment] = field(default_factory=list)

    @cached_property
    def prefix(self) -> str:
        return f"q{self.question.pk}"

    @cached_property
    def kind(self) -> QuestionKind:
        return QUESTION_KINDS[self.question.kind]

    @cached_property
    def fields(self) -> Fields:
        return self.stored_fields() if self.typed is None else self.typed

    @cached_property
    def widget(self) -> dict[str, Any]:
        return self.kind.widget(self.question.spec, self.fields)

    @property
    def is_answered(self) -> bool:
        return self.answer is not None and self.question.spec.is_given(self.answer.value, self.answer.rationale)

    @property
    def description(self) -> str:
        return self.question.spec.describe(self.answer.value) if self.answer else ""

    @property
    def problem(self) -> str:
        """Why what is stored does not yet make an answer."""
        return self._judge(self.answer.entry)[1] if self.answer and self.answer.entry else ""

    @property
    def last_description(self) -> str:
        return self.last.question.spec.describe(self.last.value) if self.last else ""

    @cached_property
    def keepable(self) -> str:
        """The form fields of the last round's answer, as JSON, if it can be kept."""
        value = keepable_value(self.question, self.last)
        return "" if value is None else json.dumps(self._value_fields(value))

    @property
    def earlier_spread(self) -> dict[str, Any]:
        return self._spread(self.feedback, keepable_value(self.question, self.last))

    @property
    def live_spread(self) -> dict[str, Any]:
        return self._spread(self.live, self.answer and self.answer.value)

    def stored_fields(self) -> Fields:
        content = Content.of(self.answer)
        return (content.entry or self._value_fields(content.value)) | {
            "rationale": content.rationale,
            "kept": "1" if content.was_kept else "",
            "revision": str(self.answer.revision if self.answer else 0),
            "seen": fingerprint(content),
        }

    def read(self, typed: Fields) -> Content:
        """What was typed is kept even where it makes no answer yet."""
        entry = {name: text[:MAX_FIELD] for name, text in typed.items() if name not in COMMON_FIELDS and text}
        value, problem = self._judge(entry)
        return Content(value, typed.get("rationale", ""), entry if problem else None, bool(typed.get("kept")))

    def save(self, expert: Expert, typed: Fields) -> None:
        revision = typed.get("revision", "")
        try:
            self.answer = save_answer(
                expert=expert,
                question=self.question,
                content=self.read(typed),
                revision=int(revision) if revision.isdecimal() and len(revision) < 10 else 0,
            )
        except NewerAnswerError as error:
            self.answer = error.answer
            raise

    def _judge(self, entry: Fields) -> tuple[Any, str]:
        if entry.get("value") == CANNOT_JUDGE or entry.get("abstain"):
            return CANNOT_JUDGE, ""
        try:
            value = self.kind.read(self.question.spec, entry)
            if value is not None:
                self.question.spec.check(value)
        except InputError as error:
            return None, str(error)
        return value, ""

    def _value_fields(self, value: Any) -> Fields:
        if value == CANNOT_JUDGE:
            return {"value": CANNOT_JUDGE, "abstain": "1"}
        return {} if value is None else self.kind.fields(self.question.spec, value)

    def _spread(self, feedback: Feedback | None, own: Any) -> dict[str, Any]:
        return spread_of(feedback.result, own) if feedback else {}


def spread_of(result: Any, own: Any = None) -> dict[str, Any]:
    """The context of templates/spreads/spread.html."""
    kind = QUESTION_KINDS[result.kind]
    return kind.spread(result, own) | {"template": kind.spread_template, "result": result}


def fields_by_prefix(data: Mapping[str, Any]) -> dict[str, Fields]:
    grouped: dict[str, Fields] = defaultdict(dict)
    for full_name, text in data.items():
        prefix, _, name = full_name.partition("-")
        if name.isidentifier():
            grouped[prefix][name] = clean_text(text)
    return grouped


def conflict_message(item: Item, error: NewerAnswerError) -> str:
    stored = " · ".join(filter(None, [translated(item.description), error.answer.rationale])) or _("no answer")
    return f"{error} {_('Stored now: %(answer)s.') % {'answer': stored}}"


def fingerprint(content: Content) -> str:
    return hashlib.sha256(json.dumps(vars(content), sort_keys=True).encode()).hexdigest()[:12]
