"""Exporting 400,000 answers through the pages, against the bare driver and the bare library."""

import csv
import json
import os
import tempfile
import time
import zipfile
from pathlib import Path

from benchmarks.bench_rounds import answered_round, apart
from benchmarks.harness import peak_megabytes, report

ROWS = """
    SELECT 1, e.pseudonym, q.key, a.value, 'Fairly high', a.first_value, a.was_kept, a.rationale, 0, 0
    FROM elicitation_answer a
    JOIN elicitation_response r ON r.id = a.response_id
    JOIN elicitation_expert e ON e.id = r.expert_id
    JOIN elicitation_question q ON q.id = a.question_id
"""


def close(round_id):
    from elicitation.jobs.analyses import run_due_analyses
    from elicitation.models import Round
    from elicitation.workflow.rounds import close_round

    close_round(round_=Round.objects.get(pk=round_id), actor=None)
    run_due_analyses()


def through_the_pages(route):
    from django.test import Client
    from django.urls import reverse

    from elicitation.models import Analysis, User

    analysis, client = Analysis.objects.get(), Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
    address = reverse(route, args=[analysis.study_id, analysis.pk][: 2 if route == "workbook" else 1])
    start = time.process_time()
    assert sum(map(len, client.get(address).streaming_content)) > 10**6
    return time.process_time() - start, peak_megabytes()


def bare_csv(rows, path):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def bare_workbook(rows, path):
    from xlsxwriter import Workbook

    with Workbook(path, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def bare_archive(rows, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("answers", "\n".join(map(json.dumps, rows)))


def bare(write):
    from django.db import connection

    connection.ensure_connection()
    start = time.process_time()
    write(connection.connection.execute(ROWS), Path(os.environ["CASTALIA_DATA_DIR"], "bare"))
    return time.process_time() - start


def main():
    apart(close, apart(answered_round, 2000))
    for route, write in {"answers-csv": bare_csv, "workbook": bare_workbook, "whole-archive": bare_archive}.items():
        (seconds, megabytes), baseline = apart(through_the_pages, route), apart(bare, write)
        print(f"\n{route}: {seconds:.2f} s; bare {baseline:.2f} s")
        report("Export / bare fetch and write", seconds / baseline, at_most=5)
        report("Peak megabytes", megabytes, at_most=600)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        main()
