"""Many experts saving at once, against a bare view that does one upsert; and analyses with one worker and with two."""

import asyncio
import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import django
import numpy as np
import psutil

from benchmarks.harness import report
from tests.support.servers import (
    MissingProgramError,
    PostgreSQL,
    Process,
    Redis,
    environment,
    is_listening,
    lasting_port,
    program,
)

EXPERTS = 2000
QUESTIONS = 3  # every expert answers each and then changes the answer; Castalia and the baseline take turns
ANALYSES = 12
GUNICORN = ["--config", "python:elicitation.site.gunicorn", "benchmarks.load_site:application"]
WORKER = ["--app", "elicitation.site.celery", "worker", "--pool", "solo", "--queues", "analyses"]


@dataclass
class Tally:
    seconds: float = 0
    cpu_seconds: float = 0
    errors: int = 0
    latencies: list[float] = field(default_factory=list)

    def __str__(self) -> str:
        p50, p95, p99 = np.percentile(self.latencies, [50, 95, 99]) * 1000
        saves = len(self.latencies)
        return (
            f"{saves / self.seconds:.0f} saves/s; p50 {p50:.0f} ms, p95 {p95:.0f} ms, p99 {p99:.0f} ms; "
            f"{self.cpu_seconds / saves * 1000:.2f} ms of the servers' CPU a save"
        )


def choice(expert: int, turn: int, revision: int) -> int:
    return 1 + (expert + 3 * turn + revision) % 7


async def save_all(port: int, saves: list[tuple[str, str]], at_once: int, tally: Tally) -> None:
    """Plain sockets, kept alive, so that the client takes little of the machine from the server."""

    async def keep_saving(queue: Iterator[tuple[str, str]]) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for path, body in queue:
            start = time.perf_counter()
            writer.write(
                f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/x-www-form-urlencoded\r\n"
                f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
            )
            head = await reader.readuntil(b"\r\n\r\n")
            reply = await reader.readexactly(int(head.partition(b"Content-Length:")[2].split()[0]))
            tally.latencies.append(time.perf_counter() - start)
            tally.errors += not (head.startswith(b"HTTP/1.1 200") and b'"saved"' in reply)
        writer.close()

    queue, start = iter(saves), time.perf_counter()
    await asyncio.gather(*(keep_saving(queue) for _ in range(at_once)))
    tally.seconds += time.perf_counter() - start


def cpu_seconds(servers: list[Process]) -> float:
    total = 0.0
    for process in (process for server in servers for process in server.family()):
        try:
            total += sum(process.cpu_times()[:4])
        except psutil.NoSuchProcess:
            continue
    return total


def open_study(questions: int) -> Any:
    """The open round of a study whose questions are answered in seven words of likelihood."""
    from django.utils import timezone

    from elicitation.models import User
    from elicitation.workflow.panel import Invitee, add_experts
    from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
    from elicitation.workflow.rounds import open_round
    from elicitation.workflow.studies import create_study

    owner = User.objects.get_or_create(email="owner@example.org")[0]
    study = create_study(actor=owner, title="Load")
    add_experts(study=study, actor=owner, invitees=[Invitee(f"Expert {number}") for number in range(EXPERTS)])
    study.experts.update(consented_at=timezone.now())
    round_, words = study.rounds.get(), Format("words", {}, study.scales.first())
    add_questions(round_=round_, actor=owner, questions=[NewQuestion(f"Event {n}", words) for n in range(questions)])
    open_round(round_=round_, actor=owner, with_mail=False)
    return round_


