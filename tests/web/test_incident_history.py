import pytest
from django.urls import reverse

from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.exhibits import Chart
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.risk_models import create_risk_model
from tests.support.importing import PreviewPage
from tests.support.studies import ask, play, seat

INCIDENTS = [
    {"cause": "Corrosion", "count": 6, "year": 2020, "state": "OH"},
    {"cause": "Digging <b>$x$</b>", "count": 3, "year": 2021, "state": "MI"},
    {"cause": "Flood", "count": 0, "year": 2021, "state": "MI"},
]


@pytest.fixture
def model(study, owner):
    return create_risk_model(
        study=study, actor=owner, kind="incident_history", name="H", definition={"incidents": INCIDENTS}
    )


@pytest.fixture
def post(study, as_owner, model):
    def post(route, **data):
        data = {"revision": study.risk_models.get().revision, "exposure_unit": "km_years", "confidence": 95} | data
        return as_owner.post(reverse(f"incidents-{route}", args=[study.pk, "h"]), data, follow=True)

    return post


def test_filters_apply_at_once_and_years_with_no_records_are_refused(study, post):
    assert "3 incidents, by cause" in post("selection", states=["MI"], exposure="2 500", confidence="90").text
    assert "no data for the years" in post("selection", first_year=2030).text
    stored = study.risk_models.get().spec
    assert (stored.filters.states, stored.exposure, stored.confidence) == (["MI"], 2500, 0.9)


def test_mapped_causes_are_compared_and_every_exhibit_can_be_downloaded(study, as_owner, post):
    ask(study, "A", "B", question_format=Format("quantiles", {"unit": "per_year", "is_log": True}))
    ask(study, "RATING")
    assert "not one of the available choices" in post("mapping", cause_0="RATING").text
    post("selection", exposure=9000)
    post("mapping", cause_0="A", cause_1="A", cause_2="B", updates=["A"], length_km=10)
    analysis = play(study, seat(study, 1), A=[[0.005, 0.01, 0.02]], B=[[0.1, 0.2, 0.3]])
    result = analysis.result.risk_models[0]
    assert [(each.count, each.beside.verdict) for each in result.comparisons] == [
        (9, "overlap"),
        (0, "higher"),
    ]
    assert "<b>" not in as_owner.get(reverse("model-result", args=[study.pk, analysis.pk, "h"])).text
    exhibits = model_exhibits(analysis, result)
    assert len({each.name for each in exhibits}) == len(exhibits) == 9
    for each in exhibits:
        file_format = "svg" if isinstance(each, Chart) else "csv"
        response = as_owner.get(reverse("exhibit", args=[study.pk, analysis.pk, each.name, file_format]))
        assert len(response.getvalue().splitlines()) > 1, each.name


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("kind", "route", "message"),
    [("incident_history", "incidents-import", "4 incidents"), ("damage_model", "damage-import", "4 damage records")],
)
def test_each_template_can_be_imported_as_it_is(study, owner, as_owner, kind, route, message, file_format):
    create_risk_model(study=study, actor=owner, kind=kind, name="M")
    url = reverse(route, args=[study.pk, "m"])
    template = as_owner.get(url, {"template": file_format}).getvalue()
    assert f"Stored {message}" in PreviewPage(as_owner, url, template).confirm().text
