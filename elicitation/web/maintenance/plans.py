"""A maintenance plan's editor."""

from typing import Any
from zlib import crc32

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from elicitation.models import RiskModel, Study
from elicitation.reports.bindings import describe_binding
from elicitation.reports.risk_models.maintenance_plan import MODELS
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.bindings import BindingForm
from elicitation.web.forms import RevisionForm, errors_on, page_of, posted
from elicitation.web.maintenance.plan_forms import AssumptionsForm, PlanForm, RowForm
from elicitation.web.model_parts import model_of
from elicitation.workflow.analyses import request_analysis
from elicitation.workflow.audit import counted
from elicitation.workflow.risk_models import create_risk_model, update_risk_model
from elicitation.workflow.segments import segment_lines
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.risk_models.frequencies import Frequencies
from riskengine.risk_models.maintenance_plan import Assumptions, MaintenancePlan, PlanRow
from riskengine.texts import listed


@facilitator_view
@require_POST
def start_plan(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    source = model_of(study, key, "frequencies")
    name, definition = f"Maintenance plan: {source.name}"[:200], {"frequencies": source.key}
    return redirect(
        create_risk_model(study=study, actor=request.user, kind="maintenance_plan", name=name, definition=definition)
    )


def plan_page(request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
    spec, sources = _plan(model), _sources(study)
    rows = spec.all_rows(sources.get(spec.frequencies or ""))
    data, initial = posted(request), spec.model_dump() | {"revision": model.revision}
    form = PlanForm(data, sources={key: each.name for key, each in sources.items()}, initial=initial)
    shared = AssumptionsForm(data, spec.assumptions, prefix="plan")
    by_mechanism = {
        name: AssumptionsForm(
            data, spec.by_mechanism.get(name, Assumptions()), prefix=mechanism_prefix(name), fallback=spec.assumptions
        )
        for name in dict.fromkeys(row.mechanism for row in rows)
    }
    every_form = [form, shared, *by_mechanism.values()]
    if all([each.is_valid() for each in every_form]):  # noqa: C419 (a list, so that every form shows its errors)
        with errors_on(form):
            _save_plan(request, model, form, shared, by_mechanism)
            if "analyse" in request.POST:
                request_analysis(study=study, actor=request.user)
                return redirect("risk-model-result", study.pk, model.key)
            messages.success(request, "The plan is saved.")
            return redirect(model)
    lengths = segment_lines(study).lengths_km(row.segment for row in rows)
    names = dict(study.risk_models.values_list("key", "name"))
    own = {row.cell: row for row in spec.rows}
    page = page_of(request, rows)
    context = {
        "model": model,
        "spec": spec,
        "wording": MODELS[spec.model],
        "form": form,
        "shared": shared,
        "by_mechanism": by_mechanism,
        "has_errors": any(each.errors for each in every_form),
        "page": page,
        "rows": [(row, lengths.get(row.segment), _basis(row, own.get(row.cell), names)) for row in page],
        "unmeasured": listed([*{row.segment: 0 for row in rows if row.frequency and row.segment not in lengths}]),
    }
    return render(request, "maintenance/plan.html", context)


@facilitator_view
def row(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    """A new row, or the one that the query names."""
    model = model_of(study, key, "maintenance_plan")
    spec, data = _plan(model), posted(request)
    cell = request.GET.get("segment", ""), request.GET.get("mechanism", "")
    source = _sources(study).get(spec.frequencies or "")
    is_linked = source is not None and cell in source.cells()
    stored = next((each for each in spec.rows if each.cell == cell), None)
    if any(cell) and not (stored or is_linked):
        raise Http404
    form = RowForm(data, initial=_row_initial(cell, stored, is_linked, model.revision), is_linked=is_linked)
    frequency = BindingForm(
        data if request.POST.get("basis") == "frequency" else None,
        study=study,
        unit="per_km_year",
        current=stored.frequency if stored else None,
        model_key=key,
        with_probabilities=True,
    )
    fallback = spec.by_mechanism.get(cell[1], Assumptions()).over(spec.assumptions)
    stated = AssumptionsForm(data, stored.assumptions if stored else Assumptions(), prefix="row", fallback=fallback)

    def save(rows: list[PlanRow], revision: int) -> HttpResponse:
        definition = model.definition | {"rows": rows}
        update_risk_model(model=model, actor=request.user, revision=revision, definition=definition)
        return redirect(f"{model.get_absolute_url()}#rows")

    with errors_on(form):
        if "delete" in request.POST and (seen := RevisionForm(data)).is_valid():
            return save([each for each in spec.rows if each is not stored], seen.cleaned_data["revision"])
        if all([form.is_valid(), stated.is_valid(), not frequency.is_bound or frequency.is_valid()]):
            new = _row(form.cleaned_data, frequency, stated)
            rows = [new if each is stored else each for each in spec.rows] if stored else [*spec.rows, new]
            return save(rows, form.cleaned_data["revision"])
    context = {"model": model, "form": form, "frequency": frequency, "stated": stated, "stored": stored}
    return render(request, "maintenance/row.html", context | {"cell": cell, "is_linked": is_linked})


def mechanism_prefix(name: str) -> str:
    """By name, not position: the frequencies' mechanisms may change while the plan's page is open."""
    return f"m{crc32(name.encode()):08x}"


def _plan(model: RiskModel) -> MaintenancePlan:
    assert isinstance(model.spec, MaintenancePlan)
    return model.spec


def _sources(study: Study) -> dict[str, Frequencies]:
    specs = (model.spec for model in study.risk_models.filter(kind="frequencies"))
    return {spec.key: spec for spec in specs if isinstance(spec, Frequencies)}


def _save_plan(
    request: StudyRequest,
    model: RiskModel,
    form: PlanForm,
    shared: AssumptionsForm,
    by_mechanism: dict[str, AssumptionsForm],
) -> None:
    fields = dict(form.cleaned_data)
    if fields["model"] == "benefit_cost" and shared.cleaned_data["incident_cost"] is None:
        shared.add_error("incident_cost", "The benefit/cost index needs it.")
        raise InputError("State the incident cost below, or choose another model.")
    revision = fields.pop("revision")
    fields["frequencies"] = fields["frequencies"] or None
    fields["assumptions"] = shared.cleaned_data
    fields["by_mechanism"] = {
        name: each.cleaned_data for name, each in by_mechanism.items() if any(each.cleaned_data.values())
    }
    update_risk_model(model=model, actor=request.user, revision=revision, definition=model.definition | fields)


def _basis(filled: PlanRow, own: PlanRow | None, names: dict[str, str]) -> str:
    if filled.failure_times:
        basis = counted(len(filled.failure_times), "failure time")
    elif filled.frequency and not (own and own.frequency):
        basis = names[filled.frequency.model_dump()["key"]]
    else:
        basis = describe_binding(filled.frequency, names)
    return f"{basis}, with costs or a shape of its own" if own and own.assumptions != Assumptions() else basis


def _row_initial(cell: tuple[str, str], stored: PlanRow | None, is_linked: bool, revision: int) -> dict[str, Any]:
    times = stored.failure_times if stored else []
    takes_cell = is_linked and not (stored and stored.frequency)
    return {
        "revision": revision,
        "segment": cell[0],
        "mechanism": cell[1],
        "basis": "times" if times else "linked" if takes_cell else "frequency",
        "failure_times": " ".join(f"{time:.15g}" for time in times),
        "observed_years": stored.observed_years if stored else None,
    }


def _row(typed: dict[str, Any], frequency: BindingForm, stated: AssumptionsForm) -> PlanRow:
    try:
        with located():
            return PlanRow(
                segment=typed["segment"],
                mechanism=typed["mechanism"],
                frequency=frequency.binding,
                failure_times=typed["failure_times"],
                observed_years=typed["observed_years"] if typed["failure_times"] else None,
                assumptions=Assumptions(**stated.cleaned_data),
            )
    except InputError as error:
        raise InputError(error.cause[0].upper() + error.cause[1:]) from error
