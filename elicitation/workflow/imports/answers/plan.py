"""What importing a round would do, worked out without writing anything."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any

from django.db.models import Exists, OuterRef, Q

from elicitation.models import Answer, ImportReceipt, Question, Round, Study
from elicitation.workflow.imports.answers.experts import Seat
from elicitation.workflow.imports.answers.questions import Topic
from elicitation.workflow.imports.scales import ChosenScale
from elicitation.workflow.questionnaire import NewQuestion
from riskengine.formats.surveys import Survey
from riskengine.formats.surveys.reading import same_wording
from riskengine.formats.surveys.survey import Respondent, SetAside
from riskengine.formats.tables import Table
from riskengine.questions import CANNOT_JUDGE


@dataclass
class Plan:
    study: Study
    round: Round | None  # the open round or the draft; with neither, one is started
    scale: ChosenScale
    survey: Survey
    rationale_topics: dict[str, str]
    cells_digest: str
    closes: bool
    repeats: bool  # whether to import it even if it was imported before
    includes_unfinished: bool
    extends: bool = False  # whether the round came from this same table, read on another scale
    questions: dict[Topic, Question | NewQuestion] = field(default_factory=dict)
    seats: list[Seat] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)

    @cached_property
    def answers_digest(self) -> str:
        """Whatever the order of the rows and columns."""
        labels, order = zip(
            *sorted((same_wording(topic.label), at) for at, topic in enumerate(self.rated)), strict=True
        )
        in_order = itemgetter(*order)
        rows = (json.dumps([each.address or each.name, in_order(each.answers)]) for each in self.survey.respondents)
        return digest([*labels, *sorted(rows)])

    def imported_as(self) -> Round | None:
        """The closed round that already holds this table."""
        if self.extends:
            return None
        same = Q(cells_digest=self.cells_digest) | Q(answers_digest=self.answers_digest)
        receipts = ImportReceipt.objects.filter(same, round__study=self.study, round__state=Round.State.CLOSED)
        receipt = receipts.select_related("round").first()
        return receipt.round if receipt else None

    def stored_answers(self) -> set[tuple[int, int]]:
        """The expert and question of each answer that the round already has. These are never replaced."""
        stored = Answer.objects.filter(question__round=self.round).values_list("response__expert", "question")
        return set(stored) if self.round and not self.round.is_draft else set()

    @cached_property
    def rated(self) -> list[Topic]:
        """In the order of a respondent's answers."""
        return [Topic(question.label, question.stem) for question in self.survey.questions]

    def answers(self, respondent: Respondent) -> Iterator[tuple[str, Any, str]]:
        """The question's label, the scale's meaning and the text of everything that the respondent gave."""
        texts: dict[str, str] = {}
        for label, text in respondent.comments.items():
            about = self.rationale_topics.get(label, label)
            texts[about] = f"{texts[about]}\n{text}" if about in texts else text
        for topic, meaning in zip(self.rated, respondent.answers, strict=True):
            text = texts.pop(topic.label, "")
            if meaning is None and topic.label in respondent.abstentions:
                yield topic.label, CANNOT_JUDGE, text
            elif meaning is not None or text:
                yield topic.label, meaning, text
        for label, text in texts.items():
            yield label, None, text

    def counts(self) -> tuple[Counter[str], int]:
        """How many answers each question would gain, by its label, and how many are passed over as already there."""
        stored = self.stored_answers()
        ids = {topic.label: getattr(question, "pk", None) for topic, question in self.questions.items()}
        counts, passed_over = Counter[str](), 0
        for seat in self.seats:
            labels = [label for label, _, _ in self.answers(seat.respondent)]
            new = [label for label in labels if (seat.expert.pk, ids[label]) not in stored] if stored else labels
            counts.update(new)
            passed_over += len(labels) - len(new)
        return counts, passed_over


def round_to_extend(study: Study, cells_digest: str, scale: ChosenScale) -> Round | None:
    """The round that was imported from these cells, if it has no answer on this scale yet."""
    round_ = study.rounds.filter(import_receipts__cells_digest=cells_digest).order_by("pk").last()
    answered = round_.questions.filter(Exists(Answer.objects.filter(question=OuterRef("pk")))) if round_ else []
    return None if any(map(scale.fits, answered)) else round_


def digest(texts: Iterable[str]) -> str:
    found = hashlib.sha256()
    for text in texts:
        found.update(text.encode(errors="replace") + b"\0")
    return found.hexdigest()


def digest_of_cells(table: Table, round_name: str | None) -> str:
    return digest([round_name or "", *table.header, "\n".join(map("\t".join, table.rows))])
