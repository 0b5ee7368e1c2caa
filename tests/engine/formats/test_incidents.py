import io
import json

import pytest

from riskengine.errors import InputError
from riskengine.formats.incidents import read_incidents
from riskengine.formats.tables import write_workbook
from riskengine.history import Incident, count_incidents


def counts(text, **options):
    return count_incidents(read_incidents(text, name="incidents.csv", **options).incidents).counts


def test_phmsas_records_give_the_reference_counts(reference_dir):
    expected = json.loads((reference_dir / "incidents" / "expected.json").read_text())
    content = (reference_dir / "incidents" / "phmsa-gas-transmission-2010-on.csv").read_bytes()
    incidents = read_incidents(content, name="phmsa.csv").incidents
    assert count_incidents(incidents).counts == expected["all"]
    assert count_incidents(incidents, states=expected["midwest_states"]).counts == expected["midwest"]


def test_a_wide_workbook_gives_up_only_the_columns_used():
    header = ["REPORT_NUMBER", "PREPARER_TELEPHONE", "IYEAR", "CAUSE", "MAP_CAUSE", *(f"C{n}" for n in range(634))]
    row = [20100001, "555-0100", 2010, "CORROSION FAILURE", "CORROSION", *["private"] * 634]
    file = io.BytesIO()
    write_workbook(
        file,
        [("Fields", ["Field", "Meaning"], [[name, "Its meaning"] for name in header[:6]]), ("Data", header, [row])],
    )
    result = read_incidents(file.getvalue(), name="gtgg.xlsx")
    assert result.incidents == (Incident("CORROSION", year=2010),)
    assert "555-0100" not in repr(result)


def test_an_older_periods_columns_are_recognised():
    text = 'RPTID\tIDATE\tACSTATE\tNARRATIVE\tMAP_CAUSE\n1\t20030412\tOH\tA 6" line, café\tCORROSION\n'
    text += "2\t4/12/2004 19:30\tTX\t\tCORROSION\n"
    incidents = read_incidents(text.encode("cp1252"), name="old.txt").incidents
    assert [(each.year, each.state) for each in incidents] == [(2003, "OH"), (2004, "TX")]


def test_the_type_of_release_is_found_in_the_files_for_2002_to_2009():
    text = "RPTID,DOR,OPSTATE,IDATE,IYEAR,ACSTATE,LRTYPE_TEXT,CAUSE,MAP_CAUSE\n"
    text += "1,3/4/03,TX,12/26/02,2002,KY,RUPTURE,NATURAL FORCES,NATURAL FORCE DAMAGE\n"
    assert read_incidents(text, name="old.csv").incidents == (
        Incident("NATURAL FORCE DAMAGE", year=2002, state="KY", release="RUPTURE"),
    )


def test_a_plain_list_merges_spellings_and_keeps_blank_causes():
    text = "number,cause\n1,Corrosion\n2,corrosion \n3,Corrosion\n4,\n"
    assert counts(text) == {"Corrosion": 3, "(blank)": 1}


def test_a_footnote_is_no_incident_and_a_year_may_be_formatted_as_a_number():
    file = read_incidents('year,cause\n"2,010",flood\n2011,\nSource: our log,\n', name="log.csv")
    assert file.incidents == (Incident("flood", year=2010), Incident("(blank)", year=2011))
    assert any("from row 4" in note for note in file.notes)


def test_a_total_is_recognised_outside_the_column_of_causes():
    assert counts("year,cause,count\n2010,flood,2\n2011,flood,3\nTotal,,5\n") == {"flood": 5}


def test_a_table_of_counts_tells_no_data_from_zero_and_reads_its_total():
    text = "Basic Event,Frequency\nFlood,10\nEarthquake,No data\nDesign,\nLightning,0\nTotal,25\n"
    assert counts(text) == {"(not listed)": 15, "Flood": 10, "Lightning": 0, "Earthquake": None, "Design": None}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cause,count\nflood,1.5", "row 2, column count: A count must be a whole number"),
        ("cause,count\nflood,many", "row 2, column count"),
        ("cause,count\nflood,5\nTotal,4", "row 3: The total, 4, is less"),
        ("what,when\nflood,2010", 'no column "MAP_CAUSE"'),
        ("MAP_CAUSE,IYEAR\n", "no incidents"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        counts(text)


def test_a_date_whose_year_cannot_be_read_is_noted():
    file = read_incidents("date,cause\n43538,Flood\n3/14/19,Flood\n2020-01-05,Flood\n", name="log.csv")
    assert [each.year for each in file.incidents] == [None, None, 2020]
    assert 'no year of four digits: 2, such as "43538"' in file.notes[-1]
