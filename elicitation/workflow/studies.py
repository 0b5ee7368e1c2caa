"""Creating a study and changing its settings."""

from dataclasses import dataclass, field
from typing import Any
from zoneinfo import available_timezones

from django.conf import settings as django_settings
from django.db import transaction

from elicitation.models import Expert, Membership, Round, Study, User
from elicitation.models.panel import new_link_token
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.questionnaire import follow_settings
from elicitation.workflow.scales import add_preset_scales
from riskengine.settings import Settings

Part = Study.Part

DEFAULT_CONSENT = (
    "Taking part is voluntary, and you can withdraw at any time through your link. "
    "Other experts see summaries of the panel's answers and some written reasons, never who gave them. "
    "Your answers are analysed and may be published under a pseudonym."
)
DETAILS = {
    "title": "title",
    "purpose": "purpose",
    "consent_text": "consent text",
    "minutes": "expected time",
    "time_zone": "time zone",
    "is_blind": "blinding",
    "parts": "parts in use",
}


@dataclass(frozen=True)
class StartingPoint:
    label: str
    description: str
    question_kind: str  # what the first question is offered as
    parts: list[str] = field(default_factory=list)
    method: dict[str, Any] = field(default_factory=dict)


STARTING_POINTS = {
    "consensus": StartingPoint(
        "Consensus",
        "Experts rate items over several rounds until they agree.",
        "rating",
        method={"consensus": {"rule": "percent"}},
    ),
    "fuzzy": StartingPoint(
        "Failure probabilities",
        "Experts judge events in words; their answers become probabilities for fault and event trees.",
        "words",
        [Part.WEIGHTING, Part.PROBABILITIES, Part.RISK_MODELS],
    ),
    "classical": StartingPoint(
        "Classical model",
        "Experts give ranges for uncertain quantities, and are weighed by how well they do on known ones.",
        "quantiles",
        [Part.CLASSICAL, Part.RISK_MODELS],
    ),
    "segments": StartingPoint(
        "Segment ranking",
        "Experts grade conditions along a pipeline, to find the stretches most at risk and what would help.",
        "words",
        [Part.WEIGHTING, Part.SEGMENTS, Part.RISK_MODELS],
    ),
}


def question_kind_for(study: Study) -> str:
    """The kind of question that suits the parts a study uses."""
    fitting = [start for start in STARTING_POINTS.values() if set(start.parts) <= set(study.parts)]
    return max(fitting, key=lambda start: len(start.parts)).question_kind


@transaction.atomic
def create_study(*, actor: User, starting_point: str = "fuzzy", **details: Any) -> Study:
    start = STARTING_POINTS[starting_point]
    defaults = {"consent_text": DEFAULT_CONSENT, "parts": [str(part) for part in start.parts], "method": start.method}
    study = Study(**defaults | details)
    _check_time_zone(study.time_zone)
    study.save()
    Membership.objects.create(study=study, user=actor, role=Membership.Role.FACILITATOR)
    Round.objects.create(study=study, number=1)
    add_preset_scales(study)
    record(study, actor, "study.created", "Created the study.")
    return study


@transaction.atomic
def update_study(*, study: Study, actor: User, **details: Any) -> None:
    lock_study(study)
    changed = {name: details[name] for name in DETAILS if name in details and details[name] != getattr(study, name)}
    if not changed:
        return
    if "time_zone" in changed:
        _check_time_zone(changed["time_zone"])
    if "is_blind" in changed:
        _prepare_blinding(study, is_blind=changed["is_blind"])
    for name, value in changed.items():
        setattr(study, name, value)
    study.save(update_fields=list(changed))
    if "parts" in changed:
        mark_outdated(study)
    record(study, actor, "study.changed", f"Changed the study's {', '.join(DETAILS[name] for name in changed)}.")


def use_part(*, study: Study, actor: User, part: Study.Part) -> None:
    if part not in study.parts:
        update_study(study=study, actor=actor, parts=[*study.parts, part.value])


@transaction.atomic
def set_method(*, study: Study, actor: User, settings: Settings) -> None:
    """Change how answers are analysed. Once a round has opened this departs from the plan, and results say so."""
    lock_study(study)
    changes = settings.changes_from(study.settings)
    if not changes:
        return
    if settings.classical.percentiles != study.settings.classical.percentiles and has_asked_for_quantiles(study):
        raise WorkflowError("Experts have been asked for quantiles, so the percentiles can no longer change.")
    study.method = settings.model_dump(mode="json", exclude={"onisawa"})
    study.save(update_fields=["method"])
    follow_settings(study)
    mark_outdated(study)
    has_begun = study.rounds.begun().exists()
    record(study, actor, "method.amended" if has_begun else "method.set", f"Changed {'; '.join(changes)}.")


def has_asked_for_quantiles(study: Study) -> bool:
    return study.rounds.begun().filter(questions__kind="quantiles").exists()


def _check_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise WorkflowError(f"“{name}” is not a time zone. Use a name such as Europe/London.")


def _prepare_blinding(study: Study, *, is_blind: bool) -> None:
    has_opened = study.rounds.filter(opened_at__isnull=False).exists()
    if has_opened and not is_blind:
        raise WorkflowError("A round has opened with the promise of a blind study, so the study must stay blind.")
    if is_blind and has_opened:
        _check_links_can_be_mailed(study)
    if is_blind and not has_opened:
        # A link copied earlier would show the facilitator that expert's answers.
        experts = list(study.experts.all())
        for expert in experts:
            expert.token = new_link_token()
        study.experts.bulk_update(experts, ["token"])


def _check_links_can_be_mailed(study: Study) -> None:
    """Blinding a study that has begun cannot be undone, and without mail no further round of it could open."""
    refusal = "A blind study sends its links by mail, and"
    if not django_settings.SENDS_MAIL:
        raise WorkflowError(f"{refusal} this installation has no mail server.")
    if study.experts.filter(state=Expert.State.ACTIVE, email="").exists():
        raise WorkflowError(f"{refusal} some experts have no address. Add theirs under Panel first.")
