from elicitation.reports.kinds import ModelReport


class FaultTreeReport(ModelReport):
    pass
