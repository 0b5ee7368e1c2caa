"""Rule-based fuzzy synthetic evaluation of pipeline segments, after Liu, Hu and Zhang."""

from riskengine.synthetic.classes import RiskClasses, risk_classes
from riskengine.synthetic.evaluation import Change, Evaluation, Scenario, evaluate, run_scenario
from riskengine.synthetic.grades import crisp_value, grade_from_votes
from riskengine.synthetic.model import Condition, Hierarchy, Indicator, SubIndicator
from riskengine.synthetic.preset import THIRD_PARTY_DAMAGE, example_line
from riskengine.synthetic.review import RuleWarning, review_rules
from riskengine.synthetic.rules import RuleBase
from riskengine.synthetic.weights import ComparedWeights, chain_weights, pairwise_weights, pool_chains, pool_pairwise

__all__ = [
    "THIRD_PARTY_DAMAGE",
    "Change",
    "ComparedWeights",
    "Condition",
    "Evaluation",
    "Hierarchy",
    "Indicator",
    "RiskClasses",
    "RuleBase",
    "RuleWarning",
    "Scenario",
    "SubIndicator",
    "chain_weights",
    "crisp_value",
    "evaluate",
    "example_line",
    "grade_from_votes",
    "pairwise_weights",
    "pool_chains",
    "pool_pairwise",
    "review_rules",
    "risk_classes",
    "run_scenario",
]
