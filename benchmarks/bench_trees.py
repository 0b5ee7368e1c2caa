"""Fault trees beside SCRAM: from file to probability, Monte Carlo, and the reference cases too slow for the tests.

Times are CPU seconds, child processes included, so that a busy machine disturbs them little.
"""

import argparse
import json
import math
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import psutil

from benchmarks.harness import best_time, reference_dir, report
from riskengine.formats.openpsa import Expression, Model, read_model, write_model
from riskengine.trees import Limits, TooLargeError, compile_tree, minimal_cut_sets, monte_carlo

PARTS = ("refusal", "probability", "sampling", "answers")
TRIALS = 10_000
SAMPLED = ("small_tree", "bscu", "chinese", "baobab1", "das9201", "isp9604", "edf9205", "edfpa15r")
COMMAND = (sys.executable, "-m", "elicitation.cli", "tree")
PATIENT = Limits(seconds=600)  # The time limit runs by the clock, which a busy machine would use up.
FOR_CUT_SETS = Limits(seconds=25)
SHORTEST_MEASURABLE = 1e-3
MOST_REPEATS, SECONDS_FOR_REPEATS = 40, 4
SMALLEST_MODEL = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>"""


class Case(NamedTuple):
    name: str
    paths: list[Path]
    expected: dict[str, Any]


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def fastest(*works: Callable[[], object]) -> list[float]:
    """The works take turns, so that each meets the same spells of load. Quick ones are repeated more."""
    rounds: list[list[float]] = []
    while len(rounds) < 2 or (len(rounds) < MOST_REPEATS and sum(map(sum, rounds)) < SECONDS_FOR_REPEATS):
        rounds.append([best_time(work, repeats=1, clock=cpu_seconds) for work in works])
    return [min(times) for times in zip(*rounds, strict=True)]


def scram(*words: str | Path) -> None:
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", *words]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def load(paths: Sequence[Path]) -> Model:
    return read_model((path.name, path.read_bytes()) for path in paths)


def solve(paths: Sequence[Path]) -> float:
    model = load(paths)
    return compile_tree(model.tree, model.tops, limits=PATIENT).evaluate(model.probabilities)[model.tops[0]]


def sample(paths: Sequence[Path]) -> None:
    model = load(paths)
    monte_carlo(compile_tree(model.tree, model.tops, limits=PATIENT), model.draw, trials=TRIALS, rng=0)


class Comparison:
    def __init__(self, scratch: Path) -> None:
        self._scratch, self._smallest = scratch, scratch / "smallest.xml"
        self._smallest.write_text(SMALLEST_MODEL)

    def probability(self, cases: list[Case]) -> None:
        command = partial(subprocess.run, [*COMMAND, self._smallest], check=True, stdout=subprocess.DEVNULL)
        our_start, their_start = fastest(command, partial(scram, self._smallest))
        print(f"\nStart-up, on one event: Castalia {our_start * 1e3:.0f} ms, SCRAM {their_start * 1e3:.0f} ms")
        print("\n| Tree | Castalia, ms | SCRAM, ms | Ratio |\n|---|---:|---:|---:|")
        apart, included = [], []
        for name, paths, _ in cases:
            ours, theirs = self._without_start_up(partial(solve, paths), *paths)
            apart.append(ours / theirs)
            included.append((ours + our_start) / (theirs + their_start))
            print(f"| {name} | {ours * 1e3:.1f} | {theirs * 1e3:.1f} | {apart[-1]:.2f} |", flush=True)
        report(f"\nTime over SCRAM's, geometric mean of {len(cases)} trees", geometric_mean(apart), at_most=1)
        report("The same with each program's start-up added", geometric_mean(included))

    def sampling(self, cases: list[Case]) -> None:
        print("\n| Tree | Castalia, ms | SCRAM, ms | Times faster |\n|---|---:|---:|---:|")
        speeds = []
        for case in cases:
            paths = self._with_distributions(case)
            options = ("--uncertainty", "true", "--num-trials", str(TRIALS))
            ours, theirs = self._without_start_up(partial(sample, paths), *options, *paths)
            speeds.append(theirs / ours)
            print(f"| {case.name} | {ours * 1e3:.1f} | {theirs * 1e3:.1f} | {speeds[-1]:.1f} |", flush=True)
        report(f"\n{TRIALS:,} trials, times faster, geometric mean", geometric_mean(speeds), at_least=3)
        report("The same, on the worst tree", min(speeds), at_least=3)

    def _without_start_up(self, work: Callable[[], object], *words: str | Path) -> tuple[float, float]:
        """SCRAM's start-up dwarfs a small tree and drifts with the load, so it is measured again beside each."""
        ours, whole, start_up = fastest(work, partial(scram, *words), partial(scram, self._smallest))
        return ours, max(whole - start_up, SHORTEST_MEASURABLE)

    def _with_distributions(self, case: Case) -> list[Path]:
        """A model that has none gets a lognormal with an error factor of 3 on every event."""
        model = load(case.paths)
        if any(map(model.is_uncertain, model.expressions.values())):
            return case.paths
        deviates = {event: Expression("lognormal-deviate", (p, 3.0, 0.95)) for event, p in model.probabilities.items()}
        path = self._scratch / f"{case.name}.xml"
        path.write_bytes(write_model(replace(model, expressions=deviates)))
        return [path]


