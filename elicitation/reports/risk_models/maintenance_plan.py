from elicitation.reports.kinds import ModelReport


class MaintenancePlanReport(ModelReport):
    pass
