"""A fault tree: how basic events combine, through gates, into a top event."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from riskengine import trees
from riskengine.documents import Document, refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Unit
from riskengine.risk_models.base import Context
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.evaluation import Evaluation
from riskengine.risk_models.trees.nodes import MOST_NODES, Event, Gate, HouseEvent, Name, Node
from riskengine.risk_models.trees.results import Cuts, TreeResult
from riskengine.risk_models.trees.solver import Solver
from riskengine.risk_models.trees.splicing import Spliced
from riskengine.risk_models.trees.uncertainty import ALPHAS, cuts_of
from riskengine.trees.limits import Budget

TOP, LINK = "top", "event:"


class GateResult(Document):
    key: str
    title: str
    probability: float | None = Field(description="Null if the tree is too large to solve gate by gate.")
    min_max: float = Field(description="With AND as the minimum and OR as the maximum. Not a probability.")


class EventImportance(Document):
    """For the top event T and a basic event e."""

    key: str
    birnbaum: float = Field(description="P(T|e) − P(T|not e)")
    criticality: float = Field(description="Birnbaum × P(e) / P(T)")
    diagnostic: float = Field(description="P(e|T)")
    achievement_worth: float | Literal["inf"] = Field(description="P(T|e) / P(T)")
    reduction_worth: float | Literal["inf"] = Field(description="P(T) / P(T|not e)")
    fussell_vesely: float | None = Field(description="P(a minimal cut set that holds e occurs) / P(T)")


class CutSet(Document):
    events: list[str]
    probability: float


class CutSets(Document):
    count: int
    by_order: dict[int, int]
    most_probable: list[CutSet]


class FaultTreeResult(TreeResult):
    kind: Literal["fault_tree"] = "fault_tree"
    top: str
    probability: float
    min_max: float = Field(description="The top event with AND as the minimum and OR as the maximum.")
    min_max_cuts: Cuts | None = None
    gates: list[GateResult] = []
    importance: list[EventImportance] = Field([], description="The greatest criticality first.")
    cut_sets: CutSets | None = None


class FaultTree(Tree):
    """Its output is "top". Another tree can also link to any of its gates and events, as "event:KEY"."""

    kind: Literal["fault_tree"] = "fault_tree"
    top: Name | None = Field(None, description="By default, the first gate that no other uses.")
    gates: list[Gate] = Field([], max_length=MOST_NODES)
    events: list[Event] = Field([], max_length=MOST_NODES)
    house_events: list[HouseEvent] = Field([], max_length=MOST_NODES)

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((node.key for node in (*self.gates, *self.events, *self.house_events)), "key")
        refuse_repeats((each.name for each in self.parameters), "parameter")
        return self

    @property
    def top_key(self) -> str:
        """Empty if the tree has no gate."""
        if self.top:
            return self.top
        used = {key for gate in self.gates for key in gate.inputs}
        return next((gate.key for gate in self.gates if gate.key not in used), self.gates[0].key if self.gates else "")

    def nodes(self) -> dict[str, Node]:
        return {node.key: node for node in (*self.gates, *self.events, *self.house_events)}

    def roots(self) -> list[str]:
        return [self.top_key, *(gate.key for gate in self.gates)]

    def with_nodes(self, changed: Mapping[str, Node]) -> "FaultTree":
        return self.holding(self.nodes() | dict(changed))

    def holding(self, nodes: Mapping[str, Node]) -> "FaultTree":
        """The tree with these nodes and no others."""
        kinds = {"gates": Gate, "events": Event, "house_events": HouseEvent}
        lists = {name: [each for each in nodes.values() if isinstance(each, kind)] for name, kind in kinds.items()}
        return self.model_copy(update=lists | {"top": self.top_key or None})

    def outputs(self) -> dict[str, Unit]:
        return {TOP: "probability"}

    def links(self) -> dict[str, str]:
        top = self.top_key
        return {LINK + key: node.title for key, node in self.nodes().items() if key != top}

    def logic_of(self, output: str) -> tuple[str, Mapping[str, Node]]:
        key = self.top_key if output == TOP else output.removeprefix(LINK)
        if (output != TOP and not output.startswith(LINK)) or key not in self.nodes():
            raise InputError(f"“{self.name}” has no output named “{output}”.")
        return key, {}

    def own_problems(self) -> list[tuple[str, str]]:
        if self.top_key in self.nodes():
            return []
        return [("", f"The top event, “{self.top}”, is not defined." if self.top else "The tree has no gate yet.")]

    def solver(self, spliced: Spliced, limits: trees.Limits) -> Solver:
        compiled = trees.compile_tree(spliced.tree, [self.top_key], limits=limits)
        return Solver(compiled, [spliced.parts[self.top_key].node.title], main=0)

    def evaluate(self, context: Context) -> FaultTreeResult:
        run, top = Evaluation(self, context), self.top_key
        tree, inputs = run.spliced.tree, run.inputs
        fields: dict[str, Any] = {"min_max": trees.min_max(tree, inputs.values, [top])[0]}
        if inputs.fuzzy:
            bounds = trees.min_max_bounds(tree, *inputs.cuts(ALPHAS), [top])
            negates = any(gate.kind in ("not", "xor") for gate in tree.gates.values())
            fields["min_max_cuts"] = cuts_of(bounds, is_loose=negates and inputs.shares_fuzzy_numbers)[0]
        if context.is_detailed:
            fields |= {"gates": self._gates(run), **self._weak_points(run)}
        return FaultTreeResult(
            top=top,
            probability=run.uncertainty.figures[0].value,
            outputs={TOP: run.uncertainty.estimate(0, "probability", run.exposure)},
            **fields,
            **run.fields(),
        )

    def _gates(self, run: Evaluation) -> list[GateResult]:
        tree, values, parts = run.spliced.tree, run.inputs.values, run.spliced.parts
        keys = list(tree.gates)
        probabilities = {}
        with run.optional("The probabilities of the gates below the top"):
            probabilities = trees.compile_tree(tree, keys, limits=run.effort.diagrams).evaluate(values)
        probabilities[self.top_key] = run.uncertainty.figures[0].value
        return [
            GateResult(key=key, title=parts[key].node.title, probability=probabilities.get(key), min_max=reading)
            for key, reading in zip(keys, trees.min_max(tree, values, keys).tolist(), strict=True)
        ]

    def _weak_points(self, run: Evaluation) -> dict[str, Any]:
        case = (run.spliced.tree, self.top_key, run.inputs.values)
        fields: dict[str, Any] = {}
        with run.optional("The minimal cut sets"):
            found = trees.minimal_cut_sets(*case, limits=run.effort.cut_sets)
            listed = [CutSet(events=list(each.events), probability=each.probability) for each in found.most_probable]
            fields["cut_sets"] = CutSets(count=found.count, by_order=dict(found.by_order), most_probable=listed)
        with run.optional("Importance"):
            Budget(run.effort.diagrams, "Importance").spend(2 * len(run.inputs.values) * run.solver.compiled.node_count)
            measures, shares = trees.importance(*case, limits=run.effort.diagrams), {}
            if "cut_sets" in fields:
                with run.optional("Fussell-Vesely importance"):
                    shares = trees.cut_set_importance(*case, limits=run.effort.fussell_vesely)
            fields["importance"] = [
                EventImportance.model_validate({"key": key, "fussell_vesely": shares.get(key), **each.as_json()})
                for key, each in sorted(measures.items(), key=lambda pair: -pair[1].criticality)
            ]
        return fields
