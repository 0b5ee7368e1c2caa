import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy import stats

from elicitation.models import Upload
from elicitation.workflow.segments import set_segments
from riskengine.formats.tables import write_workbook
from tests.support.risk_data import LINE, MAHMOOD, MAHMOOD_TABLE, PIPES, defects_in_inches, simulated_defects
from tests.support.studies import analysed


class Model:
    """One risk model, handled through the API."""

    def __init__(self, api, study, kind):
        self.api, self.study, self.base = api, study, f"/api/v1/studies/{study.pk}"
        created = api.post(f"{self.base}/models/", {"kind": kind, "key": "m", "name": "M"}, "application/json")
        assert created.status_code == 201

    def upload(self, what, content, choices=None, **fields):
        fields |= {"file": SimpleUploadedFile("records", content), "choices": json.dumps(choices or {})}
        return self.api.post(f"{self.base}/models/m/{what}/import/", fields)

    def read(self):
        return self.api.get(f"{self.base}/models/m/").json()

    def change(self, **fields):
        assert self.api.put(f"{self.base}/models/m/", self.read() | fields, "application/json").status_code == 200

    def result(self):
        analysed(self.study)
        return self.api.get(f"{self.base}/results/").json()["risk_models"][0]


@pytest.fixture
def incidents(api, study):
    return Model(api, study, "incident_history")


@pytest.fixture
def damage(api, study):
    return Model(api, study, "damage_model")


def counts(result):
    return {each["cause"]: each["count"] for each in result["causes"]}


def test_mahmoods_table_4(incidents):
    assert incidents.upload("incidents", MAHMOOD_TABLE.encode()).json()["state"] == "done"
    result = incidents.result()
    shares = {each["cause"]: each["share"] and round(100 * each["share"], 1) for each in result["causes"]}
    assert {cause: (counts(result)[cause], shares[cause]) for cause in MAHMOOD} == MAHMOOD
    assert (result["total"], counts(result)["(not listed)"]) == (351, 142)


def test_phmsas_file_in_full_and_for_the_midwest(incidents, reference_dir):
    expected = json.loads((reference_dir / "incidents" / "expected.json").read_text())
    incidents.upload("incidents", (reference_dir / "incidents" / "phmsa-gas-transmission-2010-on.csv").read_bytes())
    assert counts(incidents.result()) == expected["all"]
    incidents.change(filters={"states": expected["midwest_states"]})
    assert counts(incidents.result()) == expected["midwest"]


def test_a_workbook_can_be_counted_by_another_column_and_nobodys_details_are_kept(incidents, study):
    header = ["REPORT_NUMBER", "IYEAR", "PREPARER_NAME", "MAP_CAUSE", "MAP_SUBCAUSE"]
    rows = [[n, 2020, "Private Name", "CORROSION", "INTERNAL" if n else "EXTERNAL"] for n in range(3)]
    glossary = ("Fields", ["Field name", "Description"], [[name, "Its meaning"] for name in header])
    write_workbook(file := io.BytesIO(), [glossary, ("Incidents", header, rows)])
    reply = incidents.upload(
        "incidents", file.getvalue(), {"column:MAP_CAUSE": "MAP_SUBCAUSE", "citation": "Simulated"}
    )
    result = incidents.result()
    assert (counts(result), result["citation"]) == ({"INTERNAL": 2, "EXTERNAL": 1}, "Simulated")
    assert "Private" not in reply.text + json.dumps(incidents.read()) + study.analyses.get().input_json
    assert not Upload.objects.exists()


def test_new_records_do_not_inherit_the_old_exposure(incidents):
    incidents.change(exposure=100)
    incidents.upload("incidents", b"cause,count,year\nFlood,2,2020\n")
    assert incidents.read()["exposure"] == 100
    incidents.change(filters={"first_year": 2020}, mappings=[{"question": "Q1", "causes": ["Flood"]}])
    incidents.upload("incidents", b"cause,count\nFlood,9\n")
    stored = incidents.read()
    assert (stored["exposure"], stored["filters"]["first_year"], len(stored["mappings"])) == (None, None, 1)


def test_damage_records_are_fitted_and_compared(damage, study, owner):
    set_segments(study=study, actor=owner, csv=LINE)
    defects = simulated_defects(60)
    previewed = damage.upload("damage-records", defects_in_inches(defects), preview="true").json()
    assert ("of which 60 can be fitted" in previewed["message"], damage.read()["records"]) == (True, None)
    damage.upload("damage-records", defects_in_inches(defects))
    damage.change(records=damage.read()["records"] | {"exposure_km_years": 30_000}, monte_carlo={"pipes": 0})
    result = damage.result()
    shape, _, scale = stats.weibull_min.fit([each["gouge_length_mm"] for each in defects[:60]], floc=0)
    assert result["records"]["new"]["gouge_length"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert result["records"]["new"]["hit_rate"] == 0.002
    expected = [each["rupture_per_km_year"] for each in PIPES.values()]
    assert result["segments"]["rupture_per_km_year"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"gouge_depth_mm,cause\n1,third party\ndeep,third party\n", "row 3, column gouge_depth_mm"),
        (b"gouge_depth,cause\n1,third party\n", "must give the unit"),
        (b"gouge_depth_mm,cause\n1,mill\n", "No record is left"),
        (b"dent_depth_mm,cause\n1,third party\n", "nothing to fit"),
    ],
)
def test_bad_damage_records_are_refused_whole(damage, content, message):
    reply = damage.upload("damage-records", content)
    assert (reply.status_code, damage.read()["revision"]) == (409, 1)
    assert message in reply.text


def test_records_go_only_into_their_own_kind_of_model(damage):
    assert damage.upload("incidents", MAHMOOD_TABLE.encode()).status_code == 404
