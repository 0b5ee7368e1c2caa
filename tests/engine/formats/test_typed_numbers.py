import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine.errors import InputError
from riskengine.formats.typed_numbers import AmbiguousNumberError, parse_number

SPELLINGS = {
    0.00132: ["0.00132", "1.32e-3", "0,00132", " .00132 ", "1,32E−3", "1.32 × 10⁻³", "1.32*10^-3", "1,320e-3"],
    1 / 760: ["1 in 760", "1/760", "One in 760", "1 out of 760", "１ in ７６０"],
    1e-4: ["1 in 10,000", "1 in 10\u202f000", "1 in 10 thousand", "10^-4", "1 in 1e4"],
    1e-6: ["1 in a million", "1 per million", "1 in 1.000.000"],
    1320.5: ["1,320.5", "1.320,5", "1 320,5", "1'320.5", "+1320,500"],
    1.32: ["1.320", "1,32", "1,3200"],
    -0.132: ["-0,132", "− 0.132"],
    1000: ["10³", "1 000", "1000."],
    0.5: ["½"],
}


@pytest.mark.parametrize(("text", "value"), [(text, value) for value, texts in SPELLINGS.items() for text in texts])
def test_usual_spellings_are_read(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,320", (1.32, 1320)),
        ("-12,000", (-12000, -12)),
        ("1 in 1,320", (1 / 1320, 1 / 1.32)),
        ("1 in 2.000", (0.0005, 0.5)),
        ("5%", (0.05, 5)),
    ],
)
def test_an_ambiguous_entry_carries_its_readings(text, readings):
    with pytest.raises(AmbiguousNumberError) as caught:
        parse_number(text, place="median")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.readings == pytest.approx(readings)
    assert error.place == "median"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5 %", "%", 5),
        ("1 in 20", "%", 5),
        ("5%", "probability", 0.05),
        ("12 mm", "mm", 12),
        ("2 per year", "per year", 2),
    ],
)
def test_the_unit_settles_what_is_meant(text, unit, value):
    assert parse_number(text, unit=unit) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1e999",
        "1e-999",
        "1 in 0",
        "0/0",
        "1-2",
        "1 2",
        "1,2,3",
        "1_000",
        "1½",
        "2³",
        "1 in -5",
        "9" * 101,
    ],
)
def test_anything_else_is_refused_where_it_stands(text):
    with pytest.raises(InputError) as caught:
        parse_number(text, place="median")
    assert type(caught.value) is InputError
    assert caught.value.place == "median"


@given(st.floats(-1e200, 1e200).filter(lambda value: value == 0 or abs(value) > 1e-200))
def test_a_stored_number_reads_back_unchanged(value):
    assert parse_number(repr(value)) == value


@given(st.text("0123456789.,' e-+/in%^x", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    try:
        value = parse_number(text)
    except InputError:
        return
    assert abs(value) < float("inf")
