"""The StudyResult: what the engine makes of a StudyInput."""

from typing import Literal

from pydantic import Field

from riskengine.classical_result import ClassicalResult
from riskengine.delphi import Attrition, Concordance
from riskengine.documents import Document
from riskengine.questions import AnyQuestionResult
from riskengine.risk_models import AnyModelResult
from riskengine.settings import Settings


class ExpertResult(Document):
    pseudonym: str
    group: str
    score: float = Field(description="From the profile, or from performance if the settings weigh words by it.")
    weight: float | None = Field(description="Share of all respondents' scores; null if every score is 0.")


class ScaleConcordance(Document):
    """How far experts put the questions that share a scale in the same order."""

    keys: list[str]
    concordance: Concordance


class RoundResult(Document):
    number: int
    invited: int
    responded: int
    attrition: Attrition | None = Field(description="Against the round before.")
    concordances: list[ScaleConcordance]
    questions: list[AnyQuestionResult]


class Findings(Document):
    questions: list[AnyQuestionResult] = Field(description="Each question's result from the last round that asked it.")
    risk_models: list[AnyModelResult]

    def risk_model(self, key: str) -> AnyModelResult | None:
        return next((each for each in self.risk_models if each.key == key), None)


class StudyResult(Findings):
    format: Literal["castalia-study-result"] = "castalia-study-result"
    format_version: Literal[1] = 1
    engine_version: str
    title: str
    settings: Settings
    experts: list[ExpertResult]
    rounds: list[RoundResult]
    classical: ClassicalResult | None = Field(None, description="If the study has quantile questions.")
    without_exclusions: Findings | None = Field(description="The findings had nothing been excluded, if anything was.")
