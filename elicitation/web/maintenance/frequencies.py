"""A table of segments by failure mechanisms: its layout, its cells, and its questions."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from elicitation.models import RiskModel, Round, Study
from elicitation.reports.bindings import describe_binding
from elicitation.reports.numbers import number
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.bindings import BindingForm
from elicitation.web.forms import RevisionForm, TextField, errors_as_messages, errors_on, kept_names, posted
from elicitation.web.model_parts import model_of
from elicitation.workflow.audit import counted
from elicitation.workflow.frequencies import ask_panel, empty_cells, frequencies_of, set_inputs, set_layout
from elicitation.workflow.segments import segment_lines, segment_table
from riskengine.risk_models.bindings import Binding, QuantilesBinding, QuestionBinding
from riskengine.risk_models.frequencies import MAX_MECHANISMS, MAX_SEGMENTS
from riskengine.texts import listed

# Those of Dawotola et al.
USUAL_MECHANISMS = ["External interference", "Corrosion", "Structural defects", "Operational error", "Other failures"]


class LayoutForm(RevisionForm):
    failures = forms.CharField(
        label="What is counted",
        max_length=100,
        help_text="In the plural, as experts will read it: “ruptures”, say, or “leaks and ruptures”.",
    )
    segments = TextField(rows=5, help_text="One id a line, as in the study's table of segments.")

    def clean_segments(self) -> list[str]:
        ids = [line.strip() for line in self.cleaned_data["segments"].splitlines() if line.strip()]
        if len(ids) > MAX_SEGMENTS:
            raise forms.ValidationError(f"A model can hold {MAX_SEGMENTS} segments at most, not {len(ids):,}.")
        if any(len(each) > 100 for each in ids):
            raise forms.ValidationError("An id can have 100 characters at most. Put each on a line of its own.")
        return ids


class MechanismForm(forms.Form):
    text = forms.CharField(label="Mechanism", max_length=100)


MechanismFormSet = forms.formset_factory(
    MechanismForm, can_delete=True, extra=0, min_num=1, validate_min=True, max_num=MAX_MECHANISMS, validate_max=True
)


def usual_segments(study: Study) -> list[str]:
    """All the study's segments, if one model can hold them."""
    lines = segment_lines(study)
    return [each for each in lines.ids() if len(each) <= 100] if len(lines.lines) <= MAX_SEGMENTS else []


def plans_using(study: Study, key: str) -> list[RiskModel]:
    return [plan for plan in study.risk_models.filter(kind="maintenance_plan") if key in plan.spec.uses()]


def table_page(request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
    spec, empty = frequencies_of(model), set(empty_cells(model))
    if not spec.cells() and request.membership.is_facilitator:
        return redirect("frequencies-layout", study.pk, model.key)
    names = dict(study.risk_models.values_list("key", "name"))
    rows = [
        (
            segment,
            [
                (each, "" if (segment, each) in empty else _in_brief(spec.input(segment, each), names))
                for each in spec.mechanisms
            ],
        )
        for segment in spec.segments
    ]
    answered = study.rounds.counted().values_list("questions__key", flat=True)
    context = {
        "model": model,
        "spec": spec,
        "rows": rows,
        "empty_count": len(empty),
        "waiting_count": len(spec.asks() - set(answered)),
        "draft": study.rounds.draft(),
        "plans": plans_using(study, model.key),
    }
    return render(request, "maintenance/frequencies.html", context)


@facilitator_view
def layout(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = model_of(study, key, "frequencies")
    spec, table = frequencies_of(model), segment_table(study)
    segments = "\n".join(spec.segments or usual_segments(study))
    initial = {"revision": model.revision, "failures": spec.failures, "segments": segments}
    form = LayoutForm(posted(request), initial=initial)
    rows = MechanismFormSet(posted(request), initial=[{"text": each} for each in spec.mechanisms or USUAL_MECHANISMS])
    if all([form.is_valid(), rows.is_valid()]):
        old = dict(enumerate(spec.mechanisms))
        mechanisms = [(old.get(at), name) for at, name in kept_names(rows)]
        with errors_on(form):
            set_layout(model=model, actor=request.user, mechanisms=mechanisms, **form.cleaned_data)
            known = set(table.lines.ids()) if table else set()
            if table and (unknown := [each for each in form.cleaned_data["segments"] if each not in known]):
                messages.warning(request, f"The study's table of segments lacks {listed(unknown)}. Check the spelling.")
            if "ask" in request.POST and _write_questions(request, model_of(study, key, "frequencies")):
                return redirect(study) if study.experts.exists() else redirect("panel", study.pk)
            return redirect(model)
    context = {
        "model": model,
        "form": form,
        "rows": rows,
        "has_table": bool(table),
        "has_inputs": any(spec.bindings()),
        "can_ask": not spec.cells() and study.rounds.filter(state=Round.State.DRAFT).exists(),
    }
    return render(request, "maintenance/layout.html", context)


@facilitator_view
def cell(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = model_of(study, key, "frequencies")
    spec = frequencies_of(model)
    if not request.GET:
        return redirect(model)
    if (chosen := (request.GET.get("segment", ""), request.GET.get("mechanism", ""))) not in spec.cells():
        raise Http404
    form = RevisionForm(posted(request), initial={"revision": model.revision})
    source = BindingForm(posted(request), study=study, unit="per_km_year", current=spec.input(*chosen), model_key=key)
    if all([form.is_valid(), source.is_valid()]):
        with errors_on(form):
            set_inputs(model=model, actor=request.user, inputs={chosen: source.binding}, **form.cleaned_data)
            return redirect(model)
    context = {"model": model, "spec": spec, "title": ", ".join(chosen), "form": form, "source": source}
    return render(request, "maintenance/cell.html", context)


@facilitator_view
@require_POST
def ask(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = model_of(study, key, "frequencies")
    _write_questions(request, model)
    return redirect(model)


def _write_questions(request: StudyRequest, model: RiskModel) -> bool:
    questions = []
    with errors_as_messages(request):
        questions = ask_panel(model=model, actor=request.user)
        messages.success(request, f"Added {counted(len(questions), 'question')} to {str(questions[0].round).lower()}.")
    return bool(questions)


def _in_brief(binding: Binding | None, names: dict[str, str]) -> str:
    if isinstance(binding, QuestionBinding):
        return f"Question {binding.key}"
    if isinstance(binding, QuantilesBinding) and binding.unit == "per_km_year":
        low, median, high = map(number, binding.values)
        return f"{median}\n({low} to {high})"
    return describe_binding(binding, names)
