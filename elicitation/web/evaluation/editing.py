"""What the editor's pages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from django import forms
from django.http import Http404
from django.utils.text import slugify

from elicitation.models import RiskModel, Study
from elicitation.web.access import StudyRequest
from elicitation.web.forms import errors_on, posted_revision
from elicitation.web.model_parts import model_of
from elicitation.workflow.evaluation import KIND, evaluation_of, save_evaluation
from riskengine.documents import located
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.editing import free_key

Part = TypeVar("Part")


def find_evaluation(study: Study, key: str) -> tuple[RiskModel, SegmentEvaluation]:
    model = model_of(study, key, KIND)
    return model, evaluation_of(model)


def find_part(parts: Iterable[Part], key: str) -> Part:
    for part in parts:
        if part.key == key:  # type: ignore[attr-defined]
            return part
    raise Http404


def new_key(label: str, taken: Iterable[str]) -> str:
    return free_key(slugify(label).replace("-", "_").strip("_") or "part", set(taken))


def save(request: StudyRequest, model: RiskModel, spec: SegmentEvaluation) -> None:
    save_evaluation(model=model, actor=request.user, revision=posted_revision(request), spec=spec)


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Like `errors_on`, for a block that also builds the engine's documents."""
    with errors_on(form), located():
        yield
