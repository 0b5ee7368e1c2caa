import pytest

from riskengine.errors import InputError
from riskengine.formats.tables import AmbiguityError, Column, InputErrors, Problems, read_table
from riskengine.formats.tables.limits import MAX_BYTES

PANEL = [Column("name"), Column("email", ("address",), required=True)]
QUESTIONS = [Column("question", required=True), Column("section")]


def test_a_column_is_found_whatever_its_case_spacing_or_alias():
    table = read_table(" Wall (MM) ,ADDRESS\n1,a\n", name="t")
    assert (table.find("wall_mm"), table.find(PANEL[1]), table.find("grade")) == (0, 1, None)


def test_a_place_names_the_row_that_a_spreadsheet_shows():
    table = read_table('Title\n\nid,,note\n1,x,"a\nb"\n\n2,y,c\n', name="t.csv")
    assert (table.place(1, 2), table.place(0, 1)) == ("t.csv, row 6, column note", "t.csv, row 4, column B")
    assert '"Title"' in table.notes[0]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Ana, a@x.org\nBo, b@x.org", [["Ana", "a@x.org"], ["Bo", "b@x.org"]]),
        ("Lee, Ana\ta@x.org", [["Lee, Ana", "a@x.org"]]),
        ('"Lee, Ana" , a@x.org', [["Lee, Ana", "a@x.org"]]),
        ("My panel\nE-mail;Name\na@x.org;Ana", [["a@x.org", "Ana"]]),
    ],
)
def test_a_pasted_panel_needs_no_header(text, rows):
    assert read_table(text, name="t", columns=PANEL, headerless=True).rows == rows


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Dents, gouges\nFloods, slides", [["Dents, gouges", ""], ["Floods, slides", ""]]),
        ('Question\n"Safe" limits, if any\n"a, b"', [['"Safe" limits, if any'], ["a, b"]]),
        ("Dents, gouges\tDamage\nRust", [["Dents, gouges", "Damage"], ["Rust", ""]]),
        ("question,section\nRust,Ageing", [["Rust", "Ageing"]]),
        ("Rust\nDents\nSection", [["Rust", ""], ["Dents", ""], ["Section", ""]]),
    ],
)
def test_whole_lines_keep_their_commas(text, rows):
    assert read_table(text, name="t", columns=QUESTIONS, headerless=True, whole_lines=True).rows == rows


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=|\na,b|c\n1,2|3\n", [["1,2", "3"]]),
        ("Weight\n1,5\n2,5\n", [["1,5"], ["2,5"]]),
        ("a, mm;b, mm\n1,5;2,5\n", [["1,5", "2,5"]]),
        ("a,b\n1,2,,\n3\n", [["1", "2"], ["3", ""]]),
        ("a,b\n1,2\na,b\n3,4\n\x1a", [["1", "2"], ["3", "4"]]),
    ],
)
def test_untidy_text_is_split_as_it_was_meant(text, rows):
    assert read_table(text, name="t").rows == rows


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Björn François Muñoz", "cp1252"),
        ("Łukasz Wałęsa", "cp1250"),
        ("Jiří Dvořák", "cp1250"),
        ("Ayşe Yılmaz Doğan", "cp1254"),
        ("Анна Петрова Иванов", "cp1251"),
        ("Björn Müller Zoë", "mac-roman"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_stated(names, encoding):
    table = read_table(f"id,name\n1,{names}\n".encode(encoding), name="t")
    assert table.rows == [["1", names]]
    assert encoding in table.notes[0]


def test_a_code_page_that_cannot_be_told_is_asked_for():
    content = "id,name\n1,山田\n".encode("cp932")
    with pytest.raises(AmbiguityError) as raised:
        read_table(content, name="t")
    assert raised.value.option == "encoding"
    assert "cp932" in raised.value.choices
    assert read_table(content, name="t", encoding="cp932").rows == [["1", "山田"]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b" \n,,\n", {}, "empty"),
        (b"%PDF-1.7\n", {}, "not a table"),
        (b"<html><table>", {}, "web page"),
        (b'a,b\n1,"open\n2,3\n', {}, "row 2: A cell opens with a quotation mark"),
        (b"a,b\n1,2\n1,5,2\n3,4\n", {}, "row 3: The row has 3 cells where 2 are expected"),
        ("a\nZoë\n".encode() + "Zoë\n".encode("cp1252"), {}, "line 3: The file mixes UTF-8"),
        (b"name,mail\nA,a\n", {"columns": PANEL}, 'no column "email". The header has "name", "mail"'),
        (b"email,E-mail\na,b\n", {"columns": PANEL}, "Columns A and B are both headed"),
        (b"a\n1\n", {"encoding": "klingon"}, "not a known encoding"),
        (b"a\n1\n", {"delimiter": "ab"}, "one character"),
        (b"a\n1\n", {"header_row": 9}, "row 9"),
        pytest.param(b"a," * 5001, {}, "limit of 5,000 columns", id="wide"),
        pytest.param(b"a," * 4000 + b"\n1" * 3000, {"delimiter": ","}, "limit of 10,000,000 cells", id="large"),
    ],
)
def test_what_cannot_be_read_says_where_and_why(content, options, message):
    with pytest.raises(InputError, match=message):
        read_table(content, name="t", **options)


