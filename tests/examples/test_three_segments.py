import pytest

from elicitation.examples import three_segments
from elicitation.reports import drawing
from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.exhibits import Chart
from elicitation.workflow.analyses import current_analysis


@pytest.fixture
def analysis(owner):
    return current_analysis(three_segments.load(owner))


def test_the_totals_are_those_of_the_papers_table_1(analysis):
    x1, x2, x3 = analysis.result.risk_models[0].segments
    assert x1.added == pytest.approx([4.6e-4, 2.28e-3, 10.66e-3], rel=1e-3)
    assert x2.added == pytest.approx([1.82e-4, 1.75e-3, 7.95e-3], rel=1e-3)
    assert x3.added[1] == pytest.approx(1.83e-3)  # misprinted as 1.73e-3
    assert [each.rank_added for each in (x1, x2, x3)] == [1, 3, 2]


def test_only_corrosion_wears_and_the_costs_are_labelled_as_ours(analysis):
    _, index, wear = analysis.result.risk_models
    assert all(row.interval for row in index.rows)
    assert {row.mechanism for row in wear.rows if row.interval} == {"Corrosion"}
    assert all("our costs" in plan.name for plan in (index, wear))


def test_every_table_is_as_wide_as_its_header_and_every_figure_is_drawn(analysis):
    for result in analysis.result.risk_models:
        for exhibit in model_exhibits(analysis, result):
            if isinstance(exhibit, Chart):
                assert b"</svg>" in drawing.render(exhibit, narrow=True)
            else:
                assert {len(row) for row in exhibit.rows()} == {len(exhibit.header)}
