"""Adding, renaming and deleting the columns of the table of segments."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import RevisionForm, errors_on, kept_names, posted
from elicitation.workflow.segment_columns import missing_from, needed_columns
from elicitation.workflow.segments import segment_table, set_columns
from riskengine.segment_table import MAX_COLUMNS


class ColumnForm(forms.Form):
    text = forms.CharField(label="Heading", max_length=200)


ColumnFormSet = forms.formset_factory(ColumnForm, can_delete=True, max_num=MAX_COLUMNS, extra=1)


@facilitator_view
def columns(request: StudyRequest, study: Study) -> HttpResponse:
    if (table := segment_table(study)) is None:
        messages.info(request, "Save a segment first. Then you can change the columns.")
        return redirect("segments", study.pk)
    form = RevisionForm(posted(request), initial={"revision": table.revision})
    missing = missing_from(table.lines.header, needed_columns(study)) if "needed" in request.GET else []
    headings = [*table.lines.header, *(each.heading for each in missing)]
    rows = ColumnFormSet(posted(request), initial=[{"text": heading} for heading in headings])
    if all([form.is_valid(), rows.is_valid()]):
        kept = [(at if at < len(table.lines.header) else None, heading) for at, heading in kept_names(rows)]
        with errors_on(form):
            set_columns(study=study, actor=request.user, revision=form.cleaned_data["revision"], columns=kept)
            messages.success(request, "The columns are saved.")
            return redirect("segments", study.pk)
    return render(request, "segments/columns.html", {"form": form, "rows": rows})
