"""An event tree: from an initiating event, through barriers that hold or fail, to outcomes."""

from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskengine import trees
from riskengine.documents import Document, refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Unit
from riskengine.risk_models.base import Context
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.evaluation import Evaluation
from riskengine.risk_models.trees.nodes import MOST_NODES, Event, Gate, HouseEvent, Name, Node
from riskengine.risk_models.trees.results import Figures, TreeResult
from riskengine.risk_models.trees.solver import Solver
from riskengine.risk_models.trees.splicing import Spliced
from riskengine.trees.event_trees import MOST_PATHS, exclusive

EXPECTED_COST = "Expected cost"


class Step(Document):
    barrier: Name
    fails: bool


class Path(Document):
    steps: list[Step] = Field([], max_length=1000)
    outcome: Name


class Cost(Document):
    outcome: Name
    cost: float = Field(ge=0, le=1e18)


class OutcomeResult(Figures):
    cost: float | None


class EventTreeResult(TreeResult):
    kind: Literal["event_tree"] = "event_tree"
    unit: Literal["probability", "per_year"]
    is_conditional: bool = Field(description="Whether the outcomes take the initiating event as given.")
    initiator: float | None = Field(description="Its probability or frequency.")
    barriers: dict[str, float] = Field({}, description="By key, each one's probability of failing, taken by itself.")
    outcomes: list[OutcomeResult]
    paths: list[float] = Field([], description="In the order of the model's paths.")
    expected_cost: Figures | None
    cost_unit: str

    def figures(self) -> list[Figures]:
        return [*self.outcomes, *([self.expected_cost] if self.expected_cost else [])]


