"""Fault trees beside SCRAM: from file to probability, Monte Carlo, and the reference cases too slow for the tests.

Times are CPU seconds, child processes included, so that a busy machine disturbs them little.
"""

import json
import math
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.harness import best_time, reference_dir, report
from riskengine.formats.openpsa import Expression, Model, read_model, write_model
from riskengine.trees import compile_tree, minimal_cut_sets, monte_carlo

TRIALS = 10_000
SAMPLED_MODELS = ("small_tree", "bscu")
SAMPLED_ARALIA = ("chinese", "baobab1", "das9201", "isp9604", "edf9205", "edfpa15r")
SMALLEST_MODEL = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>"""
Case = dict[str, Any]


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def fastest(*works: Callable[[], object], repeats: int) -> list[float]:
    """The works take turns, so that each meets the same spells of load."""
    rounds = [[best_time(work, repeats=1, clock=cpu_seconds) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def scram(path: Path, *options: str) -> None:
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", *options, str(path)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def castalia(path: Path) -> None:
    subprocess.run([sys.executable, "-m", "elicitation.cli", "tree", path], check=True, stdout=subprocess.DEVNULL)


def load(paths: Sequence[Path]) -> Model:
    return read_model((path.name, path.read_bytes()) for path in paths)


def solve(*paths: Path) -> float:
    model = load(paths)
    return compile_tree(model.tree, model.tops).evaluate(model.probabilities)[model.tops[0]]


def sample(path: Path) -> None:
    model = load([path])
    monte_carlo(compile_tree(model.tree, model.tops), model.draw, trials=TRIALS, rng=0)


def compare_probability(folder: Path, cases: list[Case], smallest: Path) -> float:
    """Returns SCRAM's start-up."""
    our_start, their_start = fastest(partial(castalia, smallest), partial(scram, smallest), repeats=15)
    print(f"Start-up, on a tree of one event: Castalia {our_start * 1e3:.0f} ms, SCRAM {their_start * 1e3:.0f} ms\n")
    print("| Tree | Castalia, ms | SCRAM, ms | Ratio | Ratio with start-up |\n|---|---:|---:|---:|---:|")
    ratios = []
    for case in cases:
        path = folder / case["files"][0]
        repeats = 3 if case["scram_seconds"]["probability"] > 0.4 else 9
        ours, whole = fastest(partial(solve, path), partial(scram, path), repeats=repeats)
        theirs = max(whole - their_start, 1e-3)  # A smaller difference is noise.
        ratios.append((ours / theirs, (ours + our_start) / whole, ours / whole))
        cells = f"{ours * 1e3:.1f} | {theirs * 1e3:.1f} | {ratios[-1][0]:.2f} | {ratios[-1][1]:.2f}"
        print(f"| {case['id']} | {cells} |", flush=True)
    apart, included, warm = map(statistics.geometric_mean, zip(*ratios, strict=True))
    report("\nTime over SCRAM's, both without start-up, geometric mean", apart, at_most=1)
    report("The same, both with start-up", included)
    report("The same, a running Castalia worker against a SCRAM command", warm)
    return their_start


def compare_sampling(folder: Path, expected: Case, scratch: Path, their_start: float) -> None:
    paths = {case["id"]: folder / case["files"][0] for case in expected["fault_trees"] if case["id"] in SAMPLED_MODELS}
    for name in SAMPLED_ARALIA:
        model = load([folder / "aralia" / f"{name}.xml"])
        deviates = {event: Expression("lognormal-deviate", (p, 3.0, 0.95)) for event, p in model.probabilities.items()}
        paths[name] = scratch / f"{name}.xml"
        paths[name].write_bytes(write_model(replace(model, expressions=deviates)))
    print("\n| Tree | Castalia, ms | SCRAM, ms | Times faster |\n|---|---:|---:|---:|")
    speeds = []
    for name, path in paths.items():
        peer = partial(scram, path, "--uncertainty", "true", "--num-trials", str(TRIALS))
        ours, whole = fastest(partial(sample, path), peer, repeats=9 if name in SAMPLED_MODELS else 2)
        speeds.append((whole - their_start) / ours)
        print(f"| {name} | {ours * 1e3:.1f} | {(whole - their_start) * 1e3:.1f} | {speeds[-1]:.1f} |", flush=True)
    report(f"\n{TRIALS:,} trials, times faster, geometric mean", statistics.geometric_mean(speeds), at_least=3)


def count_wrong_answers(folder: Path, cases: list[Case]) -> int:
    wrong, times = 0, {}
    for case in cases:
        paths, wanted = [folder / name for name in case["files"]], case["minimal_cut_sets"]
        model, start = load(paths), cpu_seconds()
        by_order = minimal_cut_sets(model.tree, case["top_gate"], model.probabilities).by_order
        times[case["id"]] = cpu_seconds() - start
        counts = {str(order): n for order, n in by_order.items() if order <= wanted.get("max_order", math.inf)}
        tolerance = 1e-5 if case["probability"]["source"] == "scram" else 1e-9
        right = math.isclose(solve(*paths), case["probability"]["value"], rel_tol=tolerance)
        if not (right and sum(counts.values()) == wanted["count"] and counts == wanted.get("by_order", counts)):
            wrong += 1
            print(f"WRONG: {case['id']}")
    slowest = sorted(times, key=times.__getitem__, reverse=True)[:4]
    print("\nSlowest to count all cut sets:", ", ".join(f"{name} {times[name]:.1f} s" for name in slowest))
    report(f"Wrong probabilities or cut set counts among {len(cases)} fault trees", wrong, at_most=0)
    return wrong


def refuse_the_largest(path: Path) -> None:
    def run() -> None:
        command = [sys.executable, "-m", "elicitation.cli", "tree", str(path)]
        _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ), 0)
        report("nus9601, exit status (0 solved, 2 refused)", os.waitstatus_to_exitcode(status))
        report("nus9601, peak GB", usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, at_most=2)

    report("nus9601, seconds on the clock", best_time(run, repeats=1), at_most=60)


def main() -> None:
    folder = reference_dir() / "trees"
    expected = json.loads((folder / "expected.json").read_text())
    solvable = [case for case in expected["aralia"] if case["probability"]]
    refuse_the_largest(folder / "aralia" / "nus9601.xml")
    if shutil.which("scram"):
        with tempfile.TemporaryDirectory() as scratch:
            smallest = Path(scratch, "smallest.xml")
            smallest.write_text(SMALLEST_MODEL)
            compare_sampling(folder, expected, Path(scratch), compare_probability(folder, solvable, smallest))
    else:
        print("Skipped the comparison: the scram command is not installed.")
    sys.exit(bool(count_wrong_answers(folder, solvable + expected["fault_trees"])))


if __name__ == "__main__":
    main()
