"""A segment evaluation's results: the ranking, its scenarios, and the knowledge behind it."""

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit
from elicitation.reports.kinds import ModelReport
from elicitation.reports.risk_models.segment_evaluation import knowledge, ranking, scenarios
from elicitation.workflow.audit import counted
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult


class SegmentEvaluationReport(ModelReport):
    def headline(self, result: SegmentEvaluationResult) -> str:
        worst, total = result.index_classes[-1], counted(len(result.segments.id), "segment")
        if len(result.index_classes) == 1:
            return f"{total}, with no difference in risk"
        return f"{worst.count:,} of {total} at {worst.name} risk"

    def exhibits(self, analysis: Analysis, result: SegmentEvaluationResult) -> list[Exhibit]:
        return [
            ranking.strip_chart(result),
            ranking.segments_table(result),
            ranking.classes_table(result),
            ranking.methods_chart(result),
            *([scenarios.overview_table(result)] if result.scenarios else []),
            *(exhibit for each in result.scenarios for exhibit in scenarios.exhibits(result, each)),
            *knowledge.exhibits(result),
        ]

    def methods(self, analysis: Analysis, result: SegmentEvaluationResult) -> list[str]:
        conditions = [each for part in result.indicators for sub in part.sub_indicators for each in sub.conditions]
        graded = sum(each.question is not None for each in conditions)
        weighed = sum(each.question is not None for each in result.indicators)
        weights = {0: "The weights are stated.", len(result.indicators): "It also gave the weights."}.get(
            weighed, "Some weights are the panel's, and the others are stated."
        )
        inference = " and ".join(dict.fromkeys(base.inference for base in result.rule_bases))
        return [
            f"Rules turn each segment's conditions into a risk index from 0 to 1 ({inference} inference, after Liu, Hu "
            "and Zhang). The index ranks segments against one another; it is not a probability.",
            f"The panel graded {graded or 'none'} of the {counted(len(conditions), 'condition')}. {weights}",
        ]
