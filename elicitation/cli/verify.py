"""`castalia verify`: recompute every analysis in a study archive. Exits 1 if any differs."""

import argparse
from dataclasses import asdict
from io import BytesIO
from pathlib import Path
from typing import Any

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from riskengine import StudyInput, StudyResult
from riskengine.documents import located
from riskengine.formats.archive import MAX_BYTES, Archive, analysis_file
from riskengine.verification import verify

MOST_PRINTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="ARCHIVE", help="a study archive, whole or pseudonymous")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    archive = Archive(BytesIO(read_file(arguments.archive, max_bytes=MAX_BYTES)), name=str(arguments.archive))
    analyses = [_check(archive, number) for number in archive.analyses]
    if arguments.json:
        print_json({"title": archive.manifest.title, "analyses": analyses})
    else:
        _print(archive.manifest.title, analyses)
    if any(each["differences"] for each in analyses):
        raise SystemExit(1)


def _check(archive: Archive, number: int) -> dict[str, Any]:
    given, found = analysis_file(number, "input"), analysis_file(number, "result")
    study = StudyInput.from_json(archive.read(given), name=archive.place(given))
    if found not in archive:
        return {"number": number, "engine_version": None, "outcome": "no stored result", "differences": []}
    with located(archive.place(found)):
        stored = StudyResult.model_validate_json(archive.read(found))
    differences = [asdict(each) for each in verify(study, stored)]
    outcome = "differs" if differences else "same"
    return {"number": number, "engine_version": stored.engine_version, "outcome": outcome, "differences": differences}


def _print(title: str, analyses: list[dict[str, Any]]) -> None:
    print(printable(title), "Every file matches its checksum.", "", sep="\n")
    if not analyses:
        print("The archive holds no analysis.")
        return
    rows = ([each["number"], each["engine_version"], each["outcome"]] for each in analyses)
    print_table(["Analysis", "Computed by", "Recomputed"], rows)
    for each in analyses:
        if differences := each["differences"]:
            print(f"\nAnalysis {each['number']}. Differences: {len(differences)}")
            shown = ([str(value)[:80] for value in difference.values()] for difference in differences[:MOST_PRINTED])
            print_table(["Where", "Stored", "Recomputed"], shown)
