"""Quantile questions, pooled by the classical model."""

from collections.abc import Sequence

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.numbers import number
from elicitation.reports.questions.quantiles import pooled, scoring
from riskengine.questions.quantiles import QuantilesResult


class QuantilesReport(QuestionReport):
    grounds_title = "The classical model: seeds, experts' scores and robustness"

    def overview(self, analysis: Analysis, results: Sequence[QuantilesResult]) -> list[Exhibit]:
        return [*pooled.estimates(results), *pooled.convergence(analysis.result)]

    def grounds(self, analysis: Analysis, results: Sequence[QuantilesResult]) -> list[Exhibit]:
        return [*pooled.seeds(results), *scoring.overview(analysis.result, results)]

    def appendix(self, analysis: Analysis, results: Sequence[QuantilesResult]) -> list[Exhibit]:
        return scoring.robustness_runs(analysis.result)

    def detail(self, analysis: Analysis, result: QuantilesResult) -> list[Exhibit]:
        return pooled.detail(analysis.result.classical, result)

    def methods(self, analysis: Analysis) -> list[str]:
        classical, settings = analysis.result.classical, analysis.result.settings.classical
        if classical is None:
            return []
        sentences = [
            f"Quantiles are pooled by Cooke's classical model, with {classical.weights} weights and an overshoot of "
            f"{settings.overshoot:g}, into one distribution, the decision maker."
        ]
        if classical.level is not None:
            chosen = "optimised" if settings.level == "optimal" else "fixed"
            must_reach = settings.must_reach_level and settings.level == "optimal"
            sentences.append(
                f"The significance level is {chosen} at {number(classical.level)}"
                f"{', which the decision maker must itself reach' * must_reach}, and the calibration power is "
                f"{settings.power:g}. Seeds are scored on the answers given before any feedback."
            )
        if settings.weighs_words and classical.seeds:
            sentences.append("Global weights from the seeds also weigh the other answers, in place of profile scores.")
        return sentences

    def headline(self, result: QuantilesResult) -> dict[str, object]:
        figures: dict[str, object] = dict(zip(pooled.labels(result), result.quantiles or (), strict=False))
        figures["Mean"] = result.estimate and result.estimate.value
        if result.realisation is not None:
            figures["True value"] = result.realisation
        return figures | ({"Unit": result.unit_name} if result.unit_name else {})
