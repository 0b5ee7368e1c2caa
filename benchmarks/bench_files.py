"""Importing 400,000 answers through the pages, against reading the file and inserting its rows with nothing between."""

import csv
import io
import os
import random
import tempfile
import time
from pathlib import Path

from lxml import html
from python_calamine import CalamineWorkbook

from benchmarks.bench_rounds import apart
from benchmarks.harness import peak_megabytes, report
from riskengine.formats.tables import write_csv, write_workbook
from riskengine.fuzzy import SCALES

EXPERTS, QUESTIONS = 2000, 200
TERMS = [term.label for term in SCALES["likelihood7"]]
REPEATS = 2


def write_files(folder):
    rng = random.Random(1)
    header = ["Email", *(f"Simulated event {n}" for n in range(QUESTIONS))]
    rows = [[f"expert{n}@example.org", *rng.choices(TERMS, k=QUESTIONS)] for n in range(EXPERTS)]
    long = ([row[0], *cell] for row in rows for cell in zip(header[1:], row[1:], strict=True))
    (folder / "wide.csv").write_text("".join(write_csv(header, rows)))
    (folder / "long.csv").write_text("".join(write_csv(["Email", "Question", "Answer"], long)))
    with (folder / "wide.xlsx").open("wb") as file:
        write_workbook(file, [("Answers", header, rows)])


def through_the_pages(path):
    """CPU seconds from the upload to the preview and from the confirmation to the closed round, and megabytes."""
    from django.core.management import call_command
    from django.test import Client
    from django.urls import reverse

    from elicitation.jobs.imports import run_due_imports
    from elicitation.models import Answer, User
    from elicitation.workflow.studies import create_study

    call_command("migrate", verbosity=0)
    actor = User.objects.create_user("facilitator@example.org")
    study = create_study(actor=actor, title="Simulated")
    client = Client(headers={"Host": "localhost"})
    client.force_login(actor, "django.contrib.auth.backends.ModelBackend")
    client.get(address := reverse("round-import", args=[study.pk]))

    start = time.process_time()
    with path.open("rb") as file:
        address = client.post(address, {"file": file, "scale": study.scales.first().name})["Location"]
    page = html.fromstring(client.get(address).text)
    previewed = time.process_time()
    agreed = {"confirm": page.xpath("//button[@name='confirm']/@value")[0]}
    client.post(address, dict(page.find_class("import")[0].form_values()) | agreed)
    run_due_imports()
    finished = time.process_time()
    assert Answer.objects.filter(response__is_counted=True).count() == EXPERTS * QUESTIONS
    return previewed - start, finished - previewed, peak_megabytes()


def bare(path):
    """CPU seconds to read the file with csv or calamine, and to insert its answers with the driver's executemany."""
    from django.db import connection, transaction

    from elicitation.models import Answer, Question, Response

    responses, questions = (list(model.objects.values_list("pk", flat=True)) for model in (Response, Question))
    values = {term: number for number, term in enumerate(TERMS, 1)}

    def answers():
        if path.suffix == ".xlsx":
            rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        else:
            rows = list(csv.reader(io.StringIO(path.read_text())))
        cells = (cell for row in rows[1:] for cell in row[2 if path.stem == "long" else 1 :])
        return [(response, question, values[next(cells)]) for response in responses for question in questions]

    def insert():
        connection.connection.executemany(
            f"INSERT INTO {Answer._meta.db_table} (response_id, question_id, value, revision, was_kept, rationale, "
            "redacted_rationale, review) VALUES (?, ?, ?, 1, 0, '', '', '')",
            answers(),
        )

    def timed():
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {Answer._meta.db_table}")
        start = time.process_time()
        with transaction.atomic():
            insert()
        return time.process_time() - start

    return min(timed() for _ in range(REPEATS))


def main():
    with tempfile.TemporaryDirectory() as name:
        write_files(folder := Path(name))
        os.environ.pop("DATABASE_URL", None)
        for path in sorted(folder.iterdir()):
            os.environ["CASTALIA_DATA_DIR"] = str(folder / f"data of {path.name}")
            preview, store, megabytes = apart(through_the_pages, path)
            driver = apart(bare, path)
            print(f"\n{path.name}: preview {preview:.2f} s, import {store:.2f} s; bare {driver:.2f} s")
            report("Preview and import / bare read and executemany", (preview + store) / driver, at_most=5)
            report("Peak megabytes", megabytes, at_most=600)


if __name__ == "__main__":
    main()
