"""A response given on paper, entered by the facilitator."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from elicitation.models import Round, Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import errors_as_messages
from elicitation.web.sheet import Sheet
from elicitation.workflow.answers import enter_paper_response


@facilitator_view
def paper_response(request: StudyRequest, study: Study, round_: Round, expert_id: int) -> HttpResponse:
    if study.is_blind:
        raise PermissionDenied
    expert = get_object_or_404(study.experts, pk=expert_id)
    sheet = Sheet(round_, expert)
    if request.method == "POST":
        # Together, so that no answer is stored without the mark of who entered it.
        with errors_as_messages(request), transaction.atomic():
            sheet.save(request.POST)
            enter_paper_response(expert=expert, round_=round_, actor=request.user)
            if not (sheet.has_errors or any(item.problem for item in sheet.items)):
                messages.success(request, f"The response of {expert.name} is stored, marked as entered from paper.")
                return redirect(round_)
    return render(request, "rounds/paper.html", {"round": round_, "respondent": expert, "sheet": sheet})


study_patterns = [path("rounds/<int:round_id>/paper/<int:expert_id>/", paper_response, name="paper-response")]
