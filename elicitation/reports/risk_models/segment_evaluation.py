from elicitation.reports.kinds import ModelReport


class SegmentEvaluationReport(ModelReport):
    pass
