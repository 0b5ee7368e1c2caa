"""Writing the questions that a risk model lacks."""

from collections.abc import Callable
from typing import Literal

from django.db import transaction
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.routing import MODEL, operation, route
from elicitation.api.shapes import Shape
from elicitation.models import Question, RiskModel, Study, User
from elicitation.workflow import damage, evaluation, frequencies
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.risk_models import require_revision
from elicitation.workflow.trees import saving


class ModelQuestions(Shape):
    revision: int | None = Field(None, ge=1, le=10**9, description="If given, it must still be the model's latest.")
    exposure: str = Field("", max_length=300, description="For a tree. By default, its own.")
    scale_id: int | None = Field(None, ge=1, le=2**31, description="For a tree. By default, seven terms of likelihood.")
    weights: Literal["chain", "pairwise", "stated"] = Field(
        "chain", description="For a segment evaluation: how its weights are asked. With `stated`, they are not."
    )


class AddedQuestions(Shape):
    round_id: int | None = Field(description="The draft round. Null if the study had every question already.")
    keys: list[str]


def _for_tree(model: RiskModel, actor: User, body: ModelQuestions) -> list[Question]:
    study = model.study
    scale = study.scales.filter(pk=body.scale_id).first() if body.scale_id else saving.usual_scale(study)
    if scale is None:
        raise WorkflowError("The study has no such scale.", "scale_id")
    return saving.ask_panel(model=model, actor=actor, revision=model.revision, scale=scale, exposure=body.exposure)


def _for_frequencies(model: RiskModel, actor: User, body: ModelQuestions) -> list[Question]:
    return frequencies.ask_panel(model=model, actor=actor)


def _for_evaluation(model: RiskModel, actor: User, body: ModelQuestions) -> list[Question]:
    before = model.revision
    added = evaluation.ask_panel(model=model, actor=actor, weights=body.weights)
    if model.revision == before:
        raise WorkflowError("Every input is already bound, so there is nothing to ask.")
    return added


def _for_damage(model: RiskModel, actor: User, body: ModelQuestions) -> list[Question]:
    return damage.ask_panel(model=model, actor=actor, revision=model.revision, inputs=damage.unbound_inputs(model))


# For each kind that can write questions, its writer and the fields of the body that it reads.
WRITERS: dict[str, tuple[Callable[[RiskModel, User, ModelQuestions], list[Question]], set[str]]] = {
    "fault_tree": (_for_tree, {"exposure", "scale_id"}),
    "event_tree": (_for_tree, {"exposure", "scale_id"}),
    "frequencies": (_for_frequencies, set()),
    "segment_evaluation": (_for_evaluation, {"weights"}),
    "damage_model": (_for_damage, set()),
}


@operation(status=201)
@transaction.atomic
def add_model_questions(request: ApiRequest, study: Study, model: RiskModel, body: ModelQuestions) -> AddedQuestions:
    """Add a question for each of a model's unbound inputs to the draft round, and bind them.

    A tree asks in words. Frequencies and a damage model ask for quantiles. A segment evaluation asks for grades and
    comparisons, and uses again those that the study has. The model's revision rises.
    """
    if model.kind not in WRITERS:
        raise WorkflowError(f"“{model.name}” is of a kind that writes no questions.")
    write, options = WRITERS[model.kind]
    if stray := body.model_fields_set - options - {"revision"}:
        raise WorkflowError(f"A model of the kind {model.kind} does not take this.", min(stray))
    lock_study(study)
    require_revision(model, body.revision or model.revision)
    added = write(study.risk_models.get(pk=model.pk), request.user, body)
    return AddedQuestions(round_id=added[0].round_id if added else None, keys=[each.key for each in added])


urlpatterns = [route(f"{MODEL}questions/", "api-model-questions", post=add_model_questions)]
