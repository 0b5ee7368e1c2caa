from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from elicitation.workflow.briefing import attach, detach, set_briefing
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import create_study
from tests.support.studies import ask, play, seat


@pytest.fixture
def draft(study):
    return ask(study, "R")[0].round


@pytest.fixture
def picture(draft, owner):
    Image.new("RGB", (2, 2)).save(content := BytesIO(), "PNG")
    return attach(round_=draft, actor=owner, name="site.txt", description="The site", content=content.getvalue())


def test_a_file_reaches_only_this_panel_and_only_once_its_round_has_opened(study, draft, picture, owner, client):
    (expert,), (stranger,) = seat(study, 1), seat(create_study(actor=owner, title="Other"), 1)
    own, other = (reverse("expert-file", args=[each.token, picture.pk]) for each in (expert, stranger))
    assert client.get(own).status_code == 404

    open_round(round_=draft, actor=owner)
    assert client.get(own)["Content-Type"] == "image/png"
    assert client.get(other).status_code == 404


def test_a_closed_round_keeps_the_briefing_that_it_had(study, draft, picture, owner):
    set_briefing(round_=draft, actor=owner, text="First")
    play(study, seat(study, 1), R=[5])
    second = start_next_round(study=study, actor=owner)
    set_briefing(round_=second, actor=owner, text="Second")
    detach(round_=second, actor=owner, attachment=picture)

    assert [(each.briefing, each.attachments.count()) for each in study.rounds.all()] == [("First", 1), ("Second", 0)]


def test_a_file_that_could_carry_a_script_is_refused(study, draft, as_owner):
    file = SimpleUploadedFile("map.png", b"<svg><script>alert(1)</script></svg>")
    page = as_owner.post(reverse("briefing", args=[study.pk, draft.pk]), {"file": file, "description": "Map"})

    assert "map.png: This is not a PDF" in page.text
    assert not study.attachments.exists()


def test_a_briefing_is_formatted_but_carries_no_markup_of_its_own(study, draft, owner, as_owner):
    set_briefing(
        round_=draft, actor=owner, text="**Note** <script>x</script> ![a](//elsewhere.invalid/a.png) [b](javascript:x)"
    )
    page = as_owner.get(reverse("preview", args=[study.pk, draft.pk])).text

    assert "<strong>Note</strong> &lt;script&gt;" in page
    assert 'src="//elsewhere' not in page
    assert 'href="javascript' not in page
