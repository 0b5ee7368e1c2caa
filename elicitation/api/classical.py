"""Seeds, and EXCALIBUR cases in and out. The classical model's settings and results are part of the study's."""

from typing import Annotated

from django.http import HttpResponse
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, STUDY, operation, route
from elicitation.api.shapes import File, Shape
from elicitation.models import Round, Study
from elicitation.reports.excalibur import case_response
from elicitation.workflow import excalibur, seeds
from riskengine.documents import Key


class Seed(Shape):
    realisation: float = Field(description="The true value, in the question's unit.")
    is_revealed: bool = Field(False, description="Whether experts see it beside released feedback and final results.")


class ExcaliburCase(Shape):
    dtt: File = Field(description="The experts' quantiles.")
    rls: File | None = Field(None, description="The seeds' realisations.")
    title: Annotated[str, Field(max_length=200, description="The .dtt file's name, if left out.")] = ""


class ImportedCase(Shape):
    study_id: int
    round_id: int
    notes: list[str] = Field(description="What could not be carried over as it stood.")


class ExportedCase(Shape):
    notes: list[str] = Field(description="What the files cannot hold.")


def read_seeds(request: ApiRequest, study: Study) -> dict[str, Seed]:
    """Read the seeds' true values, by question key."""
    return {key: Seed.of(truth) for key, truth in seeds.truths(study).items()}


def change_seeds(request: ApiRequest, study: Study, body: dict[Key, Seed | None]) -> dict[str, Seed]:
    """Set or reveal true values, by question key, before or after the round.

    Null makes a question no longer a seed. Questions that are left out stay as they are.
    """
    truths = {key: seeds.Truth(**seed.model_dump()) if seed else seeds.Truth() for key, seed in body.items()}
    seeds.set_seeds(study=study, actor=request.user, seeds=truths)
    return read_seeds(request, study)


@operation(status=201)
def import_excalibur(request: ApiRequest, body: ExcaliburCase) -> ImportedCase:
    """Import an EXCALIBUR case as a new study with one closed round, and queue its analysis."""
    study, notes = excalibur.import_files(actor=request.user, dtt=body.dtt, rls=body.rls, title=body.title)
    return ImportedCase(study_id=study.pk, round_id=study.rounds.get().pk, notes=notes)


def describe_excalibur_export(request: ApiRequest, study: Study, round_: Round) -> ExportedCase:
    """Read what a closed round's EXCALIBUR files cannot hold."""
    return ExportedCase(notes=list(excalibur.export_round(round_).notes))


@operation(downloads=["text/plain"])
def export_excalibur_quantiles(request: ApiRequest, study: Study, round_: Round) -> HttpResponse:
    """Download the quantiles that count as of a closed round, as a .dtt file."""
    return case_response(round_, "dtt")


@operation(downloads=["text/plain"])
def export_excalibur_realisations(request: ApiRequest, study: Study, round_: Round) -> HttpResponse:
    """Download the realisations that go with a round's .dtt file."""
    return case_response(round_, "rls")


CASE = f"{ROUND}excalibur"
urlpatterns = [
    route("studies/excalibur/import/", "api-excalibur-import", post=import_excalibur),
    route(f"{STUDY}seeds/", "api-seeds", get=read_seeds, patch=change_seeds),
    route(f"{CASE}/", "api-excalibur-export", get=describe_excalibur_export),
    route(f"{CASE}.dtt", "api-excalibur-dtt", get=export_excalibur_quantiles),
    route(f"{CASE}.rls", "api-excalibur-rls", get=export_excalibur_realisations),
]
