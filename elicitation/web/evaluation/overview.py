"""The hierarchy at a glance, and the way from it to the panel and the table of segments."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from elicitation.models import Question, RiskModel, SegmentTable, Study
from elicitation.reports.downloads import csv_response
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.evaluation.editing import find_evaluation
from elicitation.web.forms import errors_as_messages
from elicitation.workflow.audit import counted
from elicitation.workflow.evaluation import ask_panel, evaluation_of, start_evaluation, unmet_needs, usable_questions
from riskengine.risk_models.segment_evaluation.parts import Indicator
from riskengine.synthetic.grades import describe_grade


class AskForm(forms.Form):
    weights = forms.ChoiceField(
        label="For the weights",
        choices={
            "chain": "Ask for a chain: each sub-indicator against the next",
            "pairwise": "Ask for every pair, which shows whether an expert is consistent",
            "stated": "Do not ask: keep the stated weights",
        },
        initial="chain",
        widget=forms.RadioSelect,
    )


def hierarchy_page(request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
    spec, questions = evaluation_of(model), usable_questions(study)
    needs = unmet_needs(spec, questions)
    context = {
        "model": model,
        "tab": "indicators",
        "indicators": [_outline(each, questions) for each in spec.indicators],
        "ungraded": sum(not need.is_weights for need in needs),
        "unweighed": sum(need.is_weights for need in needs),
        "draft": study.rounds.draft(),
        "has_segments": SegmentTable.objects.filter(study=study).exists(),
        "form": AskForm(),
    }
    return render(request, "evaluation/hierarchy.html", context)


def _outline(indicator: Indicator, questions: dict[str, Question]) -> dict[str, Any]:
    built = indicator.built()
    subs = [
        {
            "sub": sub,
            "weight": weight,
            "conditions": [
                (each.label, questions.get(each.question or ""), describe_grade(each.grade, built.terms))
                for each in sub.conditions
            ],
        }
        for sub, weight in zip(indicator.sub_indicators, built.weights, strict=True)
    ]
    return {"indicator": built, "question": questions.get(indicator.question or ""), "subs": subs}


@facilitator_view
@require_POST
def start(request: StudyRequest, study: Study) -> HttpResponse:
    with errors_as_messages(request):
        model, added = start_evaluation(study=study, actor=request.user)
        messages.success(request, f"“{model.name}” is under Risk models. {_report(added)}")
    return redirect(study)


@facilitator_view
@require_POST
def ask(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model, _ = find_evaluation(study, key)
    form = AskForm(request.POST)
    weights = form.cleaned_data["weights"] if form.is_valid() else "stated"
    with errors_as_messages(request):
        messages.success(request, _report(ask_panel(model=model, actor=request.user, weights=weights)))
    return redirect(model)


def _report(added: list[Question]) -> str:
    if not added:
        return "No new question was needed."
    return f"Added {counted(len(added), 'question')} to {str(added[0].round).lower()}."


@member_view
def blank_table(request: StudyRequest, study: Study, key: str) -> HttpResponseBase:
    """A table of segments with this model's columns, and one row to copy."""
    subs = find_evaluation(study, key)[1].hierarchy().sub_indicators
    example = [sub.conditions[0].label if sub.conditions else 0.5 for sub in subs]
    return csv_response("segments", ["id", "start_km", "end_km", *(sub.key for sub in subs)], [[1, 0, 1.5, *example]])
