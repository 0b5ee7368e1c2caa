"""Reading typed quantiles, the classical model's pages, and its exhibits."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from elicitation.models import Study
from elicitation.reports import catalogue, drawing
from elicitation.reports.exhibits import Chart
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.web.question_kinds.quantiles.reading import Reading
from elicitation.web.question_kinds.quantiles.wording import plain
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.questionnaire import Format
from riskengine import InputError
from riskengine.classical import Item, Panel
from riskengine.formats.excalibur import write_excalibur
from riskengine.questions.quantiles import QuantilesQuestion
from tests.support.quantiles import LENGTH, RATE, choose, sow
from tests.support.studies import ask, finished, play, seat

KIND = QUESTION_KINDS["quantiles"]
SETTINGS = {
    "percentiles": "5, 25, 50, 75, 95",
    "weights": "item",
    "cut_off": "fixed",
    "level": "0,05",
    "power": "0.5",
    "overshoot": "0.1",
    "leave_out_seeds": "2",
    "leave_out_experts": "0",
}


def reading(*texts, **definition):
    return Reading(
        QuantilesQuestion(key="Q", text="Q", **definition), {f"p{at}": text for at, text in enumerate(texts)}
    )


def test_a_probability_is_read_back_with_its_odds():
    typed = reading("0,00132", "1 in 100", "20%", unit="probability")

    assert typed.value() == [0.00132, 0.01, 0.2]
    assert typed.sentence == (
        "You are 90% sure that it lies between 0.00132 (1 in 758) and 0.2. "
        "It is as likely to be above 0.01 (1 in 100) as below."
    )


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (("0.1", "", "0.3"), "all 3 boxes"),
        (("0.3", "", "0.1"), "out of order"),
        (("0.1", "soon", "0.3"), r"Middle \(50%\): “soon” is not a number"),
        (("0.1", "0.2", "1,320"), "could mean 1.32 or 1320"),
        (("0.1", "0.2", "3"), r"Highest plausible \(95%\): 3 is above the upper bound, 1"),
    ],
)
def test_what_is_no_answer_yet_says_why(texts, cause):
    with pytest.raises(InputError, match=cause):
        reading(*texts, unit="probability").value()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2025, "2025"),
        (1.5e6, "1\u202f500\u202f000"),
        (-0.00005, "−0.00005"),
        (2.5e-9, "2.5\u202f×\u202f10⁻⁹"),
        (0, "0"),
    ],
)
def test_numbers_for_experts_have_no_comma(value, text):
    assert plain(value) == text


@given(
    st.lists(
        st.floats(-1e100, 1e100).filter(lambda x: x == 0 or abs(x) > 1e-299)
        | st.integers(1, 10**6).map(lambda n: 1 / n),
        min_size=3,
        max_size=3,
    ).map(sorted),
    st.sampled_from(["", "%", "mm", "e", "0"]),
    st.booleans(),
)
def test_a_stored_answer_reads_back_exactly_and_can_be_drawn(value, unit, is_log):
    spec = QuantilesQuestion(key="Q", text="Q", unit_label=unit, is_log=is_log and value[0] > 0)
    typed = Reading(spec, KIND.fields(spec, value))

    assert typed.value() == value
    assert all(0 <= float(block["x"][:-1]) <= 100 for block in typed.sketch["blocks"])


def test_reading_back_keeps_text_as_text_and_refuses_a_bad_definition(client):
    def post(definition):
        return client.post(reverse("quantiles-read-back"), {"definition": definition, "p0": "1", "p2": "2"})

    assert "2 &lt;b&gt;" in post(json.dumps({"unit_label": "<b>"})).json()["html"]
    assert [post(each).status_code for each in ("", "[]", '{"lower": 2, "upper": 1}')] == [400] * 3


def test_settings_are_saved_and_a_bad_level_is_explained(as_owner, study):
    url = reverse("classical", args=[study.pk])
    assert "Give a level from 0 to 1" in as_owner.post(url, SETTINGS | {"level": "5"}).text
    as_owner.post(url, SETTINGS)

    study.refresh_from_db()
    saved = study.settings.classical
    assert (saved.percentiles, saved.weights, saved.level, saved.power) == ((5, 25, 50, 75, 95), "item", 0.05, 0.5)


def test_a_case_goes_in_and_out_through_the_pages(as_owner):
    items = [Item("Seed", realisation=4), Item("Target", "log")]
    files = write_excalibur(Panel(["A", "B"], items, [[[1, 5, 10]] * 2, [[7, 8, 9]] * 2]))

    def post(dtt, rls):
        sent = {"dtt": SimpleUploadedFile("Dams.dtt", dtt), "rls": SimpleUploadedFile("Dams.rls", rls)}
        return as_owner.post(reverse("excalibur-import"), sent)

    assert "Dams.dtt, line 1" in post(files.rls, files.dtt).text
    post(files.dtt, files.rls)
    study = Study.objects.get(title="Dams")
    assert finished(study).result.classical.effective_seeds == 1
    download = as_owner.get(reverse("excalibur-file", args=[study.pk, study.rounds.get().pk, "rls"]))
    assert download["Content-Disposition"] == 'attachment; filename="dams-round-1.rls"'
    assert download.content.split()[:4] == [b"1", b"Seed", b"4.00000E+0000", b"UNI"]


def test_every_exhibit_is_drawn_on_awkward_answers(as_owner, study, owner):
    experts = seat(study, 3)
    choose(study, weights="item")
    ask(study, "same", "nobody", "huge", question_format=LENGTH)
    ask(study, "narrow", "wide", question_format=RATE)
    ask(study, "zero", question_format=Format("quantiles", {"unit": "probability"}))
    sow(study, same=0, nobody=1, narrow=1.001, wide=1e-30)
    answers = {
        "same": [[0, 0, 0]] * 3,
        "nobody": ["cannot_judge"] * 3,
        "huge": [[-1e100, 0, 1e100], [1, 2, 3], None],
        "narrow": [[1, 1.001, 1.002]] * 3,
        "wide": [[1e-20, 1, 1e20], [1, 1, 1], None],
        "zero": [[0, 0, 1]] * 3,
    }
    play(study, experts, **answers)
    start_next_round(study=study, actor=owner)
    analysis = play(study, experts, **answers | {"narrow": [[1, 1.001, 1.003]] * 3})

    exhibits = list(catalogue.study_exhibits(analysis))
    for result in analysis.result.questions:
        exhibits += catalogue.question_exhibits(analysis, result)
        assert as_owner.get(reverse("question-result", args=[study.pk, analysis.pk, result.key])).status_code == 200
    assert "question-narrow-scored" in [each.name for each in exhibits]
    for each in exhibits:
        if isinstance(each, Chart):
            assert drawing.render(each, narrow=True).startswith(b"<?xml")
        else:
            assert {len(row) for row in each.rows()} == {len(each.header)}, each.name


def test_the_way_to_opening_asks_for_seeds_until_there_is_one(study, as_owner):
    def reminders():
        pages = [study.get_absolute_url(), study.rounds.get().get_absolute_url()]
        return ["Enter the true values" in as_owner.get(page).text for page in pages]

    assert reminders() == [False, False]
    ask(study, "depth", question_format=LENGTH)
    assert reminders() == [True, True]
    choose(study, weights="equal")
    assert reminders() == [False, False]
    choose(study, weights="item")
    sow(study, depth=3)
    assert reminders() == [False, False]


@pytest.mark.parametrize(("weights", "is_said"), [("global", True), ("equal", False)])
def test_the_estimates_say_when_they_are_one_experts(study, as_owner, weights, is_said):
    ask(study, "a", "b", "target", question_format=LENGTH)
    sow(study, a=4, b=6)
    choose(study, weights=weights, level=0.05)
    good_and_poor = [[1, 5, 9], [21, 22, 23]]
    analysis = play(study, seat(study, 2), a=good_and_poor, b=good_and_poor, target=good_and_poor)
    assert ("that one expert" in as_owner.get(analysis.get_absolute_url()).text) == is_said
