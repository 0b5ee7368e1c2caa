"""`castalia incidents`: count incident records by cause, with shares and, given an exposure, rates."""

import argparse
import re
from dataclasses import asdict
from pathlib import Path

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from elicitation.cli.table_options import add_table_options, table_options
from riskengine.errors import InputError
from riskengine.formats.incidents import read_incidents
from riskengine.formats.tables.limits import MAX_BYTES
from riskengine.history import CauseSummary, count_incidents, summarise

_YEARS = re.compile(r"(\d{4})?(?:(-|–|\.\.)(\d{4})?)?")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a PHMSA file, a list of incidents or a table of counts"
    )
    parser.add_argument("--by", metavar="COLUMN", help="the column to count by (default: MAP_CAUSE)")
    parser.add_argument("--exposure", type=float, metavar="KM_YEARS", help="of the pipelines and years selected")
    parser.add_argument("--confidence", type=float, default=0.95, help="of the intervals on rates (default: 0.95)")
    add_json_flag(parser)
    filters = parser.add_argument_group("filters")
    filters.add_argument("--years", help="such as 2015, 2010-2021 or 2018-")
    for name, example in {"state": "OH,MI", "system": "GT", "release": "rupture"}.items():
        filters.add_argument(f"--{name}", action="extend", type=_listed, default=[], help=f"such as {example}")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    name, (first, last) = str(arguments.file), _years(arguments.years)
    with table_options(arguments) as options:
        file = read_incidents(read_file(arguments.file, max_bytes=MAX_BYTES), name=name, by=arguments.by, **options)
    try:
        selection = count_incidents(
            file.incidents,
            first_year=first,
            last_year=last,
            states=arguments.state,
            systems=arguments.system,
            releases=arguments.release,
        )
    except InputError as error:
        raise InputError(error.cause, name) from error
    causes = summarise(selection.counts, exposure=arguments.exposure, confidence=arguments.confidence)
    notes = [*file.notes, *selection.warnings]
    if arguments.json:
        print_json(
            {
                "by": file.by,
                "total": selection.total,
                "counts": {each.cause: each.count for each in causes if each.count is not None},
                "no_data": [each.cause for each in causes if each.count is None],
                "causes": [asdict(each) for each in causes],
                "left_out": selection.left_out,
                "notes": notes,
            }
        )
        return
    with_rates = arguments.exposure is not None
    header = [printable(file.by), "incidents", "share", *(["per km-year", "lower", "upper"] if with_rates else [])]
    print_table(header, (_row(each)[: len(header)] for each in causes))
    lines = ["", f"Incidents: {selection.total:,}. A share is of these incidents, not a chance of failure."]
    if with_rates:
        lines.append(f"The limits are exact two-sided Poisson limits at {100 * arguments.confidence:g}%.")
    lines += [f"Left out by {field}: {count:,}." for field, count in selection.left_out.items()]
    lines += [f"{each.cause}: {each.note}" for each in causes if each.note]
    print("\n".join(map(printable, [*lines, *notes])))


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _years(text: str | None) -> tuple[int | None, int | None]:
    if not (match := _YEARS.fullmatch((text or "").replace(" ", ""))):
        raise InputError("Write a year or a range, such as 2015, 2010-2021 or 2018-.", f"--years {text}")
    first, last = (int(year) if year else None for year in match.group(1, 3))
    return first, last if match[2] else first


def _row(summary: CauseSummary) -> list[object]:
    share, rate = None if summary.share is None else f"{summary.share:.1%}", summary.rate
    return [summary.cause, summary.count, share, *((rate.estimate, rate.lower, rate.upper) if rate else [None] * 3)]
