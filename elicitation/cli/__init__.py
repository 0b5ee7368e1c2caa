"""The `castalia` command. Only the chosen subcommand is imported, so file commands never load Django."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from riskengine.errors import InputError

__all__ = ["main"]

# Each name is a module here with `add_arguments(parser)` and `run(arguments)`.
COMMANDS = {
    "serve": "Run Castalia on this machine.",
    "analyse": "Compute the results of a StudyInput document.",
    "ratings": "Summarise a table of experts' ratings.",
    "tree": "Solve Open-PSA fault trees and event trees.",
    "classical": "Score an EXCALIBUR case by Cooke's classical model.",
    "damage": "Compute leak and rupture probabilities for a table of pipeline segments.",
    "incidents": "Count incident records by cause.",
    "verify": "Recompute every analysis in a study archive.",
    "backup": "Copy this machine's installation to one file.",
    "restore": "Put a backup back.",
}
BAD_INPUT = 2


def build_parser(words: list[str]) -> argparse.ArgumentParser:
    """It knows the arguments of only the subcommand that `words` start with."""
    parser = argparse.ArgumentParser(prog="castalia", description="Delphi expert elicitation and risk analysis.")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            command = import_module(f"{__name__}.{name}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console that lacks a character must not end the run
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = build_parser(words).parse_args(words)
    try:
        arguments.run(arguments)
    except InputError as error:
        print(f"castalia {words[0]}: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Keep the exit from flushing into the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
