import math

import numpy as np
import pytest

from riskengine.errors import InputError
from riskengine.formats.openpsa import read_model
from riskengine.formats.openpsa.document import MAX_BYTES
from riskengine.trees import Fork, compile_event_tree, compile_tree

A, B = '<basic-event name="a"/>', '<basic-event name="b"/>'
FORK = '<fork functional-event="F"><path state="s">{}<sequence name="S"/></path></fork>'


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def document(formula=f"<and>{A}{B}</and>", a='<float value="0.1"/>', more=""):
    """The formula is on line 2, a's value on line 3, and anything more on line 5."""
    return f"""<opsa-mef><define-fault-tree name="T">
        <define-gate name="top"><label> Loss of\tcooling </label>{formula}</define-gate>
        <define-basic-event name="a">{a}</define-basic-event>
        <define-basic-event name="b"><float value="0.25"/></define-basic-event></define-fault-tree>
        {more}</opsa-mef>"""


def event_tree(start, parts=""):
    return (
        '<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">'
        '<define-functional-event name="F"/><define-sequence name="S"/><define-sequence name="R"/>'
        f"{parts}<initial-state>{start}</initial-state></define-event-tree>"
    )


def stated_fork(*paths):
    written = (
        f'<path state="{state}"><collect-expression>{value}</collect-expression><sequence name="{end}"/></path>'
        for state, value, end in paths
    )
    return f'<fork functional-event="F">{"".join(written)}</fork>'


def read(text, **options):
    return read_model([("model.xml", text.encode())], **options)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (f"<nand>{A}{B}</nand>", 0.975),
        (f"<nor>{A}{B}</nor>", 0.675),
        (f"<iff>{A}{B}</iff>", 0.7),
        (f"<imply>{A}{B}</imply>", 0.925),
        (f'<and><not>{A}</not><or>{B}<constant value="false"/></or></and>', 0.225),
        ('<or><event name="T.a"/><event name="b" type="basic-event"/></or>', 0.325),
    ],
)
def test_formulas_become_flat_gates(formula, expected):
    model = read(document(formula))
    assert (model.tops, model.labels) == (("top",), {"top": "Loss of cooling"})
    assert compile_tree(model.tree).evaluate(model.probabilities)["top"] == pytest.approx(expected)


def test_the_mission_time_is_the_callers():
    model = read(document(a=f"<exponential>{floats(1e-3)}<system-mission-time/></exponential>"), mission_hours=100)
    assert model.probabilities["a"] == pytest.approx(1 - math.exp(-0.1))


def test_a_parameter_is_drawn_once_for_all_its_events():
    more = (
        '<define-basic-event name="c"><parameter name="alias"/></define-basic-event>'
        '<define-parameter name="alias"><parameter name="p"/></define-parameter>'
        f'<define-parameter name="p"><lognormal-deviate>{floats(1e-3, 3, 0.95)}</lognormal-deviate></define-parameter>'
    )
    model = read(document(a='<parameter name="p"/>', more=more))
    a, b, c = model.draw(np.random.default_rng(0), 100_000).T
    deviate, name = model.resolve(model.expressions["c"])

    assert (a == c).all()
    assert (b == 0.25).all()
    assert (a.mean(), np.quantile(a, 0.95) / np.median(a)) == pytest.approx((1e-3, 3), rel=0.02)
    assert (name, model.probabilities["c"], model.is_uncertain(model.expressions["c"])) == ("p", 1e-3, True)
    assert model.lognormal(deviate) == pytest.approx((np.log(a).mean(), np.log(a).std()), rel=0.01)


@pytest.mark.parametrize(
    ("tag", "arguments", "mean", "deviation"),
    [
        ("uniform-deviate", (0.1, 0.4), 0.25, 0.3 / 12**0.5),
        ("normal-deviate", (0.3, 0.02), 0.3, 0.02),
        ("gamma-deviate", (4, 0.01), 0.04, 0.02),
        ("beta-deviate", (1, 3), 0.25, (3 / 80) ** 0.5),
        ("lognormal-deviate", (-5, 0.5), math.exp(-4.875), math.exp(-4.875) * math.expm1(0.25) ** 0.5),
    ],
)
def test_deviates_have_their_textbook_moments(tag, arguments, mean, deviation):
    model = read(document(a=f"<{tag}>{floats(*arguments)}</{tag}>"))
    drawn = model.draw(np.random.default_rng(0), 50_000)[:, 0]
    assert model.probabilities["a"] == pytest.approx(mean)
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, deviation), rel=0.02)


def test_two_complementary_paths_become_one_barrier():
    model = read(document(more=event_tree(stated_fork(("failure", floats(0.2), "R"), ("success", floats(0.8), "S")))))
    assert model.event_trees["I"].forks() == Fork("F-failure", holds="S", fails="R")
    assert model.probabilities["F-failure"] == 0.2


def test_the_paths_of_a_three_way_fork_are_added():
    fork = stated_fork(("small", floats(0.5), "S"), ("medium", floats(0.3), "S"), ("large", floats(0.2), "R"))
    model = read(document(more=event_tree(fork)))
    result = compile_event_tree(model.event_trees["I"], model.tree).evaluate(model.probabilities)
    assert result == pytest.approx({"S": 0.8, "R": 0.2})


def test_a_factor_collected_twice_counts_twice():
    rule = f'<define-rule name="r"><collect-expression>{floats(0.5)}</collect-expression></define-rule>'
    model = read(document(more=rule + event_tree(FORK.format('<rule name="r"/>' * 2))))
    assert compile_event_tree(model.event_trees["I"], model.tree).evaluate(model.probabilities) == {"S": 0.25}


