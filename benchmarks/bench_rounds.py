"""A large panel: from the close to the stored result, and an expert's page with feedback."""

import multiprocessing
import os
import random
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.harness import best_time, peak_megabytes, report

QUESTIONS = 200
WITH_RATIONALE = 0.05


def start_django():
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "elicitation.site.settings"
    django.setup()


def answered_round(size):
    """The id of an open round in which `size` weighted experts, in three groups, have answered every question."""
    from django.core.management import call_command

    from elicitation.models import User
    from elicitation.workflow.answers import Content, store_responses
    from elicitation.workflow.panel import Invitee, add_experts
    from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
    from elicitation.workflow.rounds import open_round
    from elicitation.workflow.studies import create_study

    call_command("migrate", verbosity=0)
    rng = random.Random(size)
    actor = User.objects.create_user(f"facilitator{size}@example.org")
    study = create_study(actor=actor, title="Simulated", method={"consensus": {"rule": "percent"}})
    round_, words = study.rounds.get(), Format("words", {}, study.scales.first())
    questions = add_questions(round_=round_, actor=actor, questions=[NewQuestion("Event", words)] * QUESTIONS)
    invitees = [Invitee(f"Simulated expert {n}", group="ABC"[n % 3]) for n in range(size)]
    experts = add_experts(study=study, actor=actor, invitees=invitees)
    for expert in experts:
        expert.score_override = rng.randint(5, 20)
    study.experts.bulk_update(experts, ["score_override"])
    open_round(round_=round_, actor=actor, with_mail=False)

    def content():
        return Content(rng.randint(1, 7), f"Because of record {rng.random()}." * (rng.random() < WITH_RATIONALE))

    store_responses(round_=round_, responses={each: {q.key: content() for q in questions} for each in experts})
    return round_.pk


def close(round_id):
    """Seconds to read through the ORM, to fetch and to close; megabytes; and seconds to close on a new worker."""
    from django.db import connection

    from elicitation.jobs.analyses import run_due_analyses
    from elicitation.jobs.catalogue import ENGINE
    from elicitation.models import Answer, Round
    from elicitation.workflow.rounds import close_round, reopen_round

    round_, times = Round.objects.get(pk=round_id), []
    for attempt in range(4):
        if attempt:
            reopen_round(round_=round_, actor=round_.study.memberships.get().user)
        start = time.perf_counter()
        close_round(round_=round_, actor=None)
        run_due_analyses(ENGINE)
        times.append(time.perf_counter() - start)
        assert round_.study.analyses.first().is_done
    ENGINE.stop()
    megabytes = peak_megabytes() + peak_megabytes(of_children=True)

    answers = Answer.objects.filter(response__round=round_id).values_list("response", "question", "value")
    with connection.cursor() as cursor:
        bare = best_time(lambda: cursor.execute(*answers.query.sql_with_params()).fetchall())
    return best_time(lambda: list(answers.all())), bare, min(times), megabytes, times[0]


def page_seconds(*round_ids):
    """Each panel's time to serve the next round's page, taken in turns so that both meet the same load."""
    from django.test import Client

    from elicitation.models import Round
    from elicitation.workflow.next_round import start_next_round
    from elicitation.workflow.panel import give_consent
    from elicitation.workflow.rounds import open_round

    client, urls = Client(SERVER_NAME="localhost"), []
    for study in (Round.objects.get(pk=round_id).study for round_id in round_ids):
        actor, expert = study.memberships.get().user, study.experts.first()
        open_round(round_=start_next_round(study=study, actor=actor), actor=actor, with_feedback=True, with_mail=False)
        give_consent(expert=expert)
        urls.append(client.get(expert.link).url)
        assert client.get(urls[-1]).text.count("The panel in round 1") == QUESTIONS
    turns = [[best_time(lambda url=url: client.get(url), repeats=1) for url in urls] for _ in range(15)]
    return [min(times) for times in zip(*turns, strict=True)]


def apart(work, *arguments):
    """Run in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), start_django) as pool:
        return pool.submit(work, *arguments).result()


def main():
    rounds = {size: apart(answered_round, size) for size in (20, 200, 2000)}
    timings = {size: apart(close, round_id) for size, round_id in rounds.items()}
    read, bare, closing, megabytes, first = timings[2000]
    print(f"2,000 × {QUESTIONS}: read {read:.3f} s, or {bare:.3f} s undecoded; close to result {closing:.3f} s")
    report("Close to result, over reading the answers", closing / read, at_most=3)
    report("The same, over fetching them undecoded", closing / bare)
    report("A worker's first analysis, over reading the answers", first / read)
    report("Peak memory, MB", megabytes, at_most=600)
    report("Ten times the answers, times as long", closing / timings[200][2], at_most=12)

    small, large = apart(page_seconds, rounds[20], rounds[2000])
    print(f"A page of {QUESTIONS} questions with feedback: {small:.3f} s for 20 experts, {large:.3f} s for 2,000")
    report("Large panel over small", large / small, at_most=1.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"CASTALIA_DATA_DIR": folder, "DATABASE_URL": "", "CELERY_BROKER_URL": ""}
        main()
