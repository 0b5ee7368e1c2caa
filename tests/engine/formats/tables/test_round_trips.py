import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from riskengine.formats.tables import Column, read_table, write_csv, write_workbook
from tests.engine.formats.tables.saving import as_ods, as_text, as_xlsx

HEADER = ["id", "Wall, mm", "Note; free"]
COLUMNS = [Column("id", required=True)]
words = st.sampled_from(["Björn", "Émile", "a, b", "c; d", '"so"', "two\nlines", "0,5", "1.5", "Operator’s", "x|y", ""])
cells = st.lists(words, max_size=3).map(lambda parts: " ".join(filter(None, parts)))
tables = st.lists(st.tuples(cells, cells), min_size=1, max_size=6).map(
    lambda rows: [[f"S{number}", *row] for number, row in enumerate(rows)]
)
preambles = st.sampled_from([[], [[]], [["Round 1"]], [["Round 1, March"], []], [["Exported:", "2026-03-02"], []]])


@given(
    rows=tables,
    above=preambles,
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    columns=st.sampled_from([COLUMNS, ()]),
)
def test_text_saved_in_any_form_reads_the_same(rows, above, delimiter, line_end, quoting, encoding, columns):
    text = as_text([*above, HEADER, *rows, []], delimiter, line_end, quoting)
    table = read_table(text.encode(encoding), name="t", columns=columns)
    assert (list(table.header), table.rows) == (HEADER, rows)
    assert table.row_numbers[0] == len(above) + 2


@given(rows=tables, above=preambles, save=st.sampled_from([as_xlsx, as_ods]), columns=st.sampled_from([COLUMNS, ()]))
def test_a_table_on_a_later_sheet_reads_the_same(rows, above, save, columns):
    content = save({"About": [["Read me"], ["Simulated data"]], "Data": [*above, HEADER, [], *rows]})
    table = read_table(content, name="t", columns=columns)
    assert (list(table.header), table.rows, table.sheet) == (HEADER, rows, "Data")
    assert table.row_numbers[0] == len(above) + 3


@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5),
    marks=st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u202f")]),
    delimiter=st.sampled_from(",;\t"),
)
def test_numbers_keep_their_value_in_any_convention(cents, marks, delimiter):
    convention = str.maketrans({".": marks[0], ",": marks[1]})
    text = as_text([["id", "cost"], *(["a", f"{cent / 100:,.2f}".translate(convention)] for cent in cents)], delimiter)
    assert read_table(text, name="t").numbers(1) == [cent / 100 for cent in cents]


awkward = st.text("=+-@'\";,\n\t a1<r>/", max_size=8).map(str.strip)


@given(rows=st.lists(st.tuples(awkward, st.floats(-1e12, 1e12, width=64)), min_size=1, max_size=5))
def test_written_csv_reads_back(rows):
    table = read_table("".join(write_csv(["text", "number"], rows, bom=True)).encode(), name="t")
    assert list(zip(table.cells(0), table.numbers(1), strict=True)) == rows


@given(rows=st.lists(st.tuples(awkward, st.integers(-(10**9), 10**9).map(lambda n: n / 1000)), min_size=1, max_size=5))
def test_a_written_workbook_reads_back(rows):
    write_workbook(file := io.BytesIO(), [("Results", ["text", "number"], rows)])
    table = read_table(file.getvalue(), name="t")
    assert list(zip(table.cells(0), table.numbers(1), strict=True)) == rows
