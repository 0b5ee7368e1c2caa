import json
import sys
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from elicitation.jobs import imports as job
from elicitation.models import Answer, Upload
from elicitation.workflow.imports import uploads
from elicitation.workflow.imports.answers import describing, storing
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts, leave
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import create_study, update_study
from tests.support.importing import LIKELIHOOD, preview_round, stored_answers
from tests.support.studies import answer, ask, finished, seat, words

EXPORTS = [
    "qualtrics-labels.csv",
    "qualtrics-values-utf16.tsv",
    "surveymonkey.csv",
    "google-forms.csv",
    "microsoft-forms.xlsx",
    "microsoft-forms-resaved.csv",
    "limesurvey-codes.csv",
    "redcap-raw.csv",
    "redcap-labels.csv",
]
WIDE = "Email,Pain,Sleep\na@example.org,7,2\nb@example.org,9,\nc@example.org,8,3\n"
WIDE_ANSWERS = {
    "a@example.org": {"Pain": "7", "Sleep": "2"},
    "b@example.org": {"Pain": "9"},
    "c@example.org": {"Pain": "8", "Sleep": "3"},
}


@pytest.fixture
def preview(as_owner, study):
    return lambda content, **options: preview_round(as_owner, study, content, **options)


@pytest.mark.parametrize("name", EXPORTS)
def test_each_tools_export_becomes_the_expected_closed_round(name, preview, study, reference_dir):
    folder = reference_dir / "survey-exports"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))

    page = preview((folder / name).read_bytes(), name=name, scale=LIKELIHOOD)
    set_aside = [{"respondent": who or None, "reason": reason} for _, who, reason in page.rows("Rows set aside")]
    assert set_aside == expected["files"][name]["left_out"]
    assert not study.experts.exists()
    page.confirm()

    round_ = study.rounds.get(state="closed")
    *rated, comments = round_.questions.values_list("text", flat=True)
    stored = stored_answers(round_)
    keys = dict(zip(expected["questions"], rated, strict=True))
    spelling = {term.capitalize(): term for term in expected["scale"]} | {None: None}
    answers = {who: {key: spelling[said.get(text)] for key, text in keys.items()} for who, said in stored.items()}
    assert answers == expected["answers"]
    assert {who: said[comments] for who, said in stored.items() if comments in said} == expected["comments"]
    if name not in ("limesurvey-codes.csv", "redcap-raw.csv"):  # these hold codes in place of wordings
        assert rated == list(expected["questions"].values())
    assert finished(study).is_done
    assert not Upload.objects.exists()


def test_a_second_import_changes_nothing_however_the_table_is_saved_or_read(preview, study):
    preview(WIDE).confirm()
    resaved = "Title\n\nEMAIL;sleep;Pain\nC@example.org;3;8\na@example.org;2;7,0\nb@example.org;;9\n"

    for page in (preview(WIDE), preview(resaved), preview(WIDE).correct({"use:C": "ignored"})):
        assert "already imported, as Round 1" in page.text
        page.confirm()

    assert (study.rounds.count(), study.experts.count(), Answer.objects.count()) == (1, 3, 5)


def test_a_round_in_which_nobody_moved_can_be_imported_on_request(preview, study):
    preview(WIDE).confirm()
    preview(WIDE).correct({"repeat": "import"}).confirm()
    assert [stored_answers(each) for each in study.rounds.all()] == [WIDE_ANSWERS, WIDE_ANSWERS]


def test_a_later_round_keeps_its_experts_and_question_keys(preview, study):
    preview(WIDE).confirm()
    preview("Email,Mood,sleep,Aches\nA@EXAMPLE.ORG,5,4,6\nd@example.org,5,4,6\n").correct(
        {"question:Aches": "Q1"}
    ).confirm()

    first, second = study.rounds.all()
    assert dict(second.questions.values_list("key", "text")) == {"Q1": "Pain", "Q2": "Sleep", "Q3": "Mood"}
    assert stored_answers(second)["a@example.org"] == {"Pain": "6", "Sleep": "4", "Mood": "5"}
    assert stored_answers(first) == WIDE_ANSWERS
    assert study.experts.count() == 4


