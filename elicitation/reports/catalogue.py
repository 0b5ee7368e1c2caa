"""Everything that an analysis has to show, in reading order."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from elicitation.models import Analysis
from elicitation.reports.consensus import consensus_exhibits, consensus_methods
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.questions import QUESTION_REPORTS
from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.reports.rounds import history_table, process_exhibits
from elicitation.reports.screening import effect_table, screening_exhibits, screening_methods
from riskengine.questions import AnyQuestionResult
from riskengine.risk_models import AnyModelResult

SMALL_PANEL_CAVEAT = (
    "In a small panel a weight can identify its expert, so these figures are pseudonymous, not anonymous."
)


def methods(analysis: Analysis) -> list[str]:
    by_kind = [sentence for kind in _by_kind(analysis) for sentence in QUESTION_REPORTS[kind].methods(analysis)]
    return [*by_kind, *consensus_methods(analysis.result), *screening_methods(analysis.result)]


def amendments(analysis: Analysis) -> list[tuple[Any, str]]:
    """When and how the method was changed after the first round had opened."""
    events = analysis.study.audit_events.filter(action="method.amended", at__lte=analysis.created_at)
    return list(events.order_by("pk").values_list("at", "summary"))


def findings(analysis: Analysis) -> list[Exhibit]:
    by_kind = _by_kind(analysis).items()
    overviews = [exhibit for kind, results in by_kind for exhibit in QUESTION_REPORTS[kind].overview(analysis, results)]
    return [*_warnings(analysis), *overviews, *consensus_exhibits(analysis)]


def grounds(analysis: Analysis) -> dict[str, list[Exhibit]]:
    """What the findings rest on, by title."""
    reports = [(QUESTION_REPORTS[kind], results) for kind, results in _by_kind(analysis).items()]
    return {report.grounds_title: own for report, results in reports if (own := report.grounds(analysis, results))}


def findings_with_grounds(analysis: Analysis) -> list[Exhibit]:
    return [*findings(analysis), *chain.from_iterable(grounds(analysis).values())]


def panel_exhibits(analysis: Analysis) -> list[Exhibit]:
    experts = analysis.result.experts
    weights = Table(
        "experts",
        "Experts' weights",
        ["Expert", "Group", "Score", "Weight"],
        lambda: ([each.pseudonym, each.group, each.score, each.weight] for each in experts),
        f"Each question's weights are renormalised over those who answered it. {SMALL_PANEL_CAVEAT}",
    )
    # The classical model has a table of weights of its own, and these would seem to contradict it.
    shows_weights = experts and _by_kind(analysis).keys() != {"quantiles"}
    return [*process_exhibits(analysis), *([weights] if shows_weights else []), *appendices(analysis)]


def appendices(analysis: Analysis) -> list[Exhibit]:
    by_kind = _by_kind(analysis).items()
    return [exhibit for kind, own in by_kind for exhibit in QUESTION_REPORTS[kind].appendix(analysis, own)]


def question_exhibits(analysis: Analysis, result: AnyQuestionResult) -> list[Exhibit]:
    return [
        *effect_table(analysis.result, result.key),
        *QUESTION_REPORTS[result.kind].detail(analysis, result),
        *history_table(analysis.result, result.key),
    ]


def model_exhibits(analysis: Analysis, result: AnyModelResult) -> list[Exhibit]:
    return MODEL_REPORTS[result.kind].exhibits(analysis, result)


def study_exhibits(analysis: Analysis) -> Iterator[Exhibit]:
    """All but the single questions' exhibits."""
    yield from findings_with_grounds(analysis)
    yield from screening_exhibits(analysis)
    yield from panel_exhibits(analysis)
    for model in analysis.result.risk_models:
        yield from model_exhibits(analysis, model)


def find_exhibit(analysis: Analysis, name: str) -> Exhibit | None:
    for result in analysis.result.questions:
        if name.startswith(f"question-{result.key}-"):
            for exhibit in question_exhibits(analysis, result):
                if exhibit.name == name:
                    return exhibit
    return next((exhibit for exhibit in study_exhibits(analysis) if exhibit.name == name), None)


def _warnings(analysis: Analysis) -> list[Exhibit]:
    classical = analysis.result.classical
    rows = [[warning] for warning in filter(None, [classical.problem, *classical.warnings])] if classical else []
    return [Table("classical-warnings", "Read this first", ["Warning"], lambda: rows)] if rows else []


def _by_kind(analysis: Analysis) -> dict[str, list[AnyQuestionResult]]:
    questions = analysis.result.questions
    return {kind: own for kind in QUESTION_REPORTS if (own := [each for each in questions if each.kind == kind])}
