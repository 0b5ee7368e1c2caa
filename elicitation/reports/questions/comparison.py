from collections.abc import Sequence

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.questions.names import name_of
from riskengine.questions.comparison import ComparisonResult
from riskengine.synthetic.weights import ACCEPTABLE_CONSISTENCY

CONSISTENCY = (
    "The consistency ratio is 0 when the comparisons agree with one another, and about 1 when they are random. "
    f"Above {ACCEPTABLE_CONSISTENCY:g} they deserve another look."
)


class ComparisonReport(QuestionReport):
    def overview(self, analysis: Analysis, results: Sequence[ComparisonResult]) -> list[Exhibit]:
        return [
            Table(
                "comparisons",
                "Weights from comparisons",
                ["Question", "Option", "Weight", "Lower quartile", "Upper quartile", "n", "Note"],
                lambda: (row for each in results for row in _rows(each)),
                "A question's weights sum to 1. The quartiles are of the weights from each expert's own answer.",
            )
        ]

    def detail(self, analysis: Analysis, result: ComparisonResult) -> list[Exhibit]:
        if not result.consistency_ratios:
            return []
        flagged = set(result.inconsistent_experts)
        return [
            Table(
                f"question-{result.key}-consistency",
                "Each expert's consistency",
                ["Expert", "Consistency ratio", "Note"],
                lambda: (
                    [expert, round(ratio, 6), "inconsistent" if expert in flagged else ""]
                    for expert, ratio in sorted(result.consistency_ratios.items(), key=lambda pair: -pair[1])
                ),
                f"{CONSISTENCY} An inconsistent answer counts unless it is excluded.",
            )
        ]

    def methods(self, analysis: Analysis) -> list[str]:
        used = {each.method for each in analysis.result.questions if isinstance(each, ComparisonResult)}
        sentences = {
            "chain": "A chain of ratios is multiplied up from its last option and scaled to sum to 1.",
            "pairwise": "Ratios for every pair give weights by the principal eigenvector (Saaty).",
        }
        return [
            "Comparisons are pooled by the weighted geometric mean of the experts' ratios.",
            *(sentence for method, sentence in sentences.items() if method in used),
        ]

    def headline(self, result: ComparisonResult) -> dict[str, object]:
        heaviest = max(result.options, key=lambda option: option.weight, default=None)
        figures: dict[str, object] = {"Most weight": heaviest and heaviest.label}
        if result.consistency_ratio is not None:
            figures["Consistency ratio"] = round(result.consistency_ratio, 3)
        return figures


def _rows(result: ComparisonResult) -> list[list[object]]:
    if result.problem:
        return [[name_of(result), "", None, None, None, result.n, result.problem]]
    note = "" if result.is_consistent else f"Inconsistent: ratio {result.consistency_ratio:.2f}"
    return [
        [name_of(result), option.label, option.weight, option.spread.q1, option.spread.q3, result.n, note]
        for option in result.options
    ]
