"""How each kind of risk model is reported."""

from elicitation.reports.kinds import ModelReport

MODEL_REPORTS: dict[str, ModelReport] = {
    "unevaluated": ModelReport(),
}
