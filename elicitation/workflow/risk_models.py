"""Storing risk models. What each kind means is the engine's business."""

from typing import Any

from django.db import transaction
from django.utils.text import slugify
from pydantic import BaseModel

from elicitation.models import RiskModel, Round, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from riskengine.risk_models import read_risk_model


@transaction.atomic
def create_risk_model(
    *, study: Study, actor: User, kind: str, name: str, definition: dict[str, Any] | None = None, key: str = ""
) -> RiskModel:
    lock_study(study)
    taken = set(study.risk_models.values_list("key", flat=True))
    if key in taken:
        raise WorkflowError(f"The study already has a risk model with the key “{key}”.")
    model = RiskModel(study=study, kind=kind, key=key or _free_key(name, taken))
    _store(model, name, definition or {})
    if Study.Part.RISK_MODELS not in study.parts:
        study.parts = [*study.parts, Study.Part.RISK_MODELS.value]
        study.save(update_fields=["parts"])
    record(study, actor, "model.created", f"Created the risk model “{name}”.")
    return model


@transaction.atomic
def update_risk_model(
    *, model: RiskModel, actor: User, revision: int, definition: dict[str, Any], name: str = ""
) -> None:
    """Replace the definition, if `revision` is still the latest: two editors never overwrite each other."""
    lock_study(model.study)
    require_revision(model, revision)
    _store(model, name or model.name, definition, revision + 1)
    record(model.study, actor, "model.changed", f"Changed the risk model “{model.name}”.")


@transaction.atomic
def delete_risk_model(*, model: RiskModel, actor: User) -> None:
    study = model.study
    lock_study(study)
    if users := [other.name for other in study.risk_models.exclude(pk=model.pk) if model.key in other.spec.uses()]:
        raise WorkflowError(f"“{model.name}” is used by {', '.join(users)}, so it cannot be deleted.")
    model.delete()
    mark_outdated(study)
    record(study, actor, "model.deleted", f"Deleted the risk model “{model.name}”.")


def definition_of(spec: BaseModel) -> dict[str, Any]:
    """The part of a risk model's document that has no column of its own."""
    return spec.model_dump(mode="json", exclude={"kind", "key", "name", "revision"})


def require_revision(model: RiskModel, revision: int) -> None:
    if not RiskModel.objects.filter(pk=model.pk, revision=revision).exists():
        raise WorkflowError(
            f"“{model.name}” has changed since you opened it, so your change was not saved. "
            "Check the model as it is now, then make your change again."
        )


def draft_for_questions(study: Study) -> Round:
    if (draft := study.rounds.draft()) is None:
        raise WorkflowError("Questions go into a draft round, and the study has none. Start the next round first.")
    return draft


def _store(model: RiskModel, name: str, definition: dict[str, Any], revision: int = 1) -> None:
    identity = {"kind": model.kind, "key": model.key, "name": name}
    model.spec = read_risk_model(definition | identity)
    model.name, model.revision = name, revision
    model.definition = definition_of(model.spec)
    model.save()
    mark_outdated(model.study)


def _free_key(name: str, taken: set[str]) -> str:
    stem = slugify(name)[:34].strip("-_") or "model"
    return next(key for key in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if key not in taken)
