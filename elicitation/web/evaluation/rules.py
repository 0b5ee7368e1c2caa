"""Rule bases: their grids, what is wrong with them, and their surfaces."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.reports import drawing
from elicitation.reports.downloads import figure_response
from elicitation.reports.risk_models.segment_evaluation.knowledge import surface_chart
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.evaluation.editing import find_evaluation, find_part, refusals_on, save
from elicitation.web.forms import NumberField, posted, set_choices
from riskengine import synthetic
from riskengine.risk_models.segment_evaluation.editing import default_grid, revised
from riskengine.risk_models.segment_evaluation.parts import RuleBase
from riskengine.synthetic import Hierarchy, RuleWarning, review_rules
from riskengine.synthetic.grades import LEVEL_TERMS, TERM_COUNT

SHORT_TERMS = ["VL", "L", "M", "H", "VH"]
PLACES = range(TERM_COUNT)


class RuleBaseForm(forms.Form):
    label = forms.CharField(label="What it concludes", max_length=100)
    rows = forms.ChoiceField(label="Input down the rows")
    columns = forms.ChoiceField(label="Input along the columns")
    inference = forms.ChoiceField(
        choices={
            "product-sum": "Product and sum. With ordered rules and no gaps, worse input does not lower risk.",
            "min-max": "Minimum and maximum, the classic form. Worse input can lower risk a little.",
        },
        widget=forms.RadioSelect,
    )
    sigma = NumberField(
        label="Width of the terms",
        help_text="The standard deviation of each term's bell curve. Wider terms blend more rules. At 0.106, "
        "neighbouring terms cross at one half.",
    )

    def __init__(self, data: Any, *, hierarchy: Hierarchy, base: RuleBase) -> None:
        super().__init__(data, initial=dict(base) | {"sigma": round(base.sigma, 6)})
        earlier = hierarchy.rule_bases[: [each.key for each in hierarchy.rule_bases].index(base.key)]
        inputs = [(each.key, each.label) for each in hierarchy.indicators] + [
            (each.key, each.label) for each in earlier
        ]
        for side in ("rows", "columns"):
            set_choices(self, side, inputs)


class GridForm(forms.Form):
    def __init__(self, data: Any, *, base: RuleBase) -> None:
        super().__init__(data)
        for i in PLACES:
            for j in PLACES:
                self.fields[f"cell{i}{j}"] = forms.TypedChoiceField(
                    choices=[("", "–"), *enumerate(SHORT_TERMS)],
                    coerce=int,
                    empty_value=None,
                    required=False,
                    initial=base.grid[i][j],
                )

    def grid(self) -> list[list[int | None]]:
        return [[self.cleaned_data[f"cell{i}{j}"] for j in PLACES] for i in PLACES]


@member_view
def listing(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    hierarchy = spec.hierarchy()
    warnings = review_rules(hierarchy)
    context = {
        "model": model,
        "tab": "rules",
        "grids": [_laid_out(hierarchy, base, warnings) for base in hierarchy.rule_bases],
        "unused": [each.message for each in warnings if each.kind == "unused"],
    }
    return render(request, "evaluation/rules.html", context)


@facilitator_view
def edit(request: StudyRequest, study: Study, key: str, part: str) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    base, hierarchy = find_part(spec.rule_bases, part), spec.hierarchy()
    form, cells = RuleBaseForm(posted(request), hierarchy=hierarchy, base=base), GridForm(posted(request), base=base)
    if all([form.is_valid(), cells.is_valid()]):
        with refusals_on(form):
            fields = form.cleaned_data | {"key": base.key, "grid": cells.grid()}
            if "sigma" not in form.changed_data:
                fields["sigma"] = base.sigma
            if "reset" in request.POST:
                rows, columns = (hierarchy.variable(form.cleaned_data[side])[2] for side in ("rows", "columns"))
                fields["grid"] = default_grid(rows_protect=rows, columns_protect=columns)
            bases = [RuleBase(**fields) if each is base else each for each in spec.rule_bases]
            save(request, model, revised(spec, rule_bases=bases))
            messages.success(request, "The rules are saved.")
            return redirect(request.path)
    grid = _laid_out(hierarchy, base.built(), review_rules(hierarchy), cells)
    return render(request, "evaluation/rule_base.html", {"model": model, "form": form, "grid": grid, "cells": cells})


@member_view
def surface(request: StudyRequest, study: Study, key: str, part: str) -> HttpResponse:
    hierarchy = find_evaluation(study, key)[1].hierarchy()
    chart = surface_chart(hierarchy, find_part(hierarchy.rule_bases, part))
    return figure_response(drawing.render(chart, narrow=True), "svg")


def _laid_out(
    hierarchy: Hierarchy, base: synthetic.RuleBase, warnings: tuple[RuleWarning, ...], form: GridForm | None = None
) -> dict[str, Any]:
    """The context of templates/evaluation/grid.html."""
    (rows, row_terms, _), (columns, column_terms, _) = hierarchy.variable(base.rows), hierarchy.variable(base.columns)
    own = [each for each in warnings if each.key == base.key and each.kind != "unused"]
    flagged = {cell for each in own for cell in each.cells}

    def cell(i: int, j: int) -> dict[str, Any]:
        conclusion = base.grid[i][j]
        premise = f"{rows} is {row_terms[i]} and {columns} is {column_terms[j]}"
        return {
            "level": "" if conclusion is None else conclusion,
            "short": "–" if conclusion is None else SHORT_TERMS[conclusion],
            "term": "no rule" if conclusion is None else LEVEL_TERMS[conclusion],
            "is_flagged": (i, j) in flagged,
            "control": form and form[f"cell{i}{j}"].as_widget(attrs={"aria-label": premise}),
        }

    return {
        "base": base,
        "rows": rows,
        "columns": columns,
        "column_terms": column_terms,
        "lines": [(row_terms[i], [cell(i, j) for j in PLACES]) for i in PLACES],
        "warnings": [each.message for each in own],
        "chart": surface_chart(hierarchy, base),
    }
