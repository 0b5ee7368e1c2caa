"""`castalia classical`: score an EXCALIBUR case by Cooke's classical model."""

import argparse
from dataclasses import asdict
from pathlib import Path

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from riskengine.classical import Panel, Robustness, Settings, Solution, compare_schemes, robustness, solve
from riskengine.classical.settings import SCHEMES
from riskengine.errors import InputError
from riskengine.formats.excalibur import read_excalibur
from riskengine.formats.excalibur.layout import MAX_BYTES

SCORES = ("calibration", "info_seeds", "info_all", "combined")
SCORE_HEADINGS = ("Calibration", "Information (seeds)", "Information (all)", "Combined")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", type=Path, metavar="CASE.dtt", help="the experts' quantiles")
    add("--realisations", type=Path, metavar="FILE", help="the seeds' values (default: the .rls file beside the case)")
    add("--weights", choices=list(SCHEMES), help="default: global, or user if --user-weights is given")
    add("--user-weights", type=float, nargs="+", metavar="W", help="one weight per expert, in the file's order")
    add(
        "--level", type=level, default="optimal", metavar="optimal|NUMBER", help="significance level (default: optimal)"
    )
    add("--power", type=float, default=1.0, help="calibration power (default: 1)")
    add("--overshoot", type=float, default=0.1, help="widening of each item's range at both ends (default: 0.1)")
    add("--must-reach-level", action="store_true", help="the decision maker must itself reach the optimised level")
    add("--compare", action="store_true", help="show every weighting scheme side by side")
    add("--leave-out", choices=["seeds", "experts"], help="show how robust the decision maker is to losing these")
    add("--up-to", type=int, metavar="K", help="how many to leave out at a time, at most (default: 1)")
    add_json_flag(parser)


def level(text: str) -> float | str:
    return text if text == "optimal" else float(text)


def run(arguments: argparse.Namespace) -> None:
    if arguments.up_to is not None and not arguments.leave_out:
        raise InputError("Say what to leave out: --leave-out seeds, or --leave-out experts.", "--up-to")
    settings = Settings(
        arguments.weights or ("user" if arguments.user_weights else "global"),
        arguments.level,
        arguments.power,
        arguments.overshoot,
        arguments.must_reach_level,
        arguments.user_weights,
    )
    panel = _read_case(arguments.case, arguments.realisations, needs_seeds=settings.scheme.by_performance)
    try:
        solution = solve(panel, settings)
        schemes = compare_schemes(panel, settings) if arguments.compare else {}
        up_to = 1 if arguments.up_to is None else arguments.up_to
        robust = arguments.leave_out and robustness(panel, settings, leave_out=arguments.leave_out, up_to=up_to)
    except InputError as error:
        raise InputError(error.cause, f"{arguments.case}, {error.place}") from error
    (_print_document if arguments.json else _print_tables)(panel, solution, schemes, robust)


def _read_case(case: Path, realisations: Path | None, *, needs_seeds: bool) -> Panel:
    dtt = read_file(case, max_bytes=MAX_BYTES)
    beside = (case.with_suffix(suffix) for suffix in (".rls", ".RLS", ".Rls"))
    realisations = realisations or next((path for path in beside if path.exists()), None)
    rls = read_file(realisations, max_bytes=MAX_BYTES) if realisations else None
    panel = read_excalibur(dtt, rls, dtt_name=str(case), rls_name=str(realisations))
    if needs_seeds and rls is None:
        cause = "The file of realisations is missing. Name it with --realisations, or use --weights equal."
        raise InputError(cause, str(case.with_suffix(".rls")))
    return panel


def _print_document(panel: Panel, solution: Solution, schemes: dict[str, Solution], robust: Robustness | None) -> None:
    document = {"probabilities": panel.probabilities, **asdict(solution)}
    for item, pooled in zip(panel.items, document["items"], strict=True):
        pooled.update(scale=item.scale, realisation=item.realisation)
    if schemes:
        document["schemes"] = {
            name: {"level": other.level, **asdict(other.decision_maker)} for name, other in schemes.items()
        }
    if robust:
        document["robustness"] = asdict(robust)
    print_json(document)


def _print_tables(panel: Panel, solution: Solution, schemes: dict[str, Solution], robust: Robustness | None) -> None:
    print(f"Experts: {len(panel.experts)}. Items: {len(panel.items)}. Seeds: {len(panel.seeds)}.")
    chosen = " (optimised)" if solution.settings.level == "optimal" else ""
    at_level = "" if solution.level is None else f" Significance level: {solution.level:.4g}{chosen}."
    print(f"Weights: {solution.settings.weights}.{at_level}\n")
    rows = [[expert.label, *_scores(expert), expert.weight] for expert in solution.experts]
    print_table(
        ["Expert", *SCORE_HEADINGS, "Weight"], [*rows, ["Decision maker", *_scores(solution.decision_maker), None]]
    )
    print()
    unpooled = [None] * len(panel.probabilities)
    print_table(
        ["Item", "Scale", *(f"{100 * probability:g}%" for probability in panel.probabilities), "Realisation"],
        (
            [item.label, item.scale, *(pooled.quantiles or unpooled), item.realisation]
            for item, pooled in zip(panel.items, solution.items, strict=True)
        ),
    )
    if schemes:
        print()
        print_table(
            ["Scheme", *SCORE_HEADINGS, "Level"],
            ([name.replace("_", ", "), *_scores(other.decision_maker), other.level] for name, other in schemes.items()),
        )
    if robust:
        print()
        _print_robustness(robust)
    for warning in solution.warnings:
        print(f"\nWarning: {printable(warning)}")


def _print_robustness(robust: Robustness) -> None:
    runs = (robust.baseline, *robust.runs)
    print_table(
        ["Left out", *SCORE_HEADINGS[:3], "Level"],
        (
            [", ".join(run.left_out) or "(none)", run.calibration, run.info_seeds, run.info_all, run.level]
            for run in runs
        ),
    )
    for reason in sorted({run.reason for run in runs if run.reason}):
        print(f"\nWhere there is no calibration: {reason}")


def _scores(score: object) -> list[float | None]:
    return [getattr(score, name) for name in SCORES]
