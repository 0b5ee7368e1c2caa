"""The list of a study's risk models, and the way into each kind's own pages."""

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django_htmx.http import HttpResponseClientRefresh

from elicitation.models import Study
from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.forms import errors_as_messages, errors_on, posted, set_choices
from elicitation.web.model_kinds import MODEL_KINDS
from elicitation.web.model_kinds.base import ModelKind
from elicitation.web.results import finished_analysis, pending_page
from elicitation.workflow.analyses import current_analysis, request_analysis
from elicitation.workflow.risk_models import create_risk_model, delete_risk_model, update_risk_model


class NameForm(forms.Form):
    name = forms.CharField(max_length=200)


class NewModelForm(NameForm):
    kind = forms.ChoiceField(widget=forms.RadioSelect)


@member_view
def model_list(request: StudyRequest, study: Study) -> HttpResponse:
    kinds = {name: kind for name, kind in MODEL_KINDS.items() if kind.part in {"", *study.parts}}
    form = NewModelForm(posted(request), initial={"kind": next(iter(kinds), "")})
    set_choices(form, "kind", [(name, f"{kind.label}. {kind.description}") for name, kind in kinds.items()])
    if form.is_valid():
        with errors_on(form):
            definition = kinds[form.cleaned_data["kind"]].new_definition(study, form.cleaned_data["name"])
            return redirect(
                create_risk_model(study=study, actor=request.user, definition=definition, **form.cleaned_data)
            )
    models = [(model, MODEL_KINDS[model.kind].label) for model in study.risk_models.defer("definition")]
    return render(request, "risk_models/list.html", {"form": form, "models": models})


@member_view
def model_page(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = get_object_or_404(study.risk_models, key=key)
    return MODEL_KINDS[model.kind].page(request, study, model)


@facilitator_view
def model_settings(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = get_object_or_404(study.risk_models, key=key)
    form = NameForm(posted(request), initial={"name": model.name})
    with errors_on(form):
        if "delete" in request.POST:
            delete_risk_model(model=model, actor=request.user)
            return redirect("risk-models", study.pk)
        if form.is_valid():
            unchanged = {"revision": model.revision, "definition": model.definition}
            update_risk_model(model=model, actor=request.user, name=form.cleaned_data["name"], **unchanged)
            return redirect(model)
    return render(request, "risk_models/settings.html", {"form": form, "model": model})


@member_view
def latest_result(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    """Where the editor's buttons lead: to this model's result, after analysing again on a POST."""
    if request.method == "POST":
        with errors_as_messages(request):
            request_analysis(study=study, actor=request.user)
        return redirect(request.path)
    analysis = current_analysis(study)
    if analysis and analysis.is_pending:
        return pending_page(request, analysis)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    if analysis and analysis.is_done and analysis.result.risk_model(key):
        return redirect("model-result", study.pk, analysis.pk, key)
    return redirect("results", study.pk)


@member_view
def model_result(request: StudyRequest, study: Study, analysis_id: int, key: str) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    result = analysis.result.risk_model(key)
    if result is None:
        raise Http404
    kind = MODEL_KINDS.get(result.kind, ModelKind())
    context = {
        "analysis": analysis,
        "result": result,
        "model": study.risk_models.filter(key=key).defer("definition").first(),
        "methods": MODEL_REPORTS[result.kind].methods(analysis, result),
        "exhibits": model_exhibits(analysis, result),
    }
    return render(request, kind.result_template, context | kind.result_context(request, analysis, result))


study_patterns = [
    path("models/", model_list, name="risk-models"),
    path("models/<key>/", model_page, name="risk-model"),
    path("models/<key>/settings/", model_settings, name="risk-model-settings"),
    path("models/<key>/result/", latest_result, name="risk-model-result"),
    path("results/<int:analysis_id>/models/<key>/", model_result, name="model-result"),
]
