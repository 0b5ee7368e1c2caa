from elicitation.reports.kinds import ModelReport


class IncidentHistoryReport(ModelReport):
    pass
