import numpy as np
import pytest

from riskengine import StudyInput, StudyResult, analyse
from riskengine.errors import InputError
from riskengine.risk_models import read_risk_model
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.editing import with_indicator, without_indicator
from riskengine.risk_models.segment_evaluation.parts import Indicator, SubIndicator
from riskengine.risk_models.segment_evaluation.working import segment_working
from riskengine.synthetic import example_line, review_rules
from riskengine.synthetic.grades import LEVEL_TERMS, QUALITY_TERMS

PRESET = SegmentEvaluation(key="m", name="Model")
PATROLS = {"sub_indicator": "patrol", "value": "daily", "risk_class": "high"}
# One sub-indicator for each input of a single rule base, so that the table gives the inputs directly.
TWO_INPUTS = {
    "indicators": [
        {"key": "a", "label": "Threat", "sub_indicators": [{"key": "x", "label": "Digging", "points": 60}]},
        {
            "key": "b",
            "label": "Guard",
            "protective": True,
            "sub_indicators": [{"key": "y", "label": "Signs", "points": 40}],
        },
    ],
    "rule_bases": [{"key": "risk", "label": "Risk", "rows": "a", "columns": "b"}],
}


def evaluated(definition=None, *, csv=None, questions=(), answers=None, weights=(1, 1, 1), others=(), excluded=()):
    experts = [{"pseudonym": f"E{n}", "weight": weight} for n, weight in enumerate(weights)]
    round_ = {"number": 1, "questions": questions, "answers": answers or {}, "exclusions": excluded}
    study = StudyInput(
        experts=experts,
        rounds=[round_ | {"respondents": [each["pseudonym"] for each in experts]}],
        segments={"csv": csv or example_line()},
        risk_models=[{"kind": "segment_evaluation", "key": "m", "name": "Model"} | (definition or {}), *others],
    )
    return StudyResult.model_validate_json(analyse(study).model_dump_json())


def result_of(*args, **options):
    return evaluated(*args, **options).risk_models[0]


def in_terms(terms):
    steps = [{"label": term, "abbreviation": "", "corners": [n / 4] * 4} for n, term in enumerate(terms)]
    return {"kind": "words", "key": "G", "text": "Patrol: weekly", "terms": steps}


def asking(*, weekly=None, security=None):
    definition = PRESET.model_dump()
    definition["indicators"][1]["sub_indicators"][2]["conditions"][2]["question"] = weekly
    definition["indicators"][2]["question"] = security
    return definition


def test_section_8_has_the_fuzzy_sets_and_crisp_values_of_table_2():
    result = result_of()
    working = segment_working(result, result.segments.id.index("8"))
    assert [result.segments.crisp[key][7] for key in ("activity", "prevention", "security")] == [0.5375, 0.55, 0.825]
    assert working.indicators[0].grade == pytest.approx([0, 0, 0.85, 0.15, 0])
    assert working.rule_bases[0].value == pytest.approx(0.489947, abs=1e-6)  # pyfuzzylite
    strongest = "If Activity level is medium and Prevention is medium, then Hazardous activity is medium"
    assert working.rule_bases[0].fired[0].in_words == strongest


def test_each_segments_working_arrives_at_its_index():
    result = result_of()
    worked = [segment_working(result, at).rule_bases[-1].value for at in range(17)]
    assert worked == pytest.approx(result.segments.index, abs=1e-6)


@pytest.mark.parametrize(
    ("inference", "expected"), [("product-sum", [0.489947, 0.962749]), ("min-max", [0.490172, 0.952255])]
)
def test_a_hierarchy_of_ones_own_agrees_with_pyfuzzylite(inference, expected):
    definition = TWO_INPUTS | {"rule_bases": [TWO_INPUTS["rule_bases"][0] | {"inference": inference}]}
    result = result_of(definition, csv="id,length_km,x,Signs\nA,3,0.5375,0.55\nB,1,0.8,0.3")
    assert result.segments.index == pytest.approx(expected, abs=1e-6)
    assert result.segments.score == pytest.approx([60 * 0.5375 + 40 * 0.45, 60 * 0.8 + 40 * 0.7])
    assert result.outputs["mean_index"].value == pytest.approx((3 * expected[0] + expected[1]) / 4, abs=1e-6)
    assert [each.length_km for each in result.index_classes] == [3, 1]


def test_weighted_votes_grade_a_condition_for_every_segment_that_has_it():
    panel = {"questions": [in_terms(QUALITY_TERMS)], "answers": {"G": [3, 4, "cannot_judge"]}, "weights": (4, 6, 9)}
    before, after = result_of(), result_of(asking(weekly="G"), **panel)
    assert after.hierarchy.sub_indicator("patrol").conditions[2].grade == pytest.approx((0, 0, 0.4, 0.6, 0))
    # The value goes from 0.625 to 0.65, at a weight of 0.3. Section 8 is not "weekly".
    rise = np.subtract(after.segments.crisp["prevention"], before.segments.crisp["prevention"])
    assert rise == pytest.approx([0 if at == 7 else 0.0075 for at in range(17)], abs=2e-6)


