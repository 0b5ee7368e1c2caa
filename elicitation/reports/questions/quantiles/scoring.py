"""How the experts and the decision maker did on the seeds, and how much that hangs on any one of them."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.questions.names import MOST_IN_A_FIGURE, cut_note
from elicitation.reports.questions.quantiles import figures
from riskengine import StudyResult
from riskengine.classical import Robustness
from riskengine.classical.sensitivity import RobustnessRun
from riskengine.classical.solution import Score
from riskengine.classical_result import ClassicalResult
from riskengine.questions.quantiles import QuantilesResult

SCORES = ["Calibration", "Information (seeds)", "Information (all)", "Combined"]
SCORES_NOTE = (
    "Calibration, from 0 to 1, is high if the true values fall between an expert's quantiles as often as they should. "
    "Information is high if the ranges are narrow. Combined is calibration × information on the seeds. The last column "
    "counts the true values below, between and above the quantiles."
)


def scheme_name(scheme: str) -> str:
    return scheme.replace("_", ", ").capitalize()


def overview(study: StudyResult, results: Sequence[QuantilesResult]) -> list[Exhibit]:
    classical = study.classical
    if not (classical and classical.decision_maker and classical.effective_seeds):
        return []
    by_key = {each.key: each for each in results}
    seeds = [(by_key[seed.key], seed) for seed in classical.seeds if seed.answers and seed.key in by_key]
    shown = seeds[:MOST_IN_A_FIGURE]
    return [
        Chart(
            "classical-seeds",
            "Did the ranges catch the true values?",
            "For each seed, the experts' and the decision maker's intervals, and the true value.",
            partial(figures.draw_seeds, shown, classical.schemes[classical.scheme].quantiles),
            0.7 + 0.5 * len(shown),
            "The answers given before any feedback. Each seed has a scale of its own; its page has the numbers. "
            + cut_note(len(seeds)),
        ),
        Chart(
            "classical-scores",
            "Calibration against information",
            "Each expert's and each scheme's calibration and information. The tables below have the figures.",
            partial(figures.draw_scores, classical),
            3.8,
            "Higher is better calibrated, and further right more informative. Hollow marks are decision makers.",
        ),
        _experts_table(classical, classical.decision_maker),
        Table(
            "classical-schemes",
            "The weighting schemes side by side",
            ["Weights", *SCORES, "Significance level", "Note"],
            lambda: (
                [scheme_name(name), *_scores(each.decision_maker), each.level, "Used" * (name == classical.scheme)]
                for name, each in classical.schemes.items()
            ),
            "The decision maker of each scheme, scored like an expert. Global weights hold for every question; item "
            "weights follow each answer's own information. An expert whose calibration is below the significance level "
            "gets no weight. An optimised level is scored on the seeds that chose it, which flatters it.",
        ),
        *_robustness(classical.robustness),
    ]


def _scores(score: Score) -> list[object]:
    return [score.calibration, score.info_seeds, score.info_all, score.combined]


def _experts_table(classical: ClassicalResult, decision_maker: Score) -> Table:
    def row(name: str, score: Score, weight: float | None) -> list[object]:
        return [name, *_scores(score), weight, " · ".join(map(str, score.bin_counts))]

    def rows() -> Iterator[list[object]]:
        yield row("Decision maker", decision_maker, None)
        for expert in sorted(classical.experts, key=lambda each: (-each.weight, -(each.combined or 0))):
            yield row(expert.label, expert, expert.weight)

    by_item = " Item weights differ by question; these are the global ones." * (classical.weights == "item")
    header = ["Expert", *SCORES, "Weight", "True values by bin"]
    return Table("classical-experts", "Experts' scores and weights", header, rows, SCORES_NOTE + by_item)


def _robustness(checks: Sequence[Robustness]) -> list[Exhibit]:
    def rows() -> Iterator[list[object]]:
        yield ["Nothing", *_extremes([checks[0].baseline])[:-2], "", ""]
        for check in checks:
            for size, runs in groupby(check.runs, key=lambda run: len(run.left_out)):
                yield [f"{size} {check.leave_out if size > 1 else check.leave_out[:-1]}", *_extremes(list(runs))]

    header = ["Left out", "Runs", "Calibration from", "Calibration to", "Information from", "Information to"]
    note = (
        "The decision maker's scores when everything is redone without some seeds or experts. "
        "If they fall far, the result hangs on those few."
    )
    table = Table("classical-robustness", "Robustness", [*header, "Lowest combined without", "Note"], rows, note)
    return [table] if checks else []


def _extremes(runs: Sequence[RobustnessRun]) -> list[object]:
    scored = [run for run in runs if run.calibration is not None]
    calibrations, informations = [run.calibration or 0 for run in scored], [run.info_seeds or 0 for run in scored]
    ends = [pick(values, default=None) for values in (calibrations, informations) for pick in (min, max)]
    worst = min(scored, key=lambda run: (run.calibration or 0) * (run.info_seeds or 0), default=None)
    unscored = f"{len(runs) - len(scored)} with no decision maker." if len(scored) < len(runs) else ""
    return [len(runs), *ends, worst and ", ".join(worst.left_out), unscored]


def robustness_runs(study: StudyResult) -> list[Exhibit]:
    def rows(check: Robustness) -> Iterator[list[object]]:
        for run in (check.baseline, *check.runs):
            left_out = ", ".join(run.left_out) or "Nothing"
            yield [left_out, run.calibration, run.info_seeds, run.info_all, run.level, run.reason or ""]

    return [
        Table(
            f"classical-without-{check.leave_out}",
            f"Robustness: the decision maker without some {check.leave_out}",
            ["Left out", *SCORES[:3], "Significance level", "Note"],
            partial(rows, check),
        )
        for check in (study.classical.robustness if study.classical else ())
    ]
