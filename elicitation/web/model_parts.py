"""A page that edits one part of a risk model's definition."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from elicitation.models import RiskModel, Study
from elicitation.web.access import StudyRequest, View, facilitator_view
from elicitation.web.forms import errors_on, posted, posted_revision
from elicitation.web.imports import import_view
from elicitation.workflow.model_imports import ModelImporter
from elicitation.workflow.risk_models import update_risk_model
from riskengine.documents import located
from riskengine.errors import InputError


class PartForm(forms.Form):
    """A subclass is made from the posted data, the model and the route's other arguments."""

    title: str
    lead: str

    def changes(self) -> dict[str, Any]:
        """The fields of the definition that a valid form replaces."""
        raise NotImplementedError


def model_of(study: Study, key: str, kind: str) -> RiskModel:
    return get_object_or_404(study.risk_models, key=key, kind=kind)


def part_view(kind: str, form_for: Callable[..., PartForm]) -> View:
    @facilitator_view
    def view(request: StudyRequest, study: Study, key: str, **arguments: Any) -> HttpResponse:
        model = model_of(study, key, kind)
        form = form_for(posted(request), model, **arguments)
        revision = posted_revision(request) if form.is_bound else model.revision
        if form.is_valid():
            with errors_on(form):
                try:
                    with located():
                        definition = model.definition | form.changes()
                    update_risk_model(model=model, actor=request.user, revision=revision, definition=definition)
                except InputError as error:
                    # Its place is a path in the JSON, which means nothing here.
                    raise InputError(error.cause) from error
                return redirect(model)
        return render(request, "risk_models/part.html", {"form": form, "model": model, "revision": revision})

    return view


def model_import_view(importer: type[ModelImporter]) -> View:
    return import_view(lambda study, key: importer(model_of(study, key, importer.kind)))
