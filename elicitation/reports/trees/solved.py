"""A tree's diagram with the figures of an analysis in its boxes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from elicitation.reports.exhibits import Chart
from elicitation.reports.numbers import number
from elicitation.reports.trees.diagrams import (
    MOST_PATHS_DRAWN,
    Box,
    Diagram,
    causes_of,
    event_tree_diagram,
    fault_tree_diagram,
)
from elicitation.reports.trees.figures import diagram_chart
from elicitation.reports.trees.outline import Item, Outline, View, item_of
from riskengine.risk_models.event_tree import EventTree, EventTreeResult
from riskengine.risk_models.fault_tree import FaultTreeResult
from riskengine.risk_models.trees.nodes import Event
from riskengine.risk_models.trees.splicing import Spliced

MOST_SHEETS, _MOST_INPUTS = 8, 60
_SYMBOLS = (
    "Each number is a probability. A pointed gate is OR (XOR with a peak inside, k-of-n if marked so), a domed one AND "
    "and a triangle with a ring NOT. A circle is a basic event and a house is a switch. A plain triangle is a transfer."
)


def solved_items(spliced: Spliced, result: FaultTreeResult) -> dict[str, Item]:
    values = {each.key: each.value for each in result.inputs} | {each.key: each.probability for each in result.gates}
    items = {}
    for name, (_, node) in spliced.parts.items():
        gate = spliced.gates.get(name)
        item = item_of(name, node, is_link=gate is not None and isinstance(node, Event))
        caption = number(values[name]) if name in values else item.caption
        items[name] = replace(item, inputs=gate.inputs if gate else (), caption=caption)
    return items


def fault_tree_sheets(spliced: Spliced, result: FaultTreeResult) -> list[Chart]:
    """A gate that does not fit on one sheet heads a later one."""
    items, heads = _shortened(solved_items(spliced, result)), [result.top]
    sheets: list[Chart] = []
    while len(sheets) < min(len(heads), MOST_SHEETS):
        head, count = heads[len(sheets)], len(sheets) + 1
        root = Outline(items, result.top, View(root=head)).roots[0]
        folded = [row.item.key for row in root.walk() if row.is_folded]
        heads = list(dict.fromkeys([*heads, *folded]))
        note = _SYMBOLS if count == 1 else ""
        if folded:
            is_whole = all(key in heads[:MOST_SHEETS] for key in folded)
            note += " A gate marked + continues on another sheet" + ("." if is_whole else ", or only on the pages.")
        name, title = ("", "Diagram") if count == 1 else (f"-{count}", f"Diagram, sheet {count}: {items[head].title}")
        sheets.append(
            diagram_chart(f"model-{result.key}-diagram{name}", title, partial(fault_tree_diagram, root), note.strip())
        )
    return sheets


def _shortened(items: dict[str, Item]) -> dict[str, Item]:
    """A sheet has no room for hundreds of inputs to one gate."""
    for key, item in list(items.items()):
        if (more := len(item.inputs) - _MOST_INPUTS + 1) > 1:
            rest = f"{key}\nand the others"  # no key of the user's holds a line break
            items[rest] = Item(rest, f"and {more:,} more", "link", "")
            items[key] = replace(item, inputs=[*item.inputs[: _MOST_INPUTS - 1], rest])
    return items


def solved_boxes(tree: EventTree, result: EventTreeResult) -> dict[str, Box]:
    """The initiating event, then the barriers."""
    captions = {key: f"fails: {number(value)}" for key, value in result.barriers.items()}
    captions[tree.initiator.key] = "taken as given" if result.is_conditional else _with_unit(result.initiator, result)
    return {key: Box(0, 0, each.title, captions.get(key, "")) for key, each in tree.nodes().items()}


def solved_event_tree(spliced: Spliced, result: EventTreeResult, boxes: Mapping[str, Box] | None = None) -> Diagram:
    tree = spliced.model
    assert isinstance(tree, EventTree)
    start, *barriers = (boxes or solved_boxes(tree, result)).values()
    values: Sequence[float | None] = result.paths or [None] * len(tree.paths)
    ends = [
        Box(0, 0, path.outcome, _with_unit(value, result))
        for path, value in zip(tree.paths[:MOST_PATHS_DRAWN], values, strict=False)
    ]
    return event_tree_diagram(tree, start, barriers, ends, *causes_of(tree, spliced))


def _with_unit(value: float | None, result: EventTreeResult) -> str:
    return number(value) + " per year" * (result.unit == "per_year")
