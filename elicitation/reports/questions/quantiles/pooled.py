"""What the panel says of each quantity, and how that moved between rounds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.questions.names import name_of
from elicitation.reports.questions.quantiles import figures
from elicitation.reports.questions.quantiles.scoring import scheme_name
from riskengine import StudyResult
from riskengine.classical_result import ClassicalResult
from riskengine.questions.quantiles import QuantilesResult

OVERLAP_NOTE = (
    "Overlap is how far two experts' outer intervals coincide, on average: 0 if no two meet, 1 if all are the same. "
    "Closer agreement need not be closer to the truth."
)


def labels(result: QuantilesResult) -> list[str]:
    return [f"{percentile:g}%" for percentile in result.percentiles]


def estimates(results: Sequence[QuantilesResult]) -> list[Exhibit]:
    if not (targets := [each for each in results if each.realisation is None]):
        return []
    first = labels(targets[0])[0]
    note = (
        "These are percentiles of the decision maker, which is the experts' distributions pooled into one. It gives a "
        f"{first} chance that the true value is below the {first} figure."
    )
    weighted = {expert for each in targets for expert, share in zip(each.experts, each.weights, strict=False) if share}
    if len(weighted) == 1 and any(each.n > 1 for each in targets):
        note += (
            f" All the weight is on {weighted.pop()}, so they are that one expert's figures. To hear more of the "
            "panel, fix a lower significance level or choose equal weights under Classical model."
        )
    return [_table("quantiles", "The panel's estimates", targets, note)]


def seeds(results: Sequence[QuantilesResult]) -> list[Exhibit]:
    known = [each for each in results if each.realisation is not None]
    note = "Seeds are questions whose true value is known."
    return [_table("quantiles-seeds", "The panel on the seeds", known, note)] if known else []


def _table(name: str, title: str, results: Sequence[QuantilesResult], note: str) -> Table:
    percentiles = sorted({percentile for each in results for percentile in each.percentiles})
    are_seeds = any(each.realisation is not None for each in results)

    def row(each: QuantilesResult) -> list[object]:
        values = dict(zip(each.percentiles, each.quantiles or (), strict=False))
        last = each.realisation if are_seeds else each.estimate and each.estimate.value
        unit = ", ".join(filter(None, [each.unit_name, each.exposure]))
        return [name_of(each), *map(values.get, percentiles), last, each.n, unit, each.problem or each.note]

    header = ["Question", *(f"{each:g}%" for each in percentiles), "True value" if are_seeds else "Mean"]
    return Table(name, title, [*header, "n", "Unit", "Note"], lambda: map(row, results), note)


def convergence(study: StudyResult) -> list[Exhibit]:
    histories: dict[str, list[QuantilesResult]] = defaultdict(list)
    for round_ in study.rounds:
        for each in round_.questions:
            if isinstance(each, QuantilesResult):
                histories[each.key].append(each)
    repeated = [history for history in histories.values() if len(history) > 1]
    if not repeated:
        return []

    def rows() -> Iterator[list[object]]:
        for *_, before, after in repeated:
            moved = after.stability
            changed = f"{moved.changed} of {moved.n}" if moved and moved.n else None
            rounds = f"{before.round} to {after.round}"
            yield [name_of(after), rounds, before.overlap, after.overlap, changed, moved and moved.net_change]

    return [
        Chart(
            "quantiles-convergence-figure",
            "Convergence of the ranges",
            "The overlap of experts' intervals in each round, one line for each question. The table has the figures.",
            partial(figures.draw_convergence, repeated),
            2.6,
            OVERLAP_NOTE,
        ),
        Table(
            "quantiles-convergence",
            "How the ranges moved",
            ["Question", "Rounds", "Overlap before", "Overlap after", "Experts who changed", "Net change"],
            rows,
            "Net change is the share of probability that moved, with those who answered both times counted equally.",
        ),
    ]


def detail(classical: ClassicalResult | None, result: QuantilesResult) -> list[Exhibit]:
    if not (classical and result.quantiles):
        return []
    name, answers = f"question-{result.key}", dict(zip(result.experts, result.answers, strict=True))
    schemes = {scheme_name(scheme): each.quantiles.get(result.key) for scheme, each in classical.schemes.items()}
    exhibits: list[Exhibit] = [
        _intervals(
            f"{name}-intervals", "Experts' intervals and the decision maker's", result, answers, result.quantiles
        ),
        Chart(
            f"{name}-distribution",
            "The pooled distribution",
            "The decision maker's cumulative distribution, over the experts' own quantiles.",
            partial(figures.draw_distribution, result),
            3.0,
            "The curve gives the chance that the true value is at or below each value.",
        ),
        Table(
            f"{name}-weights",
            "The working: each expert's quantiles and weight",
            ["Expert", *labels(result), "Weight"],
            lambda: (
                [expert, *answers[expert], weight] for expert, weight in zip(answers, result.weights, strict=True)
            ),
            f"The experts' distributions are averaged with these weights, not their quantiles. {result.note}",
        ),
    ]
    seed = next((each for each in classical.seeds if each.key == result.key), None)
    is_revised = seed is not None and seed.answers != answers
    scored = schemes.get(scheme_name(classical.scheme))
    if seed and is_revised and result.realisation is not None and scored and len(scored) == len(result.percentiles):
        title = f"As scored: the answers of round {seed.round}, before any feedback"
        exhibits.append(_intervals(f"{name}-scored", title, result, seed.answers, scored))
    rows = [[scheme, *values] for scheme, values in schemes.items() if values and len(values) == len(result.quantiles)]
    if len(rows) > 1:
        note = "From the answers given before any feedback." if is_revised else ""
        exhibits.append(Table(f"{name}-schemes", "Under each scheme", ["Weights", *labels(result)], lambda: rows, note))
    return exhibits


def _intervals(
    name: str, title: str, result: QuantilesResult, answers: dict[str, list[float]], pool: list[float]
) -> Chart:
    shown = figures.evenly(sorted(answers.items(), key=lambda entry: entry[1][len(pool) // 2]))
    first, *_, last = labels(result) * 2
    cut = f" {len(shown)} of {len(answers)} experts are drawn, evenly spread." if len(shown) < len(answers) else ""
    return Chart(
        name,
        title,
        f"Each expert's interval from {first} to {last}, with the decision maker's and any true value.",
        partial(figures.draw_intervals, result, shown, pool),
        1.3 + 0.24 * len(shown),
        f"Each line runs from {first} to {last}, with a dot at the middle.{cut}",
    )
