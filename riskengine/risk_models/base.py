"""What every kind of risk model offers the analysis, and what the analysis offers it."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from riskengine.documents import Document, Key
from riskengine.errors import InputError
from riskengine.estimates import Estimate, Unit
from riskengine.questions import Evidence
from riskengine.risk_models.bindings import Binding, ModelBinding, QuestionBinding

if TYPE_CHECKING:
    from riskengine.formats.segments import Segments
    from riskengine.study_input import StudyInput


class Influence(Document):
    """How far the panel's disagreement on one question moves a model's main output."""

    question: str
    low: float
    high: float


class ModelResult(Document):
    key: str
    name: str
    outputs: dict[str, Estimate] = {}
    influences: list[Influence] = Field([], description="What to ask next, the greatest influence first.")
    warnings: list[str] = []


class Unevaluated(ModelResult):
    kind: Literal["unevaluated"] = "unevaluated"
    problem: str


class RiskModel(Document):
    """A model may be stored unfinished: what is missing is reported by `evaluate`, not by validation."""

    key: Key
    name: str = Field(min_length=1, max_length=200)

    @abstractmethod
    def evaluate(self, context: "Context") -> ModelResult:
        """Raises InputError if the model cannot be evaluated. The rest of the analysis goes on."""

    @abstractmethod
    def bindings(self) -> list[Binding]: ...

    def outputs(self) -> dict[str, Unit]:
        """The name and unit of each output that other models can be bound to."""
        return {}

    def uses(self) -> set[str]:
        """The keys of the models that this one needs."""
        return {binding.key for binding in self.bindings() if isinstance(binding, ModelBinding)}

    def asks(self) -> set[str]:
        """The keys of the questions that this model needs."""
        return {binding.key for binding in self.bindings() if isinstance(binding, QuestionBinding)}


@dataclass
class Context:
    """Evaluates a study's models on demand, and so in the order of their dependencies."""

    study: "StudyInput"
    evidence: Mapping[str, Evidence]  # by key, each question as last asked
    history: Sequence[tuple[int, Mapping[str, Evidence]]] = ()  # each round's number, and the evidence at its close
    is_detailed: bool = True  # if not, only outputs are wanted: skip sensitivity and the like
    _results: dict[str, ModelResult] = field(default_factory=dict, init=False)
    _under_way: list[str] = field(default_factory=list, init=False)

    def on(self, evidence: Mapping[str, Evidence]) -> "Context":
        """The same models on other evidence, such as an earlier round's."""
        return replace(self, evidence=evidence, history=(), is_detailed=False)

    def model(self, key: str) -> RiskModel:
        if found := [model for model in self.study.risk_models if model.key == key]:
            return found[0]
        raise InputError(f"The study has no risk model with the key “{key}”.")

    def result(self, key: str) -> ModelResult:
        if key in self._under_way:
            circle = [self.model(each).name for each in [*self._under_way[self._under_way.index(key) :], key]]
            raise InputError(f"These models depend on one another in a circle: {' → '.join(circle)}.")
        if key not in self._results:
            model = self.model(key)
            self._under_way.append(key)
            try:
                self._results[key] = model.evaluate(self)
            except InputError as error:
                self._results[key] = Unevaluated(key=key, name=model.name, problem=str(error))
            finally:
                self._under_way.pop()
        return self._results[key]

    def output(self, key: str, name: str) -> Estimate:
        result = self.result(key)
        if isinstance(result, Unevaluated):
            raise InputError(f"“{result.name}” could not be evaluated. {result.problem}")
        if name not in result.outputs:
            raise InputError(f"“{result.name}” has no output named “{name}”.")
        return result.outputs[name]

    @property
    def segments(self) -> "Segments":
        if self.study.segments is None:
            raise InputError("The study has no table of segments yet. Give one under Segments, then analyse again.")
        return self.study.segments.segments

    def estimate(self, key: str) -> Estimate:
        if key not in self.evidence:
            raise InputError(f"Question {key} has not been asked in a closed round.")
        result = self.evidence[key].result
        if result.estimate is None:
            raise InputError(f"Question {key} gives no estimate. {result.problem or ''}".strip())
        return result.estimate
