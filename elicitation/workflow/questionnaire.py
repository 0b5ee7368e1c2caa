"""The questions of a draft round."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from django.db import transaction

from elicitation.models import Question, Round, Scale, Study, User
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round
from riskengine.questions import AnyQuestion, read_question
from riskengine.settings import Settings

MAX_QUESTIONS = 2000


@dataclass(frozen=True)
class Format:
    """How a question is answered. A question in words takes its terms from `scale`."""

    kind: str
    definition: dict[str, Any] = field(default_factory=dict)
    scale: Scale | None = None
    in_grid: bool = False

    @classmethod
    def of(cls, question: Question) -> "Format":
        return cls(question.kind, question.definition, question.scale, question.in_grid)

    def question(self, *, key: str, text: str, place: str = "") -> AnyQuestion:
        terms = {"terms": self.scale.terms} if self.scale else {}
        return read_question(self.definition | terms | {"kind": self.kind, "key": key, "text": text}, place=place)


@dataclass(frozen=True)
class NewQuestion:
    text: str
    format: Format
    section: str = ""
    help_text: str = ""
    key: str = ""  # made up if empty
    place: str = ""  # where it stands in a pasted or uploaded table


def lock_draft(round_: Round) -> None:
    lock_round(round_)
    if not round_.is_draft:
        raise WorkflowError(f"{round_} has opened, so its questionnaire is frozen. Make changes in the next round.")


@transaction.atomic
def add_questions(*, round_: Round, actor: User, questions: Sequence[NewQuestion]) -> list[Question]:
    """Add all of them or none, each at the end of its section."""
    lock_draft(round_)
    return append_questions(round_=round_, actor=actor, questions=questions)


def append_questions(*, round_: Round, actor: User, questions: Sequence[NewQuestion]) -> list[Question]:
    """For a caller that holds the round's lock. Only an import may add to a round that has opened."""
    present = list(round_.questions.all())
    if len(present) + len(questions) > MAX_QUESTIONS:
        raise WorkflowError(f"A round can hold at most {MAX_QUESTIONS:,} questions.")
    keys = {question.key for question in present}
    number = _highest_key_number(round_.study, [new.key for new in questions])
    added, settings = [], round_.study.settings
    for new in questions:
        if new.key in keys:
            raise WorkflowError(f"{round_} already has a question with the key “{new.key}”.", new.place)
        key = new.key or f"Q{(number := number + 1)}"
        keys.add(key)
        added.append(fill_question(Question(round=round_, key=key, position=0), new, settings))
    _renumber(present + added)
    Question.objects.bulk_create(added)
    record(round_.study, actor, "question.added", f"Added {counted(len(added), 'question')} to {round_}.")
    return added


@transaction.atomic
def update_question(*, question: Question, actor: User, new: NewQuestion) -> None:
    round_ = question.round
    lock_draft(round_)
    if new.section != question.section:
        question.position = MAX_QUESTIONS + 1
    fill_question(question, new, round_.study.settings).save()
    _renumber(list(round_.questions.all()))
    record(round_.study, actor, "question.changed", f"Changed {question.key} in {round_}.")


@transaction.atomic
def delete_question(*, question: Question, actor: User) -> None:
    lock_draft(question.round)
    question.delete()
    record(question.round.study, actor, "question.deleted", f"Deleted {question.key} from {question.round}.")


@transaction.atomic
def move_question(*, question: Question, actor: User, step: int, whole_section: bool = False) -> None:
    """Move a question within its section, or its whole section, by `step` places."""
    round_ = question.round
    lock_draft(round_)
    sections = [list(group) for _, group in groupby(round_.questions.all(), key=lambda each: each.section)]
    own = next(section for section in sections if question in section)
    if whole_section:
        _shift(sections, sections.index(own), step)
    else:
        _shift(own, own.index(question), step)
    _renumber([each for section in sections for each in section])
    moved = f"the section of {question.key}" if whole_section else question.key
    record(round_.study, actor, "question.moved", f"Moved {moved} in {round_}.")


@transaction.atomic
def rename_section(*, round_: Round, actor: User, old: str, new: str) -> None:
    lock_draft(round_)
    round_.questions.filter(section=old).update(section=new)
    _renumber(list(round_.questions.all()))
    record(round_.study, actor, "section.renamed", f"Renamed a section of {round_} to “{new}”.")


def follow_settings(study: Study) -> None:
    """Have the draft's questions ask for what the study's settings now do, such as its percentiles."""
    settings, changed = study.settings, []
    for question in Question.objects.filter(round__study=study, round__state=Round.State.DRAFT):
        if (spec := question.spec.under(settings)) != question.spec:
            question.definition = spec.model_dump(mode="json", exclude={"kind", "key", "text"})
            changed.append(question)
    Question.objects.bulk_update(changed, ["definition"], batch_size=200)


def fill_question(question: Question, new: NewQuestion, settings: Settings) -> Question:
    question.text, question.section, question.help_text = new.text.strip(), new.section.strip(), new.help_text.strip()
    if not question.text:
        raise WorkflowError("A question needs its wording.", new.place)
    if len(question.section) > 200:
        raise WorkflowError("A section's title can be at most 200 characters long.", new.place)
    question.kind, question.scale, question.in_grid = new.format.kind, new.format.scale, new.format.in_grid
    question.spec = new.format.question(key=question.key, text=question.text, place=new.place).under(settings)
    question.definition = question.spec.model_dump(mode="json", exclude={"kind", "key", "text"})
    return question


def _highest_key_number(study: Study, given: list[str]) -> int:
    """A new question must inherit neither a retired one's history nor the inputs still bound to a deleted one."""
    bound = (key for model in study.risk_models.all() for key in model.spec.asks())
    keys = [*Question.objects.filter(round__study=study).values_list("key", flat=True), *bound, *given]
    return max((int(match[1]) for key in keys if (match := re.fullmatch(r"Q([0-9]+)", key))), default=0)


def _shift(items: list[Any], index: int, step: int) -> None:
    items.insert(max(0, index + step), items.pop(index))


def _renumber(questions: list[Question]) -> None:
    """Number the questions in the order given, gathering each section where it first appears."""
    order = {section: index for index, section in enumerate(dict.fromkeys(each.section for each in questions))}
    moved = []
    for position, question in enumerate(sorted(questions, key=lambda each: order[each.section]), start=1):
        if question.position != position and question.pk:
            moved.append(question)
        question.position = position
    Question.objects.bulk_update(moved, ["position"])
