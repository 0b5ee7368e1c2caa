"""The study report: one HTML file that needs nothing else, and prints well."""

from django.template.loader import render_to_string
from django.utils import timezone

from elicitation.models import Analysis
from elicitation.reports import catalogue
from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.reports.study_report import checklist, conduct, limits, panel, progress, sources, summary

__all__ = ["study_report"]


def study_report(analysis: Analysis) -> str:
    study, result = analysis.study, analysis.result
    stages = conduct.stages(analysis)
    context = {
        "study": study,
        "analysis": analysis,
        "result": result,
        "today": timezone.now(),
        "stages": stages,
        "in_brief": summary.in_brief(result),
        "conduct": conduct.paragraphs(analysis, stages),
        "methods": catalogue.methods(analysis),
        "instruments": conduct.instruments(analysis),
        "panel": panel.exhibits(analysis),
        "findings": catalogue.findings_with_grounds(analysis),
        "unresolved": [each for each in result.questions if each.verdict and not each.verdict.agreed],
        "by_round": progress.by_round(analysis),
        "process": catalogue.process_exhibits(analysis),
        "appendices": catalogue.appendices(analysis),
        "screening": catalogue.screening_exhibits(analysis),
        "imports": conduct.imports(analysis),
        "changes": progress.changes(analysis),
        "amendments": catalogue.amendments(analysis),
        "models": [
            (each, MODEL_REPORTS[each.kind].methods(analysis, each), catalogue.model_exhibits(analysis, each))
            for each in result.risk_models
        ],
        "limits": limits.limits(analysis, stages),
        "checklist": checklist.topics(analysis, stages),
        "sources": sources.sources(analysis),
    }
    with timezone.override(study.zone):
        return render_to_string("report/report.html", context)