def test_a_file_past_the_size_limit_is_refused():
    with pytest.raises(InputError, match="limit of 64 MB"):
        read_table(bytes(MAX_BYTES + 1), name="t")


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("a\tb\n1.234\tx\n0,5\tx", [1234, 0.5]),
        ("a\tb\n1.234\tx\n0.5\tx", [1.234, 0.5]),
        ("a\tb\n1,234\t2.5", [1234]),
        ("a,b\n1.234,x", [1.234]),
        ("a;b\n1,234;x", [1.234]),
        ("a;b\n1.234;0.72", [1.234]),
        ("a;b\n−1,5E-3;x\n72 %;x\n;x\n1 234 567;x\n１８;x", [-0.0015, 0.72, None, 1234567, 18]),
    ],
)
def test_the_decimal_mark_follows_the_evidence(text, numbers):
    assert read_table(text, name="t").numbers(0) == numbers


@pytest.mark.parametrize("text", ["a\tb\n1,234\tx", 'a,b\n"1,234",x', "a;b\n1.234;1.1", "a;b\n1,234;x\n1.5;x\n2,5;x"])
def test_an_ambiguous_number_is_asked_about(text):
    with pytest.raises(AmbiguityError, match=r"row 2, column a: .* could be") as raised:
        read_table(text, name="t").numbers(0)
    assert raised.value.option == "decimal"


def test_the_decimal_option_settles_it():
    assert [read_table("a\tb\n1,234\tx", name="t", decimal=mark).numbers(0) for mark in ".,"] == [[1234], [1.234]]


def test_every_bad_number_is_reported():
    table = read_table("a;b\nnan;x\n1e999;x\n1_0;x\n10²;x\n1.2.3;x\n4;x\nN/A;x", name="t")
    with pytest.raises(InputErrors) as raised:
        table.numbers(0, missing=["n/a"])
    assert [error.place for error in raised.value.errors] == [f"t, row {row}, column a" for row in range(2, 7)]
    problems = Problems()
    assert table.numbers(0, problems=problems) == [None] * 5 + [4, None]
    assert len(problems) == 6


def test_collected_problems_gain_a_place():
    problems = Problems()
    with problems.collect("row 2"):
        raise InputError("Too thin.")
    with pytest.raises(InputError, match="row 2: Too thin"):
        problems.raise_any()


def test_a_markdown_fence_is_no_part_of_the_table():
    table = read_table("```csv\ncause,count\nRust,no\u00a0data\nDigging,3\n```\n", name="t")
    assert table.numbers(1, missing=["no data"]) == [None, 3]
    assert table.place(1) == "t, row 4"
