"""The fault tree's editor: an outline beside its diagram."""

from dataclasses import replace
from functools import partial
from typing import Any

from elicitation.models import RiskModel, Study
from elicitation.reports.trees.outline import Item, item_of
from elicitation.web.access import StudyRequest
from elicitation.web.trees.editor import Act, Editor
from elicitation.web.trees.folding import Folding
from elicitation.web.trees.forms import InputsForm, NodeForm, kind_of
from elicitation.workflow.trees import gates
from elicitation.workflow.trees.saving import linked_keys, make_bow_tie
from riskengine.errors import InputError
from riskengine.risk_models.fault_tree import FaultTree
from riskengine.risk_models.trees.nodes import Event, Gate


class FaultTreeEditor(Editor[FaultTree]):
    template = "trees/fault_tree.html"

    def __init__(self, request: StudyRequest, study: Study, model: RiskModel) -> None:
        super().__init__(request, study, model)
        nodes, top = self.tree.nodes(), self.tree.top_key
        self.folding = Folding(request, self._items(), top, node=top if len(nodes) == 1 else "")
        self.key, self.under = self.folding.outline.node, self.folding.outline.under
        self.node = node = nodes.get(self.key)
        initial = {"label": node.label, "kind": kind_of(node), "k": getattr(node, "k", None)} if node else {}
        self.form = NodeForm(self.data("save"), initial=initial)
        self.binding = self.binding_form(node) if isinstance(node, Event) else None
        self.inputs = None
        if isinstance(node, Gate):
            taken = {node.key, top, *node.inputs}
            others = {
                key: each.title[:80] + f" ({key})" * bool(each.label) for key, each in nodes.items() if key not in taken
            }
            self.inputs = InputsForm(self.data("add"), others=others)

    def _items(self) -> dict[str, Item]:
        faulty, items = {key for key, _ in self.problems}, {}
        for key, node in self.tree.nodes().items():
            item = item_of(key, node, is_link=self.is_link(node))
            caption = self.caption(node) if isinstance(node, Event) else item.caption
            items[key] = replace(item, caption=caption, has_problem=key in faulty)
        return items

    def url_of(self, key: str) -> str:
        return self.folding.url(key)

    def acts(self) -> dict[str, Act]:
        on_node: dict[str, Act] = {
            "save": self._save,
            "add": self._add,
            "remove": self._remove,
            "up": partial(self._move, -1),
            "down": partial(self._move, 1),
            "wrap": self._wrap,
            "top": self._make_top,
        }
        always: dict[str, Act] = {"start": self._start, "bow-tie": self._bow_tie}
        return super().acts() | always | (on_node if self.key else {})

    def context(self) -> dict[str, Any]:
        return self.folding.context() | {
            "node": self.node,
            "form": self.form,
            "binding": self.binding,
            "inputs": self.inputs,
            "description": self.describe(self.node) if isinstance(self.node, Event) else "",
            "is_top": self.key == self.tree.top_key,
            "can_be_top": isinstance(self.node, Gate) and not self.under and self.key != self.tree.top_key,
        }

    def _here(self) -> str:
        return self.folding.url(self.key, self.under)

    def _save(self) -> str | None:
        if not self.form.is_valid():
            return None
        node = self.form.node(self.key, self.form.cleaned_data["label"])
        if isinstance(node, Event) and isinstance(self.node, Event) and self.binding:
            if not self.binding.is_valid():
                return None
            node = self.rebound(self.node, node.label, self.binding)
        self.save(gates.replace_node(self.tree, node))
        return self.folding.url() if type(node) is type(self.node) else self._here()

    def _add(self) -> str | None:
        if not (self.inputs and self.inputs.is_valid()):
            return None
        typed = self.inputs.cleaned_data
        if typed["kind"] == "existing":
            self.save(gates.reuse(self.tree, self.key, typed["existing"]))
            return self.folding.url(opened=(*self.folding.outline.opened, self.key))
        new = [self.inputs.node("new", label) for label in typed["labels"]]
        tree, keys = gates.add_inputs(self.tree, self.key, new)
        self.save(tree)
        if isinstance(new[0], Gate) or len(new) == 1:
            return self.folding.url(keys[0], self.key)
        return self.folding.url(opened=(*self.folding.outline.opened, self.key))

    def _remove(self) -> str:
        kept = linked_keys(self.model)
        if not self.under and self.key in kept:
            raise InputError(f"“{kept[self.key]}” uses this, so it cannot be removed.")
        self.save(gates.remove(self.tree, self.under, self.key, kept))
        return self.folding.url()

    def _move(self, step: int) -> str:
        self.save(gates.move_input(self.tree, self.under, self.key, step))
        return self._here()

    def _wrap(self) -> str:
        tree, key = gates.add_gate_above(self.tree, self.under, self.key)
        self.save(tree)
        return self.folding.url(key, self.under, root="")

    def _make_top(self) -> str:
        self.save(self.tree.model_copy(update={"top": self.key}))
        return self._here()

    def _start(self) -> str:
        tree = gates.with_new_top(self.tree, self.model.name)
        self.save(tree)
        return self.folding.url(tree.top_key)

    def _bow_tie(self) -> str:
        return make_bow_tie(model=self.model, actor=self.request.user).get_absolute_url()
