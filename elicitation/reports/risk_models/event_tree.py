from elicitation.reports.kinds import ModelReport


class EventTreeReport(ModelReport):
    pass
