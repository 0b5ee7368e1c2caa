"""A fault tree as the rows that are in view: large trees fold, and a gate used twice is unfolded once."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from riskengine.risk_models.trees.nodes import Gate, HouseEvent, Node

MOST_LEVELS = 7
_ROWS_AT_FIRST = 32


@dataclass(frozen=True)
class Item:
    """`symbol` is a kind of gate, or one of event, unbound, house, link and missing."""

    key: str
    title: str
    symbol: str
    tag: str  # the symbol in a word or two
    inputs: Sequence[str] = ()
    caption: str = ""
    has_problem: bool = False


def item_of(name: str, node: Node, *, is_link: bool = False) -> Item:
    if isinstance(node, Gate):
        tag = f"{node.k or '?'} of {len(node.inputs)}" if node.kind == "atleast" else node.kind.upper()
        return Item(name, node.title, node.kind, tag, node.inputs)
    if isinstance(node, HouseEvent):
        return Item(name, node.title, "house", "House event", caption="true" if node.is_true else "false")
    if getattr(node, "is_unbound", False):
        return Item(name, node.title, "unbound", "Basic event", caption="not bound")
    return Item(name, node.title, "link", "Link") if is_link else Item(name, node.title, "event", "Basic event")


@dataclass
class Row:
    item: Item
    under: str  # the key of its gate, or "" for a root
    depth: int
    uses: int
    is_repeat: bool  # it stands in full elsewhere
    is_folded: bool = False
    is_selected: bool = False
    url: str = ""
    fold_url: str = ""
    children: list["Row"] = field(default_factory=list)

    def walk(self) -> Iterator["Row"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class View:
    """What the reader has chosen to see."""

    node: str = ""
    under: str = ""
    root: str = ""
    opened: tuple[str, ...] = ()
    folded: tuple[str, ...] = ()


class Outline:
    def __init__(self, items: Mapping[str, Item], top: str, view: View) -> None:
        self._uses = Counter(key for item in items.values() for key in item.inputs)
        missing = {key: Item(key, key, "missing", "Not defined", has_problem=True) for key in self._uses}
        self.items = missing | dict(items)
        whole = self._parents([*([top] if top in items else []), *(key for key in items if not self._uses[key])], items)
        node = view.node if view.node in self.items else ""
        is_there = view.under in items and node in items[view.under].inputs
        self.root = view.root if view.root in items else ""
        self._parent = self._parents([self.root]) if self.root else whole
        anchor = view.under if is_there and node != self.root else node
        if anchor and anchor not in self._parent:
            self.root, self._parent = "", whole
        if len(trail := self._trail(anchor, self._parent)) >= MOST_LEVELS:
            self.root = trail[-3]
            self._parent = self._parents([self.root])
        self.node = node
        self.under = view.under if is_there else self._parent.get(node) or whole.get(node, "")
        self.above = whole.get(self.root, "")
        needed = self._trail(self.under, self._parent) if self.under in self._parent and node != self.root else []
        usual = self._usually_open()
        self.folded = tuple(key for key in view.folded if key not in needed)
        self.opened = tuple(dict.fromkeys([*view.opened, *(key for key in needed if key not in usual)]))
        self._open = {*usual, *self.opened} - set(self.folded)
        self.roots = [self._row(key, "", 0) for key, parent in self._parent.items() if not parent]
        self.rows = [row for root in self.roots for row in root.walk()]
        self.selected = next((row for row in self.rows if row.is_selected), None)

    def _parents(self, roots: Iterable[str], strays: Iterable[str] = ()) -> dict[str, str]:
        """Each node's nearest gate to a root. `strays` that only a cycle reaches become roots too."""
        parents: dict[str, str] = {}
        for root in (*roots, *strays):
            queue = [] if root in parents else [root]
            parents.setdefault(root, "")
            for key in queue:
                new = [each for each in self.items[key].inputs if each not in parents]
                parents.update(dict.fromkeys(new, key))
                queue += new
        return parents

    def _trail(self, key: str, parents: Mapping[str, str]) -> list[str]:
        trail = []
        while key:
            trail.append(key)
            key = parents[key]
        return trail[::-1]

    def _usually_open(self) -> set[str]:
        """Level by level, as many gates as fit on a screen or two."""
        level = [key for key, parent in self._parent.items() if not parent]
        found, room = set(level[:1]), _ROWS_AT_FIRST
        while level:
            for key in level:
                if key in found or len(self.items[key].inputs) <= room:
                    found.add(key)
                    room -= len(self.items[key].inputs)
            level = [
                each for key in level if key in found for each in self.items[key].inputs if self._parent[each] == key
            ]
        return found

    def _row(self, key: str, under: str, depth: int) -> Row:
        item = self.items[key]
        row = Row(item, under, depth, self._uses[key], is_repeat=self._parent[key] != under)
        row.is_selected = key == self.node and (under == self.under or (not under and key == self.root))
        if item.inputs and not row.is_repeat:
            row.is_folded = key not in self._open or depth >= MOST_LEVELS
            if not row.is_folded:
                row.children = [self._row(each, key, depth + 1) for each in dict.fromkeys(item.inputs)]
        return row
