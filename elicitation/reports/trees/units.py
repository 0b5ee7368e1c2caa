"""What a tree's outputs are measured in."""

from riskengine.risk_models.event_tree import EventTreeResult
from riskengine.risk_models.trees.results import Figures, TreeResult


def outcome_unit(result: EventTreeResult) -> str:
    if result.is_conditional:
        return "Probability, given the initiating event"
    return "Frequency per year" if result.unit == "per_year" else "Probability"


def cost_unit(result: EventTreeResult) -> str:
    basis = "per initiating event" if result.is_conditional else "per year" if result.unit == "per_year" else ""
    return f"{result.cost_unit} {basis}".strip()


def measure(result: EventTreeResult) -> str:
    """What the main output is, with its unit."""
    if result.expected_cost:
        return f"Expected cost ({unit})" if (unit := cost_unit(result)) else "Expected cost"
    return f"{result.main.name}: {outcome_unit(result).lower()}"


def unit_of(result: TreeResult, figures: Figures) -> str:
    if not isinstance(result, EventTreeResult):
        return "probability"
    return cost_unit(result) if figures == result.expected_cost else outcome_unit(result).lower()
