"""Distinctive names, addresses and profiles are planted, and then looked for wherever they must not be."""

import zipfile
from io import BytesIO

import pytest
from django.test import Client

from elicitation.jobs.mail import send_due_mail
from elicitation.models import Analysis
from elicitation.workflow.answers import Content, propose_item, submit_response
from elicitation.workflow.exclusions import exclude
from elicitation.workflow.feedback import edit_feedback
from elicitation.workflow.mail import remind
from elicitation.workflow.next_round import finish_study, start_next_round
from elicitation.workflow.panel import Invitee, add_experts, give_consent, update_expert
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.rounds import close_round, open_round, set_options
from elicitation.workflow.studies import update_study
from elicitation.workflow.weighting import override_score, set_criteria, set_profile
from tests.routes.world import TABLES, Access, build_world, routes_of
from tests.support.crawling import crawl, visible_text
from tests.support.people import signed_in, with_token
from tests.support.studies import answer, ask, finished, play, seat, words

NAME, ADDRESS, LEVEL, GROUP = "Zyxwa Qvortrup", "zq@planted.example", "Xylographer", "Wyvernists"


def contents(body):
    """A download's text, unpacked if it is a workbook or an archive."""
    if zipfile.is_zipfile(BytesIO(body)):
        with zipfile.ZipFile(BytesIO(body)) as packed:
            return " ".join(contents(packed.read(name)) for name in packed.namelist())
    return body.decode(errors="replace")


def leaks(texts, *secrets):
    assert texts
    return [(where, secret) for where, text in texts.items() for secret in secrets if secret.lower() in text.lower()]


def read_all(client, start):
    return {url: contents(page.body) for url, page in crawl(client, start).items()}


def plant(study, owner, expert):
    levels = [{"label": "Ordinary", "score": 1}, {"label": LEVEL, "score": 2}]
    set_criteria(study=study, actor=owner, criteria=[{"name": "Trade", "levels": levels}])
    update_expert(expert=expert, actor=owner, invitee=Invitee(NAME, ADDRESS, GROUP))
    for each in study.experts.all():
        set_profile(expert=each, actor=None, profile={"Trade": LEVEL if each == expert else "Ordinary"})
    override_score(expert=expert, actor=owner, score=5, reason=f"{NAME} is a {LEVEL}.")
    expert.refresh_from_db()


@pytest.fixture
def planted(study, owner, smtp):
    """Two rounds, the second open and real-time, in which the planted expert keeps signing their words."""
    reader, *others, marked = seat(study, 5, group="Engineers")
    plant(study, owner, marked)
    ask(study, "W", question_format=words(study))
    ask(study, "T", question_format=Format("text"))
    signed = f"I know best. {NAME} ({ADDRESS})"
    play(study, [reader, *others, marked], W=[2, 2, 3, 2, Content(7, signed)], T=[*[None] * 4, Content(None, signed)])
    first = study.rounds.get()
    exclude(round_=first, actor=owner, pseudonym=marked.pseudonym, key="T", reason=f"{NAME} misread it.")
    finished(study)
    edit_feedback(round_=first, actor=owner, summary="", by_group=True)
    second = start_next_round(study=study, actor=owner)
    set_options(round_=second, actor=owner, is_real_time=True, takes_proposals=True)
    open_round(round_=second, actor=owner, with_feedback=True)
    remind(round_=second, actor=owner)
    send_due_mail()
    for expert in (reader, *others, marked):
        answer(expert, "W", 3, signed if expert == marked else "")
        submit_response(expert=expert, round_=second)
    propose_item(expert=marked, round_=second, text=signed)
    return reader, marked, second


def conclude(round_, owner):
    close_round(round_=round_, actor=owner)
    finished(round_.study)
    finish_study(study=round_.study, actor=owner)
    send_due_mail()


def test_an_expert_learns_nothing_of_another(planted, owner, smtp):
    reader, marked, second = planted
    during = read_all(Client(), f"/e/{reader.token}/")
    conclude(second, owner)
    after = read_all(Client(), f"/e/{reader.token}/")
    mail = {at: message.as_string() + message.get_content() for at, message in enumerate(smtp.to(reader.email))}

    assert len(mail) == 3
    assert all("I know best. [removed] ([removed])" in "".join(pages.values()) for pages in (during, after))
    for texts in (during, after, mail):
        # Every expert is offered each level, but only on their own profile page.
        texts = {where: text for where, text in texts.items() if not str(where).endswith("/profile/")}
        assert not leaks(texts, *NAME.split(), ADDRESS, LEVEL, GROUP, marked.token, marked.pseudonym)


def test_an_analyst_and_a_study_input_get_pseudonyms_only(planted, study, owner, analyst):
    _, marked, second = planted
    conclude(second, owner)
    pages = read_all(signed_in(analyst), study.get_absolute_url())
    inputs = dict(Analysis.objects.values_list("pk", "input_json"))
    audit = dict(study.audit_events.values_list("pk", "summary"))

    assert marked.pseudonym in "".join(pages.values())
    assert not leaks(pages, *NAME.split(), ADDRESS, GROUP, marked.token)
    # The report and the archive give the weighting scheme, and so name each level once.
    assert {url: text.count(LEVEL) for url, text in pages.items() if LEVEL in text} == {
        url: 1 for url in pages if url.endswith(("/report.html", "/archive.zip"))
    }
    for texts in (inputs, audit):
        assert not leaks(texts, *NAME.split(), ADDRESS, LEVEL, GROUP, marked.token, "I know best")


@pytest.mark.parametrize("table", TABLES)
def test_no_route_gives_an_analyst_a_name_an_address_or_a_link(table, study, owner, analyst):
    world = build_world(study, owner)
    expert = world.experts[0]
    update_expert(expert=expert, actor=owner, invitee=Invitee(NAME, ADDRESS, expert.group))
    browser, script = signed_in(analyst), with_token(analyst)
    texts = {
        route.name: contents((script if route.url.startswith("/api/") else browser).get(route.url).getvalue())
        for route in routes_of(table, world)
        if route.access != Access.LINK
    }
    assert not leaks(texts, *NAME.split(), ADDRESS, expert.token)


def test_a_blind_study_never_puts_a_name_beside_a_pseudonym_or_a_link(study, owner, as_owner, smtp):
    update_study(study=study, actor=owner, is_blind=True)
    (marked,) = add_experts(study=study, actor=owner, invitees=[Invitee(NAME, ADDRESS)])
    give_consent(expert=marked)
    ask(study, "R")
    play(study, [marked, *seat(study, 3)], R=[9, 1, 1, 1])
    open_round(round_=start_next_round(study=study, actor=owner), actor=owner)
    pages = crawl(as_owner, study.get_absolute_url(), per_route=5)

    named = {url: page.body.decode() for url, page in pages.items() if NAME in visible_text(page)}
    assert not leaks(named, marked.pseudonym)
    assert not leaks({url: contents(page.body) for url, page in pages.items()}, marked.token)
