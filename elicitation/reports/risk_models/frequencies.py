from elicitation.reports.kinds import ModelReport


class FrequenciesReport(ModelReport):
    pass
