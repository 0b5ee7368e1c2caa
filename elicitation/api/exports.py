"""The workbook, the study report and study archives."""

from django.http.response import HttpResponseBase
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.analyses import ANALYSIS, require_done
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import File, Shape
from elicitation.models import Analysis, Study
from elicitation.reports import files
from elicitation.workflow.archives.restore import import_study


class ArchiveUpload(Shape):
    file: File = Field(description="A study archive, whole or pseudonymous.")


class ImportedStudy(Shape):
    study_id: int


@operation(downloads=[files.XLSX])
def download_workbook(request: ApiRequest, study: Study, analysis: Analysis) -> HttpResponseBase:
    """Download the results and answers as an Excel workbook, with a sheet for each table."""
    require_done(analysis)
    return files.workbook_response(analysis)


@operation(downloads=["text/html"])
def download_report(request: ApiRequest, study: Study, analysis: Analysis) -> HttpResponseBase:
    """Download the study report, one self-contained HTML file."""
    require_done(analysis)
    return files.report_response(analysis)


@operation(downloads=[files.ZIP])
def download_archive(request: ApiRequest, study: Study) -> HttpResponseBase:
    """Download the pseudonymous archive, for publishing."""
    return files.archive_response(study, request.user, is_pseudonymous=True)


@operation(downloads=[files.ZIP], facilitators_only=True)
def download_whole_archive(request: ApiRequest, study: Study) -> HttpResponseBase:
    """Download the whole study, names included, for moving to another installation. A blind study has none."""
    return files.archive_response(study, request.user, is_pseudonymous=False)


@operation(status=201)
def import_archive(request: ApiRequest, body: ArchiveUpload) -> ImportedStudy:
    """Restore an archive as a new study, with you as its facilitator."""
    study = import_study(actor=request.user, file=body.file, name=body.file.name or "the archive")
    return ImportedStudy(study_id=study.pk)


urlpatterns = [
    route(f"{ANALYSIS}results.xlsx", "api-workbook", get=download_workbook),
    route(f"{ANALYSIS}report.html", "api-report", get=download_report),
    route(f"{STUDY}archive.zip", "api-archive", get=download_archive),
    route(f"{STUDY}whole-archive.zip", "api-whole-archive", get=download_whole_archive),
    route("studies/import/", "api-archive-import", post=import_archive),
]
