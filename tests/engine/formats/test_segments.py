import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine.errors import InputError
from riskengine.formats.quantities import PackedColumns
from riskengine.formats.segments import read_segments
from riskengine.formats.tables import Table, write_workbook
from riskengine.synthetic import THIRD_PARTY_DAMAGE, Change, evaluate, example_line, run_scenario

HEADER = "id,diameter_mm,wall_mm,grade,design_factor,charpy_two_thirds_j"


def read(text):
    return read_segments(text, name="line.csv")


def test_daily_patrols_clear_the_example_lines_high_risk_class():
    segments = read(example_line())
    baseline = evaluate(THIRD_PARTY_DAMAGE, segments.indicator_values(THIRD_PARTY_DAMAGE), ids=segments.ids)
    after = run_scenario(baseline, [Change("patrol", "daily", risk_class="high")]).after
    assert [baseline.crisp[key][7] for key in ("activity", "prevention", "security")] == pytest.approx(
        [0.5375, 0.55, 0.825]
    )
    assert baseline.index_classes.labels[7] == "high"
    assert "high" not in after.index_classes.labels
    assert (len(segments.pipes()), segments.lengths_km().sum(), segments.overlaps()) == (17, pytest.approx(21.65), [])
    assert all("simulated" in row[-1] for row in segments.table.rows)


@pytest.mark.parametrize(
    "text",
    [
        "ID,Diameter (in),Wall (inches),Grade,Pressure (psi),Charpy two thirds (J)\nA,24,0.5,X52,1000,30",
        "id;diameter_mm;wall_mm;smys_mpa;pressure_bar;charpy_full_size_j\nA;609,6;12,7;359;68,9476;45",
        "id\tOD [mm]\tWT [mm]\tSMYS (ksi)\tMAOP (MPa)\tCharpy 2/3 (ft-lbf)\nA\t609.6\t12.7\t52.0686\t6.89476\t22.1269",
    ],
)
def test_headings_give_the_units(text):
    pipes = read(text).pipes()
    found = [pipes.diameter_mm, pipes.wall_mm, pipes.smys_mpa, pipes.pressure_mpa, pipes.charpy_two_thirds_j]
    assert [each[0] for each in found] == pytest.approx([609.6, 12.7, 359, 6.89476, 30], rel=1e-5)


def test_each_row_may_give_a_design_factor_or_a_pressure_or_both():
    pipes = read(f"{HEADER},pressure_mpa\nA,600,10,X60,0.5,27,\nB,600,10,X60,,27,6.9\nC,600,10,X60,0.5,27,6.9").pipes()
    assert pipes.design_factor == pytest.approx([0.5] * 3)


def test_a_workbook_reads_like_text():
    file = io.BytesIO()
    write_workbook(file, [("Line", HEADER.split(","), [[7, 168.3, 5.625, "X42", 0.3, 27]])])
    pipes = read(file.getvalue()).pipes()
    assert (pipes.ids, pipes.wall_mm.tolist()) == (("7",), [5.625])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\nA,600,thin,X60,0.5,27", "row 2, column wall_mm: .*not a number"),
        (f"{HEADER}\nA,600,,X60,0.5,27", "row 2, column wall_mm: The cell is empty"),
        (f"{HEADER}\nA,600,-3,X60,0.5,27", "row 2, column wall_mm: .*above zero"),
        (f"{HEADER}\nA,600,10,X61,0.5,27", "row 2, column grade: .*unknown"),
        (f"{HEADER}\nA,600,10,X60,0.5,27\nB,24,12.7,X60,0.5,27", "row 3, segment B: .*half the diameter"),
        (f"{HEADER}\nA,600,10,X60,0.5,27\nA,600,10,X60,0.5,27", "row 3, column id: Row 2 has the id"),
        (f"{HEADER},pressure_bar\nA,600,10,X60,0.72,27,69", "row 2: The pressure gives a design factor of 0.5"),
        (f"{HEADER},smys_mpa\nA,600,10,X60,0.5,27,290", "The grade means 414"),
        (f"{HEADER},diameter_in\nA,600,10,X60,0.5,27,36", "a different diameter_mm"),
        (HEADER.replace("wall_mm", "Wall") + "\nA,600,10,X60,0.5,27", "column Wall: The heading must give the unit"),
        (HEADER.replace("two_thirds_", "") + "\nA,600,10,X60,0.5,27", 'no column "charpy_two_thirds_j"'),
        (HEADER, "no segments"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text).pipes()


@given(
    st.lists(
        st.sampled_from(["12", "1.200", "0.720", "5.6", "1.", ".5", "1.2.3", "", "1\n2", "1,5"]), min_size=1, max_size=3
    ),
    st.sampled_from([None, ".", ","]),
)
def test_the_quick_reading_of_plain_numbers_never_differs_from_the_tables(cells, decimal):
    table = Table("t", ("a",), [[cell] for cell in cells], range(len(cells)), delimiter=";", decimal=decimal)
    columns = PackedColumns(table)
    assert columns.cells(0) == cells
    if (quick := columns.plain_numbers(0)) is not None:
        assert quick.tolist() == table.numbers(0)


def test_positions_are_converted_and_checked():
    segments = read("id,start (miles),end (miles)\nA,0,2\nB,1,3")
    assert segments.lengths_km() == pytest.approx([3.218688] * 2)
    assert segments.overlaps() == [("A", "B")]
    with pytest.raises(InputError, match="row 2: The segment must end after"):
        read("id,start_km,end_km\nA,2,2").positions_km()


def test_a_missing_indicator_column_is_named():
    with pytest.raises(InputError, match='no column "patrol"'):
        read(example_line().replace("patrol", "visits")).indicator_values(THIRD_PARTY_DAMAGE)
