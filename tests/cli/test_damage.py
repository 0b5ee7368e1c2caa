import json
import subprocess
import sys

import numpy as np
import pytest

from elicitation.cli import main

HEADER = "id,diameter_mm,wall_mm,grade,design_factor,charpy_two_thirds_j"
LEAK, RUPTURE = 0.0353107, 0.0209619  # pipeline A of tests/engine/damage/expected.json


@pytest.fixture
def line(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text(f"{HEADER},length_km,slabs_factor\nA,168.3,5.6,X42,0.3,27,2,0.5\nBig,1219,15,X65,0.6,80,1,\n")
    return path


def document(capsys, *words):
    assert main(["damage", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_gives_each_segments_probabilities_frequencies_and_warnings(line, capsys):
    result = document(capsys, line, "--set", "hit_rate=0.002")
    first, second = result["segments"]
    assert (first["id"], first["warnings"]) == ("A", [])
    assert [first["p_leak_given_hit"], first["p_rupture_given_hit"]] == pytest.approx([LEAK, RUPTURE], rel=1e-3)
    assert first["leak_per_km_year"] == pytest.approx(0.002 * 0.5 * LEAK, rel=1e-3)
    assert result["line"]["leaks_per_year"] == pytest.approx(2 * first["leak_per_km_year"] + second["leak_per_km_year"])
    assert "diameter is outside" in second["warnings"][0]


def test_monte_carlo_stands_beside_the_quadrature(line, capsys):
    first = document(capsys, line, "--trials", 50_000, "--scatter", "diameter=0.001")["segments"][0]
    assert first["simulated_rupture"] == pytest.approx(RUPTURE, abs=3.5 * first["simulated_rupture_error"])


def test_records_replace_the_distributions_and_the_hit_rate(line, tmp_path, capsys):
    sizes = np.random.default_rng(0).weibull(1, (50, 2)) * [100, 3]
    records = tmp_path / "records.csv"
    records.write_text("gouge_length_mm,gouge_depth_mm\n40,\n" + "".join(f"{a:.4f},{b:.4f}\n" for a, b in sizes))
    result = document(capsys, line, "--records", records, "--exposure", 10_000)
    first = result["segments"][0]
    assert (result["settings"]["hit_rate"], result["records"]["removed"]["no depth recorded"]) == (0.005, 1)
    assert first["fitted_over_unfitted"] == pytest.approx(
        0.005 * (first["p_leak_given_hit"] + first["p_rupture_given_hit"]) / (0.903e-3 * (LEAK + RUPTURE)), rel=1e-3
    )
    assert main(["damage", str(line), "--records", str(records)]) == 0
    assert "p, Anderson-Darling" in capsys.readouterr().out


def test_the_table_carries_the_caveat_and_django_is_not_loaded(line):
    script = "import sys; from elicitation.cli import main; sys.exit(main() or 'django' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, "damage", line], capture_output=True, encoding="utf-8")
    assert done.returncode == 0
    assert "not been validated against FFREQ or burst tests" in done.stdout
    assert "Segments: Big." in done.stdout


def test_a_pipe_that_would_burst_undamaged_exits_2_with_its_row(line, capsys):
    line.write_text(f"{HEADER}\nA,168.3,5.6,X42,72,27\n")
    assert main(["damage", str(line)]) == 2
    assert "line.csv, row 2, segment A: The hoop stress" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words",
    [
        "--set moon=1",
        "--set hit_rate=",
        "--set hit_rate=nan",
        "--set gouge_depth=1",
        "--scatter wall=0.1",
        "--exposure 5",
        "--trials 0",
    ],
)
def test_a_bad_option_exits_2(line, capsys, words):
    assert main(["damage", str(line), *words.split()]) == 2
    assert capsys.readouterr().out == ""
