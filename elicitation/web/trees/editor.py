"""What the two tree editors share. Every change is one POST that names its act and the revision that it was made on."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from elicitation.models import RiskModel, Study
from elicitation.reports import drawing
from elicitation.reports.downloads import figure_response
from elicitation.reports.trees.figures import diagram_chart
from elicitation.reports.trees.shared import describe_event
from elicitation.web.access import StudyRequest
from elicitation.web.bindings import BindingForm, questions_by_key
from elicitation.web.forms import posted_revision
from elicitation.web.trees.forms import OptionsForm, QuestionsForm
from elicitation.workflow.audit import counted
from elicitation.workflow.trees.saving import ask_panel, check_revision, save_tree
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.risk_models.bindings import ModelBinding, QuestionBinding
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Event, Node
from riskengine.risk_models.trees.splicing import splice

Edited = TypeVar("Edited", bound=Tree)
# An act returns where to go next, or None if its form has errors.
Act = Callable[[], str | None]
_MOST_LISTED = 10


class Editor(Generic[Edited]):
    template: ClassVar[str]

    def __init__(self, request: StudyRequest, study: Study, model: RiskModel) -> None:
        self.request, self.study, self.model = request, study, model
        self.tree: Edited = model.spec  # type: ignore[assignment]
        self.models = {each.key: each.spec for each in study.risk_models.exclude(pk=model.pk)}
        self.spliced = splice(self.tree, self.models.values())
        self.act = request.POST.get("act", "")
        self.questions_form = QuestionsForm(self.data("ask"), study=study, tree=self.tree)
        self.options = OptionsForm(self.data("options"), prefix="options", initial=dict(self.tree))

    def acts(self) -> dict[str, Act]:
        return {"ask": self._ask, "options": self._set_options}

    def context(self) -> dict[str, Any]:
        raise NotImplementedError

    def url_of(self, key: str) -> str:
        """The editor's address with this node selected."""
        raise NotImplementedError

    def respond(self) -> HttpResponse:
        error = ""
        if self.request.method == "POST":
            try:
                with located():
                    check_revision(self.model, self.revision)
                    if (act := self.acts().get(self.act)) and (address := act()):
                        return redirect(address)
            except InputError as refusal:
                error = str(refusal)
        context: dict[str, Any] = {"error": error} | self._state() | self.context()
        if (file_format := self.request.GET.get("diagram")) in drawing.FORMATS and context["diagram"]:
            chart = diagram_chart(self.model.key, self.model.name, lambda: context["diagram"])
            return figure_response(drawing.render(chart, file_format), file_format)
        return render(self.request, self.template, context)

    @property
    def revision(self) -> int:
        return posted_revision(self.request)

    def data(self, act: str) -> Any:
        return self.request.POST if self.act == act else None

    def save(self, tree: Tree) -> None:
        save_tree(model=self.model, actor=self.request.user, revision=self.revision, tree=tree)

    def binding_form(self, event: Event, form: type[BindingForm] = BindingForm) -> BindingForm:
        bound = form(
            self.data("save"),
            study=self.study,
            unit="probability",
            current=event.binding,
            model_key=self.model.key,
            with_links=True,
            prefix="binding",
        )
        if event.formula:
            source: Any = bound.fields["source"]
            source.choices = [("", "The formula from its file"), *source.choices[1:]]
        return bound

    def rebound(self, event: Event, label: str, form: BindingForm) -> Event:
        return Event(key=event.key, label=label, binding=form.binding, formula=None if form.binding else event.formula)

    def is_link(self, node: Node) -> bool:
        binding = getattr(node, "binding", None)
        return isinstance(binding, ModelBinding) and isinstance(self.models.get(binding.key), Tree)

    def describe(self, event: Event) -> str:
        """In full, for the selected event."""
        if target := self._target_of(event):
            return f"The same event as {self.spliced.mention(target)}."
        is_model = isinstance(event.binding, ModelBinding)
        return describe_event(event, self._model_names if is_model else self._wording)

    def caption(self, event: Event) -> str:
        """In a word or two, for a row or a box."""
        if isinstance(event.binding, QuestionBinding):
            return f"question {event.binding.key}"
        if target := self._target_of(event):
            return f"link to {self.spliced.parts[target].node.title}"
        if isinstance(event.binding, ModelBinding):
            return self._model_names.get(event.binding.key, event.binding.key)
        if event.binding:
            return (
                describe_event(event, {}).partition(", prob")[0]
                if event.binding.source == "point"
                else event.binding.source
            )
        return "formula" if event.formula else "not bound"

    def _target_of(self, event: Event) -> str:
        link = self.spliced.gates.get(event.key)
        return link.inputs[0] if link and link.inputs[0] in self.spliced.parts else ""

    @cached_property
    def problems(self) -> list[tuple[str, str]]:
        lost = [
            (each.key, f"{each.mention} is bound to the question {each.binding.key}, which the study does not have.")
            for each in self.tree.basic_events()
            if isinstance(each.binding, QuestionBinding) and each.binding.key not in self._wording
        ]
        return [*self.spliced.problems(), *lost]

    @cached_property
    def _wording(self) -> dict[str, str]:
        return {key: question.text for key, question in questions_by_key(self.study).items()}

    @cached_property
    def _model_names(self) -> dict[str, str]:
        return {key: each.name for key, each in self.models.items()}

    def _state(self) -> dict[str, Any]:
        own, unbound = self.tree.nodes(), [each for each in self.tree.basic_events() if each.is_unbound]
        elsewhere = [name for name in self.spliced.unbound() if name not in own]
        problems = [(self.url_of(key) if key in own else "", message) for key, message in self.problems]
        if elsewhere:
            problems.append(("", f"Not bound yet in a linked tree: {self.spliced.mentions(elsewhere)}."))
        view = self.request.GET.urlencode()
        files = {each: f"{self.request.path}?{view}{'&' * bool(view)}diagram={each}" for each in drawing.FORMATS}
        return {
            "sheets": [("Diagram", files)],
            "model": self.model,
            "tree": self.tree,
            "act": self.act,
            "problems": problems[:_MOST_LISTED],
            "more_problems": max(len(problems) - _MOST_LISTED, 0),
            "unbound": [(self.url_of(each.key), each.title) for each in unbound[:_MOST_LISTED]],
            "more_unbound": max(len(unbound) - _MOST_LISTED, 0),
            "questions_form": self.questions_form,
            "options": self.options,
        }

    def _ask(self) -> str | None:
        if not self.questions_form.is_valid():
            return None
        made = ask_panel(
            model=self.model, actor=self.request.user, revision=self.revision, **self.questions_form.cleaned_data
        )
        draft = made[0].round
        messages.success(self.request, f"Added {counted(len(made), 'question')} to {draft}. Check their wording.")
        return reverse("questionnaire", args=[self.study.pk, draft.pk])

    def _set_options(self) -> str | None:
        if not self.options.is_valid():
            return None
        self.save(self.tree.model_copy(update=self.options.cleaned_data))
        messages.success(self.request, "The options are saved.")
        return self.request.get_full_path()
