"""Helping an expert to give quantiles: their entries read back as they type, and a question to practise on."""

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from pydantic import TypeAdapter

from elicitation.models import Expert
from elicitation.web.expert.link import expert_view
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.web.question_kinds.quantiles.reading import Reading
from elicitation.web.sheet_item import MAX_FIELD, fields_by_prefix
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.questions.quantiles import QuantilesQuestion

KILIMANJARO_METRES = 5895


# It neither reads nor stores anything, so there is nothing to forge. POST keeps the entries out of logs.
@csrf_exempt
@require_POST
def read_back(request: HttpRequest) -> HttpResponse:
    """For static/js/quantiles.js, so that what is drawn is exactly what would be stored."""
    try:
        with located():
            definition = TypeAdapter(dict[str, object]).validate_json(request.POST.get("definition", ""))
            spec = QuantilesQuestion.model_validate(definition | {"key": "typed", "text": "Typed"})
    except InputError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    reading = Reading(
        spec, {name: text[:MAX_FIELD] for name, text in request.POST.dict().items() if isinstance(text, str)}
    )
    html = render_to_string("classical/reading.html", {"reading": reading})
    return JsonResponse({"html": html, "problem": reading.problem, "faulty": reading.faulty})


@expert_view
def practice(request: HttpRequest, expert: Expert) -> HttpResponse:
    study = expert.study
    text = _("How high is Kilimanjaro, Africa's highest mountain, above sea level?")
    spec = QuantilesQuestion(key="practice", text=text, unit_label=_("metres"), lower=0).under(study.settings)
    fields = fields_by_prefix(request.GET)["practice"]
    widget = QUESTION_KINDS[spec.kind].widget(spec, fields)
    try:
        value, problem = widget["reading"].value(), ""
    except InputError as error:
        value, problem = None, str(error)
    context = {
        "expert": expert,
        "study": study,
        "round": study.rounds.running(),
        "widget": widget,
        "problem": problem,
        "is_answered": value is not None,
        "is_inside": value is not None and value[0] <= KILIMANJARO_METRES <= value[-1],
        "truth": KILIMANJARO_METRES,
        "chance": f"{spec.percentiles[-1] - spec.percentiles[0]:g}",
    }
    return render(request, "classical/practice.html", context)
