"""A study's menu. A study shows only the parts it uses."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from elicitation.models import Study


@dataclass(frozen=True)
class Tab:
    label: str
    route: str
    part: str = ""
    facilitators_only: bool = False


MENU = {
    "Run": [
        Tab("Overview", "study"),
        Tab("Panel", "panel", facilitators_only=True),
        Tab("Questions", "questions"),
        Tab("Rounds", "rounds"),
        Tab("Segments", "segments", Study.Part.SEGMENTS),
        Tab("Risk models", "risk-models", Study.Part.RISK_MODELS),
        Tab("Results", "results"),
        Tab("Downloads", "downloads"),
        Tab("Mail", "outbox", facilitators_only=True),
    ],
    "Set up": [
        Tab("Study", "study-settings", facilitators_only=True),
        Tab("Method", "method", facilitators_only=True),
        Tab("Classical model", "classical", Study.Part.CLASSICAL, facilitators_only=True),
        Tab("Weighting", "weighting", Study.Part.WEIGHTING, facilitators_only=True),
        Tab("Scales", "scales", facilitators_only=True),
        Tab("Members", "members", facilitators_only=True),
        Tab("Audit log", "audit"),
    ],
}


def study_context(request: HttpRequest) -> dict[str, Any]:
    membership = getattr(request, "membership", None)
    if membership is None:
        return {}
    study = membership.study
    menu = {
        group: {
            reverse(tab.route, args=[study.pk]): tab.label
            for tab in tabs
            if (not tab.part or tab.part in study.parts) and (membership.is_facilitator or not tab.facilitators_only)
        }
        for group, tabs in MENU.items()
    }
    # Each page's address starts with its tab's.
    current = max(
        (url for links in menu.values() for url in links if request.path.startswith(url)), key=len, default=""
    )
    return {"study": study, "is_facilitator": membership.is_facilitator, "menu": menu, "current_tab": current}
