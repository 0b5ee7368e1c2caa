from collections.abc import Iterator

from elicitation.models import Analysis
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number
from elicitation.reports.trees import charts, shared
from elicitation.reports.trees.diagrams import MOST_PATHS_DRAWN
from elicitation.reports.trees.figures import diagram_chart
from elicitation.reports.trees.solved import solved_event_tree
from elicitation.reports.trees.units import cost_unit, measure, outcome_unit
from riskengine.risk_models.event_tree import EventTree, EventTreeResult, Path


def describe_path(tree: EventTree, path: Path) -> str:
    titles = {each.key: each.title for each in tree.barriers}
    steps = (f"{titles.get(step.barrier, step.barrier)} {'fails' if step.fails else 'holds'}" for step in path.steps)
    return ", ".join(steps) or "No barrier is met"


class EventTreeReport(ModelReport):
    def headline(self, result: EventTreeResult) -> str:
        if result.expected_cost:
            return f"Expected cost {number(result.expected_cost.value)} {cost_unit(result)}".strip()
        return f"{measure(result)} {number(result.main.value)}"

    def methods(self, analysis: Analysis, result: EventTreeResult) -> list[str]:
        exact = "The paths and all linked trees are solved as one, so outcomes stay exact where barriers share a cause."
        return [exact, *shared.methods(result)]

    def exhibits(self, analysis: Analysis, result: EventTreeResult) -> list[Exhibit]:
        return [
            _diagram(analysis, result),
            _outcomes(analysis, result),
            charts.outcomes(result, result.outcomes, outcome_unit(result)),
            *shared.panel_figures(result, measure(result)),
            *shared.uncertainty(result, measure(result)),
            *self.working(analysis, result),
        ]

    def working(self, analysis: Analysis, result: EventTreeResult) -> Iterator[Exhibit]:
        def path_rows() -> Iterator[list[object]]:
            tree = _tree(analysis, result)
            for path, value in zip(tree.paths, result.paths, strict=True):
                yield [describe_path(tree, path), path.outcome, value]

        if result.paths:
            yield Table(f"model-{result.key}-paths", "Paths", ["Path", "Outcome", outcome_unit(result)], path_rows)
        yield shared.inputs_table(analysis, result, result.inputs)
        yield from shared.panel_tables(analysis, result, measure(result))
        if result.main.cuts:
            yield shared.cuts_table(result)


def _tree(analysis: Analysis, result: EventTreeResult) -> EventTree:
    return next(each for each in analysis.input.risk_models if isinstance(each, EventTree) and each.key == result.key)


def _diagram(analysis: Analysis, result: EventTreeResult) -> Chart:
    note = "Each barrier is taken by itself. Where they share a cause, a path is not the product of their numbers."
    return diagram_chart(
        f"model-{result.key}-diagram",
        "Diagram",
        lambda: solved_event_tree(shared.spliced_in(analysis, result.key), result),
        note + f" The first {MOST_PATHS_DRAWN} paths are drawn." * (len(result.paths) > MOST_PATHS_DRAWN),
    )


def _outcomes(analysis: Analysis, result: EventTreeResult) -> Table:
    def rows() -> Iterator[list[object]]:
        labels = _tree(analysis, result).outcome_labels
        for each in result.outcomes:
            span = charts.span_of(each) or ("", "")
            kind = charts.span_name(each) if span[0] != "" else ""
            yield [
                each.name,
                labels.get(each.name, ""),
                each.value,
                *span,
                kind,
                each.cost if result.expected_cost else "",
            ]

    cost = f"Cost ({result.cost_unit})" if result.cost_unit else "Cost"
    header = ["Outcome", "Meaning", outcome_unit(result), "From", "To", "Kind of range", cost]
    note = f"These apply {result.exposure}." if result.exposure else ""
    return Table(f"model-{result.key}-outcomes", "Outcomes", header, rows, note)
