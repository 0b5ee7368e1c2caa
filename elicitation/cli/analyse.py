"""`castalia analyse`: the same result offline as on the server."""

import argparse
import sys
from pathlib import Path

from elicitation.cli.console import add_json_flag, print_table, printable, read_file
from riskengine import StudyInput, StudyResult, analyse
from riskengine.estimates import UNIT_NAMES
from riskengine.questions import AnyQuestionResult
from riskengine.risk_models.base import Unevaluated

MAX_BYTES = 500 * 2**20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT.json", help="a StudyInput, from the results page or the API")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    content = read_file(arguments.input, max_bytes=MAX_BYTES)
    result = analyse(StudyInput.from_json(content, name=str(arguments.input)))
    if arguments.json:
        sys.stdout.buffer.write(result.model_dump_json(indent=2).encode() + b"\n")
    else:
        _print(result)


def _print(result: StudyResult) -> None:
    print(printable(result.title))
    if rows := [_figures(each) for each in result.questions]:
        header = [label for label in rows[0] if any(row[label] is not None for row in rows)]
        print()
        print_table(header, ([row[label] for label in header] for row in rows))
    for model in result.risk_models:
        print(f"\n{printable(model.name)}")
        if isinstance(model, Unevaluated):
            print(printable(model.problem))
        else:
            outputs = ([name, each.value, UNIT_NAMES[each.unit]] for name, each in model.outputs.items())
            print_table(["Output", "Value", "Unit"], outputs)
        for warning in model.warnings:
            print(printable(warning))


def _figures(result: AnyQuestionResult) -> dict[str, object]:
    return {
        "Question": result.text[:60],
        "Round": result.round,
        "n": result.n,
        "Estimate": result.estimate and result.estimate.value,
        "Unit": result.estimate and UNIT_NAMES[result.estimate.unit],
        "Probability": getattr(result, "probability", None),
        "Rank": getattr(result, "rank", None),
        "Verdict": result.verdict and result.verdict.label,
        "Note": result.problem,
    }
