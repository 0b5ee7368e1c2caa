from elicitation.examples import segment_line
from elicitation.reports import drawing
from elicitation.reports.catalogue import model_exhibits
from elicitation.reports.exhibits import Chart
from elicitation.workflow.analyses import current_analysis


def test_the_example_keeps_the_papers_section_and_runs_both_models(owner):
    study = segment_line.load(owner)
    analysis = current_analysis(study)
    ranking, damage = analysis.result.risk_models

    assert [ranking.segments.crisp[key][7] for key in ("activity", "prevention", "security")] == [0.5375, 0.55, 0.825]
    assert ranking.warnings == []
    assert ranking.index_classes[-1].count > 0
    assert ranking.scenarios[-1].index_classes[-1].count == 0
    assert len(damage.segments.rupture_per_km_year) == len(ranking.segments.id) == 17
    assert "simulated" in study.title

    exhibits = model_exhibits(analysis, ranking)
    assert len({each.name for each in exhibits}) == len(exhibits)
    for each in exhibits:
        if isinstance(each, Chart):
            assert b"<svg" in drawing.render(each, narrow=True)
        else:
            assert {len(row) for row in each.rows()} == {len(each.header)}
