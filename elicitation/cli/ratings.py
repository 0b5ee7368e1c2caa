"""`castalia ratings`: summarise each question in a table of ratings or a survey tool's export."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from elicitation.cli.table_options import add_table_options, table_options
from riskengine import delphi, fuzzy
from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.formats import surveys
from riskengine.formats.tables import AmbiguityError, Table
from riskengine.formats.tables.limits import MAX_BYTES
from riskengine.fuzzy.numbers import DEFUZZIFIERS

_RANGE = re.compile(r"(-?\d+(?:\.\d+)?)\s*(?:-|–|\.\.|:|to)\s*([+-]?\d+(?:\.\d+)?)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="TABLE", help="a CSV, TSV, XLSX, XLS or ODS file")
    parser.add_argument("--scale", required=True, help=f"{', '.join(fuzzy.SCALES)}, or a range of numbers such as 1-9")
    parser.add_argument(
        "--defuzzify", choices=list(DEFUZZIFIERS), default="left-right", help="how pooled words are scored"
    )
    add_json_flag(parser)
    survey = parser.add_argument_group("correcting how the answers are read")
    survey.add_argument(
        "--meaning",
        action="append",
        default=[],
        metavar="CELL=ANSWER",
        help="what a cell means, as in Moderate=Medium; nothing after = means no answer",
    )
    survey.add_argument("--question", action="append", default=[], metavar="COLUMN", help="a column to read as ratings")
    survey.add_argument("--ignore", action="append", default=[], metavar="COLUMN", help="a column to leave out")
    survey.add_argument("--round", help="the round to read, if the table has a Round column")
    survey.add_argument("--include-unfinished", action="store_true", help="count responses that were not submitted")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    scale = _scale(arguments.scale)
    with table_options(arguments) as options:
        content = read_file(arguments.table, max_bytes=MAX_BYTES)
        survey = _read(
            surveys.read_export(content, name=str(arguments.table), scale=scale, **options), scale, arguments
        )
    terms, weights = fuzzy.SCALES.get(arguments.scale), None
    if survey.respondents[0].weight is not None:
        weights = np.array([respondent.weight for respondent in survey.respondents])
        if not weights.any():
            raise InputError("Every weight is 0.", str(arguments.table))
    columns = np.array([respondent.answers for respondent in survey.respondents], dtype=float).T
    items = []
    for question, answers in zip(survey.questions, columns, strict=True):
        figures = _pool_words(answers, weights, terms, arguments.defuzzify) if terms else _summarise(answers, weights)
        items.append({"label": question.label, "n": int(np.isfinite(answers).sum()), **figures})
    report = {
        "scale": arguments.scale,
        "defuzzify": arguments.defuzzify if terms else None,
        "source": survey.tool,
        "experts": len(survey.respondents),
        "weighted": weights is not None,
        "items": items,
        "left_out": [asdict(column) for column in survey.left_out],
        "set_aside": [asdict(row) for row in survey.set_aside],
        "notes": survey.notes,
    }
    (print_json if arguments.json else _print_report)(report)


def _scale(name: str) -> surveys.Scale:
    if name in fuzzy.SCALES:
        return surveys.WordScale.of(fuzzy.SCALES[name])
    if not (ends := _RANGE.fullmatch(name.strip())):
        raise InputError(f"Choose {', '.join(fuzzy.SCALES)} or a range of numbers such as 1-9.", f"--scale {name}")
    return surveys.NumberScale(float(ends[1]), float(ends[2]))


def _read(table: Table, scale: surveys.Scale, arguments: argparse.Namespace) -> surveys.Survey:
    mapping = surveys.guess_mapping(table, scale)
    for names, role in ((arguments.question, surveys.Role.QUESTION), (arguments.ignore, surveys.Role.IGNORED)):
        for name in names:
            mapping = mapping.with_role(_column(table, mapping, name), role)
    meanings = dict(mapping.meanings)
    for pair in arguments.meaning:
        cell, equals, answer = (part.strip() for part in pair.rpartition("="))
        meaning = scale.meanings([answer])[answer] if answer else None
        if not equals or meaning == surveys.UNKNOWN:
            raise InputError(f"Write CELL=ANSWER, with an answer on the scale ({scale}).", f"--meaning {pair}")
        meanings |= {text: meaning for row in table.rows for text in row if text.casefold() == cell.casefold()}
    mapping = replace(
        mapping, meanings=meanings, round=arguments.round, include_unfinished=arguments.include_unfinished
    )
    try:
        return surveys.read_survey(table, scale, mapping)
    except InputError as error:
        if surveys.UNKNOWN not in meanings.values() or isinstance(error, AmbiguityError):
            raise
        advice = "Correct the file, say what a cell means with --meaning, or leave a column out with --ignore."
        raise InputError(f"{error}\n{advice}") from error


def _column(table: Table, mapping: surveys.Mapping, name: str) -> int:
    labelled = [index for index, use in enumerate(mapping.columns) if use.label.casefold() == name.casefold()]
    if (index := labelled[0] if labelled else table.find(name)) is None:
        raise InputError(f'There is no column "{name}".', table.place())
    return index


def _pool_words(answers: Floats, weights: Floats | None, terms: Sequence[fuzzy.Term], method: str) -> dict[str, Any]:
    positions = np.nan_to_num(answers, nan=fuzzy.NO_ANSWER)
    try:
        pool = fuzzy.linear_pool([term.corners for term in terms], answers=positions, weights=weights)
    except InputError as error:
        return {"fuzzy": None, "possibility": None, "probability": None, "reason": error.cause}
    possibility = fuzzy.defuzzify(pool.corners, method)
    return {"fuzzy": pool.corners, "possibility": possibility, "probability": fuzzy.onisawa_probability(possibility)}


def _summarise(answers: Floats, weights: Floats | None) -> dict[str, Any]:
    summary = delphi.summarise(answers, weights=weights)
    reason = {"reason": summary.reason} if summary.median is None else {}
    return {"median": summary.median, "q1": summary.q1, "q3": summary.q3, **reason}


def _print_report(report: dict[str, Any]) -> None:
    items = report["items"]
    keys = [key for key in items[0] if key != "reason"]
    print_table(["question", *keys[1:]], ([_shown(item[key]) for key in keys] for item in items))
    weighing = "weighted" if report["weighted"] else "weighed equally"
    lines = ["", f"Experts: {report['experts']}, {weighing}. Source: {report['source']}."]
    if report["defuzzify"]:
        lines.append(f"The possibility is the {report['defuzzify']} score of the pooled answers.")
        lines.append("The probability is Onisawa's conversion of that opinion, not an observed frequency.")
    lines += [f"No result for {item['label']}: {item['reason']}" for item in items if "reason" in item]
    by_reason: dict[str, list[str]] = {}
    for column in report["left_out"]:
        by_reason.setdefault(column["reason"], []).append(column["label"])
    lines += [f"Left out ({reason}): {'; '.join(labels)}" for reason, labels in by_reason.items()]
    for row in report["set_aside"]:
        who = f" ({row['respondent']})" if row["respondent"] else ""
        lines.append(f"Set aside row {row['row']}{who}: {row['reason']}")
    print("\n".join(map(printable, [*lines, *report["notes"]])))


def _shown(value: object) -> object:
    return f"({', '.join(f'{corner:.3f}' for corner in value)})" if isinstance(value, tuple) else value
