import pytest

from riskengine.damage import DamageRecord
from riskengine.errors import InputError
from riskengine.formats.damage_records import read_damage_records


def test_records_keep_their_sizes_in_mm_and_their_reasons_for_removal():
    text = """Cause,Defect type,Gouge length (in),Gouge depth (mm),Dent depth (mm)
Third party,gouge and coating,2,1.5,
,dent,,0,12
Mill,gouge,1,unknown,
External interference,Coating only,,,
"""
    assert read_damage_records(text, name="faults.csv").records == (
        DamageRecord(50.8, 1.5),
        DamageRecord(dent_depth_mm=12),
        DamageRecord(25.4, external_interference=False),
        DamageRecord(coating_only=True),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cause,gouge_depth_mm\nmeteorite,1", "row 2, column cause: .*not understood"),
        ("cause,gouge_depth_mm\nnot third party,1", "not understood"),
        ("cause,gouge_depth_mm\nexcavation,-1", "row 2, column gouge_depth_mm: .*zero or more"),
        ("gouge_depth_mm,dent_depth\n1,2", "column dent_depth: The heading must give the unit"),
        ("id,gouge_depth_mm\n1,2\n2,3\nTotal,5", "row 4: This row sums up"),
        ("id,gouge_length_mm\n1,2", 'no column "gouge_depth_mm"'),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read_damage_records(text, name="faults.csv")


@pytest.mark.parametrize("text", ["gouge_depth_mm\n1\n2\n", "gouge_depth_mm,cause\n1,\n2,\n3,mill\n"])
def test_records_kept_for_want_of_a_cause_are_counted_in_a_note(text):
    assert read_damage_records(text, name="faults.csv").notes[-1].endswith("count as external interference: 2.")
