"""The workbook, the report and the archives as HTTP responses, for the pages and the API alike."""

from tempfile import SpooledTemporaryFile
from typing import IO

from django.http import FileResponse, HttpResponse

from elicitation.models import Analysis, Study, User
from elicitation.reports.downloads import file_stem
from elicitation.reports.study_report import study_report
from elicitation.reports.workbook import write_analysis_workbook
from elicitation.workflow.archives.export import export_study

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = "application/zip"


def workbook_response(analysis: Analysis) -> FileResponse:
    write_analysis_workbook(file := _scratch(), analysis)
    return _attachment(file, analysis.study, "results.xlsx", XLSX)


def report_response(analysis: Analysis) -> HttpResponse:
    headers = {
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
        "Content-Disposition": f'inline; filename="{file_stem(analysis.study)}-report.html"',
    }
    return HttpResponse(study_report(analysis), headers=headers)


def archive_response(study: Study, actor: User, *, is_pseudonymous: bool) -> FileResponse:
    export_study(study=study, actor=actor, file=(file := _scratch()), is_pseudonymous=is_pseudonymous)
    return _attachment(file, study, "pseudonymous.zip" if is_pseudonymous else "whole.zip", ZIP)


def _scratch() -> IO[bytes]:
    return SpooledTemporaryFile(32 * 2**20)


def _attachment(file: IO[bytes], study: Study, ending: str, content_type: str) -> FileResponse:
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{file_stem(study)}-{ending}", content_type=content_type)
