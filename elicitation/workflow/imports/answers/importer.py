from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.urls import reverse

from elicitation.models import Expert, Round, Study, User
from elicitation.workflow.answers import MAX_TEXT
from elicitation.workflow.audit import counted
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports.answers.describing import describe
from elicitation.workflow.imports.answers.experts import Roster
from elicitation.workflow.imports.answers.mapping import GROUP, CorrectedMapping
from elicitation.workflow.imports.answers.plan import Plan, digest_of_cells, round_to_extend
from elicitation.workflow.imports.answers.questions import Questionnaire, Topic
from elicitation.workflow.imports.answers.storing import receiving_round, store_plan
from elicitation.workflow.imports.importer import Choices, Importer, Option, Reading
from elicitation.workflow.imports.scales import chosen_scale, scale_options
from elicitation.workflow.questionnaire import MAX_QUESTIONS
from elicitation.workflow.rounds import can_reopen
from riskengine.formats.surveys import Role, read_export, read_survey
from riskengine.formats.surveys.rows import Rows
from riskengine.formats.surveys.survey import LeftOut, Respondent, SetAside
from riskengine.formats.tables import Problems, Table
from riskengine.formats.tables.problems import quoted

MOST_WEIGHT = 1e6


class AnswerImporter(Importer):
    """`open`, `corrections` and `read` are called in that order, and each builds on the last."""

    name = "answers"
    title = "Import a round"
    lead = "Bring in answers that were collected elsewhere, and get their results here."
    advice = (
        "An export from Qualtrics, SurveyMonkey, Google Forms, Microsoft Forms, LimeSurvey or REDCap, just as it was "
        "downloaded. Previews and unfinished responses are set aside, and listed.",
        "Or a plain table: a row for each expert and a column for each question, or a row for each answer with the "
        "columns Expert, Question and Answer. An optional Weight column weighs the experts.",
        "Experts are matched to the panel by address, and questions by wording or key. The rest are added.",
    )
    guessed_from = ("scale", "range")

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.round = receiving_round(study)
        self._stored_in: Round | None = None

    @property
    def template(self) -> Sequence[Sequence[object]]:  # type: ignore[override]
        """The study's own panel and questions, ready to be filled in."""
        questions = self.study.rounds.order_by("-pk")[0].questions.values_list("text", flat=True)
        experts = self.study.experts.filter(state=Expert.State.ACTIVE).values_list("name", "email")
        header = ["Name", "Email", *(questions or ["First question", "Second question"])]
        return [header, *(experts or [("First expert", "first@example.org")])]

    def refusal(self) -> str:
        if self.study.is_blind:
            return "A blind study takes no imported answers: the table would show you whose answers are whose."
        return ""

    def options(self) -> Sequence[Option]:
        return scale_options(self.study, "The answers' scale")

    def open(self, content: bytes, *, name: str, choices: Choices, **table_options: Any) -> Table:
        self._scale = chosen_scale(self.study, choices)
        return read_export(content, name=name, scale=self._scale.cells, **table_options)

    def corrections(self, table: Table, choices: Choices) -> Sequence[Option]:
        self._corrected = CorrectedMapping(table, self._scale, choices)
        self._problems, self._plan = Problems(), None
        cells_digest = digest_of_cells(table, self._corrected.mapping.round)
        repeats = choices.get("repeat") == "import"
        extended = None if repeats else round_to_extend(self.study, cells_digest, self._scale)
        round_ = extended or self.round
        self._questionnaire = Questionnaire(self.study, round_, extends=bool(extended))
        closing = "open" if round_ and round_.is_open else "close"
        options = [
            Option(
                "newcomers",
                "People who are not on the panel",
                {"add": "Add them", "set_aside": "Set them aside"},
                "add",
            ),
            Option(
                "then",
                "Afterwards",
                {"close": "Close the round", "open": "Keep the round open for more answers"},
                closing,
            ),
        ]
        with self._problems.collect():
            mapping = self._corrected.mapping
            survey = read_survey(table, self._scale.cells, mapping, problems=self._problems)
            if not survey.questions:
                raise WorkflowError("No row gives an expert, a question and an answer.", table.place())
            if len(survey.questions) > MAX_QUESTIONS:
                raise WorkflowError(f"A round can hold at most {MAX_QUESTIONS:,} questions.", table.place())
            self._plan = Plan(
                self.study,
                round_,
                self._scale,
                survey,
                self._corrected.rationale_topics(),
                cells_digest,
                closes=choices.get("then", closing) == "close",
                repeats=repeats,
                includes_unfinished=mapping.include_unfinished,
                extends=bool(extended),
            )
            if extended or self._plan.imported_as() or "repeat" in choices:
                values = {
                    "skip": f"Add these questions to {extended}" if extended else "Leave it",
                    "import": "Import it again, as another round",
                }
                options.append(Option("repeat", "A table that was imported before", values, "skip"))
            if extended and extended.is_closed and not can_reopen(extended):
                raise WorkflowError(
                    f"This table was imported as {extended}, on another scale. That round can gain no more answers, "
                    "since its feedback is released or a later round has opened.",
                    table.place(),
                )
            options += self._questionnaire.options(self._topics(self._plan))
        return [*self._corrected.options, *options]

    def read(self, table: Table, choices: Choices) -> Reading:
        plan, problems = self._plan, self._problems
        if plan:
            plan.questions = self._questionnaire.match(self._topics(plan), self._scale, choices, problems)
            self._seat(plan, table, adds_newcomers=choices["newcomers"] == "add")
        problems.raise_any()
        assert plan
        if not plan.seats:
            reasons = ", ".join(dict.fromkeys(row.reason for row in plan.set_aside))
            raise WorkflowError(f"Every row was set aside: {reasons}.", table.place())
        if all(seat.respondent.weight == 0 for seat in plan.seats):
            raise WorkflowError("Every weight is 0, so no answer would count.", table.place())
        uses = zip(self._corrected.mapping.columns, self._corrected.uses, strict=True)
        left_out = [
            LeftOut(each.label, each.reason or "was left out by choice") for each, use in uses if use == Role.IGNORED
        ]
        return describe(plan, left_out)

    def store(self, value: Plan | None, actor: User) -> str:
        if value is None:
            return "These answers were already imported, so nothing has changed."
        self._stored_in, count = store_plan(value, actor)
        done = f"Imported {counted(count, 'answer')} from {counted(len(value.seats), 'expert')} into {self._stored_in}."
        return done + (f" Set aside: {counted(len(value.set_aside), 'row')}." if value.set_aside else "")

    def destination(self) -> str:
        if not (round_ := self._stored_in):
            return reverse("rounds", args=[self.study.pk])
        has_results = round_.is_closed and not round_.is_pilot
        return reverse("results", args=[self.study.pk]) if has_results else round_.get_absolute_url()

    def _topics(self, plan: Plan) -> list[Topic]:
        """The rated questions, and an open one for each other heading under which somebody wrote."""
        taken = {topic.label for topic in plan.rated} | plan.rationale_topics.keys()
        written = {label for respondent in plan.survey.respondents for label in respondent.comments} - taken
        columns = self._corrected.mapping.columns
        return [
            *plan.rated,
            *{each.label: Topic(each.label, is_open=True) for each in columns if each.label in written}.values(),
        ]

    def _seat(self, plan: Plan, table: Table, *, adds_newcomers: bool) -> None:
        roster, uses = Roster(self.study, plan.cells_digest[:6]), self._corrected.uses
        rows = Rows(table, self._corrected.mapping)
        set_aside = list(plan.survey.set_aside)
        for respondent in plan.survey.respondents:
            index = bisect_left(table.row_numbers, respondent.row)
            if (column := rows.mistyped_address(index)) is not None:
                self._problems.add(
                    f"{quoted(table.rows[index][column])} is not an address.", table.place(index, column)
                )
            with self._problems.collect(table.place(index)):
                _check_sizes(respondent)
                seat = roster.seat(respondent, table.rows[index][uses.index(GROUP)] if GROUP in uses else "")
                row = SetAside(respondent.row, respondent.address or respondent.name, "")
                if seat.expert.state != Expert.State.ACTIVE:
                    set_aside.append(replace(row, reason=f"has {seat.expert.state}"))
                elif seat.expert.pk or adds_newcomers:
                    plan.seats.append(seat)
                else:
                    set_aside.append(replace(row, reason="not on the panel"))
        plan.set_aside = sorted(set_aside, key=lambda each: each.row)


def _check_sizes(respondent: Respondent) -> None:
    if (respondent.weight or 0) > MOST_WEIGHT:
        raise WorkflowError(f"A weight can be at most {MOST_WEIGHT:,.0f}.")
    for label, text in respondent.comments.items():
        if len(text) > MAX_TEXT:
            raise WorkflowError(f"The text under “{label}” is longer than the limit of {MAX_TEXT:,} characters.")
