from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.jobs.mail import send_due_mail
from elicitation.models import Message
from elicitation.workflow import mail
from elicitation.workflow.answers import submit_response
from elicitation.workflow.panel import leave
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import update_study
from riskengine import InputError
from tests.support.studies import answer, ask, seat


@pytest.fixture
def experts(study):
    return seat(study, 3)


@pytest.fixture
def draft(study, experts):
    return ask(study, "R")[0].round


def states():
    return list(Message.objects.order_by("expert__name").values_list("state", flat=True))


def test_each_expert_gets_one_invitation_with_their_own_link(draft, experts, owner, smtp):
    open_round(round_=draft, actor=owner)
    mail.invite(round_=draft, actor=owner)
    send_due_mail()
    send_due_mail()

    assert len(smtp.messages) == 3
    for expert in experts:
        (message,) = smtp.to(expert.email)
        assert [each for each in experts if each.link in message.get_content()] == [expert]


def test_reminders_go_only_to_those_who_have_not_finished_or_left(draft, experts, owner, smtp):
    open_round(round_=draft, actor=owner, with_mail=False)
    for expert in experts:
        answer(expert, "R", 5)
    submit_response(expert=experts[0], round_=draft)
    leave(expert=experts[1], actor=None)
    mail.remind(round_=draft, actor=owner)
    send_due_mail()

    assert [message.recipients for message in smtp.messages] == [[experts[2].email]]


def test_mail_waits_while_the_server_is_down_and_a_refused_address_stops_no_other(draft, experts, owner, smtp):
    smtp.stop()
    open_round(round_=draft, actor=owner)
    send_due_mail()
    assert states() == ["waiting"] * 3
    assert all(message.error for message in Message.objects.all())

    smtp.refused.add(experts[0].email)
    smtp.start()
    Message.objects.update(due_at=timezone.now() - timedelta(seconds=1))
    send_due_mail()
    assert states() == ["failed", "sent", "sent"]


def test_without_a_server_messages_are_held_and_the_links_can_be_downloaded(study, draft, experts, owner, as_owner):
    open_round(round_=draft, actor=owner)
    links = as_owner.get(f"{study.get_absolute_url()}panel/links.csv").getvalue().decode()

    assert states() == ["held"] * 3
    assert all(expert.link in links for expert in experts)


def test_a_title_cannot_add_a_header_or_a_placeholder(study, draft, owner, smtp):
    update_study(study=study, actor=owner, title="Ärger {link}\r\nBcc: other@example.org")
    open_round(round_=draft, actor=owner)
    send_due_mail()

    assert smtp.messages[0]["Subject"].lstrip() == "Ärger {link} Bcc: other@example.org: Round 1 is open"
    assert "Bcc" not in smtp.messages[0]


@pytest.mark.parametrize(("body", "cause"), [("Hello {nmae} {link}", "not a placeholder"), ("Hello", "needs {link}")])
def test_a_template_that_would_not_work_is_refused(study, owner, body, cause):
    with pytest.raises(InputError, match=cause):
        mail.save_template(study=study, actor=owner, kind="invitation", subject="Hello", body=body)