def test_a_question_retired_earlier_comes_back_under_its_key(preview, study, owner):
    preview(WIDE).confirm()
    draft = start_next_round(study=study, actor=owner, carry={"Q1": "Pain"})
    preview("Email,Sleep\na@example.org,5\n").confirm()
    assert Answer.objects.get(question__round=draft).question.key == "Q2"


def test_weights_reach_the_pooled_result(as_owner, owner):
    study = create_study(actor=owner, title="Outcomes", starting_point="consensus")
    preview_round(as_owner, study, "Expert;Weight;Pain\nA1;0,75;9\nB2;0,25;1\n").confirm()
    assert finished(study).result.questions[0].weighted_mean == pytest.approx(7)  # 0.75 * 9 + 0.25 * 1


def test_a_long_table_gives_one_of_its_rounds_with_reasons_and_groups(preview, study):
    page = preview(
        "Round,Expert,Group,Question,Answer,Comment\n"
        "1,A1,Nurses,Pain,7,It wakes them\n1,A1,Nurses,Sleep,Unable to rate,\n2,A1,Nurses,Pain,8,\n"
    )
    assert not page.can_confirm
    page.correct({"round": "1"}).confirm()

    assert list(Answer.objects.order_by("pk").values_list("value", "rationale")) == [
        (7, "It wakes them"),
        ("cannot_judge", ""),
    ]
    assert study.experts.get().group == "Nurses"
    assert "already imported" not in preview("Round,Expert,Question,Answer\n2,A1,Pain,8\n").text


def test_comments_beside_each_rating_are_its_rationale_and_other_text_stays_out(preview, study):
    page = preview("Email,Employer's site,Pain,Comments,Sleep,Comments\na@example.org,North depot,7,Sharp,2,Rare\n")
    assert [row[0] for row in page.rows("Columns left out")] == ["Employer's site"]
    page.confirm()
    assert set(Answer.objects.values_list("question__text", "rationale")) == {("Pain", "Sharp"), ("Sleep", "Rare")}


def test_every_bad_cell_is_named_and_can_be_given_a_meaning(preview, study):
    page = preview("Name,Rust,Dents\nA1,High,Moderate\nB2,Low,High\nC3,Moderate,Low\n", scale=LIKELIHOOD)
    assert "Row 2, column Dents" in page.text
    assert "Also row 4, column Rust" in page.text
    page.client.post(page.address, {"confirm": ""})
    assert not Answer.objects.exists()

    page.correct({"meaning:Moderate": "Medium"}).confirm()
    assert stored_answers(study.rounds.get())["C3"] == {"Rust": "Medium", "Dents": "Low"}


def test_the_same_ratings_of_other_questions_are_no_repeat(preview):
    preview(WIDE).confirm()
    assert "Round 2 will gain" in preview(WIDE.replace("Pain", "Mood")).text


def test_a_mistyped_address_does_not_make_its_expert_a_stranger(preview):
    assert (
        'Row 3, column Email: "b@example" is not an address' in preview(WIDE.replace("b@example.org", "b@example")).text
    )


def test_matches_that_rest_on_a_number_alone_are_pointed_out(preview):
    preview("ID,Pain\n1,7\n2,8\n").confirm()
    text = preview("ID,Q1\n1,6\n2,8\n").text
    assert "Matched by key, not by wording: 1 question" in text
    assert "Matched by name, not by address: 2 experts" in text


def test_a_fraction_is_never_rounded_into_a_rating(preview):
    assert '"7.5" is not on the scale' in preview("Name,Pain\nA1,7.5\nB2,3\nC3,4\n").text


def test_the_scale_is_asked_for_unless_the_questions_settle_it(preview, as_owner, study):
    page = preview("Name,Question K\nA1,2\n", scale="")
    assert "Say which scale" in page.text
    assert page.correct({"scale": "numbers", "range": "0 to 4"}).can_confirm

    ask(study, "K", question_format=words(study))
    assert as_owner.get(reverse("round-import", args=[study.pk])).context["form"]["scale"].value() == LIKELIHOOD
    assert "It matches K, which is not answered on this scale" in preview("Name,Question K\nA1,2\n").text


