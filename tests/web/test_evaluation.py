"""The editor and the results of a segment evaluation, with forms sent back as a browser would send them."""

import numpy as np
import pytest
from django.urls import reverse
from lxml import html
from matplotlib.figure import Figure

from elicitation.reports.catalogue import find_exhibit
from elicitation.reports.risk_models.segment_evaluation.ranking import strip_chart
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.evaluation import ask_panel, start_evaluation
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from riskengine.synthetic import example_line
from riskengine.synthetic.rules import DEFAULT_GRID
from tests.support.people import signed_in
from tests.support.studies import analysed, ask, finished, play, seat, words


@pytest.fixture
def model(study, owner):
    set_segments(study=study, actor=owner, csv=example_line())
    return start_evaluation(study=study, actor=owner)[0]


@pytest.fixture
def send(as_owner, study, model):
    def send(route, *args, **changes):
        url = reverse(f"evaluation-{route}", args=[study.pk, model.key, *args])
        form = html.fromstring(as_owner.get(url).content).xpath("//main//form[.//input[@name='revision']]")[0]
        fields = dict(form.form_values()) | {name.replace("__", "-"): value for name, value in changes.items()}
        return as_owner.post(url, fields, follow=True).content.decode()

    return send


def spec_of(study):
    return study.risk_models.first().spec


def wordings(study):
    return set(study.rounds.last().questions.values_list("text", flat=True))


def test_a_second_model_uses_the_grades_already_asked(study, owner, model):
    play(study, seat(study, 1), Q1=[1])
    second = create_risk_model(study=study, actor=owner, kind="segment_evaluation", name="Second")
    assert ask_panel(model=second, actor=owner) == []
    assert second.spec.asks() == model.spec.asks()


def test_a_grade_is_neither_ranked_nor_a_probability(study, owner, as_owner, model):
    ask(study, "leak", question_format=words(study))
    event = {"key": "E", "binding": {"source": "question", "key": "Q1"}}
    tree = {"gates": [{"key": "G", "kind": "or", "inputs": ["E"]}], "events": [event]}
    create_risk_model(study=study, actor=owner, kind="fault_tree", key="tree", name="Tree", definition=tree)
    analysis = play(study, seat(study, 4), Q1=[5, 5, 5, 4], leak=[2, 2, 2, 2])

    results = {each.key: each for each in analysis.result.questions}
    assert (results["Q1"].rank, results["Q1"].probability, results["leak"].rank) == (None, None, 1)
    assert "cannot be turned into “probability”" in analysis.result.risk_models[-1].problem
    assert [row[0] for row in find_exhibit(analysis, "words").rows()] == ["Question leak"]
    assert next(iter(find_exhibit(analysis, "grades").rows()))[1:4] == ["Very high", 4, "High 25%, Very high 75%"]
    page = as_owner.get(reverse("question-result", args=[study.pk, analysis.pk, "Q1"])).text
    assert "Leading grade" in page
    assert "possibility" not in page.lower()


@pytest.mark.parametrize(("never", "daily", "is_said"), [(1, 5, False), (3, 3, False), (5, 1, True)])
def test_grades_that_run_backwards_are_pointed_out(study, model, never, daily, is_said):
    warnings = play(study, seat(study, 1), Q18=[never], Q21=[daily]).result.risk_models[0].warnings
    reversals = [each for each in warnings if "reverse" in each]
    assert [each.startswith("Patrol: by the panel's grades “daily” is riskier") for each in reversals] == [
        True
    ] * is_said


def test_editing_a_grading_question_keeps_it_a_grade(study, as_owner, model):
    question = study.rounds.get().questions.get(key="Q1")
    url = reverse("question", args=[study.pk, question.round_id, question.pk])
    form = html.fromstring(as_owner.get(url).content).xpath("//main//form[.//select[@name='kind']]")[0]
    assert as_owner.post(url, dict(form.form_values()) | {"help_text": "Within 200 m."}).status_code == 302
    question.refresh_from_db()
    assert (question.help_text, question.definition["is_grade"]) == ("Within 200 m.", True)


