import pytest
from django.urls import reverse

from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.exhibits import Chart
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.rounds import open_round
from elicitation.workflow.segments import set_segments
from tests.support.risk_data import LINE, PIPES, ruptures_per_year, simulated_defects
from tests.support.studies import analysed, ask, play, seat

SUBURBAN = {"column": "area", "value": "Suburban"}


@pytest.fixture
def make(study, owner):
    set_segments(study=study, actor=owner, csv=LINE)

    def make(**definition):
        definition = {"monte_carlo": {"trials": 20_000, "pipes": 1}} | definition
        create_risk_model(study=study, actor=owner, kind="damage_model", name="M", definition=definition)

    return make


@pytest.fixture
def post(study, as_owner):
    def post(route, *args, **data):
        data = {"revision": study.risk_models.get(key="m").revision} | data
        return as_owner.post(reverse(f"damage-{route}", args=[study.pk, "m", *args]), data, follow=True)

    return post


def spec(study):
    return study.risk_models.get(key="m").spec


def test_one_click_asks_for_every_unbound_input_and_the_answers_reach_a_tree(study, owner, make, post):
    stated = {"source": "point", "unit": "other", "value": 1, "citation": "A test"}
    make(modifiers=[{"name": "cover", "factor": stated}, {"name": "location", "where": SUBURBAN}])
    binding = {"source": "model", "key": "m", "output": "rupture_per_year", "years": 1}
    tree = {"gates": [{"key": "G", "kind": "or", "inputs": ["E"]}], "events": [{"key": "E", "binding": binding}]}
    create_risk_model(study=study, actor=owner, kind="fault_tree", name="Tree", definition=tree)
    post("ask", input="unbound")

    rate, factor = study.rounds.get().questions.all()
    assert ("reference conditions" in rate.text, "area is “Suburban”" in factor.text) == (True, True)
    assert [spec(study).hit_rate.key, *(getattr(each.factor, "key", "") for each in spec(study).modifiers)] == [
        *(rate.key, "", factor.key)
    ]
    study.refresh_from_db()
    assert "classical" in study.parts
    # Nearly certain: twice UKOPA's rate, and three times that in the suburbs.
    answers = {rate.key: [[1.805e-3, 1.806e-3, 1.807e-3]], factor.key: [[2.999, 3, 3.001]]}
    damage, top = play(study, seat(study, 1), **answers).result.risk_models
    expected = 2 * (3 * ruptures_per_year("AB") + ruptures_per_year("CDEF"))
    assert damage.outputs["rupture_per_year"].value == pytest.approx(expected, rel=1e-3)
    assert top.outputs["top"].value == pytest.approx(expected, rel=3e-3)
    assert {each.question for each in damage.influences} == set(answers)


def test_with_no_modifier_the_panel_is_asked_about_the_line_as_it_is(study, make, post):
    make()
    post("ask", input="hit_rate")
    assert "as it is today" in study.rounds.get().questions.get().text


def test_nothing_is_asked_without_a_draft_or_from_a_stale_page(study, owner, make, post):
    make()
    assert "has changed since you opened it" in post("ask", input="hit_rate", revision=7).text
    assert not study.rounds.get().questions.exists()
    ask(study, "Q1")
    seat(study, 1)
    open_round(round_=study.rounds.get(), actor=owner)
    assert "Start the next round" in post("ask", input="hit_rate").text
    assert spec(study).hit_rate is None


