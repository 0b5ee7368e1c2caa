from elicitation.reports.kinds import QuestionReport


class QuantilesReport(QuestionReport):
    pass
