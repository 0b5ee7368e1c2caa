"""The options that correct how a table is read."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from riskengine.errors import InputError
from riskengine.formats.tables import AmbiguityError, InputErrors

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t"}


def add_table_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("correcting how the file is read")
    group.add_argument("--sheet", help="a sheet's name, or its position from 1")
    group.add_argument("--header-row", type=int, metavar="ROW", help="the number of the header's row")
    group.add_argument("--encoding", help="such as utf-8 or cp1250")
    group.add_argument("--delimiter", help="comma, semicolon, tab or another character")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")


@contextmanager
def table_options(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Give the options for `read_table`. If the block finds the table ambiguous, name the option that settles it."""
    options = {name: getattr(arguments, name) for name in ("sheet", "header_row", "encoding", "decimal")}
    try:
        yield options | {"delimiter": _DELIMITERS.get(arguments.delimiter, arguments.delimiter)}
    except AmbiguityError as error:
        raise _with_advice(error) from error
    except InputErrors as group:
        raise InputErrors([_with_advice(error) for error in group.errors]) from group


def _with_advice(error: InputError) -> InputError:
    if isinstance(error, AmbiguityError):
        return InputError(f"{error.cause} Use --{error.option}.", error.place)
    return error
