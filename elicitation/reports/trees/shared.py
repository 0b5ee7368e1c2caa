"""The exhibits and method sentences that both kinds of tree have."""

from collections.abc import Iterable, Iterator

from elicitation.models import Analysis
from elicitation.reports.bindings import describe_binding
from elicitation.reports.exhibits import Exhibit, QuestionName, Table
from elicitation.reports.numbers import number
from elicitation.reports.trees import charts
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Event, Formula
from riskengine.risk_models.trees.opinions import MOST_REWEIGHED
from riskengine.risk_models.trees.results import Figures, InputResult, TreeResult
from riskengine.risk_models.trees.splicing import Spliced, splice

_STATISTICS = {"mean": "Mean", "p05": "5th percentile", "p50": "Median", "p95": "95th percentile"}


def spliced_in(analysis: Analysis, key: str) -> Spliced:
    models = analysis.input.risk_models
    return splice(next(each for each in models if each.key == key and isinstance(each, Tree)), models)


def describe_formula(formula: Formula | float) -> str:
    if not isinstance(formula, Formula):
        return number(formula)
    arguments = ", ".join(map(describe_formula, formula.arguments))
    return formula.name or (f"{formula.operator}({arguments})" if arguments else formula.operator)


def describe_event(event: Event, names: dict[str, str]) -> str:
    return describe_formula(event.formula) if event.formula else describe_binding(event.binding, names)


def describe_span(figures: Figures) -> str:
    span = charts.span_of(figures)
    return f"{number(span[0])} to {number(span[1])}" if span and number(span[0]) != number(span[1]) else ""


def methods(result: TreeResult) -> list[str]:
    sentences = []
    if result.main.cuts:
        sentences.append(
            "Fuzzy inputs are carried through by alpha-cuts: the range of the result is found at each level of "
            "plausibility. Answers in words become probabilities by Onisawa's function, which converts opinion and "
            "observes no frequency."
        )
    if simulation := result.main.simulation:
        sentences.append(
            f"Distributions are sampled in {simulation.trials:,} Monte Carlo trials (seed {simulation.seed}), "
            "with one draw a trial for each question."
        )
    return sentences


def inputs_table(analysis: Analysis, result: TreeResult, inputs: Iterable[InputResult]) -> Table:
    def rows() -> Iterator[list[object]]:
        events = spliced_in(analysis, result.key).inputs
        wording = {each.key: each.text for each in analysis.result.questions}
        names = {each.key: each.name for each in analysis.result.risk_models}
        for each in inputs:
            question = each.question and QuestionName.of(each.question, f"{each.question}: {wording[each.question]}")
            yield [each.title, each.key, each.value, each.exposure, question or describe_event(events[each.key], names)]

    return Table(
        f"model-{result.key}-inputs",
        "Inputs",
        ["Event", "Key", "Point value", "Applies to", "From"],
        rows,
        "Each value is a probability, but for an initiating event that is a frequency per year.",
    )


def uncertainty(result: TreeResult, measure: str) -> Iterator[Exhibit]:
    figures = result.figures()
    if result.main.simulation:
        yield Table(
            f"model-{result.key}-monte-carlo",
            "Monte Carlo",
            ["Output", "Statistic", "Value", "Standard error"],
            lambda: (
                [each.name, title, *dict(getattr(each.simulation, name)).values()]
                for each in figures
                for name, title in _STATISTICS.items()
            ),
            "The standard error is what sampling alone leaves uncertain; four times the trials halve it."
            + (" Fuzzy inputs are at their point values here." if result.main.cuts else ""),
        )
    if result.main.simulation and result.main.simulation.bounds:
        yield Table(
            f"model-{result.key}-percentile-bounds",
            "Bounds on the percentiles",
            ["Output", "Statistic", "Alpha", "At least", "Standard error", "At most", "Its standard error", "Exact"],
            lambda: _bound_rows(figures),
            "In each trial every fuzzy input ranges over its alpha-cut: all that is possible at 0, only the most "
            "plausible at 1. Where a row is not exact, the true bounds lie inside it.",
        )
    if result.main.cuts:
        yield charts.membership(result, measure)


def cuts_table(result: TreeResult, further: Iterable[Figures] = ()) -> Table:
    return Table(
        f"model-{result.key}-alpha-cuts",
        "Alpha-cuts",
        ["Output", "Alpha", "From", "To", "Exact"],
        lambda: (
            [each.name, *cut, each.cuts.is_exact]
            for each in (*result.figures(), *further)
            if each.cuts
            for cut in zip(each.cuts.alphas, each.cuts.lows, each.cuts.highs, strict=True)
        ),
        "A cut holds every value that is at least that plausible. Where it is not exact, the true cut lies inside it.",
    )


def _bound_rows(figures: list[Figures]) -> Iterator[list[object]]:
    for each in figures:
        for name, title in _STATISTICS.items():
            for cut in each.simulation.bounds if each.simulation else []:
                ends = [value for side in (cut.lower, cut.upper) for value in dict(getattr(side, name)).values()]
                yield [each.name, title, cut.alpha, *ends, cut.is_exact]


def panel_figures(result: TreeResult, measure: str) -> Iterator[Exhibit]:
    if result.influences:
        titles = {each.question: f"{each.question}: {each.title}" for each in reversed(result.inputs) if each.question}
        yield charts.tornado(result, titles, measure)
    if len(result.experts) > 1:
        yield charts.experts(result, measure)
    if sum(each.value is not None for each in result.rounds) > 1:
        yield charts.rounds(result, measure)


def panel_tables(analysis: Analysis, result: TreeResult, measure: str) -> Iterator[Exhibit]:
    wording = {each.key: each.text for each in analysis.result.questions}
    if result.influences:
        yield Table(
            f"model-{result.key}-influences",
            "Questions by the effect of disagreement",
            ["Question", "Rank", "Lowest result", "Highest result"],
            lambda: (
                [QuestionName.of(each.question, wording[each.question]), rank, each.low, each.high]
                for rank, each in enumerate(result.influences, start=1)
            ),
            f"{measure}. Questions on which disagreement changes nothing are not listed.",
        )
    if result.experts:
        held = (
            f" With over {MOST_REWEIGHED} experts, the classical model's weights and ranges are not redone for each."
        ) * result.holds_weights
        yield Table(
            f"model-{result.key}-experts",
            "Each expert alone, and left out",
            ["Expert", "Questions answered", "Alone", "Left out", "Note"],
            lambda: (
                [each.pseudonym, each.answered, each.alone, each.without, _NEEDED * (each.without is None)]
                for each in result.experts
            ),
            f"{measure}. Where an expert gave no answer, the panel's estimate stands in.{held}",
        )
    if result.rounds:
        yield Table(
            f"model-{result.key}-rounds",
            "Round by round",
            ["Round", "Result", "Why there is none"],
            lambda: ([f"Round {each.round}", each.value, each.problem or ""] for each in result.rounds),
            f"{measure}. This is the tree as analysed now, on the answers as they stood at each close.",
        )


_NEEDED = "Without this expert, a question has no answer that counts."
