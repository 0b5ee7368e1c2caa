"""Where the boxes and lines of a tree's diagram go. templates/trees/diagram.html draws them, as does figures.py."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import isqrt

from elicitation.reports.drawing import label
from elicitation.reports.trees.outline import Item, Row, item_of
from riskengine.risk_models.event_tree import EventTree
from riskengine.risk_models.trees.splicing import Spliced

WIDTH, HEIGHT = 140, 62
MOST_PATHS_DRAWN = 128
_GAP, _SYMBOL, _LEVEL, _STACKED, _MARGIN = 16, 34, 122, 104, 12
_MOST_SIDE_BY_SIDE, _MOST_STACKED, _MOST_CAUSES = 5, 6, 6
_LONGEST_KEY = 9  # that leaves room for a number
_ROW, _OUTCOME_WIDTH, _OUTCOME_HEIGHT = 56, 184, 48


@dataclass(frozen=True)
class Box:
    x: int
    y: int
    title: str
    caption: str
    url: str = ""
    symbol: str = ""
    mark: str = ""  # written inside the symbol
    is_selected: bool = False
    has_problem: bool = False
    width: int = WIDTH
    height: int = HEIGHT

    @property
    def middle(self) -> int:
        return self.width // 2

    @property
    def lines(self) -> list[tuple[int, str]]:
        lines = label(self.title, self.width // 7 + 1, (self.height - 20) // 13).splitlines()
        first = (self.height - 14) // 2 - 13 * len(lines) // 2 + 11
        return [(first + 13 * at, line) for at, line in enumerate(lines)]

    @property
    def footer(self) -> tuple[int, str]:
        return self.height - 7, label(self.caption, self.width // 6, 1)


@dataclass
class Diagram:
    boxes: list[Box] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)  # as SVG path data
    notes: list[tuple[int, int, str]] = field(default_factory=list)
    cut_note: str = ""

    @property
    def width(self) -> int:
        return max((box.x + box.width for box in self.boxes), default=0) + _MARGIN

    @property
    def height(self) -> int:
        return max((box.y + box.height + _SYMBOL * bool(box.symbol) for box in self.boxes), default=0) + _MARGIN


def box_of(item: Item, url: str = "", *, is_selected: bool = False) -> Box:
    key = item.key.rpartition("/")[2]
    key = "" if key == item.title or len(key) > _LONGEST_KEY else key
    caption = " · ".join(filter(None, [key, item.caption]))
    return Box(0, 0, item.title, caption, url, is_selected=is_selected, has_problem=item.has_problem)


def fault_tree_diagram(root: Row) -> Diagram:
    diagram = Diagram()
    _place(diagram, root, _MARGIN, _MARGIN, sum(not row.children for row in root.walk()) > _MOST_SIDE_BY_SIDE)
    return diagram


def _place(diagram: Diagram, row: Row, left: int, y: int, stacks: bool) -> tuple[int, int]:
    """Returns the row's middle, and where the next row starts. If it `stacks`, a gate's leaves stand in columns."""
    leaves = [each for each in row.children if not each.children]
    stacked = leaves if stacks and len(leaves) > 1 else []
    feet, end, below = [], left, y + _LEVEL
    for child in row.children:
        if child.children or not stacked:
            middle, end = _place(diagram, child, end, below, stacks)
            feet.append(middle)
            diagram.lines.append(f"M{middle} {below - 14}V{below}")
    columns = -(-len(stacked) // max(_MOST_STACKED, isqrt(2 * len(stacked))))
    for column in range(columns):
        feet.append(end)
        for at, leaf in enumerate(stacked[len(stacked) * column // columns : len(stacked) * (column + 1) // columns]):
            _place(diagram, leaf, end + 10, below + at * _STACKED, stacks)
            diagram.lines.append(f"M{end} {below - 14}V{below + at * _STACKED + HEIGHT // 2}H{end + 10}")
        end += WIDTH + _GAP + 10
    middle = max(left + WIDTH // 2, (feet[0] + feet[-1]) // 2 if feet else 0)
    if feet:
        diagram.lines.append(
            f"M{middle} {y + HEIGHT}V{below - 14}M{min(feet[0], middle)} {below - 14}H{max(feet[-1], middle)}"
        )
    item, is_elsewhere = row.item, bool(row.item.inputs) and not row.children
    box = box_of(item, row.url, is_selected=row.is_selected)
    symbol = "link" if is_elsewhere else item.symbol
    mark = "+" if row.is_folded else item.tag.replace(" of ", "/") if symbol == "atleast" else ""
    if row.uses > 1 and not item.inputs:
        mark = f"×{row.uses}"
    diagram.boxes.append(replace(box, x=middle - WIDTH // 2, y=y, symbol=symbol, mark=mark))
    return middle, max(end, middle + WIDTH // 2 + _GAP)


def event_tree_diagram(
    tree: EventTree,
    start: Box,
    barriers: Sequence[Box],
    ends: Sequence[Box],
    causes: Sequence[Box] = (),
    gate: str = "",
) -> Diagram:
    """`causes` are the inputs of the `gate` that the initiating event is linked to: the left half of a bow-tie."""
    diagram, paths = Diagram(), [path.steps for path in tree.paths[:MOST_PATHS_DRAWN]]
    if len(tree.paths) > len(paths):
        diagram.cut_note = f"The first {len(paths)} of {len(tree.paths):,} paths are drawn."
    order = {each.key: at for at, each in enumerate(tree.barriers)}
    numbered = [[order.get(step.barrier, -1) for step in steps] for steps in paths]
    forks = {tuple(steps[:at]): set[str]() for steps in paths for at in range(len(steps))}
    for steps in paths:
        for at, step in enumerate(steps):
            forks[tuple(steps[:at])].add(step.barrier)
    # An imported tree may fork three ways, or meet barriers in any order. Its branches are named one by one.
    has_columns = all(a < b for each in numbered for a, b in pairwise([-1, *each])) and all(
        len(each) == 1 for each in forks.values()
    )
    columns = len(barriers) if has_columns else max(map(len, paths), default=0)
    pitch, head = WIDTH + 8, _MARGIN + (HEIGHT + 12) * bool(has_columns and barriers)
    start_x = _MARGIN + (WIDTH + 56) * bool(causes)
    first_x = start_x + WIDTH + 20
    end_x = first_x + columns * pitch
    if has_columns:
        diagram.boxes += [replace(box, x=first_x + at * pitch, y=_MARGIN) for at, box in enumerate(barriers)]

    # Each branch lies midway between the first and the last path that follow it.
    spans: dict[tuple, tuple[int, int]] = {}
    for at, steps in enumerate(paths):
        y = head + _ROW // 2 + 8 + at * _ROW
        for depth in range(len(steps) + 1):
            spans[tuple(steps[:depth])] = (spans.get(tuple(steps[:depth]), (y, y))[0], y)
    level = {steps: sum(span) // 2 for steps, span in spans.items()}

    def x_of(steps: tuple) -> int:
        return (
            first_x + pitch * (order[steps[-1].barrier] if has_columns else len(steps) - 1) if steps else first_x - 20
        )

    for branch, y in level.items():
        if branch:
            x, side = x_of(branch), "fails" if branch[-1].fails else "holds"
            diagram.lines.append(f"M{x_of(branch[:-1])} {level[branch[:-1]]}H{x}V{y}")
            name = barriers[order[branch[-1].barrier]].title if branch[-1].barrier in order else branch[-1].barrier
            diagram.notes.append(
                (x + 6, y - 5, side if has_columns else label(("" if branch[-1].fails else "not ") + name, 24, 1))
            )
    for at, (steps, box) in enumerate(zip(paths, ends, strict=False)):
        y, own = head + _ROW // 2 + 8 + at * _ROW, tuple(steps)
        diagram.lines.append(f"M{x_of(own)} {level[own]}H{end_x - 8}V{y}H{end_x}")
        diagram.boxes.append(
            replace(box, x=end_x, y=y - _OUTCOME_HEIGHT // 2, width=_OUTCOME_WIDTH, height=_OUTCOME_HEIGHT)
        )
    knot = level.get((), head + HEIGHT // 2)
    diagram.boxes.append(replace(start, x=start_x, y=knot - HEIGHT // 2))
    _add_causes(diagram, causes, gate, start_x, knot)
    return diagram


def causes_of(tree: EventTree, spliced: Spliced) -> tuple[list[Box], str]:
    """The inputs of the gate that the initiating event is linked to, and that gate's kind."""
    link = spliced.gates.get(tree.initiator.key)
    if not (link and (gate := spliced.gates.get(top := link.inputs[0]))):
        return [], ""
    nodes = [spliced.parts[name] for name in gate.inputs if name in spliced.parts]
    return [Box(0, 0, part.node.title, "cause") for part in nodes], item_of(top, spliced.parts[top].node).tag


def _add_causes(diagram: Diagram, causes: Sequence[Box], gate: str, x: int, knot: int) -> None:
    if len(causes) > _MOST_CAUSES:
        causes = [*causes[: _MOST_CAUSES - 1], Box(0, 0, f"and {len(causes) - _MOST_CAUSES + 1} more", "")]
    pitch = HEIGHT + 10
    top = max(_MARGIN, knot - (len(causes) * pitch - 10) // 2)
    for at, box in enumerate(causes):
        diagram.boxes.append(replace(box, x=_MARGIN, y=top + at * pitch))
        diagram.lines.append(f"M{_MARGIN + WIDTH} {top + at * pitch + HEIGHT // 2}H{x - 44}V{knot}H{x}")
    if causes:
        diagram.notes.append((x - 39, knot - 5, gate))
