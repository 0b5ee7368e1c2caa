import csv
import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from riskengine.errors import InputError
from riskengine.formats.tables import AmbiguityError, Column, limits, read_table, write_csv, write_workbook, writing
from tests.engine.formats.tables.saving import as_ods, as_xlsx

ROWS = [["id", "wall"], ["a", 7.125]]
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "x;=1", "{=1}", "<r><f>1</f></r>"]


def test_an_xls_file_gives_its_numbers_and_dates():
    content = (Path(__file__).parent / "segments.xls").read_bytes()  # saved by xlwt
    table = read_table(content, name="t", columns=[Column("wall_mm", required=True)])
    assert table.rows == [["Å1", "7.125", "1987-03-02"], ["B2", "12", ""]]
    assert table.place(0, 1) == "t, sheet Data, row 4, column Wall (mm)"


def test_an_error_in_an_xls_file_does_not_pass_for_an_empty_cell():
    content = (Path(__file__).parent / "errors.xls").read_bytes()  # saved by xlwt
    assert read_table(content, name="t").rows == [["a", "#REF!"], ["b", "7.5"], ["", "#DIV/0!"]]


def test_a_numeric_cell_is_never_taken_for_thousands():
    assert read_table(as_xlsx({"S": [*ROWS, ["b", "0,5"]]}), name="t", decimal=",").numbers(1) == [7.125, 0.5]


def test_two_likely_sheets_are_asked_about():
    content = as_xlsx({"Round 1": ROWS, "Round 2": [ROWS[0], ["b", 1]]})
    with pytest.raises(AmbiguityError) as raised:
        read_table(content, name="t", columns=[Column("id", required=True)])
    assert (raised.value.option, raised.value.choices) == ("sheet", ("Round 1", "Round 2"))
    assert read_table(content, name="t", sheet="round 2").rows == read_table(content, name="t", sheet="2").rows
    with pytest.raises(InputError, match='The sheets are "Round 1", "Round 2"'):
        read_table(content, name="t", sheet="Round 3")


def test_a_hidden_sheet_is_passed_over():
    assert read_table(as_xlsx({"Shown": ROWS, "Old": ROWS}, lambda sheet: sheet.hide()), name="t").sheet == "Shown"


def test_an_error_cell_does_not_pass_for_an_empty_one():
    def add_formulas(sheet):
        for row, result in enumerate(["#DIV/0!", "", 3], 2):
            sheet.write_formula(row, 1, "=A1", None, result)

    assert read_table(as_xlsx({"S": ROWS}, add_formulas), name="t").cells(1) == [
        "7.125",
        "#DIV/0!",
        "#NOT CALCULATED",
        "3",
    ]
    error = (
        '<table:table-row><table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell></table:table-row>'
    )
    assert read_table(as_ods({"S": ROWS}, error), name="t").cells(0) == ["a", "#REF!"]


def repeated(cell):
    return (
        '<table:table-row table:number-rows-repeated="1000000">'
        f'<table:table-cell table:number-columns-repeated="1024" {cell}/></table:table-row>'
    )


def test_a_sheet_that_spans_too_much_is_refused_before_it_is_expanded():
    far_corner = as_xlsx({"S": ROWS}, lambda sheet: sheet.write(999_999, 3999, "x"))
    for content in (far_corner, as_ods({"S": ROWS}, repeated('office:value-type="float" office:value="1"'))):
        with pytest.raises(InputError, match="limit of 10,000,000 cells"):
            read_table(content, name="t")


def test_empty_formatted_cells_count_towards_no_limit():
    assert read_table(as_ods({"S": ROWS}, repeated("")), name="t").rows == [["a", "7.125"]]


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(file := io.BytesIO(as_xlsx({"S": ROWS})), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_table(file.getvalue(), name="t")


@pytest.mark.parametrize("content", [as_xlsx({"S": ROWS})[:900], b"\xd0\xcf\x11\xe0" + bytes(600)], ids=["xlsx", "xls"])
def test_a_damaged_workbook_is_refused(content):
    with pytest.raises(InputError, match="damaged"):
        read_table(content, name="t")


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_starts_a_formula(delimiter):
    text = "".join(write_csv(["=head"], [[formula] for formula in FORMULAS]))
    cells = [cell.strip() for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


def test_csv_numbers_stay_numbers():
    assert "".join(write_csv(["a"], [[-1, np.float64(-0.5), None]])) == "a\r\n-1,-0.5,\r\n"


def written(*sheets):
    write_workbook(file := io.BytesIO(), sheets)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))
    return file, {title: workbook.get_sheet_by_name(title).to_python() for title in workbook.sheet_names}


def test_a_workbook_keeps_types_and_holds_no_formula():
    values = [-1.5, np.int64(3), True, datetime.date(2026, 3, 2), "007", *FORMULAS]
    file, sheets = written(("S", ["=head"], [[value] for value in values]))
    assert b"<f>" not in zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml")
    assert [row[0] for row in sheets["S"][:7]] == ["=head", *values[:6]]


def test_nothing_is_lost_past_excels_limits(monkeypatch):
    monkeypatch.setattr(writing, "MAX_ROWS", 3)
    _, sheets = written(("a/b", ["n"], [[1], [2], [3]]), ("A B", ["text"], [["x" * 40_000]]))
    assert (sheets["a b"], sheets["a b (2)"]) == ([["n"], [1], [2]], [["n"], [3]])
    assert "".join(sheets["A B (3)"][1]) == "x" * 40_000
