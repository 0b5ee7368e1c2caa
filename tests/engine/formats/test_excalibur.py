import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine.classical import Item, Panel
from riskengine.errors import InputError
from riskengine.formats.excalibur import read_excalibur, write_excalibur

DTT = """\
* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1    Exp 1    1      cost in € UNI  1.00000E+0000  2.00000E+0000  3.00000E+0000 40 years on, what cost?
    1    Exp 1    2    a log 1 2 3 log  1.00000E-0003  2.00000E-0003  3.00000E-0003
    2    Exp 2    1      cost in € UNI -1.00000E+0003  5.00000E+0000  6.00000E+0000
    2    Exp 2    2    a log 1 2 3 log -9.99500E+0002 -9.99600E+0002 -9.99500E+0002
"""
RLS = "    1    a log 1 2 3  2.50000E-0003 LOG Leaks per unit length?\n"


def read(dtt=DTT, rls=RLS, encoding="cp1252"):
    return read_excalibur(dtt.encode(encoding), rls.encode(encoding), dtt_name="a.dtt", rls_name="a.rls")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\n\n"])
def test_a_case_is_read_however_it_was_saved(encoding, newline):
    panel = read(DTT.replace("\n", newline), RLS.rstrip(), encoding)
    assert panel.experts == ("Exp 1", "Exp 2")
    assert panel.items == (
        Item("cost in €", question="40 years on, what cost?"),
        Item("a log 1 2 3", "log", 0.0025, question="Leaks per unit length?"),
    )
    np.testing.assert_array_equal(panel.quantiles, [[[1, 2, 3], [1e-3, 2e-3, 3e-3]], [[-1000, 5, 6], [np.nan] * 3]])


def test_rows_out_of_their_columns_are_read():
    panel = read("NQ=2 QU=2.5 97.5\n1\tAnn\t1\twall loss\tuni\t1,5E+00\t7 Its log 10?\n", "1 wall loss 3 uni")
    assert (panel.probabilities, panel.items) == (
        (0.025, 0.975),
        (Item("wall loss", realisation=3, question="Its log 10?"),),
    )
    assert panel.quantiles.tolist() == [[[1.5, 7]]]


@pytest.mark.parametrize(
    ("dtt", "rls", "message"),
    [
        ("", RLS, "a.dtt: A .dtt file starts with"),
        (DTT.splitlines()[0], RLS, "a.dtt: There are no answers"),
        (DTT.replace("NQ=   3", "NQ=   4"), RLS, "line 1: NQ is 4"),
        (DTT.replace("50  95", "95  50"), RLS, "line 1: QU must list"),
        (DTT.replace("5.00000E+0000", "1,320"), RLS, "line 4: “1,320” is not a number"),
        (DTT.replace("  6.00000E+0000", ""), RLS, "line 4: The row has 2 of the 3"),
        (DTT.replace("6.00000E+0000", "6.0E+00 7.0E+00"), RLS, "line 4: The row has more than"),
        (DTT.replace("6.00000E+0000", "4.00000E+0000"), RLS, "line 4, expert Exp 2, item cost in €: .* not decrease"),
        (DTT.replace("1.00000E-0003", "0.00000E+0000"), RLS, "line 3, expert Exp 1, .* log scale"),
        (DTT.replace("3.00000E-0003", "oops"), RLS, "line 3: “oops” is not a number"),
        (DTT.replace("UNI -1", "LOG -1"), RLS, "line 4, .* The scale is log here"),
        (DTT + DTT.splitlines()[1], RLS, "line 6, .* already has a row"),
        (DTT.rsplit("\n", 2)[0], RLS, "Expert Exp 2 has no row for item a log"),
        (DTT, RLS.replace("a log", "b log"), "a.rls, line 1, .* no item with this id"),
        (DTT, RLS.replace(" 2.5", "-2.5"), "a.rls, line 1, .* log scale"),
        (DTT, RLS.replace("LOG", "UNI"), "a.rls, line 1, .* The scale is linear here"),
        (DTT, RLS * 2, "a.rls, line 2, .* has a row already"),
        ("PK\0\0", RLS, "not a text file"),
    ],
)
def test_a_fault_is_located(dtt, rls, message):
    with pytest.raises(InputError, match=message):
        read(dtt, rls)


def test_an_export_uses_the_usual_columns():
    files = write_excalibur(Panel(["Ann"], [Item("Leaks", "log", 20, question="How many?")], [[[1, 2.5, 1 / 0.03]]]))
    assert files.dtt.decode().splitlines() == [
        "* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95",
        "    1      Ann    1          Leaks LOG  1.00000E+0000  2.50000E+0000 3.33333333E+01 ",
    ]
    assert files.rls == b"    1          Leaks  2.00000E+0001 LOG How many?\r\n"


LABELS = st.lists(st.text(max_size=20) | st.text("12 ~logUNI\n", max_size=16), min_size=1, max_size=5, unique=True)


@given(LABELS, LABELS)
def test_any_labels_become_unique_ids_and_keep_their_answers(experts, labels):
    quantiles = np.arange(len(experts) * len(labels) * 3).reshape(len(experts), len(labels), 3)
    files = write_excalibur(Panel(experts, [Item(label, realisation=n) for n, label in enumerate(labels)], quantiles))
    again = read_excalibur(files.dtt, files.rls)
    assert again.experts == files.expert_ids
    assert [(item.label, item.realisation) for item in again.items] == [(i, n) for n, i in enumerate(files.item_ids)]
    np.testing.assert_array_equal(again.quantiles, quantiles)


def test_a_long_label_is_kept_as_question_text_without_misleading_anduryl():
    labels = [f"Segment {n}, failure from geological causes" for n in range(3)]
    files = write_excalibur(Panel(["A"], [Item(label) for label in labels], [[[1, 2, 3]] * 3]))
    assert [item.question for item in read_excalibur(files.dtt, files.rls).items] == labels
    assert b"log" not in files.rls.lower()


def test_whatever_the_format_cannot_hold_is_noted():
    panel = Panel(["专家"], [Item("Q", upper=1, question="年")], [[[-999.5, 1 / 3, 1]]])
    files = write_excalibur(panel)
    for words, note in zip(["labels", "question marks", "bounds", "rounded", "missing"], files.notes, strict=True):
        assert words in note
    np.testing.assert_allclose(read_excalibur(files.dtt).quantiles, panel.quantiles, rtol=1e-7)
    assert write_excalibur(Panel(["A"], [Item("Q", "log", lower=0)], [[[1, 2, 3]]])).notes == ()
