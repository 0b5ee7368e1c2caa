"""A stored analysis of a tree, beside the same tree with some inputs or gates changed."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from riskengine import trees
from riskengine.documents import Document, refuse_repeats
from riskengine.errors import InputError
from riskengine.risk_models.bindings import PointBinding
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.inputs import Inputs
from riskengine.risk_models.trees.nodes import Event, Gate, GateKind, Node
from riskengine.risk_models.trees.results import Figures, TreeResult
from riskengine.risk_models.trees.splicing import Spliced, splice
from riskengine.risk_models.trees.stored import StoredContext
from riskengine.risk_models.trees.uncertainty import Uncertainty
from riskengine.study_input import StudyInput
from riskengine.study_result import StudyResult

# Someone is waiting for the answer.
_LIMITS = trees.Limits(nodes=2_000_000, seconds=8)
_NEGLIGIBLE = 1e-250  # dividing by less could overflow


class Change(Document):
    """A new value for an event or a gate, or a new kind for a gate."""

    key: str = Field(description="MODEL/KEY if it belongs to a linked tree.")
    value: float | None = Field(None, ge=0, le=1e18, description="A probability, or the initiating event's frequency.")
    kind: GateKind | None = None
    k: int | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.value is None) == (self.kind is None):
            raise InputError("Give either a new value or a new kind of gate.")
        return self


class Comparison(Document):
    stored: list[Figures]
    changed: list[Figures] = Field(description="The same outputs in the same order.")
    ratios: list[float | None] = Field(description="Changed over stored; null where the stored value is 0.")
    warnings: list[str]


def changeable(spliced: Spliced) -> dict[str, Node]:
    """By name, the nodes that a change can apply to."""
    own = {part.model.key: part.model for part in spliced.parts.values()}
    nodes = {key: model.nodes() for key, model in own.items()}
    return {name: node for name, (owner, node) in spliced.parts.items() if node.key in nodes[owner.key]}


def what_if(study: StudyInput, result: StudyResult, key: str, changes: Sequence[Change]) -> Comparison:
    stored = StoredContext(study, result).result(key)
    models = {each.key: each for each in study.risk_models if isinstance(each, Tree)}
    if not isinstance(stored, TreeResult):
        raise InputError(f"“{stored.name}” has no result as a fault tree or an event tree to compare with.")
    refuse_repeats((change.key for change in changes), "changed gate or event")
    before = splice(models[key], study.risk_models)
    nodes = changeable(before)
    changed: dict[str, Tree] = {}
    for change in changes:
        if change.key not in nodes:
            raise InputError(f"The tree has no gate or event “{change.key}”.")
        owner, node = before.parts[change.key]
        changed[owner.key] = changed.get(owner.key, owner).with_nodes({node.key: _changed(before, change)})
    after = splice(changed.get(key, models[key]), [changed.get(each.key, each) for each in study.risk_models])
    after.check()
    inputs = Inputs(after, StoredContext(study, result))
    uncertainty = Uncertainty(after, after.model.solver(after, _LIMITS), inputs, _LIMITS)
    old, new = stored.figures(), uncertainty.figures
    ratios = [b.value / a.value if a.value > _NEGLIGIBLE else None for a, b in zip(old, new, strict=True)]
    return Comparison(stored=old, changed=new, ratios=ratios, warnings=uncertainty.warnings)


def _changed(spliced: Spliced, change: Change) -> Node:
    owner, node = spliced.parts[change.key]
    if change.value is None:
        if not isinstance(node, Gate):
            raise InputError("It is not a gate, so give it a value.", spliced.mention(change.key))
        return node.model_copy(update={"kind": change.kind, "k": change.k})
    if node is owner.frequency():
        return Event(key=node.key, label=node.label, binding=PointBinding(value=change.value, unit="per_year"))
    if change.value > 1:
        raise InputError("A probability must lie between 0 and 1.", spliced.mention(change.key))
    return Event(key=node.key, label=node.label, binding=PointBinding(value=change.value))
