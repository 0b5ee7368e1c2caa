from elicitation.reports.kinds import QuestionReport


class ComparisonReport(QuestionReport):
    pass
