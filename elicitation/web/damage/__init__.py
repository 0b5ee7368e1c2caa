"""The pages of a model of external interference."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.damage.hit_forms import HitRateForm, ModifierForm
from elicitation.web.damage.setting_forms import MonteCarloForm, ParametersForm, RecordsForm, SegmentsForm
from elicitation.web.forms import errors_as_messages, posted_revision
from elicitation.web.model_parts import model_import_view, model_of, part_view
from elicitation.workflow.damage import ask_panel, unbound_inputs
from elicitation.workflow.damage_import import DamageRecordImporter
from elicitation.workflow.risk_models import update_risk_model

KIND = "damage_model"


@facilitator_view
@require_POST
def ask(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    """`input` is "hit_rate", a modifier's number, or "unbound" for all that are not bound yet."""
    model, wanted = model_of(study, key, KIND), request.POST.get("input", "")
    inputs = unbound_inputs(model) if wanted == "unbound" else [wanted]
    with errors_as_messages(request):
        draft = ask_panel(model=model, actor=request.user, revision=posted_revision(request), inputs=inputs)[0].round
        messages.success(request, f"Added to the questions of {draft}. The model has a result once that round closes.")
    return redirect(model)


@facilitator_view
@require_POST
def remove(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    """`part` is "records" or a modifier's number."""
    model, part = model_of(study, key, KIND), request.POST.get("part")
    definition = model.definition | {
        "modifiers": [each for at, each in enumerate(model.definition["modifiers"]) if part != str(at + 1)],
        "records": None if part == "records" else model.definition["records"],
    }
    with errors_as_messages(request):
        update_risk_model(model=model, actor=request.user, revision=posted_revision(request), definition=definition)
    return redirect(model)


study_patterns = [
    path("models/<key>/damage/hit-rate/", part_view(KIND, HitRateForm), name="damage-hit-rate"),
    path("models/<key>/damage/modifiers/new/", part_view(KIND, ModifierForm), name="damage-modifier-new"),
    path("models/<key>/damage/modifiers/<int:number>/", part_view(KIND, ModifierForm), name="damage-modifier"),
    path("models/<key>/damage/segments/", part_view(KIND, SegmentsForm), name="damage-segments"),
    path("models/<key>/damage/parameters/", part_view(KIND, ParametersForm), name="damage-parameters"),
    path("models/<key>/damage/monte-carlo/", part_view(KIND, MonteCarloForm), name="damage-monte-carlo"),
    path("models/<key>/damage/records/", part_view(KIND, RecordsForm), name="damage-records"),
    path("models/<key>/damage/records/import/", model_import_view(DamageRecordImporter), name="damage-import"),
    path("models/<key>/damage/ask/", ask, name="damage-ask"),
    path("models/<key>/damage/remove/", remove, name="damage-remove"),
]
