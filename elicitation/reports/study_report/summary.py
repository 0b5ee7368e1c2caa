"""What the study found, for a reader who stops at the first page."""

from collections import Counter

from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.workflow.audit import counted
from riskengine.study_result import StudyResult


def in_brief(result: StudyResult) -> list[str]:
    lines = []
    if result.rounds:
        experts, questions = counted(len(result.experts), "expert"), counted(len(result.questions), "question")
        lines.append(f"{experts} answered {questions} in {counted(len(result.rounds), 'round')}.")
    if verdicts := Counter(each.verdict.label for each in result.questions if each.verdict):
        lines += [f"{label.capitalize()}: {counted(count, 'question')}." for label, count in verdicts.most_common()]
    return lines + [f"{each.name}: {MODEL_REPORTS[each.kind].headline(each)}" for each in result.risk_models]
