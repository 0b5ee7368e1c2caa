"""Matching a table's questions to the study's."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.models import Question, Round, Study
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports.importer import Choices, Option
from elicitation.workflow.imports.scales import ChosenScale
from elicitation.workflow.next_round import candidates
from elicitation.workflow.questionnaire import Format, NewQuestion, fill_question
from riskengine.formats.surveys.reading import same_wording
from riskengine.formats.tables import Problems
from riskengine.formats.tables.problems import quoted, shortened

_LOOKS_LIKE_KEY = re.compile(r"[A-Za-z]{1,6}_?[0-9][A-Za-z0-9_.]{0,20}")
_LONGEST_SECTION = 200


@dataclass(frozen=True)
class Topic:
    """A question as the table has it."""

    label: str
    stem: str = ""
    is_open: bool = False

    @property
    def choice(self) -> str:
        return f"question:{' '.join(self.label.split())}"


class Questionnaire:
    """The questions that a table can be matched to: the round's own and, unless it is frozen, earlier rounds'."""

    def __init__(self, study: Study, round_: Round | None, *, extends: bool) -> None:
        self.study, self.round = study, round_
        self.own = list(round_.questions.select_related("scale").defer("feedback")) if round_ else []
        self.is_frozen = bool(round_ and round_.is_open and not extends)
        by_key = {question.key: question for question in ([] if self.is_frozen else candidates(study)) + self.own}
        self._by_key = by_key
        self._by_wording: dict[str, list[Question]] = defaultdict(list)
        for question in by_key.values():
            self._by_wording[same_wording(question.text)].append(question)

    def options(self, topics: Sequence[Topic]) -> list[Option]:
        suggestions = tuple(question.text for question in self._by_key.values())
        return [
            Option(
                each.choice,
                shortened(each.label),
                default=" ".join(each.label.split()),
                group="Questions",
                suggestions=suggestions,
            )
            for each in topics
        ]

    def match(
        self, topics: Sequence[Topic], scale: ChosenScale, choices: Choices, problems: Problems
    ) -> dict[Topic, Question | NewQuestion]:
        matches: dict[Topic, Question | NewQuestion] = {}
        claimed: dict[str, Topic] = {}
        for topic in topics:
            place = f"question {quoted(topic.label)}"
            with problems.collect(place):
                wording = choices.get(topic.choice, "").strip() or topic.label
                if found := self._find(wording, topic.stem):
                    self._check(found, topic, scale)
                match = found or self._new(wording, topic, scale, place)
                if (other := claimed.setdefault(match.key or same_wording(wording), topic)) is not topic:
                    raise WorkflowError(f"It is read as the same question as {quoted(other.label)}.")
                matches[topic] = match
        return matches

    def _find(self, wording: str, stem: str) -> Question | None:
        found = self._by_wording.get(same_wording(wording), [])
        if len(found) > 1:
            found = [each for each in found if same_wording(each.section) == same_wording(stem)] or found
        if len(found) > 1:
            keys = " and ".join(each.key for each in found)
            raise WorkflowError(f"{keys} share this wording. Under Questions, give the key of the one that is meant.")
        return found[0] if found else self._by_key.get(wording) or self._by_key.get(wording.upper())

    def _check(self, question: Question, topic: Topic, scale: ChosenScale) -> None:
        if topic.is_open:
            if question.spec.takes_value:
                raise WorkflowError(f"It is read as comments, but {question.key} is not an open question.")
            return
        if question.scale and question.round != self.round:
            # Carried into a new round, it will take its scale as that now stands.
            question.definition = question.definition | {"terms": question.scale.terms}
            vars(question).pop("spec", None)
        if not scale.fits(question):
            raise WorkflowError(
                f"It matches {question.key}, which is not answered on this scale ({scale.cells}). "
                "Choose that question's scale, or leave the column out."
            )

    def _new(self, wording: str, topic: Topic, scale: ChosenScale, place: str) -> NewQuestion:
        if self.is_frozen:
            raise WorkflowError(
                f"{self.round} is open and has no such question. Match it under Questions, or leave its column out."
            )
        section, help_text = (topic.stem, "") if len(topic.stem) <= _LONGEST_SECTION else ("", topic.stem)
        key = wording if _LOOKS_LIKE_KEY.fullmatch(wording) else ""
        new = NewQuestion(wording, Format("text") if topic.is_open else scale.format, section, help_text, key, place)
        fill_question(Question(round=self.round or Round(study=self.study), key=key or "new"), new, self.study.settings)
        return new
