import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.studies import finished, play, seat

JSON = "application/json"
TABLE = {"revision": 0, "columns": ["id", "length_km", "note"], "rows": [["A", 100, None], ["B", 2.125, "=1"]]}


@pytest.fixture
def base(study):
    return f"/api/v1/studies/{study.pk}"


def test_segments_are_replaced_read_by_the_page_and_downloaded(api, base):
    assert api.get(f"{base}/segments/").json()["revision"] == 0
    assert api.put(f"{base}/segments/", TABLE, JSON).json()["count"] == 2
    page = api.get(f"{base}/segments/?offset=1").json()
    assert (page["revision"], page["columns"], page["results"]) == (1, TABLE["columns"], [["B", "2.125", "=1"]])
    assert api.get(f"{base}/segments.csv").text == "\ufeffid,length_km,note\r\nA,100,\r\nB,2.125,'=1\r\n"


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"revision": 0}, "has changed since"),
        ({"rows": [["A", 1]]}, "row 2: It has 2 cells for 3 columns."),
        ({"rows": [["A", 1, ""], ["A", 2, ""]]}, 'Row 2 has the id "A" too.'),
        ({"rows": [["A", "long", ""]]}, 'row 2, column length_km: "long" is not a number.'),
    ],
)
def test_a_bad_or_stale_table_replaces_nothing(api, base, change, refusal):
    api.put(f"{base}/segments/", TABLE, JSON)
    response = api.put(f"{base}/segments/", TABLE | {"revision": 1} | change, JSON)
    assert response.status_code == 409
    assert refusal in response.json()["error"]["message"]
    assert api.get(f"{base}/segments/").json()["revision"] == 1


def test_a_file_is_imported_once_its_unit_is_given(api, base):
    def send(**fields):
        file = SimpleUploadedFile("line.csv", "Tronçon;Longueur\nÉ1;1250,5\n".encode("utf-8-sig"))
        return api.post(f"{base}/segments/import/", {"file": file, **fields})

    assert send(choices='{"column:length_km": "B"}').status_code == 409
    assert send(choices='{"column:id": "A", "column:length_km": "B", "unit:length_km": "m"}').status_code == 200
    table = api.get(f"{base}/segments/").json()
    assert (table["columns"], table["results"]) == (["id", "length_m"], [["É1", "1250.5"]])


def test_from_generated_questions_to_a_plan(api, base, study):
    api.put(f"{base}/segments/", TABLE, JSON)
    rates = {"kind": "frequencies", "key": "rates", "name": "Rates", "segments": ["A"], "mechanisms": ["Rust"]}
    costs = {"preventive_cost": 0.015, "corrective_cost": 0.1, "incident_cost": 5}
    plan = {"kind": "maintenance_plan", "key": "plan", "name": "Plan", "frequencies": "rates", "service_life": 30}
    for model in (rates, plan | {"assumptions": costs}):
        assert api.post(f"{base}/models/", model, JSON).status_code == 201
    assert api.post(f"{base}/models/plan/questions/").status_code == 409
    (key,) = api.post(f"{base}/models/rates/questions/").json()["keys"]

    # Mirror images on the log scale, so the pooled median is 0.001.
    play(study, seat(study, 2), **{key: [[1e-4, 5e-4, 2e-3], [5e-4, 2e-3, 1e-2]]})
    finished(study)
    totals, planned = api.get(f"{base}/results/").json()["risk_models"]
    assert totals["segments"][0]["added"][1] == pytest.approx(1e-3)
    (row,) = planned["rows"]
    assert (row["interval"], row["ratio"]) == pytest.approx((6.1166, 8.15878), rel=1e-5)  # the documented reference
