"""The StudyInput: everything an analysis needs, and nothing that names a person."""

import json
from typing import Literal, Self

from pydantic import Field, model_validator

from riskengine.documents import Document, located, refuse_repeats
from riskengine.errors import InputError
from riskengine.questions import AnyQuestion, Value
from riskengine.risk_models import AnyRiskModel
from riskengine.segment_table import SegmentTable
from riskengine.settings import Settings


class ExpertInput(Document):
    pseudonym: str = Field(min_length=1)
    weight: float = Field(1.0, ge=0, le=1e12, description="Any score; weights are normalised over those who answered.")
    group: str = ""


class ExclusionInput(Document):
    expert: str
    question: str | None = Field(None, description="A question's key, or null for the whole response.")


class RoundInput(Document):
    number: int = Field(ge=1)
    invited: int = Field(0, ge=0)
    questions: list[AnyQuestion]
    respondents: list[str]
    answers: dict[str, list[Value | None]] = Field(description="By question key, one value for each respondent.")
    first_answers: dict[str, list[Value | None]] = Field({}, description="In a real-time round, before any feedback.")
    exclusions: list[ExclusionInput] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((question.key for question in self.questions), "question key")
        refuse_repeats(self.respondents, "respondent")
        questions = {question.key: question for question in self.questions}
        for key, values in [*self.answers.items(), *self.first_answers.items()]:
            if key not in questions:
                raise InputError("This round has no such question.", f"answers to {key}")
            if len(values) != len(self.respondents):
                raise InputError(f"{len(values)} answers for {len(self.respondents)} respondents.", f"answers to {key}")
            for value in set(values) - {None}:
                try:
                    questions[key].check(value)
                except InputError as error:
                    expert = self.respondents[values.index(value)]
                    raise InputError(error.cause, f"answer of {expert} to {key}") from error
        respondents = set(self.respondents)
        for exclusion in self.exclusions:
            if exclusion.expert not in respondents or exclusion.question not in {None, *questions}:
                raise InputError("This round has no such answer.", f"exclusion of {exclusion.expert}")
        return self


class StudyInput(Document):
    format: Literal["castalia-study-input"] = "castalia-study-input"
    format_version: Literal[1] = 1
    title: str = ""
    settings: Settings = Settings()
    experts: list[ExpertInput] = []
    rounds: list[RoundInput] = []
    realisations: dict[str, float] = Field(
        {}, description="By key, the true values that make quantile questions seeds."
    )
    segments: SegmentTable | None = None
    risk_models: list[AnyRiskModel] = []

    @classmethod
    def from_json(cls, content: str | bytes, *, name: str = "") -> "StudyInput":
        """Read a document, raising InputError with the place of its first fault."""
        if isinstance(content, bytes) and (encoding := json.detect_encoding(content)) != "utf-8":
            # Windows tools add a byte order mark, and PowerShell redirects to UTF-16.
            try:
                content = content.decode(encoding)
            except UnicodeError as error:
                raise InputError("This is not JSON: it is not text.", name) from error
        with located(name):
            study = cls.model_validate_json(content)
        if "format_version" not in study.model_fields_set:
            raise InputError("This is not a StudyInput: it has no format_version.", name)
        return study

    def round(self, number: int) -> RoundInput:
        return next(each for each in self.rounds if each.number == number)

    def question(self, round_number: int, key: str) -> AnyQuestion:
        return next(each for each in self.round(round_number).questions if each.key == key)

    @model_validator(mode="after")
    def _check(self) -> Self:
        pseudonyms = [expert.pseudonym for expert in self.experts]
        refuse_repeats(pseudonyms, "pseudonym")
        refuse_repeats((model.key for model in self.risk_models), "risk model key")
        numbers = [round_.number for round_ in self.rounds]
        if numbers != sorted(set(numbers)):
            raise InputError("Rounds must have different numbers, in rising order.")
        for round_ in self.rounds:
            if unknown := set(round_.respondents) - set(pseudonyms):
                raise InputError(f"{min(unknown)} is not among the experts.", f"round {round_.number}")
        quantiles = {each.key for round_ in self.rounds for each in round_.questions if each.kind == "quantiles"}
        if unknown := self.realisations.keys() - quantiles:
            raise InputError("No round has a quantile question with this key.", f"realisation of {min(unknown)}")
        return self
