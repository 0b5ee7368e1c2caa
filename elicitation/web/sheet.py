"""The answer sheet: a round's questions with one expert's answers, for the expert, a preview or a paper response."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import Prefetch
from django.utils.translation import gettext as _

from elicitation.models import Answer, Attachment, Expert, Round
from elicitation.web.question_kinds.points import PointsKind
from elicitation.web.sheet_item import COMMON_FIELDS, Item, conflict_message, fields_by_prefix, fingerprint
from elicitation.workflow.answers import (
    NewerAnswerError,
    last_answers,
)
from elicitation.workflow.feedback import live_feedback, released_feedback
from riskengine.errors import InputError


@dataclass(frozen=True)
class Block:
    """One question, or several that share a grid."""

    items: list[Item]
    is_grid: bool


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
            if fingerprint(item.read(typed)) == typed.get("seen"):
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


def _grid_of(item: Item) -> object:
    question = item.question
    return (question.kind, question.definition) if question.in_grid else question.pk