class EventTree(Tree):
    """Its outputs are its outcomes, by name. An initiator that is bound to a fault tree's top makes a bow-tie."""

    kind: Literal["event_tree"] = "event_tree"
    initiator: Event = Field(Event(key="I", label="Initiating event"), description="If unbound, it is taken as given.")
    initiator_unit: Literal["probability", "per_year"] | None = Field(
        None, description="By default a probability, unless it is a stated frequency with no time in years."
    )
    barriers: list[Event] = Field([], max_length=MOST_NODES, description="Each event is that barrier's failure.")
    paths: list[Path] = Field([], max_length=MOST_PATHS, description="Those that end in one outcome are added.")
    outcome_labels: dict[Name, str] = Field({}, description="What each outcome's name stands for, if it needs saying.")
    costs: list[Cost] = []
    cost_unit: str = Field("", max_length=40)

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((node.key for node in (self.initiator, *self.barriers)), "key")
        refuse_repeats((each.outcome for each in self.costs), "cost of the outcome")
        refuse_repeats((each.name for each in self.parameters), "parameter")
        if EXPECTED_COST in self.outcomes:
            raise InputError(f"An outcome cannot be named “{EXPECTED_COST}”.")
        return self

    @property
    def outcomes(self) -> list[str]:
        return list(dict.fromkeys(path.outcome for path in self.paths))

    @property
    def unit(self) -> Literal["probability", "per_year"]:
        binding = self.initiator.binding
        if binding is None:
            return "probability"
        is_rate = getattr(binding, "unit", "") in ("per_year", "per_km_year") and binding.years is None
        return self.initiator_unit or ("per_year" if is_rate else "probability")

    def nodes(self) -> dict[str, Node]:
        return {node.key: node for node in (self.initiator, *self.barriers)}

    def roots(self) -> list[str]:
        asked = {step.barrier for path in self.paths for step in path.steps}
        return [*self._start(), *(each.key for each in self.barriers if each.key in asked)]

    def with_nodes(self, changed: Mapping[str, Node]) -> "EventTree":
        initiator, *barriers = (changed.get(key, node) for key, node in self.nodes().items())
        return self.model_copy(update={"initiator": initiator, "barriers": barriers})

    def frequency(self) -> Event | None:
        return self.initiator if self.unit == "per_year" else None

    def _start(self) -> list[str]:
        return [] if self.initiator.is_unbound or self.frequency() else [self.initiator.key]

    def event_tree(self) -> trees.EventTree:
        paths = (
            trees.EventPath(path.outcome, tuple((step.barrier, step.fails) for step in path.steps))
            for path in self.paths
        )
        return trees.EventTree(tuple(paths), next(iter(self._start()), None))

    def outputs(self) -> dict[str, Unit]:
        units: dict[str, Unit] = dict.fromkeys(self.outcomes, self.unit)
        return units | ({EXPECTED_COST: "other"} if self.costs else {})

    def logic_of(self, output: str) -> tuple[str, Mapping[str, Node]] | None:
        if output not in self.outputs():
            raise InputError(f"“{self.name}” has no output named “{output}”.")
        if self.outputs()[output] != "probability":
            return None
        if problems := self.own_problems():
            raise InputError(f"“{self.name}” is unfinished. {problems[0][1]}")
        paths = {at: path.steps for at, path in enumerate(self.event_tree().paths) if path.outcome == output}
        if not exclusive(list(paths.values())):
            raise InputError(f"The paths to “{output}” in “{self.name}” overlap, so that outcome is not one event.")
        # No key of the user's holds a line break, so these cannot clash with one.
        nodes: list[Node] = [HouseEvent.model_construct(key="\nstart", label="Start", is_true=True)]
        for each in self.barriers:
            nodes.append(_gate(f"\nholds {each.key}", f"{each.title} holds", "not", [each.key]))
        for at, steps in paths.items():
            inputs = ["\nstart", *self._start(), *(key if fails else f"\nholds {key}" for key, fails in steps)]
            nodes.append(_gate(f"\npath {at}", f"Path {at + 1}", "and", inputs))
        nodes.append(_gate(f"\noutcome {output}", output, "or", [f"\npath {at}" for at in paths]))
        return nodes[-1].key, {node.key: node for node in nodes}

    def own_problems(self) -> list[tuple[str, str]]:
        defined, outcomes = {each.key for each in self.barriers}, set(self.outcomes)
        asked = dict.fromkeys(step.barrier for path in self.paths for step in path.steps)
        problems = [f"A path uses the barrier “{key}”, which is not defined." for key in asked if key not in defined]
        problems += [
            f"“{e.outcome}” has a cost, but no path ends in it." for e in self.costs if e.outcome not in outcomes
        ]
        return [("", each) for each in (problems if self.paths else ["The tree has no path yet."])]

    def solver(self, spliced: Spliced, limits: trees.Limits) -> Solver:
        """The main output is the expected cost, or else the outcome of the path on which most barriers fail."""
        compiled = trees.compile_event_tree(self.event_tree(), spliced.tree, limits=limits)
        names = list(compiled.outputs)
        if costs := {each.outcome: each.cost for each in self.costs}:
            return Solver(compiled, [*names, EXPECTED_COST], len(names), np.array([costs.get(n, 0.0) for n in names]))
        worst = max(reversed(self.paths), key=lambda path: sum(step.fails for step in path.steps))
        return Solver(compiled, names, names.index(worst.outcome))

    def evaluate(self, context: Context) -> EventTreeResult:
        run, costs = Evaluation(self, context), {each.outcome: each.cost for each in self.costs}
        tree, values, figures = run.spliced.tree, run.inputs.values, run.uncertainty.figures
        events, factor = values[: len(tree.events)], values[len(tree.events) :].prod()
        alone: dict[str, float] = {self.initiator.key: factor} if self.frequency() else {}
        paths = []
        with run.optional("The single paths and barriers"):
            if self.roots():
                alone |= trees.compile_tree(tree, self.roots(), limits=run.effort.diagrams).evaluate(events)
            by_path = trees.compile_event_tree(self.event_tree(), tree, by_path=True, limits=run.effort.diagrams)
            paths = (by_path.probabilities(events) * factor).tolist()
        if self.event_tree().forks() is None:
            run.warnings.append(
                "The paths are not all two-way forks between a barrier holding and failing, so nothing ensures that "
                "they cover every case once. Check that the outcomes add up."
            )
        if costs and (free := [name for name in self.outcomes if name not in costs]):
            run.warnings.append(f"The expected cost counts outcomes that have no cost as 0: {', '.join(free[:8])}.")
        is_conditional = self.initiator.is_unbound
        exposure = "given the initiating event" if is_conditional else run.exposure
        units = self.outputs()
        return EventTreeResult(
            unit=self.unit,
            is_conditional=is_conditional,
            initiator=alone.pop(self.initiator.key, None),
            barriers=alone,
            outcomes=[OutcomeResult(**dict(each), cost=costs.get(each.name)) for each in figures[: len(self.outcomes)]],
            paths=paths,
            expected_cost=figures[-1] if costs else None,
            cost_unit=self.cost_unit,
            outputs={
                each.name: run.uncertainty.estimate(at, units[each.name], exposure) for at, each in enumerate(figures)
            },
            **run.fields() | {"exposure": exposure},
        )


def _gate(key: str, label: str, kind: Literal["and", "or", "not"], inputs: list[str]) -> Gate:
    return Gate.model_construct(key=key, label=label, kind=kind, inputs=inputs)