def test_each_form_stores_its_part(study, make, post):
    make(records={"defects": simulated_defects(10)})
    post("hit-rate", source="point", value="1 in 500", unit="per_km_year", citation="Patrol logs")
    post("modifier-new", name="slabs", source="point", value="0,2", unit="other", citation="Trials")
    post("modifier-new", name="cover")
    post("modifier", 2, name="surveillance")
    post("remove", part="1")
    post("segments", singled_out="B, C\nB")
    post("parameters", gouge_depth_scale="1.5", folias_coefficient="0.8")
    post("monte-carlo", pipes=2, trials=5000, seed=3, wall="4", diameter=0, yield_strength=0, mean_yield_over_smys=1)
    post("records", exposure_km_years="9000", method="least-squares", is_adopted="on")

    stored = spec(study)
    assert (stored.hit_rate.value, [each.name for each in stored.modifiers]) == (0.002, ["surveillance"])
    assert (stored.singled_out, stored.monte_carlo.scatter.wall) == (["B", "C"], 0.04)
    parameters = stored.parameters()
    assert (parameters.gouge_depth.shape, parameters.gouge_depth.scale, parameters.folias_coefficient) == (
        0.674,
        1.5,
        0.8,
    )
    assert (len(stored.records.defects), stored.records.is_adopted, stored.records.exposure_km_years) == (
        17,
        True,
        9000,
    )
    post("remove", part="records")
    assert spec(study).records is None


@pytest.mark.parametrize(
    ("route", "data", "message"),
    [
        ("hit-rate", {"source": "point", "value": "0.0123", "unit": "per_km_year"}, "Say where the figure comes from"),
        ("modifier-new", {"name": "cover", "source": "point", "value": "-2", "unit": "other", "citation": "x"},
         "above zero"),
        ("segments", {"singled_out": "Nowhere"}, "no id “Nowhere”"),
        ("parameters", {"gouge_depth_shape": "-1.25"}, "above zero"),
        ("parameters", {"plain_gouge_share": "0.99"}, "at most 1"),
        ("parameters", {"folias_coefficient": "0.61", "revision": 9}, "has changed since you opened it"),
    ],
)  # fmt: skip
def test_a_refusal_says_why_and_keeps_what_was_typed(study, make, post, route, data, message):
    make()
    page = post(route, **data).text
    assert message in page
    assert all(str(typed) in page for typed in data.values())
    assert study.risk_models.get().revision == 1


def test_segments_are_paged_and_found_and_the_download_has_them_all(study, owner, as_owner, make):
    make()
    rows = "".join(f"S{n},{1000 + n}.25,{1001 + n}.25,457,9.5,X52,0.5,{200 if n == 41 else 27}\n" for n in range(60))
    header = "id,start_km,end_km,diameter_mm,wall_mm,grade,design_factor,charpy_two_thirds_j\n"
    set_segments(study=study, actor=owner, csv=header + rows)
    ids = [study.pk, analysed(study).pk]
    url = reverse("model-result", args=[*ids, "m"])
    assert ">S59<" not in as_owner.get(url).text
    assert ">S59<" in as_owner.get(url, {"page": 3}).text
    found = as_owner.get(url, {"segment": "s41"}).text
    assert all(part in found for part in (">1,041.25<", ">Charpy energy<", "120 J. Segments: S41."))
    download = as_owner.get(reverse("exhibit", args=[*ids, "model-m-segments", "csv"])).getvalue().decode()
    last = download.splitlines()[60].split(",")
    assert (last[:2], float(last[3])) == (
        ["S59", "1059.25"],
        pytest.approx(PIPES["D"]["rupture_per_km_year"], rel=1e-3),
    )


def test_every_exhibit_can_be_downloaded(study, as_owner, make):
    records = {"defects": simulated_defects(8), "exposure_km_years": 9000, "is_adopted": True}
    make(records=records, singled_out=["A"], monte_carlo={"trials": 1000, "scatter": {"wall": 0.05}})
    analysis = analysed(study)
    exhibits = model_exhibits(analysis, analysis.result.risk_models[0])
    assert len({each.name for each in exhibits}) == len(exhibits) == 14
    for each in exhibits:
        file_format = "svg" if isinstance(each, Chart) else "csv"
        response = as_owner.get(reverse("exhibit", args=[study.pk, analysis.pk, each.name, file_format]))
        assert len(response.getvalue().splitlines()) > 1, each.name


def test_another_kind_of_model_has_none_of_these_pages(study, owner, post):
    create_risk_model(study=study, actor=owner, kind="incident_history", name="M")
    assert post("parameters").status_code == post("ask").status_code == 404