def test_those_who_left_or_are_not_wanted_are_set_aside_in_sight(preview, study, owner):
    gone, _ = add_experts(
        study=study, actor=owner, invitees=[Invitee("", "a@example.org"), Invitee("", "b@example.org")]
    )
    leave(expert=gone, actor=owner)
    page = preview(WIDE).correct({"newcomers": "set_aside"})
    assert page.rows("Rows set aside") == [
        ["2", "a@example.org", "has declined"],
        ["4", "c@example.org", "not on the panel"],
    ]
    page.confirm()
    assert list(stored_answers(study.rounds.get())) == ["b@example.org"]
    assert "not on the panel (1)" in study.audit_events.get(action="round.imported").summary


def test_nameless_rows_of_two_rounds_are_not_taken_for_the_same_people(preview, study):
    preview("Pain,Sleep\n7,2\n8,3\n").confirm()
    preview("Pain,Sleep\n6,2\n8,4\n").confirm()
    assert study.experts.count() == 4


def test_an_open_round_gains_answers_and_loses_none(preview, study, owner):
    first, _ = seat(study, 2)
    ask(study, "A", "B")
    open_round(round_=study.rounds.get(), actor=owner)
    answer(first, "A", 1)
    table = "Email,A,B\nexpert1@example.org,9,8\nexpert2@example.org,7,6\n"

    assert "has no such question" in preview(table.replace(",B", ",Other")).text
    for _ in range(2):
        preview(table).confirm()

    assert stored_answers(study.rounds.get(state="open")) == {
        "expert1@example.org": {"Question A": "1", "Question B": "8"},
        "expert2@example.org": {"Question A": "7", "Question B": "6"},
    }


def test_a_blind_study_takes_no_table(as_owner, study, owner):
    update_study(study=study, actor=owner, is_blind=True)
    response = as_owner.post(reverse("round-import", args=[study.pk]), {"text": WIDE, "scale": "numbers"})
    assert "A blind study takes no imported answers" in response.text
    assert not Upload.objects.exists()


def test_a_preview_that_the_study_has_outrun_is_shown_again(preview, study):
    page = preview(WIDE)
    preview(WIDE.replace("7", "6")).confirm()
    assert "Nothing is imported yet" in page.confirm().text
    assert study.rounds.count() == 1


class TestALargeImport:
    @pytest.fixture
    def page(self, preview, monkeypatch):
        monkeypatch.setattr(describing, "MOST_ANSWERS_AT_ONCE", 2)
        return preview(WIDE).confirm()

    def test_is_a_job_that_keeps_no_copy_of_the_table(self, page, study):
        assert "Waiting to start" in page.text
        assert not Answer.objects.exists()
        job.run_due_imports()
        job.run_due_imports()
        assert stored_answers(study.rounds.get(state="closed")) == WIDE_ANSWERS
        assert "Imported 5 answers from 3 experts" in page.client.get(page.address).text
        assert not Upload.objects.get().content

    def test_leaves_nothing_when_its_worker_stops_and_is_taken_up_again(self, page, study, monkeypatch):
        with monkeypatch.context() as patch:
            patch.setattr(storing, "close_round", lambda **_: sys.exit())
            with pytest.raises(SystemExit):
                job.run_due_imports()
        job.run_due_imports()  # the lease still stands
        assert (Answer.objects.count(), study.experts.count()) == (0, 0)

        Upload.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
        job.run_due_imports()
        assert stored_answers(study.rounds.get(state="closed")) == WIDE_ANSWERS

    def test_gives_up_after_three_attempts_and_can_be_previewed_again(self, page):
        Upload.objects.update(attempts=3)
        job.run_due_imports()
        assert "The worker stopped 3 times" in page.client.get(page.address).text
        assert "Ready to import" in page.client.post(page.address, follow=True).text

    def test_is_not_read_again_to_be_queued_unless_a_choice_has_changed(self, page, preview, monkeypatch):
        assert "Nothing is imported yet" in preview(WIDE).confirm(**{"use:C": "ignored"}).text
        unchanged = preview(WIDE)
        monkeypatch.delattr(uploads, "preview_upload")
        assert "Waiting to start" in unchanged.confirm().text

    def test_queued_twice_is_stored_once(self, page, preview, study):
        preview(WIDE).confirm()
        job.run_due_imports()
        assert (study.rounds.count(), Answer.objects.count()) == (1, 5)
