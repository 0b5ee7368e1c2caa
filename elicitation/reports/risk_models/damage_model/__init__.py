"""The exhibits of a model of external interference."""

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit
from elicitation.reports.kinds import ModelReport
from elicitation.reports.numbers import number
from elicitation.reports.risk_models.damage_model import fit, frequencies
from elicitation.reports.risk_models.damage_model.parameters import parameter_table
from riskengine.estimates import UNIT_NAMES
from riskengine.risk_models.damage_model import DamageModelResult


class DamageModelReport(ModelReport):
    def headline(self, result: DamageModelResult) -> str:
        if not (rupture := result.outputs.get("rupture_per_year") or result.outputs.get("rupture_per_km_year")):
            return "A fit to the damage records"
        return f"{number(rupture.value)} ruptures {UNIT_NAMES[rupture.unit]}, by an unvalidated model"

    def methods(self, analysis: Analysis, result: DamageModelResult) -> list[str]:
        sentences = [
            "Each frequency is the hit rate × its modifiers × the chance that a hit fails the pipe, which is "
            "integrated over the sizes of gouges and dents.",
            result.caveat,
        ]
        if result.records and result.records.is_adopted:
            sentences.append("The fit to the operator's own records takes the place of the UKOPA distributions.")
        return sentences

    def exhibits(self, analysis: Analysis, result: DamageModelResult) -> list[Exhibit]:
        return [exhibit for _, own in sections(analysis, result).values() for exhibit in own]


def sections(analysis: Analysis, result: DamageModelResult) -> dict[str, tuple[str, list[Exhibit]]]:
    """The title and the exhibits of each part that has any."""
    names = {each.key: each.text for each in analysis.result.questions}
    names |= {each.key: each.name for each in analysis.result.risk_models}
    simulated = result.monte_carlo
    parts: dict[str, tuple[str, list[Exhibit]]] = {
        "frequencies": ("Frequencies", frequencies.exhibits(result, names)),
        "records": ("Fit to the records", fit.exhibits(result)),
        "monte-carlo": ("Monte Carlo", [frequencies.monte_carlo_table(result.key, simulated)] if simulated else []),
        "parameters": ("Parameters", [parameter_table(result)]),
    }
    return {name: part for name, part in parts.items() if part[1]}
