"""Saves one answer for static/js/autosave.js. Nothing else is requested as often."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from elicitation.web.expert.link import behind_link, unknown_link
from elicitation.web.sheet_item import Item, conflict_message, fields_by_prefix
from elicitation.workflow.answer_rows import find_asked
from elicitation.workflow.answers import NewerAnswerError
from elicitation.workflow.feedback import live_feedback
from riskengine.errors import InputError


@behind_link
@require_POST
def save(request: HttpRequest, token: str, round_id: int, question_id: int) -> HttpResponse:
    if (asked := find_asked(token, round_id, question_id)) is None:
        return unknown_link(request)
    if not asked.has_consented:
        return JsonResponse({"state": "refused", "message": _("Please open your link and agree first.")}, status=409)
    item, live = Item(asked.question), ""
    try:
        item.save(asked.expert, fields_by_prefix(request.POST)[item.prefix])
    except NewerAnswerError as error:
        reply = {"state": "conflict", "message": conflict_message(item, error), "fields": item.stored_fields()}
        return JsonResponse(reply, status=409)
    except InputError as error:
        return JsonResponse({"state": "refused", "message": str(error)}, status=409)
    if (round_ := item.question.round).is_real_time:
        item.live = live_feedback(round_, [(item.question, item.answer)]).get(item.question.key)
        live = render_to_string("sheet/live.html", {"item": item})
    return JsonResponse(
        {
            "state": "saved",
            "fields": item.stored_fields(),
            "answered": item.is_answered,
            "message": item.problem,
            "live": live,
        }
    )
