import json
import subprocess
import sys

import pytest
from scipy import stats

from elicitation.cli import main
from riskengine.classical import Item, Panel
from riskengine.formats.excalibur import write_excalibur


@pytest.fixture
def case(tmp_path):
    items = [Item("S1", realisation=4), Item("S2", realisation=6), Item("Target")]
    files = write_excalibur(Panel(["Good", "Poor"], items, [[[0, 5, 10]] * 3, [[7, 8, 9]] * 3]))
    (tmp_path / "my case.RLS").write_bytes(files.rls)
    (tmp_path / "my case.DTT").write_bytes(files.dtt)
    return tmp_path / "my case.DTT"


def document(capsys, *words):
    assert main(["classical", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_holds_the_experts_and_the_decision_maker(case, capsys):
    result = document(capsys, case, "--weights", "item", "--level", "0.5")
    masses = [0.05, 0.45, 0.45, 0.05]
    for score in (result["experts"][0], result["decision_maker"]):
        assert score["calibration"] == pytest.approx(stats.chi2.sf(4 * stats.entropy([0, 1, 1, 0], masses), 3))
        assert score["info_seeds"] == pytest.approx(stats.entropy(masses, [1, 5, 5, 1]))
    assert result["items"][2]["quantiles"] == [0, 5, 10]


def test_schemes_and_robustness_are_added_on_request(case, capsys):
    result = document(capsys, case, "--compare", "--leave-out", "experts", "--user-weights", 1, 3)
    assert [expert["weight"] for expert in result["experts"]] == pytest.approx([0.25, 0.75])
    assert len(result["schemes"]) == 6
    assert [run["left_out"] for run in result["robustness"]["runs"]] == [["Good"], ["Poor"]]


def test_the_table_shows_scores_quantiles_and_warnings(case, capsys):
    assert main(["classical", str(case), "--compare", "--leave-out", "seeds"]) == 0
    printed = capsys.readouterr().out
    for words in ("Decision maker", "Target", "global, optimised", "(none)", "Warning: Calibration rests on 2 seeds"):
        assert words in printed


def test_without_realisations_only_equal_or_user_weights_work(case, capsys):
    case.with_suffix(".RLS").unlink()
    assert document(capsys, case, "--weights", "equal")["decision_maker"]["calibration"] is None
    assert main(["classical", str(case)]) == 2
    assert "my case.rls: The file of realisations is missing" in capsys.readouterr().err


def test_a_bad_file_exits_2_with_its_place(case, capsys):
    case.write_bytes(case.read_bytes().replace(b"8.00000E+0000", b"eight"))
    assert main(["classical", str(case)]) == 2
    assert "my case.DTT, line 5: “eight” is not a number" in capsys.readouterr().err


def test_the_command_does_not_load_django(case):
    code = "import sys; from elicitation.cli import main; sys.exit(main(sys.argv[1:]) or 'django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, "classical", case], capture_output=True).returncode == 0
