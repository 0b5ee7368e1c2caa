import json
import subprocess
import sys

import pytest

from elicitation.cli import main
from riskengine import trees

LOGIC = """<opsa-mef><define-fault-tree name="Cooling">
<define-gate name="top"><and><basic-event name="mains"/><gate name="backup"/></and></define-gate>
<define-gate name="backup"><or><basic-event name="diesel"/><basic-event name="relay"/></or></define-gate>
</define-fault-tree>
<define-initiating-event name="Storm" event-tree="Response"/>
<define-event-tree name="Response"><define-functional-event name="Backup"/>
<define-sequence name="Lit"/><define-sequence name="Dark"/>
<initial-state><fork functional-event="Backup">
<path state="success"><collect-formula><not><gate name="backup"/></not></collect-formula><sequence name="Lit"/></path>
<path state="failure"><collect-formula><gate name="backup"/></collect-formula><sequence name="Dark"/></path>
</fork></initial-state></define-event-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
<define-basic-event name="mains"><uniform-deviate><float value="0"/><float value="0.2"/></uniform-deviate>
</define-basic-event>
<define-basic-event name="diesel"><float value="0.2"/></define-basic-event>
<define-basic-event name="relay"><float value="0.5"/></define-basic-event>
<define-basic-event name="spare"/>
</model-data></opsa-mef>"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "logic.xml").write_text(LOGIC)
    (tmp_path / "data.xml").write_text(DATA)
    return [str(tmp_path / "logic.xml"), str(tmp_path / "data.xml")]


@pytest.fixture
def solve(capsys):
    def run(*words):
        assert main(["tree", *words, "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_several_files_are_solved_as_one_model(files, solve):
    result = solve(*files, "--cut-sets", "--importance", "--gates", "--trials", "5000")
    (top,), (storm,) = result["fault_trees"], result["event_trees"]

    assert (top["top"], top["probability"], top["cut_set_count"]) == ("top", pytest.approx(0.06), 2)
    assert top["gates"] == pytest.approx({"top": 0.06, "backup": 0.6})
    assert top["cut_sets"][0] == {"events": ["mains", "relay"], "probability": 0.05}
    assert top["importance"]["mains"]["reduction_worth"] == "inf"
    assert top["importance"]["diesel"]["fussell_vesely"] == pytest.approx(0.02 / 0.06)
    assert top["uncertainty"]["percentiles"]["95"] == pytest.approx(0.19 * 0.6, rel=0.02)
    assert (storm["name"], storm["sequences"]) == ("Storm", pytest.approx({"Lit": 0.4, "Dark": 0.6}))


def test_the_table_shows_every_part_asked_for(files, capsys):
    assert main(["tree", *files, "--cut-sets", "--importance", "--gates", "--trials", "100"]) == 0
    shown = capsys.readouterr().out
    for text in ("0.06", "Minimal cut sets of top: 2", "mains, relay", "inf", "Standard error", "Dark"):
        assert text in shown


def test_cut_sets_beyond_their_limit_leave_the_probability_standing(files, solve, monkeypatch):
    count = trees.minimal_cut_sets
    monkeypatch.setattr(trees, "minimal_cut_sets", lambda *given, **_: count(*given, limits=trees.Limits(nodes=1)))
    (top,) = solve(*files, "--cut-sets")["fault_trees"]

    assert (top["probability"], top["cut_set_count"]) == (pytest.approx(0.06), None)
    assert "Finding the cut sets needs more than the limit" in top["notes"][0]


def test_the_probability_is_shown_before_the_cut_sets_are_sought(files, capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(trees, "minimal_cut_sets", lambda *_, **__: shown.append(capsys.readouterr().out))
    assert main(["tree", *files, "--cut-sets"]) == 0
    assert "0.06" in shown[0]


def test_gates_beyond_their_limit_leave_the_top_standing(tmp_path, solve):
    names = [f"e{number}" for number in range(60)]
    inputs = "".join(f'<basic-event name="{name}"/>' for name in names)
    data = "".join(f'<define-basic-event name="{name}"><float value="0.5"/></define-basic-event>' for name in names)
    (path := tmp_path / "vote.xml").write_text(
        f"""<opsa-mef><define-gate name="top"><or><gate name="idle"/><basic-event name="e0"/></or></define-gate>
        <define-gate name="idle"><and><gate name="vote"/><constant value="false"/></and></define-gate>
        <define-gate name="vote"><atleast min="30">{inputs}</atleast></define-gate>{data}</opsa-mef>"""
    )
    (top,) = solve(str(path), "--gates", "--max-nodes", "300")["fault_trees"]

    assert (top["probability"], "gates" in top) == (0.5, False)
    assert "The gates below the top are left out" in top["notes"][0]


def test_a_chain_5000_gates_deep_is_solved_and_exported(tmp_path, solve):
    parts, expected = ['<define-gate name="g0"><basic-event name="e0"/></define-gate>'], 0.3
    for number in range(1, 5000):
        kind, inputs = ("or", "and")[number % 2], f'<gate name="g{number - 1}"/><basic-event name="e{number}"/>'
        parts.append(f'<define-gate name="g{number}"><{kind}>{inputs}</{kind}></define-gate>')
        expected = 0.3 * expected if kind == "and" else 0.3 + 0.7 * expected
    parts += [
        f'<define-basic-event name="e{number}"><float value="0.3"/></define-basic-event>' for number in range(5000)
    ]
    (path := tmp_path / "chain.xml").write_text(f"<opsa-mef>{''.join(reversed(parts))}</opsa-mef>")
    copy = str(tmp_path / "copy.xml")
    (top,) = solve(str(path), "--cut-sets", "--gates", "--export", copy)["fault_trees"]

    assert (top["probability"], top["cut_set_count"], len(top["gates"])) == (pytest.approx(expected), 2500, 5000)
    assert solve(copy)["fault_trees"][0]["probability"] == pytest.approx(expected)


def test_an_export_gives_the_same_result_and_overwrites_nothing(files, solve, tmp_path):
    merged = str(tmp_path / "merged.xml")
    assert solve(*files, "--export", merged) == solve(merged)
    assert main(["tree", *files, "--export", files[0]]) == 2
    assert (tmp_path / "logic.xml").read_text() == LOGIC


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("<opsa-mef/>", [], "logic.xml, line 2: The basic event 'mains' is not defined"),
        (DATA.replace('<float value="0.5"/>', ""), [], "No probability is given for 'relay'"),
        (DATA, ["--max-nodes", "2"], "data.xml: Solving the tree needs more than the limit of 2"),
        (DATA, ["--mission-hours", "nan"], "mission time"),
        (DATA, ["--trials", "0"], "number of trials"),
    ],
)
def test_bad_input_exits_2_with_its_cause(files, tmp_path, capsys, data, options, message):
    (tmp_path / "data.xml").write_text(data)
    assert main(["tree", *files, *options]) == 2
    assert message in capsys.readouterr().err


def test_the_command_loads_neither_django_nor_scipy(files):
    program = (
        "import sys; from elicitation.cli import main; sys.exit(main() or bool({'django', 'scipy'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", program, "tree", *files], capture_output=True).returncode == 0
