"""The answer sheet: a round's questions with one expert's answers, for the expert, a preview or a paper response."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import Prefetch
from django.utils.translation import gettext as _

from elicitation.models import Answer, Attachment, Expert, Question, Round
from elicitation.web.phrases import translated
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.web.question_kinds.base import Fields, QuestionKind
from elicitation.web.question_kinds.points import PointsKind
from elicitation.workflow.answers import (
    Content,
    NewerAnswerError,
    clean_text,
    keepable_value,
    last_answers,
    save_answer,
)
from elicitation.workflow.feedback import Feedback, live_feedback, released_feedback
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
            "seen": _fingerprint(content),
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


@dataclass(frozen=True)
class Block:
    """One question, or several that share a grid."""

    items: list[Item]
    is_grid: bool


def spread_of(result: Any, own: Any = None) -> dict[str, Any]:
    """The context of templates/spreads/spread.html."""
    kind = QUESTION_KINDS[result.kind]
    return kind.spread(result, own) | {"template": kind.spread_template, "result": result}


class Sheet:
    def __init__(self, round_: Round, expert: Expert | None = None) -> None:
        self.round, self.expert = round_, expert
        files = Prefetch("attachments", Attachment.objects.defer("content"), to_attr="files")
        questions = round_.questions.defer("feedback").prefetch_related(files)
        given = Answer.objects.filter(response__round=round_, response__expert=expert) if expert else []
        answers = {answer.question_id: answer for answer in given}
        self.sections = self._arrange([Item(each, answers.get(each.pk), attachments=each.files) for each in questions])
        self.items = [item for _, blocks in self.sections for block in blocks for item in block.items]
        for number, item in enumerate(self.items, start=1):
            item.number = number

    @property
    def answered(self) -> int:
        return sum(item.is_answered for item in self.items)

    @cached_property
    def briefing_files(self) -> list[Attachment]:
        return list(self.round.attachments.defer("content"))

    @property
    def introductions(self) -> list[str]:
        return sorted({item.kind.introduction_template for item in self.items} - {""})

    @property
    def scripts(self) -> list[str]:
        return sorted({item.kind.script for item in self.items} - {""})

    @property
    def has_feedback(self) -> bool:
        return any(item.feedback for item in self.items)

    @property
    def has_bars(self) -> bool:
        return any(isinstance(item.kind, PointsKind) for item in self.items if item.feedback or self.round.is_real_time)

    @property
    def has_errors(self) -> bool:
        return any(item.error for item in self.items)

    def with_feedback(self) -> "Sheet":
        if self.round.is_pilot:
            return self
        released = released_feedback(self.round.study, before=self.round)
        last = last_answers(self.expert, self.round) if self.expert else {}
        live = live_feedback(self.round, [(item.question, item.answer) for item in self.items])
        for item in self.items:
            key = item.question.key
            item.feedback, item.last, item.live = released.get(key), last.get(key), live.get(key)
        return self

    def save(self, data: Mapping[str, Any]) -> None:
        """Store each answer that the posted form has changed. A refusal stays on its item, with what was typed."""
        assert self.expert
        posted = fields_by_prefix(data)
        last = last_answers(self.expert, self.round) if "keep" in data else {}
        for item in self.items:
            if (typed := posted.get(item.prefix)) is None:
                continue
            if data.get("keep") == item.prefix:
                item.last = last.get(item.question.key)
                common = {name: text for name, text in typed.items() if name in COMMON_FIELDS}
                typed = common | json.loads(item.keepable or "{}") | {"kept": "1"}
            # An untouched answer is left alone: another device may have changed it since this page was drawn.
            if _fingerprint(item.read(typed)) == typed.get("seen"):
                continue
            try:
                item.save(self.expert, typed)
            except NewerAnswerError as error:
                stored = item.stored_fields()
                item.typed = typed | {"revision": stored["revision"], "seen": stored["seen"]}
                item.error = f"{conflict_message(item, error)} {_('Save again to replace it with what is shown here.')}"
            except InputError as error:
                item.typed, item.error = typed, str(error)

    def _arrange(self, items: list[Item]) -> list[tuple[str, list[Block]]]:
        sections = []
        for title, section in groupby(items, key=lambda item: item.question.section):
            runs = [self._shuffled(run) for _, run in groupby(section, key=_grid_of)]
            if self.round.shuffles_questions:
                runs.sort(key=lambda run: self._lot(run[-1], "block"))
            sections.append((title, [Block(run, run[0].question.in_grid) for run in runs]))
        return sections

    def _shuffled(self, items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=self._lot) if self.round.shuffles_questions else list(items)

    def _lot(self, item: Item, purpose: str = "") -> bytes:
        """Differs between experts, and is the same each time that one returns."""
        who = self.expert.pseudonym if self.expert else ""
        return hashlib.sha256(f"{who}:{item.question.key}:{purpose}".encode()).digest()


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


def _grid_of(item: Item) -> object:
    question = item.question
    return (question.kind, question.definition) if question.in_grid else question.pk


def _fingerprint(content: Content) -> str:
    return hashlib.sha256(json.dumps(vars(content), sort_keys=True).encode()).hexdigest()[:12]
