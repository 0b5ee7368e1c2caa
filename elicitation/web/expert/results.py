"""What an expert can read besides the questions: briefing files, and the final results."""

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from elicitation.models import Expert
from elicitation.reports.downloads import attachment_response
from elicitation.web.expert.link import expert_page, expert_view, has_joined
from elicitation.web.sheet_item import spread_of
from elicitation.workflow.feedback import released_feedback


@expert_view
def results(request: HttpRequest, expert: Expert) -> HttpResponse:
    study = expert.study
    if not (study.finished_at and has_joined(expert)):
        return redirect("expert-home", expert.token)
    items = [(each, spread_of(each.result)) for each in released_feedback(study).values()]
    verdicts = {each.result.verdict.label for each, _ in items if each.result.verdict}
    return expert_page(
        request,
        "results",
        expert,
        items=items,
        round=study.rounds.filter(is_pilot=False).last(),
        has_bars=any("bars" in spread for _, spread in items),
        has_in_or_out=bool(verdicts & {"consensus in", "consensus out"}),
    )


@expert_view
def attachment(request: HttpRequest, expert: Expert, attachment_id: int) -> HttpResponse:
    if not has_joined(expert):
        raise Http404
    has_opened = Q(rounds__opened_at__isnull=False) | Q(questions__round__opened_at__isnull=False)
    shared = expert.study.attachments.filter(has_opened).values("pk")
    return attachment_response(get_object_or_404(expert.study.attachments, pk=attachment_id, pk__in=shared))
