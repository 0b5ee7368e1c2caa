"""The classical model beside Anduryl 1.2.2: speed on the same work, and agreement on the files that we export.

Anduryl's side runs this same file in its own environment, so each side imports its library only where it is used.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.classical_studies import through_studies
from benchmarks.harness import best_time, peak_megabytes, peer_python, reference_dir, report

ANDURYL = ("anduryl==1.2.2", "numpy==1.26.4", "pydantic<2", "PyQt5", "matplotlib")
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# Each side repeats for about as long, so that both have the same chance of a quiet moment on a busy machine.
OUR_REPEATS, ANDURYL_REPEATS = 40, 7
ROBUSTNESS_CASE, SEEDS_OUT = "TdC", 3
# Calibration follows from the bin counts. It has no limit of its own, since Anduryl's chi-square is inexact near 1.
AGREEMENT = {"bin_counts": 0, "info_seeds": 1e-6, "info_all": 1e-6, "calibration": None}
# Anduryl reads this case's answers of -1000 as missing, and our export warns of that.
MISREAD = {"ICE_2018"}

Pair = tuple[str, str]


def cpu_time(work: Callable[[], object], repeats: int = OUR_REPEATS) -> float:
    return best_time(work, repeats=repeats, clock=time.process_time)


def anduryl_side(published: list[Pair], robust: Pair, exported: dict[str, Pair]) -> dict[str, Any]:
    import anduryl  # type: ignore[import-not-found]

    def load(files: Pair) -> Any:
        project = anduryl.Project()
        project.io.load_excalibur(*files)
        return project

    def optimise_all() -> float:
        # A project keeps its decision makers, so each calculation needs a fresh one. Reading is not timed.
        jobs = [(load(files), weights) for files in published for weights in ("global", "item")]
        return cpu_time(lambda: [project.calculate_decision_maker(w, 0.1, "DM") for project, w in jobs], repeats=1)

    def scores(files: Pair) -> dict[str, list[Any]]:
        project = load(files)
        # Equal weights, so that the error in its chi-square does not pass into the decision maker.
        project.calculate_decision_maker("equal", 0.1, "DM", alpha=0.0)
        experts = project.experts
        return {
            "bin_counts": [experts.M[expert].tolist() for expert in experts.ids],
            "info_seeds": experts.info_real.tolist(),
            "info_all": experts.info_total.tolist(),
            "calibration": experts.calibration.tolist(),
        }

    project = load(robust)
    return {
        "optimise": min(optimise_all() for _ in range(ANDURYL_REPEATS)),
        "robustness": cpu_time(lambda: project.calculate_item_robustness("global", 0.1, SEEDS_OUT, 1), repeats=1),
        "runs": len(project.main_results.item_robustness),
        "megabytes": peak_megabytes(),
        "figures": {name: scores(files) for name, files in exported.items()},
    }


def our_side(published: list[Pair], robust: Pair) -> dict[str, Any]:
    from riskengine.classical import Settings, robustness, solve

    panels, panel = [read(files) for files in published], read(robust)
    return {
        "optimise": cpu_time(lambda: [solve(p, Settings(weights)) for p in panels for weights in ("global", "item")]),
        "robustness": cpu_time(lambda: robustness(panel, up_to=SEEDS_OUT), repeats=1),
        "runs": len(robustness(panel, up_to=SEEDS_OUT).runs),
        "megabytes": peak_megabytes(),
    }


def figures(panel: Any) -> dict[str, list[Any]]:
    """Our scores of the experts and the decision maker, from the panel itself and not from its export."""
    from riskengine.classical import Settings, solve

    solution = solve(panel, Settings("equal"))
    scores = [*solution.experts, solution.decision_maker]
    return {name: [getattr(score, name) for score in scores] for name in AGREEMENT}


def check_exports(ours: dict[str, Any], theirs: dict[str, Any]) -> None:
    import numpy as np

    print(f"Largest differences when Anduryl reads {len(ours)} exports:")
    agreed = True
    for figure, limit in AGREEMENT.items():
        worst = np.max([np.abs(np.subtract(ours[name][figure], theirs[name][figure])).max() for name in ours])
        report(f"  {figure}", worst, at_most=limit)
        agreed &= limit is None or worst <= limit
    if not agreed:
        sys.exit("Anduryl does not agree with an export.")


def read(files: Pair) -> Any:
    from riskengine.formats.excalibur import read_excalibur

    return read_excalibur(*(Path(name).read_bytes() for name in files))


def awkward_panel() -> Any:
    """A simulated panel whose labels are long, alike, not ASCII, and full of “uni” and “log”."""
    import numpy as np

    from riskengine.classical import Item, Panel

    rng = np.random.default_rng(1)
    truths = rng.lognormal(-6, 1, 12)
    items = [
        Item(f"Unit log of corrosion é {n}", "log", truth if n < 10 else None, question="Geological, per unit km·年")
        for n, truth in enumerate(truths)
    ]
    quantiles = truths[:, None] * np.exp(rng.normal(0, 1, (5, 12, 1)) + np.array([-1.5, 0, 1.5]))
    return Panel(["University A", "University B", "Zoë", "Zoé", "专家"], items, quantiles)


def export(panel: Any, stem: Path) -> Pair:
    from riskengine.formats.excalibur import write_excalibur

    files, names = write_excalibur(panel), (f"{stem}.dtt", f"{stem}.rls")
    for name, content in zip(names, (files.dtt, files.rls), strict=True):
        Path(name).write_bytes(content)
    return names


def measure(python: Path | str, side: str, job: dict[str, Any]) -> dict[str, Any]:
    command = [str(python), "-W", "ignore", "-m", "benchmarks.bench_classical", side]
    done = subprocess.run(
        command, input=json.dumps(job), stdout=subprocess.PIPE, text=True, check=True, env=os.environ | ONE_THREAD
    )
    return json.loads(done.stdout.splitlines()[-1])


def main() -> None:
    folder = reference_dir() / "classical"
    cases = json.loads((folder / "expected.json").read_text())["cases"]
    files = {name: (str(folder / case["dtt"]), str(folder / case["rls"])) for name, case in cases.items()}
    job = {"published": [files[name] for name in cases if cases[name]["published"]], "robust": files[ROBUSTNESS_CASE]}
    with tempfile.TemporaryDirectory() as scratch:
        readable = {name: files[name] for name in cases if name not in MISREAD}
        studies = measure(sys.executable, "studies", {"cases": readable, "folder": scratch, "figures": list(AGREEMENT)})
        awkward = awkward_panel()
        studies["awkward"] = {"files": export(awkward, Path(scratch, "awkward")), "figures": figures(awkward)}
        exported = {name: study["files"] for name, study in studies.items()}
        theirs = measure(peer_python("anduryl", *ANDURYL), "anduryl", job | {"exported": exported})
    ours = measure(sys.executable, "ours", job)

    if ours["runs"] != theirs["runs"]:
        sys.exit(f"Not the same work: {ours['runs']} robustness runs here, {theirs['runs']} in Anduryl.")
    for key, label, target in (
        ("optimise", f"Optimised global and item weights, {len(job['published'])} published cases", 5),
        ("robustness", f"Robustness of {ROBUSTNESS_CASE}, {ours['runs']} runs", 40),
    ):
        print(f"{label}: {ours[key]:.3f} s of CPU, Anduryl {theirs[key]:.3f} s")
        report("  times faster", theirs[key] / ours[key], at_least=target)
    print(f"Peak memory: {ours['megabytes']:.0f} MB, Anduryl {theirs['megabytes']:.0f} MB")
    check_exports({name: study["figures"] for name, study in studies.items()}, theirs["figures"])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sides: dict[str, Callable[..., object]] = {
            "anduryl": anduryl_side,
            "ours": our_side,
            "studies": through_studies,
        }
        print(json.dumps(sides[sys.argv[1]](**json.load(sys.stdin))))
    else:
        main()