def measure_saves(label: str, port: int, servers: list[Process], at_once: int) -> None:
    from elicitation.models import Answer, Response

    ours, bare = open_study(QUESTIONS), open_study(QUESTIONS)
    tokens = list(ours.study.experts.values_list("token", flat=True))
    # The baseline is given its responses. Castalia makes each in an expert's first save, which is tallied apart.
    responses = Response.objects.bulk_create(Response(round=bare, expert=each) for each in bare.study.experts.all())
    first, usual, baseline, expected = Tally(), Tally(), Tally(), {}
    for turn, (question, other) in enumerate(zip(ours.questions.all(), bare.questions.all(), strict=True)):
        our_paths = [f"/e/{token}/rounds/{ours.pk}/answers/{question.pk}/" for token in tokens]
        bare_paths = [f"/bare/{response.pk}/{other.pk}/" for response in responses]
        for revision in (0, 1):
            our_tally = usual if turn or revision else first
            for paths, pk, tally in ((our_paths, question.pk, our_tally), (bare_paths, other.pk, baseline)):
                bodies = [f"q{pk}-value={choice(n, turn, revision)}&q{pk}-revision={revision}" for n in range(EXPERTS)]
                before = cpu_seconds(servers)
                asyncio.run(save_all(port, list(zip(paths, bodies, strict=True)), at_once, tally))
                tally.cpu_seconds += cpu_seconds(servers) - before
        expected |= {(token, question.pk): choice(n, turn, 1) for n, token in enumerate(tokens)}

    rows = Answer.objects.filter(question__round=ours).values_list("response__expert__token", "question", "value")
    stored = {(token, question): value for token, question, value in rows}
    whole = Tally(*(getattr(first, name) + getattr(usual, name) for name in vars(first)))
    print(f"{label}, {EXPERTS:,} experts, {at_once} at once, {len(whole.latencies):,} saves each way")
    print(f"  Castalia: {whole}\n    of which each expert's first: {first}\n  Bare view: {baseline}")
    report("  Errors", whole.errors + baseline.errors, at_most=0)
    report("  Lost answers", sum(stored.get(key) != value for key, value in expected.items()), at_most=0)
    report("  Throughput over the bare view's", baseline.seconds / whole.seconds, at_least=0.6)


def measure_analyses() -> None:
    from elicitation.models import Analysis
    from elicitation.workflow.answers import Content, store_responses
    from elicitation.workflow.dispatch import announce
    from elicitation.workflow.rounds import close_round

    round_, random = open_study(50), np.random.default_rng(1)
    keys = list(round_.questions.values_list("key", flat=True))
    answers = {each: {key: Content(int(random.integers(1, 8))) for key in keys} for each in round_.study.experts.all()}
    store_responses(round_=round_, responses=answers)
    close_round(round_=round_, actor=None)
    document = round_.analyses.get().input_json

    def per_second(count: int, workers: list[Process]) -> float:
        Analysis.objects.bulk_create(Analysis(study=round_.study, input_json=document) for _ in range(count))
        start = time.perf_counter()
        for _ in range(count):
            announce("castalia.analyse")
        workers[0].wait_until(lambda: not Analysis.objects.exclude(state="done").exists())
        return count / (time.perf_counter() - start)

    rates = []
    with ExitStack() as stack:
        workers: list[Process] = []
        for _ in range(2):
            workers.append(stack.enter_context(Process([program("celery"), *WORKER])))
            while not all(worker.child("elicitation.jobs.engine") for worker in workers):
                per_second(4, workers)  # not timed: the worker and its engine are starting
            rates.append(max(per_second(ANALYSES, workers) for _ in range(3)))
    print(f"Analyses, {EXPERTS:,} experts x 50 questions: {rates[0]:.2f}/s with one worker, {rates[1]:.2f}/s with two")
    report("  Two workers over one", rates[1] / rates[0])


def install(folder: str, **settings: object) -> int:
    """Set up Django here as the servers will be, and return the web port."""
    from django.core.management import call_command

    port = lasting_port()
    chosen = environment(
        CASTALIA_DATA_DIR=folder, CASTALIA_PORT=port, DJANGO_SETTINGS_MODULE="elicitation.site.settings", **settings
    )
    os.environ.clear()
    os.environ.update(chosen)
    django.setup()
    call_command("migrate", verbosity=0)
    return port


def on_sqlite(folder: str) -> None:
    port = install(folder)
    with Process([sys.executable, "-m", "benchmarks.load_site"]) as web:
        web.wait_until(lambda: web.child("elicitation.jobs"))
        measure_saves("SQLite and castalia serve", port, [web], at_once=50)


def on_postgresql(folder: str) -> None:
    with PostgreSQL() as database, Redis() as redis:
        port = install(folder, DATABASE_URL=database.url, CELERY_BROKER_URL=redis.url)
        with Process([program("gunicorn"), "--bind", f"127.0.0.1:{port}", *GUNICORN]) as web:
            web.wait_until(lambda: is_listening(port))
            measure_saves("PostgreSQL and gunicorn", port, [web, database], at_once=200)
        measure_analyses()


def in_folder(measure: Callable[[str], None]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        try:
            measure(folder)
        except MissingProgramError as error:
            print(f"Skipped: {error}.")


if __name__ == "__main__":
    for each in (on_sqlite, on_postgresql):
        # Django takes its settings once in a process.
        process = multiprocessing.Process(target=in_folder, args=[each])
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(1)
