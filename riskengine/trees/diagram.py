"""A decision diagram as plain arrays, evaluated for many probability vectors at once."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from io import FileIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskengine.arrays import Floats
from riskengine.trees.graph import FIRST_EVENT

Rows = NDArray[np.intp]
_TABLE_CELLS = 2**21
_NODES_WORTH_A_NUMPY_CALL = 20
_MOST_TRIALS_AT_ONCE = 2048
_NODES_FOLLOW = b".nodes\n"
_OPEN_FILES = Path("/proc/self/fd")


class Layer(NamedTuple):
    """The rows `start:stop`, which all test the variable whose probability is in row `source`.

    The variable is a basic event or an independent module. Row `complement`, if any, holds the probability that it
    does not occur, for where taking `source` from 1 would lose digits that matter.
    """

    start: int
    stop: int
    source: int
    complement: int | None = None


@dataclass(frozen=True, eq=False)
class Diagram:
    """Rows 0 and 1 are false and true, the basic events follow, and then the nodes, each after the rows it reads."""

    event_count: int
    high: Rows
    low: Rows
    layers: Sequence[Layer]

    def evaluate(self, batch: Floats, rows: Rows) -> Floats:
        """The probability of each of `rows` for each vector of a two-dimensional batch."""
        if len(batch) == 1:
            return np.minimum(self._evaluate_one(batch[0])[None, rows], 1.0)
        result, spare = np.empty((len(batch), len(rows))), np.empty((2, 0, 0))
        for trials, table in self._tables(batch):
            if spare.shape[-1] != table.shape[1]:
                spare = np.empty((2, self._widest_layer, table.shape[1]))
            self._fill(table, *spare)
            result[trials] = table[rows].T
        return np.minimum(result, 1.0, out=result)

    def _evaluate_one(self, vector: Floats) -> Floats:
        table = np.empty(len(self.high))
        table[0], table[1], table[FIRST_EVENT : FIRST_EVENT + self.event_count] = 0.0, 1.0, vector
        cells: Any = table.data  # Single cells are far quicker to reach through a memoryview than through numpy.
        high, low = self.high.data, self.low.data
        for start, stop, source, complement in self.layers:
            occurs = cells[source]
            does_not = 1 - occurs if complement is None else cells[complement]
            if stop - start == 1:
                cells[start] = cells[high[start]] * occurs + cells[low[start]] * does_not
            elif stop - start < _NODES_WORTH_A_NUMPY_CALL:
                for row in range(start, stop):
                    cells[row] = cells[high[row]] * occurs + cells[low[row]] * does_not
            else:
                run = slice(start, stop)
                np.add(table[self.high[run]] * occurs, table[self.low[run]] * does_not, table[run])
        return table

    @cached_property
    def _widest_layer(self) -> int:
        return max((layer.stop - layer.start for layer in self.layers), default=0)

    def _fill(self, table: Floats, highs: Floats, lows: Floats) -> None:
        for start, stop, source, complement in self.layers:
            occurs = table[source]
            # No row is out of range: "clip" only keeps numpy from buffering its output.
            high = table.take(self.high[start:stop], 0, highs[: stop - start], "clip")
            low = table.take(self.low[start:stop], 0, lows[: stop - start], "clip")
            high *= occurs
            low *= 1 - occurs if complement is None else table[complement]
            np.add(high, low, out=table[start:stop])

    def enclose(self, lower: Floats, upper: Floats, rows: Rows) -> tuple[Floats, Floats]:
        """Bounds that hold but may be wide, because each node picks its variable's worse end by itself."""
        least, most = np.empty((2, len(lower), len(rows)))
        for (trials, floor), (_, ceiling) in zip(self._tables(lower), self._tables(upper), strict=True):
            for start, stop, source, complement in self.layers:
                small, large = floor[source], ceiling[source]
                not_small, not_large = (
                    (1 - small, 1 - large) if complement is None else (ceiling[complement], floor[complement])
                )
                for table, pick in ((floor, np.minimum), (ceiling, np.maximum)):
                    high, low = table[self.high[start:stop]], table[self.low[start:stop]]
                    table[start:stop] = pick(small * high + not_small * low, large * high + not_large * low)
            least[trials], most[trials] = floor[rows].T, ceiling[rows].T
        return np.minimum(least, 1.0), np.minimum(most, 1.0)

    def under(self, rows: Rows) -> tuple["Diagram", Rows]:
        """The part that `rows` depend on, and their rows in it."""
        needed = np.zeros(len(self.high), dtype=bool)
        needed[: FIRST_EVENT + self.event_count] = needed[rows] = True
        kept = []
        for layer in reversed(self.layers):
            here = np.flatnonzero(needed[layer.start : layer.stop]) + layer.start
            if len(here):
                needed[self.high[here]] = needed[self.low[here]] = True
                needed[layer.source] = needed[layer.complement or 0] = True
                kept.append(layer)
        moved = np.concatenate([[0], np.cumsum(needed)])
        row = moved.item
        layers = [
            Layer(row(start), row(stop), row(source), None if complement is None else row(complement))
            for start, stop, source, complement in reversed(kept)
        ]
        return Diagram(self.event_count, moved[self.high[needed]], moved[self.low[needed]], layers), moved[rows]

    def _tables(self, batch: Floats) -> Iterator[tuple[slice, Floats]]:
        step = min(max(_TABLE_CELLS // len(self.high), 8), _MOST_TRIALS_AT_ONCE)
        table = np.empty((0, 0))
        for first in range(0, len(batch), step):
            part = batch[first : first + step]
            if table.shape[1] != len(part):
                table = np.empty((len(self.high), len(part)))
            table[0], table[1], table[FIRST_EVENT : FIRST_EVENT + self.event_count] = 0.0, 1.0, part.T
            yield slice(first, first + step), table


class Exported(NamedTuple):
    """Nodes in rows from `first_row` on, deepest variable first. Each run is (start, stop, variable)."""

    high: Rows
    low: Rows
    runs: list[tuple[int, int, int]]
    roots: Rows


def _as_dddmp(manager: Any, functions: Sequence[Any]) -> bytes:
    """In memory where the system allows: making a folder on disk takes longer than solving a small tree."""
    if hasattr(os, "memfd_create") and _OPEN_FILES.is_dir():
        with FileIO(os.memfd_create("diagram")) as file:
            manager.export_dddmp(f"{_OPEN_FILES}/{file.fileno()}", functions, ascii=True)
            return file.readall()
    with tempfile.TemporaryDirectory(prefix="castalia-") as folder:
        manager.export_dddmp(path := Path(folder, "diagram"), functions, ascii=True)
        return path.read_bytes()


def export(manager: Any, functions: Sequence[Any], first_row: int) -> Exported:
    """Read diagrams out of OxiDD. Its DDDMP file is far quicker than a walk over the nodes from Python."""
    text = _as_dddmp(manager, functions)
    offset = text.index(_NODES_FOLLOW) + len(_NODES_FOLLOW)
    ids, roots = _header_numbers(text[:offset], b".ids"), _header_numbers(text[:offset], b".rootids")
    terminals = []
    while (line := text[offset : text.index(b"\n", offset) + 1]).endswith(b" 0 0\n"):
        terminals.append(line.split()[1] in (b"T", b"B"))  # true, or a set family's base
        offset += len(line)
    nodes = np.fromstring(text[offset : text.rindex(b".end")], dtype=np.intp, sep=" ").reshape(-1, 4)
    row_of = np.arange(first_row - len(terminals) - 1, first_row + len(nodes), dtype=np.intp)
    row_of[: len(terminals) + 1] = 0, *terminals
    high, low = np.zeros((2, first_row + len(nodes)), dtype=np.intp)
    high[first_row:], low[first_row:] = row_of[nodes[:, 2]], row_of[nodes[:, 3]]
    tested, is_start = nodes[:, 1], np.ones(len(nodes), dtype=bool)
    is_start[1:] = tested[1:] != tested[:-1]
    (starts,) = is_start.nonzero()
    edges = [*(starts + first_row).tolist(), len(high)]
    runs = list(zip(edges, edges[1:], ids[tested[starts]].tolist(), strict=False))
    return Exported(high, low, runs, row_of[roots])


def _header_numbers(head: bytes, key: bytes) -> Rows:
    line = head.partition(b"\n" + key)[2].partition(b"\n")[0]
    return np.fromstring(line.strip(), dtype=np.intp, sep=" ")
