"""The weighting scheme, and each expert's score."""

from typing import Annotated

from django.shortcuts import get_object_or_404
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Shape, one_of
from elicitation.models import Study
from elicitation.workflow import weighting


class Level(Shape):
    label: str = Field(min_length=1, max_length=100)
    score: float = Field(ge=0, le=1e6)


class Criterion(Shape):
    name: str = Field(min_length=1, max_length=100)
    levels: list[Level] = Field(min_length=2, max_length=50)


class WeightingScheme(Shape):
    criteria: list[Criterion] = Field(max_length=50, description="With none, all experts weigh the same.")


class WeightingPreset(Shape):
    preset: Annotated[str, one_of(weighting.PRESETS)]


class Standing(Shape):
    pseudonym: str
    expert_id: int | None = Field(description="Null in a blind study.")
    profile_score: float
    score: float = Field(description="The profile's, unless overridden.")
    weight: float | None = Field(description="Share of the panel's scores; null for an expert who has left.")
    override_reason: str


class ScoreOverride(Shape):
    score: float | None = Field(ge=0, le=1e6, description="Null goes back to the profile's score.")
    reason: str = Field("", max_length=2000)


@operation(facilitators_only=True)
def read_weighting(request: ApiRequest, study: Study) -> WeightingScheme:
    """Read the weighting scheme."""
    return WeightingScheme.model_validate({"criteria": study.criteria})


def replace_weighting(request: ApiRequest, study: Study, body: WeightingScheme | WeightingPreset) -> WeightingScheme:
    """Replace the weighting scheme with a preset or your own criteria."""
    given = body.model_dump()
    criteria = weighting.PRESETS[given["preset"]].criteria if "preset" in given else given["criteria"]
    weighting.set_criteria(study=study, actor=request.user, criteria=criteria)
    return read_weighting(request, study)


@operation(facilitators_only=True)
def list_scores(request: ApiRequest, study: Study, query: Paging) -> Page[Standing]:
    """List the experts' scores and weights.

    A blind study lists only those who are in its results.
    """

    def show(standing: weighting.Standing) -> Standing:
        expert = standing.expert
        expert_id = None if study.is_blind else expert.pk
        return Standing.of(
            standing, pseudonym=expert.pseudonym, expert_id=expert_id, override_reason=expert.override_reason
        )

    return query.page(request, weighting.standings(study), show)


def override_score(request: ApiRequest, study: Study, pseudonym: str, body: ScoreOverride) -> None:
    """Override an expert's score, with a reason."""
    expert = get_object_or_404(study.experts, pseudonym=pseudonym)
    weighting.override_score(expert=expert, actor=request.user, score=body.score, reason=body.reason)


urlpatterns = [
    route(f"{STUDY}weighting/", "api-weighting", get=read_weighting, put=replace_weighting),
    route(f"{STUDY}scores/", "api-scores", get=list_scores),
    route(f"{STUDY}scores/<pseudonym>/", "api-score", put=override_score),
]
