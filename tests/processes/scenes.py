"""A study with an open round in a running installation, and people who use it over HTTP."""

import secrets
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count

import psutil
import requests
from django.urls import reverse

from elicitation.models import Answer, User
from elicitation.workflow.accounts import create_token
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import create_study
from tests.support.people import signed_in
from tests.support.servers import PATIENCE_SECONDS
from tests.support.services import eventually
from tests.support.studies import ask, seat


def together(*acts):
    with ThreadPoolExecutor(len(acts)) as pool:
        return [future.result() for future in [pool.submit(act) for act in acts]]


class Scene:
    def __init__(self, installation, *, experts=4, questions=5):
        self.installation = installation
        self.owner = User.objects.create_user(f"{secrets.token_hex(6)}@example.org", "a password")
        self.study = create_study(actor=self.owner, title="Faults")
        self.experts = seat(self.study, experts)
        self.questions = ask(self.study, *(f"q{number}" for number in range(questions)))
        self.round = self.study.rounds.get()
        open_round(round_=self.round, actor=self.owner, with_mail=False)
        self.cookies = {"sessionid": signed_in(self.owner).cookies["sessionid"].value, "csrftoken": "c" * 32}
        self.acknowledged = {}  # (expert, question): (revision, value)

    def request(self, method, path, *, address=None, headers=(), **options):
        headers = self.installation.headers | dict(headers)
        url = (address or self.installation.address) + path
        return requests.request(
            method, url, headers=headers, allow_redirects=False, timeout=PATIENCE_SECONDS, **options
        )

    def as_facilitator(self, method, path, **options):
        headers = {"Origin": self.installation.base_url, "X-CSRFToken": self.cookies["csrftoken"]}
        return self.request(method, path, headers=headers, cookies=self.cookies, **options)

    def bearer(self, user):
        return {"Authorization": f"Bearer {create_token(user=user, name='Test', can_write=True)}"}

    def close(self, **options):
        path = reverse("round-close", args=[self.study.pk, self.round.pk])
        return self.as_facilitator("POST", path, data={"include_unfinished": "on"}, **options)

    def save(self, expert, question, value, *, revision=None, rationale="", **options):
        """As autosave.js does. By default it replaces the last acknowledged answer."""
        if revision is None:
            revision = self.acknowledged.get((expert, question), (0,))[0]
        fields = {"value": value, "revision": revision, "rationale": rationale}
        data = {f"q{question.pk}-{name}": text for name, text in fields.items()}
        path = reverse("expert-save", args=[expert.token, self.round.pk, question.pk])
        reply = self.request("POST", path, data=data, **options)
        if reply.status_code == 200:
            self.acknowledged[expert, question] = (int(reply.json()["fields"]["revision"]), value)
        return reply

    def answer_once(self):
        for value, expert in enumerate(self.experts, start=1):
            assert self.save(expert, self.questions[0], value).status_code == 200
        return self

    @contextmanager
    def experts_saving(self):
        """Each expert keeps changing their answers, and repeats a save that got no clear reply."""
        crowd = Crowd(self)
        with ThreadPoolExecutor(len(self.experts)) as pool:
            futures = [pool.submit(crowd.keep_saving, expert) for expert in self.experts]
            try:
                crowd.make_progress()
                yield crowd
            finally:
                crowd.deadline = time.monotonic() + PATIENCE_SECONDS
                crowd.stop.set()
            for future in futures:
                future.result()

    def analysis_in(self, *states):
        return eventually(lambda: self.study.analyses.filter(state__in=states).first(), PATIENCE_SECONDS)

    def assert_nothing_lost(self):
        """Every acknowledged answer is stored and analysed, and the close has exactly one finished analysis."""
        analysis = self.analysis_in("done", "failed")
        assert [(each.state, each.error) for each in self.study.analyses.all()] == [("done", "")]
        assert self.study.audit_events.filter(action="round.closed").count() == 1

        stored = Answer.objects.filter(question__round=self.round).select_related("question", "response__expert")
        assert self.acknowledged
        assert {(a.response.expert, a.question): (a.revision, a.value) for a in stored} == self.acknowledged
        frozen = analysis.input.rounds[0]
        for (expert, question), (_, value) in self.acknowledged.items():
            assert frozen.answers[question.key][frozen.respondents.index(expert.pseudonym)] == value
        assert sum(result.n for result in analysis.result.questions) == len(self.acknowledged)
        return analysis


class Crowd:
    def __init__(self, scene):
        self.scene, self.stop, self.deadline = scene, threading.Event(), float("inf")
        self.saved, self.failures, self.refused = [], [], []

    def make_progress(self):
        enough = len(self.saved) + 5 * len(self.scene.experts)
        eventually(lambda: len(self.saved) >= enough, PATIENCE_SECONDS)

    def keep_saving(self, expert):
        questions = self.scene.questions
        for turn in count():
            lap, place = divmod(turn, len(questions))
            reply = self._insist(expert, questions[place], 1 + (lap + place) % 9)
            if reply["state"] == "refused":
                self.refused.append(reply["message"])
                return
            assert (reply["state"], reply["fields"]["revision"]) == ("saved", str(lap + 1))
            self.saved.append(expert)
            if self.stop.is_set():
                return

    def _insist(self, *save):
        while time.monotonic() < self.deadline:
            try:
                if (reply := self.scene.save(*save)).status_code < 500:
                    return reply.json()
                self.failures.append(reply.status_code)
            except requests.RequestException as error:
                self.failures.append(error)
            time.sleep(0.2)
        raise AssertionError("The server never came back.")


@contextmanager
def engine_paused(installation):
    """Makes the next analysis last as long as a test needs."""
    warm_up = Scene(installation).answer_once()
    warm_up.close()
    warm_up.assert_nothing_lost()
    engine = installation.engine()
    engine.suspend()
    try:
        yield engine
    finally:
        with suppress(psutil.NoSuchProcess):
            engine.resume()


@contextmanager
def paused(process):
    process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)
