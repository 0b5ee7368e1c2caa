"""An outline with its links. What is selected and what is unfolded live in the address."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest

from elicitation.reports.trees.diagrams import fault_tree_diagram
from elicitation.reports.trees.outline import MOST_LEVELS, Item, Outline, Row, View

_MOST_REMEMBERED, _MOST_FOUND, _SEARCHED_FROM = 30, 20, 30


class Folding:
    def __init__(self, request: HttpRequest, items: Mapping[str, Item], top: str, *, node: str = "") -> None:
        """`node` is selected unless the address selects another."""
        query, self._path = request.GET, request.path
        self._search = query.get("find", "").strip()
        opened, folded = tuple(query.getlist("open")), tuple(query.getlist("fold"))
        wanted = View(query.get("node", node), query.get("under", ""), query.get("root", ""), opened, folded)
        self.outline = outline = Outline(items, top, wanted)
        self._view = View(root=outline.root, opened=outline.opened, folded=outline.folded)
        for row in outline.rows:
            row.url = self.url(row.item.key, row.under)
            if row.item.inputs and not row.is_repeat:
                row.fold_url = self._toggling(row)

    def url(self, node: str = "", under: str = "", **changes: Any) -> str:
        view = replace(self._view, node=node, under=under, **changes)
        pairs = [("node", view.node), ("under", view.under), ("root", view.root)]
        pairs += [("open", key) for key in view.opened[-_MOST_REMEMBERED:]]
        pairs += [("fold", key) for key in view.folded[-_MOST_REMEMBERED:]]
        return f"{self._path}?{urlencode([pair for pair in pairs if pair[1]])}".removesuffix("?")

    def context(self) -> dict[str, Any]:
        outline, selected = self.outline, self.outline.selected
        drawn = next((root for root in outline.roots if any(row.is_selected for row in root.walk())), None)
        sought = self._search.casefold()
        found = [each for each in outline.items.values() if sought and sought in f"{each.key} {each.title}".casefold()]
        found.sort(key=lambda each: sought not in (each.key.casefold(), each.title.casefold()))
        return {
            "outline": outline,
            "selected": selected,
            "diagram": fault_tree_diagram(drawn or outline.roots[0]) if outline.roots else None,
            "close_url": self.url(),
            "focus_url": selected and selected.item.inputs and selected.depth and self.url(root=outline.node),
            "up_url": outline.above and self.url(root=outline.above),
            "is_searchable": len(outline.items) >= _SEARCHED_FROM,
            "search": self._search,
            "found": [(self.url(each.key, root=""), each) for each in found[:_MOST_FOUND]],
            "found_count": len(found),
        }

    def _toggling(self, row: Row) -> str:
        key = row.item.key
        if row.depth >= MOST_LEVELS:
            return self.url(root=key)
        opened, folded = (
            tuple(each for each in keys if each != key) for keys in (self._view.opened, self._view.folded)
        )
        if row.is_folded:
            return self.url(opened=(*opened, key), folded=folded)
        return self.url(opened=opened, folded=(*folded, key))
