"""The statistics of a Delphi study: summaries, consensus, concordance, stability and attrition.

Ratings are one number per expert, with NaN or None where there is none. Words are rated by their position on the
scale. A figure that cannot be computed is None, and the result's `reason` says why.

>>> from riskengine import delphi
>>> delphi.judge([5, 6, 7, 7, 7, 7, 8, 9], delphi.Comet(), scale=(1, 9)).outcome
'in'
"""

from riskengine.delphi.concordance import Concordance, kendall_w
from riskengine.delphi.consensus import Verdict, judge
from riskengine.delphi.leavers import Attrition, LeaverComparison, attrition, compare_leavers
from riskengine.delphi.rounds import Stability, Status, item_status, stability
from riskengine.delphi.rules import Comet, FuzzyDelphi, InterquartileRange, PercentAgreement, Rand
from riskengine.delphi.signed_rank import Wilcoxon, wilcoxon
from riskengine.delphi.summary import Summary, summarise

__all__ = [
    "Attrition",
    "Comet",
    "Concordance",
    "FuzzyDelphi",
    "InterquartileRange",
    "LeaverComparison",
    "PercentAgreement",
    "Rand",
    "Stability",
    "Status",
    "Summary",
    "Verdict",
    "Wilcoxon",
    "attrition",
    "compare_leavers",
    "item_status",
    "judge",
    "kendall_w",
    "stability",
    "summarise",
    "wilcoxon",
]
