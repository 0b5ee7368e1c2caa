"""The pages of a long table of segments, against reading the same table with the standard library."""

import csv
import io
import json
import os
import tempfile
import time
from itertools import count

from benchmarks.bench_rounds import start_django
from benchmarks.harness import best_time, peak_megabytes, report

SEGMENTS = 100_000
HEADER = ["id", "start_km", "end_km", "diameter_mm", "wall_mm", "grade", "design_factor", "charpy_two_thirds_j", "note"]


def row(n):
    return [f"S{n}", f"{n / 10:.1f}", f"{(n + 1) / 10:.1f}", "610", "9.5", "X60", "0.5", "40", "simulated"]


def measure():
    from django.core.management import call_command
    from django.test import Client

    from elicitation.models import User
    from elicitation.workflow.segments import set_segments
    from elicitation.workflow.studies import create_study

    call_command("migrate", verbosity=0)
    actor = User.objects.create_user("facilitator@example.org")
    study, client = create_study(actor=actor, title="Simulated"), Client(headers={"Host": "localhost"})
    client.force_login(actor, "django.contrib.auth.backends.ModelBackend")
    text = "\n".join(",".join(cells) for cells in [HEADER, *map(row, range(SEGMENTS))])
    address, rows = f"/studies/{study.pk}/segments/", count()

    def view(query):
        assert client.get(address + query).status_code == 200

    def save(column, text):
        seen = row(next(rows))
        typed = [*seen[:column], seen[column] + text, *seen[column + 1 :]]
        form = {"header": json.dumps(HEADER), "seen-0": json.dumps(seen), "cell-0": typed}
        assert client.post(address, form).status_code == 302

    baseline = best_time(lambda: list(csv.reader(io.StringIO(text))), clock=time.process_time)
    report("Baseline, csv.reader, seconds", baseline)
    for label, work in {
        "Storing the table": lambda: set_segments(study=study, actor=actor, csv=text),
        "The last page": lambda: view("?page=2000"),
        "A search": lambda: view("?q=S99999"),
        "Saving a wall thickness": lambda: save(4, "2"),
        "Saving an id": lambda: save(0, "a"),
    }.items():
        seconds = best_time(work, clock=time.process_time)
        report(f"{label}, seconds", seconds)
        report(f"{label}, over the baseline", seconds / baseline)
    report("Peak memory, MB", peak_megabytes())


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        start_django()
        measure()


if __name__ == "__main__":
    main()
