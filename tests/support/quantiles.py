"""Studies with quantile questions."""

from elicitation.workflow.questionnaire import Format
from elicitation.workflow.seeds import Truth, set_seeds
from elicitation.workflow.studies import set_method
from riskengine.settings import ClassicalSettings
from tests.support.studies import facilitator_of

LENGTH = Format("quantiles", {"unit_label": "mm"})
RATE = Format("quantiles", {"unit": "per_year", "is_log": True})


def sow(study, *, is_revealed=False, **realisations):
    seeds = {key: Truth(value, is_revealed) for key, value in realisations.items()}
    set_seeds(study=study, actor=facilitator_of(study), seeds=seeds)


def choose(study, **choices):
    settings = study.settings.model_copy(update={"classical": ClassicalSettings(**choices)})
    set_method(study=study, actor=facilitator_of(study), settings=settings)
