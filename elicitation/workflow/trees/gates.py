"""Edits to a fault tree. Each returns the changed tree and stores nothing."""

from collections.abc import Collection, Iterable, Mapping

from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.trees.saving import free_key
from riskengine.risk_models.fault_tree import FaultTree
from riskengine.risk_models.trees.nodes import Event, Gate, HouseEvent, Node

_PREFIXES: dict[type[Node], str] = {Gate: "G", Event: "E", HouseEvent: "H"}


def add_inputs(tree: FaultTree, gate_key: str, new: Iterable[Node]) -> tuple[FaultTree, list[str]]:
    """Add nodes under a gate, each with a key of its own. Also returns those keys."""
    nodes, keys = tree.nodes(), []
    names = {each.label.casefold() for each in tree.events if each.label}
    for node in new:
        # Two events of one name would count as independent, which understates an AND of them.
        if isinstance(node, Event) and node.label:
            if node.label.casefold() in names:
                raise WorkflowError(
                    f"There is already an event “{node.label}”. If this is the same event, add it as one that is "
                    "already in this tree. If it is another, give it a name of its own."
                )
            names.add(node.label.casefold())
        keys.append(key := free_key(_PREFIXES[type(node)], nodes))
        nodes[key] = node.model_copy(update={"key": key})
    return _with_inputs(tree.holding(nodes), gate_key, [*_gate(tree, gate_key).inputs, *keys]), keys


def reuse(tree: FaultTree, gate_key: str, key: str) -> FaultTree:
    gate = _gate(tree, gate_key)
    if key in gate.inputs:
        raise WorkflowError(f"That is already an input of {gate.mention}.")
    return _with_inputs(tree, gate_key, [*gate.inputs, key])


def replace_node(tree: FaultTree, node: Node) -> FaultTree:
    """A gate that changes its kind keeps its inputs."""
    old = tree.nodes().get(node.key)
    if isinstance(old, Gate) and isinstance(node, Gate):
        node = node.model_copy(update={"inputs": old.inputs})
    elif isinstance(old, Gate) and (old.inputs or old.key == tree.top_key):
        raise WorkflowError("Remove its inputs before making it an event." if old.inputs else "The top must be a gate.")
    return tree.with_nodes({node.key: node})


def move_input(tree: FaultTree, gate_key: str, key: str, step: int) -> FaultTree:
    inputs = list(_gate(tree, gate_key).inputs)
    if key in inputs:
        at = inputs.index(key)
        inputs.insert(max(at + step, 0), inputs.pop(at))
    return _with_inputs(tree, gate_key, inputs)


def remove(tree: FaultTree, gate_key: str, key: str, kept: Collection[str]) -> FaultTree:
    """Take a node from under a gate, or from the loose ones, with all below it that nothing else uses or has `kept`."""
    if gate_key:
        tree = _with_inputs(tree, gate_key, [each for each in _gate(tree, gate_key).inputs if each != key])
    elif key == tree.top_key:
        raise WorkflowError("The top event cannot be removed.")
    nodes = tree.nodes()
    below = _reached(nodes, [key])
    needed = _reached(nodes, [tree.top_key, *kept, *(nodes.keys() - below)])
    return tree.holding({name: node for name, node in nodes.items() if name in needed})


def add_gate_above(tree: FaultTree, gate_key: str, key: str) -> tuple[FaultTree, str]:
    """Put a new gate between a node and its gate, or above the top. Also returns the new gate's key."""
    above = Gate(key=free_key("G", tree.nodes()), inputs=[key])
    changed = tree.with_nodes({above.key: above})
    if gate_key:
        inputs = [above.key if each == key else each for each in _gate(tree, gate_key).inputs]
        return _with_inputs(changed, gate_key, inputs), above.key
    return changed.model_copy(update={"top": above.key} if key == tree.top_key else {}), above.key


def with_new_top(tree: FaultTree, label: str) -> FaultTree:
    top = Gate(key=free_key("G", tree.nodes()), label=label)
    return tree.with_nodes({top.key: top}).model_copy(update={"top": top.key})


def _gate(tree: FaultTree, key: str) -> Gate:
    if not isinstance(gate := tree.nodes().get(key), Gate):
        raise WorkflowError(f"The tree has no gate “{key}”.")
    return gate


def _with_inputs(tree: FaultTree, key: str, inputs: list[str]) -> FaultTree:
    return tree.with_nodes({key: _gate(tree, key).model_copy(update={"inputs": inputs})})


def _reached(nodes: Mapping[str, Node], starts: Iterable[str]) -> set[str]:
    reached: set[str] = set()
    pending = list(starts)
    while pending:
        if (key := pending.pop()) not in reached:
            reached.add(key)
            pending += getattr(nodes.get(key), "inputs", ())
    return reached