def test_an_excluded_vote_counts_only_in_the_findings_without_exclusions():
    panel = {"questions": [in_terms(QUALITY_TERMS)], "answers": {"G": [1, 5, 5]}, "excluded": [{"expert": "E0"}]}
    study = evaluated(asking(weekly="G"), **panel)
    kept, whole = study.risk_models[0], study.without_exclusions.risk_models[0]
    assert kept.hierarchy.sub_indicator("patrol").conditions[2].grade == (0, 0, 0, 0, 1)
    assert whole.outputs["mean_index"].value > kept.outputs["mean_index"].value
    assert whole.segments.id == []


def test_compared_weights_follow_the_labels_not_their_order():
    options = ["Aboveground facilities", "Depth of cover"]
    question = {"kind": "comparison", "key": "W", "text": "Which?", "options": options}
    result = result_of(asking(security="W"), questions=[question], answers={"W": [(1,), (3,), (9,)]})
    assert result.hierarchy.indicators[2].weights == pytest.approx((0.25, 0.75))


def test_figures_that_the_panel_has_not_given_are_named():
    definition = asking(weekly="G", security="W")
    definition["indicators"][1]["sub_indicators"][2]["conditions"][2]["grade"] = [0, 0, 1, 0, 0]
    result = result_of(definition)
    assert result.indicators[2].question is None
    assert "has not weighed the parts of Security" in result.warnings[0]
    assert "provisional" in result.warnings[1]
    assert "has not graded “Patrol: weekly”, so the stated" in result.warnings[2]


def test_a_condition_with_no_grade_stops_the_evaluation():
    definition = asking(weekly="G")
    definition["indicators"][1]["sub_indicators"][2]["conditions"][2]["grade"] = None
    assert result_of(definition).problem == "segment 1, Patrol: The condition “weekly” has not been graded yet."


@pytest.mark.parametrize("terms", [LEVEL_TERMS, QUALITY_TERMS[::-1], QUALITY_TERMS[:4]])
def test_votes_in_other_terms_are_refused(terms):
    result = result_of(asking(weekly="G"), questions=[in_terms(terms)], answers={"G": [1, 2, 3]})
    assert "was not answered in the terms of Prevention" in result.problem


def test_a_scenario_is_classed_under_the_baselines_boundaries_and_a_broken_one_says_why():
    broken = {"key": "b", "name": "Broken", "changes": [PATROLS | {"segments": ["99"]}]}
    result = result_of({"scenarios": [broken, {"key": "p", "name": "Patrols", "changes": [PATROLS]}]})
    failed, scenario = result.scenarios
    index, classes = result.under(scenario)
    boundaries = [each.lower for each in result.index_classes[1:]]
    assert failed.problem == "change 1: There is no segment “99”."
    assert scenario.changed.position == [at for at, each in enumerate(result.segments.index_class) if each == 2]
    assert classes.tolist() == [sum(value >= each for each in boundaries) for value in index]
    assert [each.count for each in scenario.index_classes] == np.bincount(classes, minlength=3).tolist()
    assert (index[scenario.changed.position] < np.take(result.segments.index, scenario.changed.position)).all()


def test_the_index_cannot_be_bound_as_a_probability():
    event = {"key": "E", "binding": {"source": "model", "key": "m", "output": "highest_index"}}
    gate = {"key": "G", "kind": "or", "inputs": ["E"]}
    tree = {"kind": "fault_tree", "key": "t", "name": "Tree", "gates": [gate], "events": [event]}
    problem = evaluated(others=[tree]).risk_models[1].problem
    assert "“relative index”, which cannot be turned into “probability”" in problem


def test_equal_segments_share_a_rank_and_overlapping_ones_are_not_one_line():
    result = result_of(TWO_INPUTS, csv="id,start_km,end_km,x,y\nA,0,2,0.2,0.5\nB,1,3,0.9,0.5\nC,3,4,0.9,0.5")
    assert result.ranks.tolist() == [3, 1, 1]
    assert not result.is_one_line
    assert "A and B overlap" in result.warnings[-1]


def test_two_sub_indicators_cannot_read_one_column():
    definition = PRESET.model_dump()
    definition["indicators"][0]["sub_indicators"][2]["label"] = "PATROL"
    with pytest.raises(InputError, match="would both read the column"):
        read_risk_model(definition)


@pytest.mark.parametrize("protective", [True, False])
@pytest.mark.parametrize("gone", ["activity", "prevention", "security", "soil"])
def test_the_rules_stay_monotone_and_whole_as_indicators_come_go_and_turn(gone, protective):
    soil = Indicator(
        key="soil", label="Soil", protective=protective, sub_indicators=[SubIndicator(key="ph", label="pH")]
    )
    added = with_indicator(PRESET, soil)
    turned = with_indicator(added, added.indicators[1].model_copy(update={"protective": protective}))
    model = without_indicator(turned, gone)
    assert [review_rules(each.hierarchy()) for each in (added, turned, model)] == [(), (), ()]
    assert (len(model.indicators), len(model.rule_bases)) == (3, 2)


def test_the_last_two_indicators_stay():
    with pytest.raises(InputError, match="need two indicators"):
        without_indicator(without_indicator(PRESET, "security"), "activity")
