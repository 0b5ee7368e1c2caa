"""The questions of a draft round from a table."""

from collections.abc import Sequence
from dataclasses import replace

from django.urls import reverse

from elicitation.models import Question, Round, Study, User
from elicitation.workflow.audit import counted
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports.importer import Choices, Expected, Importer, Option, Reading, Sample
from elicitation.workflow.imports.previews import SAMPLE_ROWS
from elicitation.workflow.imports.scales import chosen_scale, scale_options
from elicitation.workflow.pasting import QUESTION_COLUMNS, questions_in
from elicitation.workflow.questionnaire import MAX_QUESTIONS, NewQuestion, add_questions, fill_question, lock_draft
from riskengine.formats.surveys.reading import same_wording
from riskengine.formats.tables import Column, Problems, Table

TEXT, HELP, SECTION = QUESTION_COLUMNS
KEY = Column("Key", ("Question key",))


class QuestionImporter(Importer):
    name = "questions"
    title = "Import questions"
    lead = "Add many questions at once, one in each row, all answered on one scale."
    expected = (
        Expected("Question", TEXT, "The wording. One that its section already has is passed over."),
        Expected("Help", HELP, "Shown to experts under the question."),
        Expected("Section", SECTION, "Questions with the same section are shown together."),
        Expected("Key", KEY, "A short name such as Q7, which follows the question across rounds. Made up if absent."),
    )
    template = (("Question", "Help", "Section", "Key"), ("First question", "Any guidance", "First section", "Q1"))
    headerless = True
    whole_lines = True

    def __init__(self, study: Study, round_: Round) -> None:
        super().__init__(study)
        self.round = round_

    def refusal(self) -> str:
        return "" if self.round.is_draft else f"{self.round} has opened, so its questionnaire is frozen."

    def options(self) -> Sequence[Option]:
        return scale_options(self.study, "Answered on the scale")

    def read(self, table: Table, choices: Choices) -> Reading:
        if len(table.rows) > MAX_QUESTIONS:
            raise WorkflowError(f"A round can hold at most {MAX_QUESTIONS:,} questions.")
        keys = [""] * len(table.rows) if (column := table.find(KEY)) is None else table.cells(column)
        questions = questions_in(table, chosen_scale(self.study, choices).format)
        new = self._not_yet_asked([replace(each, key=str(key)) for each, key in zip(questions, keys, strict=True)])
        earlier = Question.objects.filter(round__study=self.study).values_list("key", "text")
        wordings, taken = dict(earlier.order_by("round")), set(self.round.questions.values_list("key", flat=True))
        problems, notes, settings = Problems(), [], self.study.settings
        for each in new:
            with problems.collect(each.place):
                fill_question(Question(round=self.round, key=each.key or "new"), each, settings)
                if each.key in taken:
                    raise WorkflowError(f"Another question has the key “{each.key}”.")
                if each.key in wordings and same_wording(wordings[each.key]) != same_wording(each.text):
                    notes.append(f"{each.key} will count as a rewording of “{wordings[each.key]}”, which had that key.")
                taken |= {each.key} - {""}
        problems.raise_any()
        summary = f"{counted(len(new), 'question')} will be added to {self.round}."
        if repeats := len(questions) - len(new):
            summary += f" Already there, or listed twice: {repeats:,}."
        rows = [[each.text, each.help_text, each.section, each.key] for each in new[:SAMPLE_ROWS]]
        sample = Sample("New questions", ["Question", "Help", "Section", "Key"], rows, len(new))
        return Reading(new, summary, notes, [sample] if new else [])

    def store(self, value: list[NewQuestion], actor: User) -> str:
        lock_draft(self.round)
        if new := self._not_yet_asked(value):
            add_questions(round_=self.round, actor=actor, questions=new)
        return f"Added {counted(len(new), 'question')}."

    def destination(self) -> str:
        return reverse("questionnaire", args=[self.study.pk, self.round.pk])

    def _not_yet_asked(self, questions: Sequence[NewQuestion]) -> list[NewQuestion]:
        asked = {tuple(map(same_wording, each)) for each in self.round.questions.values_list("section", "text")}
        new = []
        for question in questions:
            identity = (same_wording(question.section), same_wording(question.text))
            if identity not in asked or not question.text:
                asked.add(identity)
                new.append(question)
        return new
