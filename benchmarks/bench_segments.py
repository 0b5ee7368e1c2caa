"""Segment methods beside pyfuzzylite, scikit-fuzzy and OpenTURNS, and from 10,000 to 100,000 segments."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bench_rounds import start_django
from benchmarks.harness import best_time, peak_megabytes, peer_python, report
from riskengine.damage import Pipes, failure_frequencies, hit_probabilities
from riskengine.formats.tables import write_csv
from riskengine.synthetic import THIRD_PARTY_DAMAGE

WHOLE = "Store the table and analyse"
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


def compare_inference(peer: str, inference: str, count: int, *, at_least: float, tolerance: float) -> None:
    activity, prevention, security = inputs = np.random.default_rng(1).random((3, count))
    base = replace(THIRD_PARTY_DAMAGE.rule_bases[0], inference=inference)

    def infer() -> np.ndarray:
        return base.infer(base.infer(activity, prevention), security)

    job = {"inputs": inputs.tolist(), "grid": base.grid, "sigma": base.sigma, "inference": inference}
    theirs, values = ask_peer(peer, job | {"repeats": REPEATS})
    ours = cpu_time(infer, REPEATS)
    print(f"{inference} inference on {count:,} segments: Castalia {ours * 1e3:.3g} ms, {peer} {theirs * 1e3:.4g} ms")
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


def compare_damage(count: int) -> None:
    columns = simulated_pipes(count)
    ours = cpu_time(lambda: failure_frequencies(Pipes.of(**columns)), 5) / count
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


def simulated_table(count: int) -> str:
    rng = np.random.default_rng(3)
    columns = {"id": np.arange(count), "start_km": np.arange(count) / 2, "end_km": np.arange(1, count + 1) / 2}
    columns |= simulated_pipes(count)
    for sub in THIRD_PARTY_DAMAGE.sub_indicators:
        columns[sub.key] = rng.choice([condition.label for condition in sub.conditions], count)
    # Crisp values make nearly every index different, which is the most work for the risk classes.
    columns |= {"construction": rng.random(count).round(6), "cover_depth": rng.uniform(0.3, 2, count).round(2)}
    return "".join(write_csv(list(columns), zip(*(values.tolist() for values in columns.values()), strict=True)))


def whole_study(count: int) -> dict[str, Callable[[], object]]:
    """A study of `count` segments whose panel has answered, and each piece of work on it."""
    from django.core.cache import cache
    from django.test import Client
    from django.urls import reverse

    from elicitation.examples import segment_line
    from elicitation.jobs.analyses import run_due_analyses
    from elicitation.models import User
    from elicitation.models.analyses import last_large_result
    from elicitation.workflow.analyses import request_analysis
    from elicitation.workflow.segments import set_segments

    actor = User.objects.create_user(f"facilitator{count}@example.org")
    study, csv, client = segment_line.load(actor), simulated_table(count), Client(headers={"host": "localhost"})
    client.force_login(actor, "django.contrib.auth.backends.ModelBackend")

    def store_and_analyse() -> int:
        set_segments(study=study, actor=actor, csv=csv)
        analysis = request_analysis(study=study, actor=actor)
        run_due_analyses()
        return analysis.pk

    analysis = study.analyses.get(pk=store_and_analyse())
    ranking, damage = analysis.result.risk_models
    assert len(ranking.segments.id) == len(damage.segments.id) == count
    assert not any(scenario.problem for scenario in ranking.scenarios)
    print(f"The result for {count:,} segments is {len(analysis.result_json) / 1e6:.3g} MB")

    def page(route: str, *args: object, query: str = "", is_first: bool = False) -> Callable[[], None]:
        url = reverse(route, args=[study.pk, analysis.pk, *args]) + query

        def load() -> None:
            cache.clear()  # or a figure would be drawn only once
            if is_first:
                last_large_result.clear()
            assert client.get(url).status_code == 200

        return load

    return {
        WHOLE: store_and_analyse,
        "Ranking page, first view": page("model-result", ranking.key, is_first=True),
        "Ranking page": page("model-result", ranking.key),
        "Search of the ranking": page("model-result", ranking.key, query="?find=77"),
        "One segment's rules": page("evaluation-segment", ranking.key, count),
        "Scenario page": page("evaluation-scenario-result", ranking.key, ranking.scenarios[0].key),
        "Strip chart, first drawing": page("exhibit", f"model-{ranking.key}-strip", "svg"),
    }


def measure_scaling(count: int) -> None:
    small, large = whole_study(count), whole_study(10 * count)
    for name in small:
        # Taking turns exposes both sizes to the same disturbances. A turn's second view finds the result parsed.
        turns = [(cpu_time(small[name], 2), cpu_time(large[name], 1 if name == WHOLE else 2)) for _ in range(3)]
        quick, slow = np.min(turns, axis=0)
        print(f"{name}: {quick:.3g} s for {count:,} segments, {slow:.3g} s for {10 * count:,}")
        report("  ratio", slow / quick, at_most=12)
    report("Peak memory, MB", peak_megabytes(), at_most=1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, default=10_000, help="the longer line has ten times as many")
    parser.add_argument("--no-peers", action="store_true", help="measure the scaling only")
    options = parser.parse_args()
    if not options.no_peers:
        compare_inference("pyfuzzylite", "product-sum", options.segments, at_least=1, tolerance=1e-9)
        compare_inference("pyfuzzylite", "min-max", options.segments, at_least=1, tolerance=1e-9)
        compare_inference("scikit-fuzzy", "min-max", options.segments, at_least=100, tolerance=1e-4)
        compare_damage(options.segments)
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        start_django()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        measure_scaling(options.segments)


if __name__ == "__main__":
    main()
