"""An expert downloads, or erases, what is stored about them."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from elicitation.models import Expert
from elicitation.reports.downloads import as_attachment
from elicitation.reports.personal_data import personal_data
from elicitation.web.expert.link import expert_page, expert_view
from elicitation.workflow.erasure import erase_expert
from riskengine.errors import InputError


@expert_view
def download(request: HttpRequest, expert: Expert) -> HttpResponse:
    readable = {"indent": 2, "ensure_ascii": False}
    return JsonResponse(personal_data(expert), json_dumps_params=readable, headers=as_attachment("my-data.json"))


@expert_view
def erase(request: HttpRequest, expert: Expert) -> HttpResponse:
    if "erase" not in request.POST:
        return expert_page(request, "erase", expert)
    try:
        erase_expert(expert=expert, actor=None)
    except InputError as error:
        return expert_page(request, "erase", expert, problem=str(error), status=409)
    return expert_page(request, "erased", expert)
