from dataclasses import replace

import numpy as np
import pytest

from riskengine.errors import InputError
from riskengine.synthetic import THIRD_PARTY_DAMAGE, review_rules

DEFAULT, SECOND = THIRD_PARTY_DAMAGE.rule_bases


def with_cell(row, column, conclusion):
    grid = [list(each) for each in DEFAULT.grid]
    grid[row][column] = conclusion
    return replace(DEFAULT, grid=grid)


def review(first):
    return review_rules(replace(THIRD_PARTY_DAMAGE, rule_bases=[first, SECOND]))


def test_min_max_inference_agrees_with_pyfuzzylite():
    found = replace(DEFAULT, inference="min-max").infer([0.5375, 0.8, 0.62, 0.1], [0.55, 0.3, 0.11, 0.9])
    assert found == pytest.approx([0.490172, 0.952255, 0.887620, 0.000964], abs=1e-6)  # pyfuzzylite 8.0.6


def test_default_inference_gives_the_reference_values():
    assert DEFAULT.infer([0.5375, 0.8], [0.55, 0.3]) == pytest.approx([0.489947, 0.962749], abs=1e-6)


def test_the_default_surface_is_monotone_and_draws_no_warning():
    surface = DEFAULT.surface(401)
    assert np.diff(surface, axis=0).min() >= 0 >= np.diff(surface, axis=1).max()
    assert review(DEFAULT) == ()


def test_min_max_is_reported_as_lowering_risk():
    warnings = review(replace(DEFAULT, inference="min-max"))
    assert {warning.kind for warning in warnings} == {"falling surface"}
    assert warnings[0].drop == pytest.approx(0.02, abs=0.005)


def test_a_gap_is_named_in_words():
    gap = review(with_cell(3, 1, None))[0]
    assert (gap.kind, gap.cells) == ("gap", ((3, 1),))
    assert "Activity level is high and Prevention is bad" in gap.message


def test_a_reversed_rule_is_located():
    cells = [warning.cells for warning in review(with_cell(4, 0, 1)) if warning.kind == "reversed rules"]
    assert cells == [((3, 0), (4, 0)), ((4, 1), (4, 0))]


def test_an_indicator_that_reaches_no_result_is_named():
    warnings = review_rules(replace(THIRD_PARTY_DAMAGE, rule_bases=[DEFAULT]))
    assert [(warning.kind, warning.key) for warning in warnings] == [("unused", "security")]


def test_the_fired_rules_add_up_to_the_conclusion():
    fired = DEFAULT.fired(0.8, 0.3, least_share=0)
    assert sum(rule.share * rule.conclusion / 4 for rule in fired) == pytest.approx(0.962749, abs=1e-6)
    assert THIRD_PARTY_DAMAGE.describe_rule(DEFAULT, fired[0].row, fired[0].column) == (
        "If Activity level is high and Prevention is bad, then Hazardous activity is very high"  # the paper's rule
    )


def test_a_lone_distant_rule_with_the_narrowest_terms_still_decides():
    grid = [[3, None, None, None, None]] + [[None] * 5] * 4
    assert replace(DEFAULT, grid=grid, sigma=0.04).infer(1, 1) == pytest.approx(0.75)


@pytest.mark.parametrize(
    "change", [{"grid": [[None] * 5] * 5}, {"grid": [[5] * 5] * 5}, {"grid": [[1]]}, {"sigma": 0}, {"inference": "x"}]
)
def test_an_unusable_rule_base_is_refused(change):
    with pytest.raises(InputError, match="Hazardous activity"):
        replace(DEFAULT, **change)
