"""Failure frequencies of pipeline segments, and the maintenance intervals that follow from them.

References
----------
Dawotola, van Gelder and Vrijling. Integrity Maintenance of Petroleum Pipelines. The equation numbers in this
package are that paper's; docs/methods/maintenance.md lists the corrections made to them.
"""

from riskengine.maintenance.ageing import age_replacement, expected_total_cost, minimal_repair
from riskengine.maintenance.benefit import benefit_cost
from riskengine.maintenance.frequencies import SegmentTotal, total_frequencies
from riskengine.maintenance.optimum import Costs, Optimum
from riskengine.maintenance.planning import Plan, plan_maintenance
from riskengine.maintenance.power_law import PowerLaw, PowerLawFit, fit_power_law

__all__ = [
    "Costs",
    "Optimum",
    "Plan",
    "PowerLaw",
    "PowerLawFit",
    "SegmentTotal",
    "age_replacement",
    "benefit_cost",
    "expected_total_cost",
    "fit_power_law",
    "minimal_repair",
    "plan_maintenance",
    "total_frequencies",
]