def test_new_questions_need_a_draft_round(study, owner, send):
    play(study, seat(study, 1), Q1=[1])
    send("conditions", "patrol", form__4__label="twice a week")
    with pytest.raises(WorkflowError, match="Start the next round first"):
        ask_panel(model=study.risk_models.get(), actor=owner)


def test_saving_untouched_forms_changes_nothing(study, send):
    before = spec_of(study)
    for page in [
        ("indicator", "security"),
        ("conditions", "cover_depth"),
        ("rule-base", "failure_likelihood"),
        ("scoring",),
    ]:
        send(*page)
    assert (spec_of(study), study.risk_models.get().revision) == (before, 2 + 4)


def test_a_reworded_condition_loses_its_question_and_is_asked_again(study, owner, send):
    send("conditions", "patrol", form__2__label="twice a week", form__2__stated="(0, 0, 0.4, 0.6, 0)")
    condition = spec_of(study).indicators[1].sub_indicators[2].conditions[2]
    assert (condition.question, condition.grade) == (None, [0, 0, 0.4, 0.6, 0])
    assert "Patrol: weekly" not in wordings(study)
    assert [each.text for each in ask_panel(model=study.risk_models.get(), actor=owner)] == ["Patrol: twice a week"]


@pytest.mark.parametrize(
    ("page", "changes", "cause"),
    [
        (("conditions", "cover_depth"), {"form__1__lower": "0.25"}, "overlap"),
        (("conditions", "patrol"), {"form__1__stated": "superb"}, "“superb” is not understood"),
        (("conditions", "patrol"), {"form__1__label": "DAILY"}, "appears 2 times"),
        (("indicator", "security"), {"form__0__weight": "-3.5"}, "not negative"),
        (("indicator", "security"), {"terms": "poor, fair"}, "five different terms"),
        (("rule-base", "hazardous_activity"), {"sigma": "0.0125"}, "between 0.04 and 1"),
        (("scoring",), {"points__patrol": "-12.5"}, "must not be negative"),
        (("scenario-new",), {"name": "Empty"}, "at least one change"),
        (
            ("scenario-new",),
            {"name": "Odd", "form__0__target": "patrol:other", "form__0__value": "1.75"},
            "between 0 and 1",
        ),
        (("indicator", "security"), {"label": "Defences", "revision": "1"}, "has changed since you opened it"),
    ],
)
def test_a_refusal_gives_its_cause_and_keeps_what_was_typed(study, send, page, changes, cause):
    before = spec_of(study)
    shown = send(*page, **changes)
    assert cause in shown
    assert all(f'value="{value}"' in shown for value in changes.values())
    assert spec_of(study) == before


def test_changing_the_sub_indicators_lets_go_of_their_comparison_and_keeps_100_points(study, send):
    shown = send("indicator", "security", form__1__DELETE="on", form__2__label="Slabs", form__2__weight="1")
    security = spec_of(study).indicators[2]
    assert [(sub.key, sub.points) for sub in security.sub_indicators] == [
        ("cover_depth", pytest.approx(19.5 / 0.895)),
        ("slabs", 0),
    ]
    assert security.question is None
    assert "Ask the panel again" in shown
    assert not [text for text in wordings(study) if text.startswith(("Security", "Aboveground"))]


def test_a_renamed_sub_indicator_keeps_its_column_but_not_the_panels_grades(study, send):
    send("indicator", "prevention", form__2__label="Drone flights")
    sub = spec_of(study).indicators[1].sub_indicators[2]
    assert (sub.key, {each.question for each in sub.conditions}) == ("patrol", {None})


def test_a_new_indicator_joins_the_chain_and_can_be_deleted(study, send):
    before = spec_of(study)
    send("indicator-new", label="土壤", form__0__label="Soil movement", form__0__weight="1")
    spec = spec_of(study)
    assert (spec.rule_bases[-1].rows, spec.rule_bases[-1].columns) == ("failure_likelihood", spec.indicators[-1].key)
    assert 'no column "soil_movement"' in analysed(study).result.risk_models[0].problem
    send("indicator", spec.indicators[-1].key, delete="")
    assert spec_of(study) == before


