"""Typing or pasting the quantiles of a whole table of frequencies."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.reports.bindings import describe_binding
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import RevisionForm, errors_on, posted
from elicitation.web.model_parts import model_of
from elicitation.workflow.frequencies import Cell, frequencies_of, set_inputs
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.formats.typed_numbers import parse_number
from riskengine.risk_models.bindings import Binding, PointBinding, QuantilesBinding

HEADINGS = ("5%", "Median", "95%", "Source")


@dataclass
class Row:
    cell: Cell
    stored: Binding | None
    typed: list[str]
    error: str = ""

    @property
    def fields(self) -> list[tuple[str, str]]:
        return list(zip(HEADINGS, self.typed, strict=True))

    @property
    def other_source(self) -> str:
        """What typing here would replace."""
        return describe_binding(self.stored) if self.stored and not any(_shown(self.stored)) else ""


@facilitator_view
def quantiles(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = model_of(study, key, "frequencies")
    spec = frequencies_of(model)
    form = RevisionForm(posted(request), initial={"revision": model.revision})
    rows = [Row(cell, spec.input(*cell), _shown(spec.input(*cell))) for cell in spec.cells()]
    if form.is_valid():
        changes = _changes(rows, request.POST)
        with errors_on(form):
            if faulty := sum(bool(row.error) for row in rows):
                raise InputError(f"Nothing was saved. Correct the {'rows' if faulty > 1 else 'row'} marked below.")
            set_inputs(model=model, actor=request.user, inputs=changes, **form.cleaned_data)
            messages.success(request, "The quantiles are saved.")
            return redirect(model)
    return render(request, "maintenance/stated.html", {"model": model, "spec": spec, "form": form, "rows": rows})


def _shown(binding: Binding | None) -> list[str]:
    if isinstance(binding, QuantilesBinding) and binding.unit == "per_km_year":
        return [*(f"{value:.15g}" for value in binding.values), binding.citation]
    if isinstance(binding, PointBinding) and binding.unit == "per_km_year":
        return ["", f"{binding.value:.15g}", "", binding.citation]
    return [""] * len(HEADINGS)


def _changes(rows: list[Row], data: QueryDict) -> dict[Cell, Binding | None]:
    changes = {}
    for at, row in enumerate(rows):
        typed = [text.replace("\x00", "").strip() for text in data.getlist(f"cell-{at}")]
        if len(typed) == len(HEADINGS) and typed != row.typed:
            row.typed = typed
            try:
                changes[row.cell] = _binding(row)
            except InputError as error:
                row.error = str(error) if error.place in HEADINGS else error.cause.removeprefix("quantiles: ")
    return changes


def _binding(row: Row) -> Binding | None:
    *texts, citation = row.typed
    low, median, high = (
        parse_number(text, place=heading) if text else None for heading, text in zip(HEADINGS, texts, strict=False)
    )
    if not any(texts):
        return row.stored if row.other_source else None
    with located():
        if median is not None and low is None and high is None:
            return PointBinding(value=median, unit="per_km_year", citation=citation)
        if low is None or median is None or high is None:
            raise InputError("Give all three quantiles, or the median alone for a value taken as certain.")
        is_log = getattr(row.stored, "is_log", True)
        return QuantilesBinding(values=(low, median, high), is_log=is_log, unit="per_km_year", citation=citation)
