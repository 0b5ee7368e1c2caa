"""Answering, reviewing and submitting. Every step works without JavaScript."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from elicitation.models import Expert, Proposal, Round
from elicitation.web.expert.link import expert_page, expert_view, has_joined
from elicitation.web.sheet import Sheet
from elicitation.workflow.answers import clean_text, propose_item, retract_proposal, submit_response
from elicitation.workflow.feedback import released_summary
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
