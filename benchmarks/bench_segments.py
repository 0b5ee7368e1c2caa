"""Segment methods beside pyfuzzylite, scikit-fuzzy and OpenTURNS, and from 10,000 to 100,000 segments."""

import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import best_time, peak_megabytes, peer_python, report
from riskengine.damage import Pipes, failure_frequencies, hit_probabilities
from riskengine.formats.segments import read_segments
from riskengine.formats.tables import write_csv
from riskengine.synthetic import THIRD_PARTY_DAMAGE, Change, evaluate, run_scenario

SEGMENTS = 10_000
REPEATS = 20
SAMPLED_PIPES = 12
PEERS = {
    "pyfuzzylite": ["pyfuzzylite==8.0.6"],
    "scikit-fuzzy": ["scikit-fuzzy==0.5.0", "numpy", "scipy", "networkx", "packaging"],
    "openturns": ["openturns"],
}


def cpu_time(work: Callable[[], object], repeats: int) -> float:
    return best_time(work, repeats=repeats, clock=time.process_time)


def ask_peer(name: str, job: dict[str, Any]) -> tuple[float, np.ndarray]:
    script = Path(__file__).parent / "segment_peers" / f"run_{name.replace('-', '_')}.py"
    command = [peer_python(name, *PEERS[name]), script]
    answer = json.loads(
        subprocess.run(command, input=json.dumps(job), stdout=subprocess.PIPE, text=True, check=True).stdout
    )
    return answer["seconds"], np.array(answer["values"])


def compare_inference(peer: str, inference: str, *, at_least: float, tolerance: float) -> None:
    activity, prevention, security = inputs = np.random.default_rng(1).random((3, SEGMENTS))
    base = replace(THIRD_PARTY_DAMAGE.rule_bases[0], inference=inference)

    def infer() -> np.ndarray:
        return base.infer(base.infer(activity, prevention), security)

    job = {"inputs": inputs.tolist(), "grid": base.grid, "sigma": base.sigma, "inference": inference}
    theirs, values = ask_peer(peer, job | {"repeats": REPEATS})
    ours = cpu_time(infer, REPEATS)
    print(f"{inference} inference on {SEGMENTS:,} segments: Castalia {ours * 1e3:.3g} ms, {peer} {theirs * 1e3:.4g} ms")
    report("  times faster", theirs / ours, at_least=at_least)
    report("  largest difference", np.abs(values - infer()).max(), at_most=tolerance)


def simulated_pipes(count: int) -> dict[str, np.ndarray]:
    """All different, and spread over the checked range."""
    rng = np.random.default_rng(2)
    spans = {
        "diameter_mm": (168, 914),
        "wall_mm": (4.8, 19.1),
        "smys_mpa": (290, 448),
        "design_factor": (0.2, 0.72),
        "charpy_two_thirds_j": (15, 120),
    }
    return {name: rng.uniform(*span, count).round(4) for name, span in spans.items()}


def compare_damage() -> None:
    columns = simulated_pipes(SEGMENTS)
    ours = cpu_time(lambda: failure_frequencies(Pipes.of(**columns)), 5) / SEGMENTS
    pipes = Pipes.of(**columns)
    given = {
        "diameter": pipes.diameter_mm,
        "wall": pipes.wall_mm,
        "flow": 1.15 * pipes.smys_mpa,
        "hoop": pipes.hoop_stress_mpa,
        "charpy": pipes.charpy_two_thirds_j,
    }
    totals = hit_probabilities(pipes).total
    # Monte Carlo is quickest where failure is likeliest, so the likeliest pipes are the hardest comparison.
    for label, chosen in {"first": range(SAMPLED_PIPES), "weakest": np.argsort(-totals)[:SAMPLED_PIPES]}.items():
        job = {"pipes": [{name: values[position] for name, values in given.items()} for position in chosen]}
        seconds, values = ask_peer("openturns", job)
        theirs = seconds / SAMPLED_PIPES
        print(f"Damage per pipe: Castalia {ours * 1e6:.3g} µs, OpenTURNS {theirs * 1e3:.3g} ms on the {label} pipes")
        report("  times faster", theirs / ours, at_least=1000)
        report("  largest relative difference", np.abs(values / totals[chosen] - 1).max(), at_most=0.04)


def simulated_table(count: int) -> bytes:
    rng = np.random.default_rng(3)
    columns = {"id": np.arange(count), "start_km": np.arange(count) / 2, "end_km": np.arange(1, count + 1) / 2}
    columns |= simulated_pipes(count)
    for sub in THIRD_PARTY_DAMAGE.sub_indicators:
        columns[sub.key] = rng.choice([condition.label for condition in sub.conditions], count)
    # Crisp values make nearly every index different, which is the most work for the risk classes.
    columns |= {"construction": rng.random(count).round(6), "cover_depth": rng.uniform(0.3, 2, count).round(2)}
    return "".join(
        write_csv(list(columns), zip(*(values.tolist() for values in columns.values()), strict=True))
    ).encode()


def whole_line(content: bytes) -> None:
    segments = read_segments(content, name="line.csv")
    baseline = evaluate(THIRD_PARTY_DAMAGE, segments.indicator_values(THIRD_PARTY_DAMAGE), ids=segments.ids)
    run_scenario(baseline, [Change("patrol", "daily", risk_class="high")])
    failure_frequencies(segments.pipes()).per_year(segments.lengths_km())


def measure_scaling() -> None:
    small, large = simulated_table(SEGMENTS), simulated_table(10 * SEGMENTS)
    # Taking turns exposes both sizes to the same disturbances.
    turns = [(cpu_time(lambda: whole_line(small), 2), cpu_time(lambda: whole_line(large), 1)) for _ in range(3)]
    quick, slow = np.min(turns, axis=0)
    print(f"Read, evaluate, class, run a scenario, damage: {quick:.3g} s for 10,000, {slow:.3g} s for 100,000")
    report("  ratio", slow / quick, at_most=12)
    report("  peak memory, MB", peak_megabytes(), at_most=1000)


if __name__ == "__main__":
    compare_inference("pyfuzzylite", "product-sum", at_least=1, tolerance=1e-9)
    compare_inference("pyfuzzylite", "min-max", at_least=1, tolerance=1e-9)
    compare_inference("scikit-fuzzy", "min-max", at_least=100, tolerance=1e-4)
    compare_damage()
    measure_scaling()
