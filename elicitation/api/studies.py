"""Studies, with their settings, method and audit log."""

from datetime import datetime
from typing import Annotated, Any, Literal

from django.db.models import F
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Change, Moment, Name, Page, Paging, Shape, Text, one_of
from elicitation.workflow import next_round, studies
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.progress import stage
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.settings import Settings

Role = Annotated[str, one_of(models.Membership.Role.values)]
Part = Annotated[str, one_of(models.Study.Part.values)]


class StudySettings(Shape):
    title: Name
    purpose: Text = Field("", description="Experts read this first.")
    consent_text: Text = studies.DEFAULT_CONSENT
    minutes: int = Field(20, ge=1, le=600, description="How long a round is expected to take.")
    time_zone: str = Field("UTC", max_length=64, description="Such as Europe/London.")
    is_blind: bool = Field(False, description="Whether facilitators are kept from seeing whose answers are whose.")
    parts: list[Part] = Field(default_factory=list, description="What the study uses beyond plain Delphi rounds.")


class NewStudy(StudySettings):
    starting_point: Annotated[str, one_of(studies.STARTING_POINTS)] = Field(
        "consensus", description="Chooses the default parts and method."
    )


class StudyChange(StudySettings, Change):
    pass


class StudySummary(Shape):
    id: int
    title: str
    role: Role = Field(description="Yours.")
    created_at: datetime
    finished_at: datetime | None


class Study(StudySettings, StudySummary):
    stage: Literal["prepare", "collect", "analyse", "review", "continue", "finished"] = Field(
        description="What comes next."
    )
    round_id: int = Field(description="The open round, or else the latest.")
    analysis_id: int | None = Field(description="The current analysis.")
    results_outdated: bool = Field(description="Whether something that the results rest on has changed since.")


class StudyQuery(Paging):
    search: str | None = Field(None, max_length=200, description="Part of the title.")
    role: Role | None = None


class Finishing(Shape):
    with_mail: bool = Field(True, description="Whether to thank the panel by mail.")


class AuditEvent(Shape):
    id: int
    at: datetime
    action: str
    summary: str
    actor: str | None = Field(description="Null for the schedule, and for an expert's own act.")
    member: str | None = Field(description="The member that it concerns.")
    expert_id: int | None = Field(description="The expert that it concerns. Always null for analysts.")


class AuditQuery(Paging):
    action: str | None = Field(None, max_length=40, description="An action or its beginning, such as “round.”.")
    since: Moment | None = None


def list_studies(request: ApiRequest, query: StudyQuery) -> Page[StudySummary]:
    """List your studies, the latest first."""
    own = models.Study.objects.filter(memberships__user=request.user).annotate(role=F("memberships__role"))
    return query.page(request, own.filter(**query.filters(search="title__icontains", role="role")), StudySummary.of)


@operation(status=201)
def create_study(request: ApiRequest, body: NewStudy) -> Study:
    """Create a study.

    You are its facilitator. It starts with a draft round, whose id is `round_id`, and the preset scales.
    """
    details = body.model_dump(exclude_unset=True) | {"starting_point": body.starting_point}
    return _show(studies.create_study(actor=request.user, **details), models.Membership.Role.FACILITATOR)


def read_study(request: ApiRequest, study: models.Study) -> Study:
    """Read a study."""
    return _show(study, request.membership.role)


def change_study(request: ApiRequest, study: models.Study, body: StudyChange) -> Study:
    """Change a study's settings."""
    studies.update_study(study=study, actor=request.user, **body.changes)
    return read_study(request, study)


def finish_study(request: ApiRequest, study: models.Study, body: Finishing) -> Study:
    """Finish the study.

    This releases the last round's feedback, and shows experts the results through their links.
    """
    next_round.finish_study(study=study, actor=request.user, with_mail=body.with_mail)
    return read_study(request, study)


def read_method(request: ApiRequest, study: models.Study) -> Settings:
    """Read how answers are analysed."""
    return study.settings


def change_method(request: ApiRequest, study: models.Study, body: Settings) -> Settings:
    """Change how answers are analysed.

    What you leave out stays as it is. Once a round has opened, a change is reported with the results.
    """
    with located():
        settings = Settings.model_validate(_merged(study.settings.model_dump(), body.model_dump(exclude_unset=True)))
    if settings.onisawa != study.settings.onisawa:
        raise InputError("This follows the study's parts: add or remove “probabilities” there.", "onisawa")
    studies.set_method(study=study, actor=request.user, settings=settings)
    return study.settings


def list_audit_events(request: ApiRequest, study: models.Study, query: AuditQuery) -> Page[AuditEvent]:
    """List who did what, the latest first."""

    def show(event: models.AuditEvent) -> AuditEvent:
        return AuditEvent.of(
            event,
            actor=str(event.actor) if event.actor else None,
            member=str(event.member) if event.member else None,
            expert_id=event.expert_id if request.membership.is_facilitator else None,
        )

    events = study.audit_events.filter(**query.filters(action="action__startswith", since="at__gte"))
    return query.page(request, events.select_related("actor", "member"), show)


def _show(study: models.Study, role: str) -> Study:
    name, round_ = stage(study)
    analysis = current_analysis(study)
    return Study.of(study, role=role, stage=name, round_id=round_.pk, analysis_id=analysis.pk if analysis else None)


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    return old | {
        name: _merged(old[name], value) if isinstance(value, dict) and isinstance(old.get(name), dict) else value
        for name, value in new.items()
    }


urlpatterns = [
    route("studies/", "api-studies", get=list_studies, post=create_study),
    route(STUDY, "api-study", get=read_study, patch=change_study),
    route(f"{STUDY}method/", "api-method", get=read_method, patch=change_method),
    route(f"{STUDY}finish/", "api-study-finish", post=finish_study),
    route(f"{STUDY}audit/", "api-audit", get=list_audit_events),
]
