"""Downloading a large panel's answers through the API."""

import argparse
import csv
import io
import os
import tempfile
import time
from functools import partial

from benchmarks.bench_rounds import QUESTIONS, answered_round, apart
from benchmarks.harness import best_time, peak_megabytes, report

RAW = "SELECT response_id, question_id, value, rationale FROM elicitation_answer"
# As many columns as the download has, in its order. Nothing is put into words or made safe for a spreadsheet.
JOINED = """
    SELECT r.round_id, e.pseudonym, q.key, a.value, a.value, a.first_value, a.was_kept, a.rationale, r.is_counted,
        r.entered_by_id
    FROM elicitation_answer a JOIN elicitation_response r ON r.id = a.response_id
    JOIN elicitation_expert e ON e.id = r.expert_id JOIN elicitation_question q ON q.id = a.question_id
    ORDER BY r.round_id, e.pseudonym, q.position
"""


def download(round_id, experts):
    """Seconds of processor time for the API and for the bare driver and csv module, and the API's megabytes."""
    from django.db import connection
    from django.test import Client

    from elicitation.models import Round
    from elicitation.workflow.accounts import create_token

    round_ = Round.objects.get(pk=round_id)
    # Closed by hand, so that the analysis is no part of the peak memory.
    Round.objects.filter(pk=round_id).update(state=Round.State.CLOSED)
    round_.responses.update(is_counted=True)
    token = create_token(user=round_.study.memberships.get().user, name="Benchmark")
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})

    def through_api():
        chunks = client.get(f"/api/v1/studies/{round_.study_id}/answers.csv").streaming_content
        assert sum(chunk.count(b"\n") for chunk in chunks) == experts * QUESTIONS + 1

    def bare(query):
        with connection.cursor() as cursor:
            csv.writer(io.StringIO()).writerows(cursor.execute(query).fetchall())

    ours, megabytes = best_time(through_api, repeats=2, clock=time.process_time), peak_megabytes()
    joined, raw = (best_time(partial(bare, each), repeats=2, clock=time.process_time) for each in (JOINED, RAW))
    return ours, joined, raw, megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experts", type=int, default=2000)
    experts = parser.parse_args().experts
    ours, joined, raw, megabytes = apart(download, apart(answered_round, experts), experts)
    print(f"{experts * QUESTIONS:,} answers as CSV: {ours:.2f} s; bare, {joined:.2f} s joined and {raw:.2f} s raw")
    report("Over the same columns, joined and sorted", ours / joined, at_most=5)
    report("Over four raw columns, unsorted", ours / raw, at_most=5)
    report("Peak memory, MB", megabytes, at_most=600)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        main()
