from collections.abc import Iterator

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number
from elicitation.reports.trees import shared
from elicitation.reports.trees.solved import fault_tree_sheets
from riskengine.risk_models.fault_tree import CutSets, FaultTreeResult
from riskengine.risk_models.trees.results import Figures

MEASURE = "Probability of the top event"
READINGS = (
    "The probability treats basic events as independent. Minimum/maximum takes AND as its least input and OR as its "
    "greatest. Those are not rules of probability: they understate an OR and overstate an AND of independent events."
)


class FaultTreeReport(ModelReport):
    def headline(self, result: FaultTreeResult) -> str:
        return f"Probability {number(result.probability)}"

    def methods(self, analysis: Analysis, result: FaultTreeResult) -> list[str]:
        exact = "Gates are solved exactly, by binary decision diagram, so an event that is used twice counts once."
        return [exact, *shared.methods(result)]

    def exhibits(self, analysis: Analysis, result: FaultTreeResult) -> list[Exhibit]:
        return [
            *fault_tree_sheets(shared.spliced_in(analysis, result.key), result),
            *shared.panel_figures(result, MEASURE),
            *shared.uncertainty(result, MEASURE),
            *self.working(analysis, result),
        ]

    def working(self, analysis: Analysis, result: FaultTreeResult) -> Iterator[Exhibit]:
        titles = {each.key: each.title for each in result.inputs}
        yield Table(
            f"model-{result.key}-gates",
            "Gates, read both ways",
            ["Gate", "Key", "Probability", "Minimum/maximum"],
            lambda: ([each.title, each.key, each.probability, each.min_max] for each in result.gates),
            READINGS,
        )
        yield shared.inputs_table(analysis, result, result.inputs)
        if result.importance:
            yield _importance(result, titles)
        if result.cut_sets:
            yield from _cut_sets(result.key, result.cut_sets, titles)
        yield from shared.panel_tables(analysis, result, MEASURE)
        if result.main.cuts:
            other = Figures(name="By minimum/maximum", value=result.min_max, cuts=result.min_max_cuts)
            yield shared.cuts_table(result, [other])


def _importance(result: FaultTreeResult, titles: dict[str, str]) -> Table:
    return Table(
        f"model-{result.key}-importance",
        "Importance of the basic events",
        ["Event", "Criticality", "Birnbaum", "Fussell-Vesely", "Diagnostic", "Achievement worth", "Reduction worth"],
        lambda: (
            [
                titles[each.key],
                each.criticality,
                each.birnbaum,
                each.fussell_vesely,
                each.diagnostic,
                each.achievement_worth,
                each.reduction_worth,
            ]
            for each in result.importance
        ),
        "Criticality is the share of the top event's probability that goes if the event is ruled out. Birnbaum is the "
        "difference between the event being certain and impossible. Fussell-Vesely is the probability that a minimal "
        "cut set holding the event occurs, over the top event's. Diagnostic is the event's probability given the top "
        "event, which SCRAM calls Fussell-Vesely. Achievement worth is the factor by which the top event rises if the "
        "event is certain; reduction worth, by which it falls if it is impossible: ∞ if nothing else can cause it.",
    )


def _cut_sets(key: str, sets: CutSets, titles: dict[str, str]) -> Iterator[Table]:
    yield Table(
        f"model-{key}-cut-sets",
        "Most probable minimal cut sets",
        ["Events", "Order", "Probability"],
        lambda: (
            [
                " + ".join(titles[name] for name in each.events) or "No event is needed",
                len(each.events),
                each.probability,
            ]
            for each in sets.most_probable
        ),
        "A minimal cut set is a least set of events that together cause the top event, and its order is their number. "
        f"These are {len(sets.most_probable)} of {sets.count:,}. Under NOT or XOR, only events that occur are listed.",
    )
    yield Table(
        f"model-{key}-cut-set-orders",
        "Minimal cut sets by order",
        ["Order", "Cut sets"],
        lambda: ([f"Order {order}", count] for order, count in sets.by_order.items()),
    )
