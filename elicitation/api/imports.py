"""Importing tables. `run_import` makes an endpoint of any importer."""

from typing import Annotated, Literal

from django.db import transaction
from django.shortcuts import get_object_or_404
from pydantic import Field, StringConstraints, TypeAdapter, ValidationError

from elicitation.api.access import ApiRequest
from elicitation.api.errors import ApiError, Fault
from elicitation.api.routing import ROUND, STUDY, operation, route
from elicitation.api.shapes import File, Shape
from elicitation.models import Round, Study, Upload
from elicitation.workflow.imports import Importer, Preview, preview, store, uploads
from elicitation.workflow.imports.answers import AnswerImporter
from elicitation.workflow.imports.panel import PanelImporter
from elicitation.workflow.imports.questions import QuestionImporter
from elicitation.workflow.imports.scales import scale_choices
from riskengine.errors import InputError
from riskengine.formats.tables import AmbiguityError
from riskengine.formats.tables.limits import MAX_BYTES
from riskengine.formats.tables.problems import quoted

MAX_FAULTS = 1000
_CHOICES = TypeAdapter(dict[str, Annotated[str, StringConstraints(max_length=5000, pattern=r"^[^\x00]*$")]])


class TableUpload(Shape):
    file: File = Field(description="CSV, TSV, XLSX, XLS or ODS.")
    preview: bool = Field(False, description="Report what would be imported, and every problem, but store nothing.")
    choices: str = Field(
        "{}",
        description='A JSON object that replaces guesses, such as {"sheet": "Data", "decimal": ","}. '
        "A preview's `choices` shows the names that this table takes.",
    )


class RatedTableUpload(TableUpload):
    scale: str = Field(
        "",
        description="The name of one of the study's scales, likelihood7, agreement5, or a range such as 1-9. "
        "It can be left out if the latest round's questions share one.",
    )


class ImportSample(Shape):
    title: str
    header: list[str]
    rows: list[list[str]]
    total: int = Field(description="With the rows that are left off.")


class ImportOutcome(Shape):
    state: Literal["preview", "waiting", "done"] = Field(description="A large import is `waiting`: follow its job.")
    job_id: int | None
    message: str = Field(description="What was done, or would be.")
    problems: list[Fault] = Field(description=f"The first {MAX_FAULTS:,}. Outside a preview, they refuse the import.")
    notes: list[str] = Field(description="What was guessed or skipped.")
    choices: dict[str, str] = Field(description="Every choice that the table takes, as it was made or guessed.")
    samples: list[ImportSample] = Field(description="The tables of the preview, such as the rows set aside.")


class ImportJob(Shape):
    id: int
    state: Literal["waiting", "running", "done", "failed"]
    percent: int
    message: str = Field(description="The step under way, and then what was done or why nothing was.")


def run_import(request: ApiRequest, importer: Importer, body: TableUpload, **given: str) -> ImportOutcome:
    """`given` are choices that the endpoint takes as fields of their own."""
    name, choices = uploads.printable(body.file.name or "The table"), _choices(body) | given
    content = body.file.read(MAX_BYTES + 1)
    found = preview(importer, content, name=name, choices=choices)
    made = found.every_choice()
    for unknown in choices.keys() - made.keys() if not found.problems else ():
        found.problems.add(f"This table takes no choice named {quoted(unknown)}.", "choices")
    faults = [_fault(problem) for problem in list(found.problems)[:MAX_FAULTS]]
    if body.preview:
        return _outcome(found, "preview", found.reading.summary if found.reading and not faults else "", faults)
    if faults:
        code = "ambiguous_table" if found.questions else ""
        raise ApiError(409, str(InputError(faults[0].cause, faults[0].place)), code=code, faults=faults)
    if not (found.reading and found.reading.is_large):
        return _outcome(found, "done", store(importer, found, request.user), faults)
    with transaction.atomic():
        upload = uploads.hold(importer=importer, actor=request.user, name=name, content=content, choices=choices)
        uploads.queue(upload=upload, summary=found.reading.summary)
    return _outcome(found, "waiting", found.reading.summary, faults, job_id=upload.pk)


def _choices(body: TableUpload) -> dict[str, str]:
    try:
        return _CHOICES.validate_json(body.choices)
    except ValidationError as error:
        raise InputError("Give a JSON object whose values are all strings.", "choices") from error


def _fault(problem: InputError) -> Fault:
    cause = problem.cause
    if isinstance(problem, AmbiguityError):
        cause += f" The choice {quoted(problem.option)} settles it: {', '.join(map(quoted, problem.choices[:20]))}."
    return Fault(place=problem.place, cause=cause)


def _outcome(
    found: Preview,
    state: Literal["preview", "waiting", "done"],
    message: str,
    faults: list[Fault],
    job_id: int | None = None,
) -> ImportOutcome:
    samples = [
        ImportSample(
            title=sample.title,
            header=list(map(str, sample.header)),
            rows=[["" if cell is None else str(cell) for cell in row] for row in sample.rows],
            total=max(sample.total, len(sample.rows)),
        )
        for sample in found.samples
    ]
    return ImportOutcome(
        state=state,
        job_id=job_id,
        message=message,
        problems=faults,
        notes=found.notes,
        choices=found.every_choice(),
        samples=samples,
    )


def import_experts(request: ApiRequest, study: Study, body: TableUpload) -> ImportOutcome:
    """Add experts from a table, passing over those already on the panel."""
    return run_import(request, PanelImporter(study), body)


def import_questions(request: ApiRequest, study: Study, round_: Round, body: RatedTableUpload) -> ImportOutcome:
    """Add questions to a draft round from a table, passing over those already there."""
    return run_import(request, QuestionImporter(study, round_), body, **scale_choices(study, body.scale))


def import_answers(request: ApiRequest, study: Study, body: RatedTableUpload) -> ImportOutcome:
    """Add a table's answers to the open round or, if none is open, make a closed round of them."""
    return run_import(request, AnswerImporter(study), body, **scale_choices(study, body.scale))


@operation(facilitators_only=True)
def read_import_job(request: ApiRequest, study: Study, job_id: int) -> ImportJob:
    """How far a large import has come. A finished job is kept for two hours."""
    return ImportJob.of(get_object_or_404(study.uploads.exclude(state=Upload.State.UNCONFIRMED), pk=job_id))


urlpatterns = [
    route(f"{STUDY}experts/import/", "api-experts-import", post=import_experts),
    route(f"{ROUND}questionnaire/import/", "api-questions-import", post=import_questions),
    route(f"{STUDY}answers/import/", "api-answers-import", post=import_answers),
    route(f"{STUDY}imports/<int:job_id>/", "api-import-job", get=read_import_job),
]
