"""A model of external interference in a study: its analysis and its pages, on a line and on one ten times as long."""

import argparse
import os
import tempfile
import time

import numpy as np

from benchmarks.bench_rounds import start_django
from benchmarks.bench_segments import simulated_pipes
from benchmarks.harness import best_time, peak_megabytes, report
from riskengine.formats.tables import write_csv

SOURCE = {"source": "lognormal", "error_factor": 2, "citation": "Simulated"}
FACTOR = SOURCE | {"unit": "other"}
DEFINITION = {
    "hit_rate": SOURCE | {"unit": "per_km_year", "mean": 1e-3},
    "modifiers": [
        {"name": "location", "where": {"column": "area", "value": area}, "factor": FACTOR | {"mean": mean}}
        for area, mean in {"suburban": 4, "town": 6}.items()
    ],
    "singled_out": ["1", "2"],
}


def cpu_time(work):
    return best_time(work, clock=time.process_time)


def measure(count):
    """Seconds for each piece of work."""
    from django.test import Client
    from django.urls import reverse

    from elicitation.jobs.analyses import run_due_analyses
    from elicitation.models import User
    from elicitation.workflow.analyses import request_analysis
    from elicitation.workflow.risk_models import create_risk_model
    from elicitation.workflow.segments import set_segments
    from elicitation.workflow.studies import create_study

    columns = {"id": np.arange(count), "start_km": np.arange(count) / 2, "end_km": np.arange(1, count + 1) / 2}
    columns |= simulated_pipes(count) | {"area": np.random.default_rng(4).choice(["rural", "suburban", "town"], count)}
    csv = "".join(write_csv(list(columns), zip(*(each.tolist() for each in columns.values()), strict=True)))
    actor = User.objects.create_user(f"facilitator{count}@example.org")
    study = create_study(actor=actor, title="Simulated")
    set_segments(study=study, actor=actor, csv=csv)
    model = create_risk_model(study=study, actor=actor, kind="damage_model", name="M", definition=DEFINITION)

    def analyse():
        request_analysis(study=study, actor=actor)
        run_due_analyses()

    times = {"analysis": cpu_time(analyse)}
    analysis, client = study.analyses.first(), Client(headers={"host": "localhost"})
    assert len(analysis.result.risk_models[0].segments.id) == count
    client.force_login(actor, "django.contrib.auth.backends.ModelBackend")

    def load(url):
        assert client.get(url).status_code == 200

    result = reverse("model-result", args=[study.pk, analysis.pk, model.key])
    pages = {
        "editor": model.get_absolute_url(),
        "modifier form": reverse("damage-modifier-new", args=[study.pk, model.key]),
        "result page": result,
        "search for a segment": f"{result}?segment=77",
    }
    times |= {name: cpu_time(lambda url=url: load(url)) for name, url in pages.items()}
    listed = ", ".join(f"{name} {seconds:.3g} s" for name, seconds in times.items())
    print(f"{count:,} segments: {listed}; the result is {len(analysis.result_json) / 1e6:.2g} MB")
    return times


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, default=100_000, help="on the longer line")
    count = parser.parse_args().segments
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        start_django()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        short, long = measure(count // 10), measure(count)
    for name in short:
        report(f"  {name}, long over short", long[name] / short[name], at_most=12)
    report("  peak memory, MB", peak_megabytes(), at_most=1000)
