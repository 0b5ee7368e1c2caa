"""Timing, peers' environments and verdicts, shared by the benchmarks."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

PEERS = Path(__file__).parent / ".peers"


def best_time(work: Callable[[], object], *, repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """Seconds of the fastest run: the one least disturbed by whatever else the machine is doing."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def peak_megabytes(*, of_children: bool = False) -> float:
    """Of this process or, `of_children`, of the largest child that has ended."""
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return (
        resource.getrusage(resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF).ru_maxrss
        * bytes_per_unit
        / 1e6
    )


def peer_python(name: str, *requirements: str) -> Path:
    """The interpreter of an environment that holds one peer, since peers' pins clash with ours."""
    home = PEERS / name
    python, installed = home / "bin" / "python", home / "installed.txt"
    if not installed.exists() or installed.read_text() != " ".join(requirements):
        subprocess.run([sys.executable, "-m", "venv", "--clear", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
        installed.write_text(" ".join(requirements))
    return python


def reference_dir() -> Path:
    if not (folder := os.environ.get("CASTALIA_REFERENCE_DIR")):
        print("Skipped: CASTALIA_REFERENCE_DIR is not set.")
        sys.exit(0)
    return Path(folder)


def report(label: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    verdict = ""
    if at_most is not None:
        verdict = f"  (at most {at_most:g}: {'met' if value <= at_most else 'MISSED'})"
    if at_least is not None:
        verdict = f"  (at least {at_least:g}: {'met' if value >= at_least else 'MISSED'})"
    print(f"{label}: {value:.3g}{verdict}", flush=True)
