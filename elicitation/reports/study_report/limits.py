"""Cautions that follow from this study's own data."""

from elicitation.models import Analysis
from elicitation.reports.numbers import percent
from elicitation.reports.questions.words import ONISAWA_CAVEAT
from elicitation.reports.study_report.conduct import Stage
from elicitation.workflow.audit import counted

FEW_ANSWERS = 7


def limits(analysis: Analysis, stages: list[Stage]) -> list[str]:
    result = analysis.result
    questions = result.questions
    thin = sum(0 < each.n < FEW_ANSWERS for each in questions)
    moving = sum(bool(each.status and each.status.label == "still moving") for each in questions)
    skewed = {
        each.key
        for round_ in result.rounds
        for each in round_.questions
        if each.leavers and each.leavers.p is not None and each.leavers.p < 0.05
    }
    rates = {each.result.number: each.rate for each in stages if each.rate is not None and not each.is_imported}
    lowest = min(rates, key=rates.__getitem__, default=None)
    unevaluated = [each.name for each in result.risk_models if each.kind == "unevaluated"]
    cautions = [
        result.rounds and "These are the judgements of one panel. Agreement does not show that they are right.",
        any(getattr(each, "probability", None) is not None for each in questions) and ONISAWA_CAVEAT,
        thin and f"Fewer than {FEW_ANSWERS} answers stand behind {counted(thin, 'question')}.",
        lowest and rates[lowest] < 1 and f"Response was lowest in round {lowest}, at {percent(rates[lowest])}.",
        any(stage.is_imported for stage in stages)
        and "Answers were imported from another tool. Castalia does not know when they were collected, how many "
        "people were asked, or what those people were shown.",
        skewed
        and f"Those who left had answered {counted(len(skewed), 'question')} differently from those who stayed "
        "(p < 0.05, not adjusted for multiple tests), so leaving may pass for consensus.",
        len(result.rounds) == 1 and "With one round, nothing shows how stable the answers are.",
        len(result.rounds) > 1 and moving and f"Opinion was still moving on {counted(moving, 'question')}.",
        result.without_exclusions and "Some answers were excluded. The results are given with and without them.",
        unevaluated and f"These risk models gave no result: {', '.join(unevaluated)}.",
        result.risk_models and "A risk model's result is no better than its structure and its inputs.",
    ]
    return [each for each in cautions if isinstance(each, str)]