def test_long_chains_of_gates_and_parameters_are_read():
    links = (
        f'<define-gate name="g{n}"><gate name="g{n + 1}"/></define-gate>'
        f'<define-parameter name="p{n}"><parameter name="p{n + 1}"/></define-parameter>'
        for n in range(5000)
    )
    ends = f'<define-gate name="g5000">{A}</define-gate><define-parameter name="p5000">{floats(0.5)}</define-parameter>'
    model = read(document('<gate name="g0"/>', '<parameter name="p0"/>', "".join(links) + ends))
    assert compile_tree(model.tree, model.tops).evaluate(model.probabilities) == {"top": 0.5}


REFUSALS = [
    (document(f'<cardinality min="1" max="1">{A}{B}</cardinality>'), "line 2: .*<cardinality> is not supported"),
    (document('<basic-event name="a"><odd/></basic-event>'), "line 2: .*<odd>"),
    (document(f'<or>{A}<gate name="ghost"/></or>'), "line 2: The gate 'ghost' is not defined"),
    (document('<gate name="a"/>'), "line 2: 'a' is used as a gate"),
    (document(f'<or>{A}<gate name="top"/></or>'), "line 2: .*top → top"),
    (document(f'<atleast min="3">{A}{B}</atleast>'), "line 2: .*from 1 to 2"),
    (document(f'<atleast min="1" max="1">{A}{B}</atleast>'), "line 2: .*'max' of <atleast>"),
    (document(A + "<odd/>"), "line 2: .*one formula, but holds <basic-event>, <odd>"),
    (document("\n" * 70_000 + f"<odd>{A}</odd>"), "line 70002: .*<odd>"),
    (
        document(
            a='<exponential><parameter name="p"/><system-mission-time/></exponential>',
            more=f'<define-parameter name="p" unit="years-1">{floats(0.001)}</define-parameter>',
        ),
        "line 3: The parameter 'p' is in years-1",
    ),
    (document("<not>" * 100 + A + "</not>" * 100), "line 2: .*limit of 64"),
    (document("<not>" * 5000 + A + "</not>" * 5000), "line 2: .*depth"),
    (document(a="<histogram/>"), "line 3: .*<histogram>"),
    (document(a=floats(1.5)), "line 3, event 'a': .*1.5 is not between"),
    (document(a=floats("0,1")), "line 3: '0,1' is not a number"),
    (document(a=floats("nan")), "line 3: 'nan' is not a number"),
    (document(a=f"<div>{floats(1, 0)}</div>"), "line 3.*finite"),
    (document(a=f"<exponential>{floats(-1, -1)}</exponential>"), "line 3.*0 or more"),
    (document(a=f"<periodic-test>{floats(1, 1, 1, 1, 1)}</periodic-test>"), "line 3: .*4 arguments, not 5"),
    (document(more='<define-substitution name="s"/>'), "line 5: .*<define-substitution>"),
    (document(more='<include file="other.xml"/>'), "line 5: .*<include>"),
    (document(more='<define-house-event name="a"/>'), "line 5: 'a' is already defined at model.xml, line 3"),
    (document(more='<define-parameter name="p"><parameter name="p"/></define-parameter>'), "line 5: .*p → p"),
    (document(more='<define-CCF-group name="g" model="phi-factor"/>'), "line 5: .*'phi-factor'"),
    (document(more='<define-rule name="unused"><if/></define-rule>'), "line 5: .*<if>"),
    (document(more=event_tree(FORK.format('<event-tree name="E"/>'))), "line 5: .*cycle"),
    (document(more=event_tree('<sequence name="ghost"/>')), "line 5: The sequence 'ghost'"),
    (document(more=event_tree("")), "line 5: .*must end in"),
    (document(more=event_tree(stated_fork(("x", floats(2), "S")))), "line 5.*2 is not between"),
    ('<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + document(a=floats("&p;")), "entities"),
    ('<!DOCTYPE opsa-mef SYSTEM "absent.dtd">' + document(a=floats("0.&p;1")), "[Ee]ntit"),
    ("<html/>", "line 1: This is not an Open-PSA model"),
    ("<opsa-mef>\n<a>", "line 2: The file cannot be read as XML"),
    ("<opsa-mef/>", "no gate or event tree"),
    ("", "empty"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_a_refusal_names_the_file_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"^model.xml.*{message}"):
        read(text)


def test_a_refusal_names_the_right_one_of_several_files():
    files = [("one.xml", document().encode()), ("two.xml", b'<opsa-mef>\n<define-basic-event name="b"/></opsa-mef>')]
    with pytest.raises(InputError, match=r"two.xml, line 2: 'b' is already defined at one.xml, line 4"):
        read_model(files)


def test_an_outside_file_is_never_read(tmp_path):
    (outside := tmp_path / "outside.txt").write_text("confidential")
    text = f'<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "{outside.as_uri()}">]>' + document().replace("cooling", "&x;")
    with pytest.raises(InputError, match="entities") as refusal:
        read(text)
    assert "confidential" not in str(refusal.value)


def test_branches_that_multiply_without_end_are_refused():
    path = '<path state="{}"><branch name="b{}"/></path>'
    forks = (f'<fork functional-event="F">{path.format("x", n + 1)}{path.format("y", n + 1)}</fork>' for n in range(40))
    parts = "".join(
        f'<define-branch name="b{n}">{body}</define-branch>' for n, body in enumerate([*forks, '<sequence name="S"/>'])
    )
    with pytest.raises(InputError, match="limit of 20,000 paths"):
        read(document(more=event_tree('<branch name="b0"/>', parts)))


def test_too_large_a_file_is_refused():
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_model([("big.xml", bytes(MAX_BYTES + 1))])
