"""A round's questions. Each kind's own fields are those of the engine's document."""

from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from pydantic import BaseModel, Field, TypeAdapter, create_model

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, operation, route
from elicitation.api.shapes import Page, Paging, Shape, Text, for_each_kind
from elicitation.models import Round, Study
from elicitation.workflow import questionnaire
from elicitation.workflow.questionnaire import MAX_QUESTIONS, Format, NewQuestion
from riskengine.documents import Key
from riskengine.errors import InputError
from riskengine.questions import AnyQuestion


class Placement(Shape):
    """What a questionnaire holds of a question beyond what the engine needs."""

    key: Key | None = Field(None, description="Joins it to the same question in other rounds. Made up if left out.")
    section: str = Field("", max_length=200)
    help_text: Text = ""
    in_grid: bool = Field(False, description="Whether it shares a grid with its neighbours on the same scale.")


def _in_questionnaire(kind: type[BaseModel]) -> type[BaseModel]:
    # The fields alone: the kind's own checks need the key and terms, which the workflow fills in.
    fields: dict[str, Any] = {
        name: (each.annotation, each) for name, each in kind.model_fields.items() if name != "key"
    }
    if "terms" in fields:
        fields["terms"] = (fields["terms"][0], Field([], description="Taken from the scale, if `scale_id` is given."))
        fields["scale_id"] = (int | None, Field(None, ge=1))
    return create_model(f"Round{kind.__name__}", __base__=Placement, **fields)


Question: Any = for_each_kind(AnyQuestion, _in_questionnaire)
_questions: TypeAdapter[Any] = TypeAdapter(Question)


class QuestionPage(Page[Any]):
    results: list[Question]


class QuestionQuery(Paging):
    kind: str | None = None
    section: str | None = None


class Move(Shape):
    step: int = Field(ge=-MAX_QUESTIONS, le=MAX_QUESTIONS, description="Places down, or up if negative.")
    whole_section: bool = Field(False, description="Whether to move its section, in place of it within its section.")


class SectionRenaming(Shape):
    old: str = Field(max_length=200)
    new: str = Field(max_length=200)


def new_question(study: Study, body: Question, place: str = "") -> NewQuestion:
    definition = body.model_dump(mode="json", by_alias=True, exclude={"kind", "text", *Placement.model_fields})
    scale = None
    if scale_id := definition.pop("scale_id", None):
        scale = study.scales.filter(pk=scale_id).first()
        if scale is None:
            raise InputError(f"The study has no scale with the id {scale_id}.", place)
    elif definition.get("terms") == []:
        raise InputError("Give the scale_id of one of the study's scales, or terms.", place)
    question_format = Format(body.kind, definition, scale, body.in_grid)
    return NewQuestion(body.text, question_format, body.section, body.help_text, body.key or "", place)


def show_question(question: models.Question) -> Question:
    fields = {name: getattr(question, name) for name in ("kind", "text", *Placement.model_fields)}
    scale = {"scale_id": question.scale_id} if "terms" in question.definition else {}
    return _questions.validate_python(question.definition | fields | scale)


def list_questions(request: ApiRequest, study: Study, round_: Round, query: QuestionQuery) -> QuestionPage:
    """List a round's questions, in order."""
    questions = round_.questions.filter(**query.filters(kind="kind", section="section")).defer("feedback")
    return QuestionPage.of(query.page(request, questions, show_question))


@operation(status=201)
def add_questions(
    request: ApiRequest,
    study: Study,
    round_: Round,
    body: Annotated[list[Question], Field(min_length=1, max_length=MAX_QUESTIONS)],
) -> list[Question]:
    """Add questions to a draft round, all or none.

    Each goes to the end of its section.
    """
    questions = [new_question(study, each, f"[{index}]") for index, each in enumerate(body)]
    return list(map(show_question, questionnaire.add_questions(round_=round_, actor=request.user, questions=questions)))


def read_question(request: ApiRequest, study: Study, round_: Round, question_key: str) -> Question:
    """Read a question."""
    return show_question(get_object_or_404(round_.questions, key=question_key))


def replace_question(request: ApiRequest, study: Study, round_: Round, question_key: str, body: Question) -> Question:
    """Replace a question in a draft round."""
    question = get_object_or_404(round_.questions, key=question_key)
    if body.key not in {None, question_key}:
        raise InputError("A question's key cannot change.", "key")
    questionnaire.update_question(question=question, actor=request.user, new=new_question(study, body))
    return show_question(question)


def delete_question(request: ApiRequest, study: Study, round_: Round, question_key: str) -> None:
    """Delete a question from a draft round."""
    questionnaire.delete_question(question=get_object_or_404(round_.questions, key=question_key), actor=request.user)


def move_question(request: ApiRequest, study: Study, round_: Round, question_key: str, body: Move) -> None:
    """Move a question, or its section, in a draft round."""
    question = get_object_or_404(round_.questions, key=question_key)
    questionnaire.move_question(question=question, actor=request.user, **dict(body))


def rename_section(request: ApiRequest, study: Study, round_: Round, body: SectionRenaming) -> None:
    """Rename a section of a draft round."""
    if not round_.questions.filter(section=body.old).exists():
        raise InputError(f"{round_} has no section “{body.old}”.", "old")
    questionnaire.rename_section(round_=round_, actor=request.user, old=body.old, new=body.new.strip())


QUESTION = f"{ROUND}questions/<question_key>/"
urlpatterns = [
    route(f"{ROUND}questions/", "api-questions", get=list_questions, post=add_questions),
    route(QUESTION, "api-question", get=read_question, put=replace_question, delete=delete_question),
    route(f"{QUESTION}move/", "api-question-move", post=move_question),
    route(f"{ROUND}sections/rename/", "api-section-rename", post=rename_section),
]
