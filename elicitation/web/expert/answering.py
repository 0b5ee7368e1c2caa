"""Answering, reviewing and submitting. Every step works without JavaScript."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from elicitation.models import Expert, Proposal, Round
from elicitation.web.expert.link import expert_page, expert_view, has_joined
from elicitation.web.sheet import Item, Sheet, conflict_message, fields_by_prefix
from elicitation.workflow.answers import NewerAnswerError, clean_text, propose_item, retract_proposal, submit_response
from elicitation.workflow.feedback import live_feedback, released_summary
from elicitation.workflow.weighting import has_profile
from riskengine.errors import InputError


def _may_read(expert: Expert, round_: Round) -> bool:
    return round_.is_open and has_joined(expert) and has_profile(expert, expert.study)


@expert_view
def questions(request: HttpRequest, expert: Expert, round_: Round) -> HttpResponse:
    is_posted = request.method == "POST" and expert.consented_at is not None
    if not (is_posted or _may_read(expert, round_)):
        return redirect("expert-home", expert.token)
    sheet = Sheet(round_, expert)
    if is_posted:
        sheet.save(request.POST)
        if not sheet.has_errors and "review" in request.POST:
            return redirect("expert-review", expert.token, round_.pk)
        if not sheet.has_errors:
            anchor = next((f"#{item.prefix}" for item in sheet.items if item.prefix == request.POST.get("keep")), "")
            return redirect(f"{reverse('expert-questions', args=[expert.token, round_.pk])}?saved{anchor}")
    return expert_page(
        request,
        "questions",
        expert,
        round=round_,
        sheet=sheet.with_feedback(),
        summary=released_summary(round_),
        status=409 if sheet.has_errors else 200,
    )


@expert_view
@require_POST
def save(request: HttpRequest, expert: Expert, round_: Round, question_id: int) -> HttpResponse:
    """Saves one answer for static/js/autosave.js."""
    item = Item(get_object_or_404(round_.questions.defer("feedback"), pk=question_id))
    if expert.consented_at is None:
        return JsonResponse({"state": "refused", "message": _("Please open your link and agree first.")}, status=409)
    try:
        item.save(expert, fields_by_prefix(request.POST)[item.prefix])
    except NewerAnswerError as error:
        reply = {"state": "conflict", "message": conflict_message(item, error), "fields": item.stored_fields()}
        return JsonResponse(reply, status=409)
    except InputError as error:
        return JsonResponse({"state": "refused", "message": str(error)}, status=409)
    item.live = live_feedback(round_, [(item.question, item.answer)]).get(item.question.key)
    return JsonResponse(
        {
            "state": "saved",
            "fields": item.stored_fields(),
            "answered": item.is_answered,
            "message": item.problem,
            "live": render_to_string("sheet/live.html", {"item": item}) if round_.is_real_time else "",
        }
    )


@expert_view
def review(request: HttpRequest, expert: Expert, round_: Round) -> HttpResponse:
    is_posted = request.method == "POST" and expert.consented_at is not None
    if not (is_posted or _may_read(expert, round_)):
        return redirect("expert-home", expert.token)
    proposals = Proposal.objects.filter(response__round=round_, response__expert=expert)
    text, problem = clean_text(request.POST.get("proposal", "")), ""
    if is_posted:
        try:
            if text:
                propose_item(expert=expert, round_=round_, text=text)
            for proposal in proposals:
                if request.POST.get("retract") == str(proposal.pk):
                    retract_proposal(proposal=proposal)
            if "submit" not in request.POST:
                return redirect(f"{request.path}#proposals")
            submit_response(expert=expert, round_=round_)
            return redirect("expert-home", expert.token)
        except InputError as error:
            problem = str(error)
    context = {
        "round": round_,
        "sheet": Sheet(round_, expert),
        "proposals": proposals,
        "text": text,
        "problem": problem,
    }
    return expert_page(request, "review", expert, status=409 if problem else 200, **context)
