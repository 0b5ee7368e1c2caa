"""What the results of both kinds of tree hold."""

from pydantic import Field

from riskengine.documents import Document
from riskengine.risk_models.base import ModelResult


class Cuts(Document):
    """The alpha-cuts of a fuzzy output."""

    alphas: list[float]
    lows: list[float]
    highs: list[float]
    is_exact: bool = Field(description="If not, the true cuts lie inside these.")


class Statistic(Document):
    value: float
    standard_error: float = Field(description="What sampling leaves uncertain.")


class Sample(Document):
    mean: Statistic
    p05: Statistic
    p50: Statistic
    p95: Statistic


class SampleBounds(Document):
    """The least and the greatest output in each trial, with every fuzzy input within its cut at `alpha`."""

    alpha: float
    lower: Sample
    upper: Sample
    is_exact: bool


class Simulation(Sample):
    """Monte Carlo, with fuzzy inputs at their point values."""

    trials: int
    seed: int
    bounds: list[SampleBounds] = Field(description="Empty unless some inputs are fuzzy.")


class Figures(Document):
    name: str
    value: float = Field(description="With every input at its point value.")
    cuts: Cuts | None = Field(None, description="With distributions at their point values.")
    simulation: Simulation | None = None


class InputResult(Document):
    key: str = Field(description="MODEL/KEY if it belongs to a linked tree.")
    title: str
    value: float
    exposure: str
    question: str | None


class ExpertEffect(Document):
    pseudonym: str
    answered: int = Field(description="How many of the tree's questions. On the others, the panel's estimate stands.")
    alone: float
    without: float | None = Field(description="Null if a question would be left with no answer that counts.")


class RoundValue(Document):
    round: int
    value: float | None
    problem: str | None = None


class TreeResult(ModelResult):
    main: Figures = Field(description="The output that influences, experts and rounds follow.")
    exposure: str
    inputs: list[InputResult]
    experts: list[ExpertEffect] = []
    holds_weights: bool = Field(
        False, description="Whether leaving an expert out kept the classical model's weights and ranges as they were."
    )
    rounds: list[RoundValue] = []

    def figures(self) -> list[Figures]:
        """Those of every output."""
        return [self.main]