def test_the_grid_names_gaps_and_reversed_rules_and_can_be_restored(study, send):
    shown = send("rule-base", "hazardous_activity", cell04="", cell40="0")
    assert "no rule for when Activity level is very low and Prevention is excellent" in shown
    assert "Worse Activity level lowers risk" in shown
    assert "worse input never lowers risk" in send("rule-base", "hazardous_activity", reset="")
    assert spec_of(study).rule_bases[0].built().grid == DEFAULT_GRID


def test_points_are_scaled_to_100_and_the_classes_can_change(study, send):
    assert "came to 200" in send("scoring", points__patrol="112", classes="2")
    result = analysed(study).result.risk_models[0]
    assert result.hierarchy.sub_indicator("patrol").points == 56
    assert [each.name for each in result.index_classes] == ["low", "high"]


def test_a_scenario_on_named_segments_is_saved_edited_and_deleted(study, as_owner, send):
    deeper = {"form__0__target": "cover_depth:other", "form__0__value": "0,3 m", "form__0__where": "named"}
    send("scenario-new", name="Erosion", form__0__segments="9, 11", **deeper)
    send("scenario", "erosion", name="Washout")
    page = as_owner.get(
        reverse("evaluation-scenario-result", args=[study.pk, finished(study).pk, spec_of(study).key, "erosion"])
    )
    assert "Depth of cover becomes “0,3 m” on segments 9, 11." in page.text
    assert "It makes 2 segments worse." in page.text
    send("scenario", "erosion", delete="")
    assert spec_of(study).scenarios == []


def test_analysts_see_the_model_without_its_controls(model, analyst):
    page = signed_in(analyst).get(model.get_absolute_url()).text
    assert "Depth of cover" in page
    assert "Add an indicator" not in page


@pytest.fixture
def long_line(study, owner, model):
    """2,000 quiet segments, but for one that is a metre long and as bad as can be."""
    header = "id,start_km,end_km," + ",".join(sub.key for sub in model.spec.hierarchy().sub_indicators)
    rows = [f"S{n},{n},{n + 1},0.5,{n % 7 / 10},none,clear,adequate,daily,incomplete,1.2,none" for n in range(2000)]
    rows[1234] = "<b>S1234,1234,1234.001,500,frequent,high,unmarked,none,never,none,0.2,many"
    set_segments(study=study, actor=owner, csv="\n".join([header, *rows]))
    return analysed(study)


def test_a_long_lines_chart_still_shows_one_short_bad_segment(long_line):
    result, figure = long_line.result.risk_models[0], Figure()
    strip_chart(result).draw(figure)
    bars = np.array([path.vertices[1] for path in figure.axes[0].collections[0].get_paths()])
    assert len(bars) == 400
    assert bars[bars[:, 1] > 0.9].tolist() == [[1230, result.segments.index[1234]]]


def test_a_large_result_is_parsed_once_and_never_stands_in_for_a_later_one(study, owner, model, monkeypatch):
    monkeypatch.setattr("elicitation.models.analyses.LARGE_RESULT", 0)
    first = analysed(study)
    assert first.result is study.analyses.get().result
    set_segments(study=study, actor=owner, csv="\n".join(example_line().splitlines()[:4]))
    assert [len(each.result.risk_models[0].segments.id) for each in (analysed(study), study.analyses.last())] == [3, 17]


def test_a_long_ranking_is_paged_filtered_and_searched(long_line, study, model, as_owner):
    def listed(**query):
        page = as_owner.get(reverse("model-result", args=[study.pk, long_line.pk, model.key]), query)
        return html.fromstring(page.content).xpath("//*[@id='segments']//tbody//a/text()")

    assert (len(listed()), listed()[0]) == (50, "Segment <b>S1234")
    assert listed(show="high") == ["Segment <b>S1234"]
    assert sorted(listed(find="s199")) == sorted(f"Segment S{n}" for n in [199, *range(1990, 2000)])
    assert listed(show="high", find="s199") == []
