"""The event tree's editor: its barriers, paths and outcomes beside its diagram."""

from typing import Any
from urllib.parse import urlencode

from elicitation.models import RiskModel, Study
from elicitation.reports.risk_models.event_tree import describe_path
from elicitation.reports.trees.diagrams import MOST_PATHS_DRAWN, Box, causes_of, event_tree_diagram
from elicitation.web.access import StudyRequest
from elicitation.web.bindings import BindingForm
from elicitation.web.trees.editor import Act, Editor
from elicitation.web.trees.forms import (
    BarrierForm,
    CostUnitForm,
    InitiatorBindingForm,
    NameForm,
    OutcomeForm,
    PathForm,
)
from elicitation.workflow.trees import paths
from riskengine.errors import InputError
from riskengine.risk_models.event_tree import EventTree
from riskengine.risk_models.trees.nodes import Event


class EventTreeEditor(Editor[EventTree]):
    template = "trees/event_tree.html"

    def __init__(self, request: StudyRequest, study: Study, model: RiskModel) -> None:
        super().__init__(request, study, model)
        tree = self.tree
        self.events = {each.key: each for each in tree.basic_events()}
        self.event = event = self.events.get(request.GET.get("node", ""))
        self.form = NameForm(self.data("save"), initial={"label": event and event.label})
        self.binding = event and self.binding_form(
            event, InitiatorBindingForm if event is tree.initiator else BindingForm
        )
        self.at = {str(at + 1): at for at in range(len(tree.paths))}.get(request.GET.get("path", ""))
        self.path = None if self.at is None else tree.paths[self.at]
        self.path_form = PathForm(self.data("outcome"), initial={"outcome": self.path and self.path.outcome})
        self.barrier_form = BarrierForm(self.data("barrier"), prefix="barrier")
        costs = {each.outcome: each.cost for each in tree.costs}
        self.outcome_forms = {
            name: OutcomeForm(
                self.data("outcomes"), prefix=f"outcome{at}", initial={"text": name, "cost": costs.get(name)}
            )
            for at, name in enumerate(tree.outcomes[:MOST_PATHS_DRAWN])
        }
        self.unit_form = CostUnitForm(self.data("outcomes"), initial={"cost_unit": tree.cost_unit})

    def url_of(self, key: str) -> str:
        return f"{self.request.path}?{urlencode({'node': key})}"

    def acts(self) -> dict[str, Act]:
        acts: dict[str, Act] = {"barrier": self._add_barrier, "outcomes": self._set_outcomes}
        if self.event:
            acts |= {"save": self._save, "remove": self._remove}
        if self.event and self.event is not self.tree.initiator:
            acts |= {"earlier": self._move, "later": self._move}
        if self.path:
            acts |= {"outcome": self._set_outcome, "split": self._split, "join": self._join}
        return super().acts() | acts

    def context(self) -> dict[str, Any]:
        tree, faulty = self.tree, {key for key, _ in self.problems}
        boxes = [
            Box(
                0,
                0,
                each.title,
                self.caption(each),
                self.url_of(key),
                is_selected=each is self.event,
                has_problem=key in faulty,
            )
            for key, each in self.events.items()
        ]
        ends = [
            Box(0, 0, path.outcome, f"path {at + 1}", f"{self.request.path}?path={at + 1}", is_selected=at == self.at)
            for at, path in enumerate(tree.paths[:MOST_PATHS_DRAWN])
        ]
        return {
            "diagram": event_tree_diagram(tree, boxes[0], boxes[1:], ends, *causes_of(tree, self.spliced)),
            "rows": boxes,
            "paths": [(box, describe_path(tree, path)) for box, path in zip(ends, tree.paths, strict=False)],
            "event": self.event,
            "is_initiator": self.event is tree.initiator,
            "description": self.event and self.describe(self.event),
            "form": self.form,
            "binding": self.binding,
            "path": self.path,
            "path_form": self.path_form,
            "later_barriers": paths.later_barriers(tree, self.path) if self.path else [],
            "barrier_form": self.barrier_form,
            "outcome_forms": list(self.outcome_forms.values()),
            "unit_form": self.unit_form,
            "close_url": self.request.path,
        }

    def _saved(self, tree: EventTree) -> str:
        self.save(tree)
        return self.request.path

    def _save(self) -> str | None:
        if not (self.event and self.binding and all([self.form.is_valid(), self.binding.is_valid()])):
            return None
        event: Event = self.rebound(self.event, self.form.cleaned_data["label"], self.binding)
        tree = self.tree.with_nodes({event.key: event})
        if isinstance(self.binding, InitiatorBindingForm):
            tree = tree.model_copy(update={"initiator_unit": self.binding.unit_needed})
        return self._saved(tree)

    def _remove(self) -> str:
        assert self.event
        return self._saved(paths.remove_barrier(self.tree, self.event.key))

    def _move(self) -> str:
        assert self.event
        self.save(paths.move_barrier(self.tree, self.event.key, earlier=self.act == "earlier"))
        return self.url_of(self.event.key)

    def _add_barrier(self) -> str | None:
        if not self.barrier_form.is_valid():
            return None
        typed = dict(self.barrier_form.cleaned_data)
        return self._saved(paths.add_barrier(self.tree, everywhere=typed.pop("where") == "everywhere", **typed))

    def _set_outcome(self) -> str | None:
        if self.at is None or not self.path_form.is_valid():
            return None
        return self._saved(paths.set_outcome(self.tree, self.at, self.path_form.cleaned_data["outcome"]))

    def _split(self) -> str:
        assert self.at is not None
        key = self.request.POST.get("barrier", "")
        if key not in [each.key for each in paths.later_barriers(self.tree, self.tree.paths[self.at])]:
            raise InputError("Choose a barrier that this path has not passed yet.")
        return self._saved(paths.split(self.tree, self.at, key))

    def _join(self) -> str:
        assert self.at is not None
        return self._saved(paths.join(self.tree, self.at))

    def _set_outcomes(self) -> str | None:
        if not all([self.unit_form.is_valid(), *(form.is_valid() for form in self.outcome_forms.values())]):
            return None
        typed = {name: form.cleaned_data for name, form in self.outcome_forms.items()}
        costs = [(each["text"], each["cost"]) for each in typed.values() if each["cost"] is not None]
        costs += [
            (each.outcome, each.cost)
            for each in self.tree.costs
            if each.outcome not in typed and each.outcome in self.tree.outcomes
        ]
        tree = paths.rename_outcomes(self.tree, {name: each["text"] for name, each in typed.items()})
        return self._saved(paths.set_costs(tree, costs, self.unit_form.cleaned_data["cost_unit"]))
