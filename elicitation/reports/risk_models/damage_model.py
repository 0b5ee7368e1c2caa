from elicitation.reports.kinds import ModelReport


class DamageModelReport(ModelReport):
    pass
