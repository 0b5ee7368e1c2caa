import json
import math

import pytest

from elicitation.cli import main


@pytest.fixture
def records(tmp_path):
    path = tmp_path / "incidents.csv"
    path.write_text(
        "IYEAR,ONSHORE_STATE_ABBREVIATION,SYSTEM_TYPE,CAUSE,MAP_CAUSE\n"
        "2010,OH,GT (Gas Transmission),CORROSION FAILURE,CORROSION\n"
        "2012,MI,GT (Gas Transmission),CORROSION FAILURE,CORROSION\n"
        "2012,TX,GG (Gas Gathering),EQUIPMENT FAILURE,MATERIAL/WELD/EQUIP FAILURE\n"
    )
    return path


def document(capsys, *words):
    assert main(["incidents", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_counts_are_by_map_cause_unless_another_column_is_named(records, capsys):
    assert document(capsys, records)["counts"] == {"CORROSION": 2, "MATERIAL/WELD/EQUIP FAILURE": 1}
    assert document(capsys, records, "--by", "cause")["counts"] == {"CORROSION FAILURE": 2, "EQUIPMENT FAILURE": 1}
    assert document(capsys, records, "--by", "IYEAR")["counts"] == {"2012": 2, "2010": 1}


def test_filters_and_an_exposure_give_rates_and_bounds(records, capsys):
    result = document(capsys, records, "--years", "2011-", "--state", "oh, mi", "--exposure", 1000)
    seen, unseen = (cause["rate"] for cause in result["causes"])
    assert (seen["estimate"], unseen["estimate"], result["left_out"]) == (0.001, None, {"year": 1, "state": 1})
    assert unseen["upper"] == pytest.approx(-math.log(0.025) / 1000)


def test_the_table_tells_no_data_from_zero(records, capsys):
    records.write_text("cause,count\nflood,3\nquake,no data\nfire,0\n")
    assert main(["incidents", str(records)]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[2:5]]
    assert rows == [["flood", "3", "100.0%"], ["fire", "0", "0.0%"], ["quake", "-", "-"]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--by WEATHER", 'no column "WEATHER"'),
        ("--years 1990", "2010 to 2012"),
        ("--years soon", "--years"),
        ("--exposure -1", "above zero"),
    ],
)
def test_bad_input_exits_2_with_the_cause(records, capsys, words, message):
    assert main(["incidents", str(records), *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_an_ambiguous_count_names_the_option_that_settles_it(records, capsys):
    records.write_text("cause\tcount\nflood\t1,200\n")
    assert main(["incidents", str(records)]) == 2
    assert "--decimal" in capsys.readouterr().err
    assert document(capsys, records, "--decimal", ".")["counts"] == {"flood": 1200}