def count_wrong_answers(cases: list[Case]) -> int:
    wrong, uncounted, times = 0, 0, {}
    for name, paths, expected in cases:
        probability, wanted = expected["probability"], expected["minimal_cut_sets"]
        tolerance = 1e-5 if probability["source"] == "scram" else 1e-9
        right = math.isclose(solve(paths), probability["value"], rel_tol=tolerance)
        model, start = load(paths), cpu_seconds()
        try:
            found = minimal_cut_sets(model.tree, expected["top_gate"], model.probabilities, limits=FOR_CUT_SETS)
        except TooLargeError as error:
            uncounted += 1
            print(f"{name}: {error}")
        else:
            times[name] = cpu_seconds() - start
            highest = wanted.get("max_order", math.inf)
            counts = {str(order): n for order, n in found.by_order.items() if order <= highest}
            right &= sum(counts.values()) == wanted["count"] and counts == wanted.get("by_order", counts)
        if not right:
            wrong += 1
            print(f"WRONG: {name}")
    report("Trees whose cut sets were not counted", uncounted, at_most=0)
    slowest = sorted(times, key=times.__getitem__, reverse=True)[:4]
    print("\nSlowest to count all cut sets:", ", ".join(f"{name} {times[name]:.1f} s" for name in slowest))
    report(f"Wrong probabilities or cut set counts among {len(cases)} fault trees", wrong, at_most=0)
    return wrong


def ends_cleanly(case: Case) -> bool:
    resident: list[int] = []

    def run() -> None:
        while process.poll() is None:
            with suppress(psutil.Error):
                resident.append(sum(each.memory_info().rss for each in (process, *process.children())))
            time.sleep(0.05)

    process = psutil.Popen([*COMMAND, *case.paths])
    report(f"{case.name}, seconds on the clock", best_time(run, repeats=1), at_most=60)
    report(f"{case.name}, peak GB of the command and its child", max(resident) / 1e9, at_most=2)
    report(f"{case.name}, exit status (0 solved, 2 refused)", process.returncode)
    return process.returncode in (0, 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--trees", nargs="+", default=[], metavar="ID", help="only these cases of expected.json")
    asked, folder = parser.parse_args(), reference_dir() / "trees"
    expected = json.loads((folder / "expected.json").read_text())
    known = {case["id"]: case for case in expected["aralia"] + expected["fault_trees"]}
    if unknown := set(asked.trees) - set(known):
        parser.error(f"Unknown tree: {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")

    def chosen(part: str, usual: Iterable[str]) -> list[Case]:
        """A tree without a known answer is one to be refused, and takes part in nothing else."""
        names = (asked.trees or usual) if part in asked.parts else ()
        cases = [Case(name, [folder / file for file in known[name]["files"]], known[name]) for name in names]
        return [case for case in cases if (case.expected["probability"] is None) == (part == "refusal")]

    has_failed = not all(map(ends_cleanly, chosen("refusal", known)))
    if shutil.which("scram"):
        with tempfile.TemporaryDirectory() as scratch:
            comparison = Comparison(Path(scratch))
            if cases := chosen("probability", (case["id"] for case in expected["aralia"])):
                comparison.probability(cases)
            if cases := chosen("sampling", SAMPLED):
                comparison.sampling(cases)
    else:
        print("Skipped the comparison: the scram command is not installed.")
    if cases := chosen("answers", known):
        has_failed |= count_wrong_answers(cases) > 0
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
