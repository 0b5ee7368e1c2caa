"""An analysis as one Excel workbook, with a sheet for each table."""

from typing import IO

from elicitation.models import Analysis
from elicitation.reports import catalogue
from elicitation.reports.answers import AnswerRow, counted_answers, rows_of
from elicitation.reports.exhibits import Table
from elicitation.reports.flat_results import flat_results
from elicitation.reports.risk_models import MODEL_REPORTS
from riskengine.formats.tables import write_workbook


def write_analysis_workbook(file: IO[bytes], analysis: Analysis) -> None:
    tables = [each for each in catalogue.study_exhibits(analysis) if isinstance(each, Table)]
    sheets = [(f"{number} {table.title}", table.header, table.rows()) for number, table in enumerate(tables, start=1)]
    contents = [[number, _full_title(analysis, table), table.note] for number, table in enumerate(tables, start=1)]
    if analysis.result.rounds:
        sheets.append(("All figures", *flat_results(q for each in analysis.result.rounds for q in each.questions)))
        numbers = [each.number for each in analysis.result.rounds]
        rounds = list(analysis.study.rounds.filter(number__in=numbers, is_pilot=False, state="closed"))
        sheets.append(("Answers", AnswerRow._fields, rows_of(rounds, counted_answers(rounds))))
        contents += [
            ["All figures", "Every question's result in every round", ""],
            ["Answers", "Every answer that counts, by pseudonym", "As they stand now, with today's exclusions."],
        ]
    write_workbook(
        file,
        [("Contents", ["Sheet", "Table", "Note"], contents), ("Method", ["Of", "Method"], _methods(analysis)), *sheets],
    )


def _full_title(analysis: Analysis, table: Table) -> str:
    owners = [each for each in analysis.result.risk_models if table.name.startswith(f"model-{each.key}-")]
    return f"{max(owners, key=lambda each: len(each.key)).name}: {table.title}" if owners else table.title


def _methods(analysis: Analysis) -> list[list[str]]:
    frozen = f"Frozen on {analysis.created_at:%Y-%m-%d} and computed by riskengine {analysis.engine_version}."
    rows = [[analysis.result.title, text] for text in (frozen, *catalogue.methods(analysis))]
    for model in analysis.result.risk_models:
        texts = [*MODEL_REPORTS[model.kind].methods(analysis, model), *model.warnings, getattr(model, "problem", "")]
        rows += [[model.name, text] for text in texts if text]
    return rows
