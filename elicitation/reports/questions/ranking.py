from collections.abc import Sequence

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.questions.names import name_of
from riskengine.questions.ranking import RankingResult


class RankingReport(QuestionReport):
    def overview(self, analysis: Analysis, results: Sequence[RankingResult]) -> list[Exhibit]:
        return [
            Table(
                "rankings",
                "Rankings",
                ["Question", "Option", "Mean rank", "Median rank", "n", "Kendall's W"],
                lambda: (
                    [name_of(each), option.label, option.ranks.mean, option.ranks.median, each.n, each.concordance.w]
                    for each in results
                    for option in each.in_order
                ),
                "Rank 1 is first.",
            )
        ]

    def methods(self, analysis: Analysis) -> list[str]:
        consensus = analysis.result.settings.consensus
        rule = "" if consensus.rule == "none" else f"; a W of at least {consensus.min_concordance:g} is consensus"
        return [f"Agreement on a ranking is measured by Kendall's W, from 0 (none) to 1 (the same order){rule}."]

    def headline(self, result: RankingResult) -> dict[str, object]:
        return {"First": result.in_order[0].label if result.n else None, "Kendall's W": result.concordance.w}
