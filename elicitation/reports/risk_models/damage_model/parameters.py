"""The damage model's parameters in words."""

from elicitation.reports.exhibits import Table
from elicitation.reports.numbers import Exact
from riskengine import damage
from riskengine.risk_models.damage_model import DamageModelResult

SIZES = {"gouge_length": "Gouge length", "gouge_depth": "Gouge depth", "dent_depth": "Dent depth"}
METHODS = {"maximum-likelihood": "Maximum likelihood", "least-squares": "Least squares"}
# Each constant's label, and what it means.
CONSTANTS = {
    "plain_gouge_share": ("Share of hits that are plain gouges", "UKOPA's records have 510 of 689."),
    "dented_gouge_share": (
        "Share of hits that are gouges in dents",
        "113 of 689. The rest are dents, which never fail.",
    ),
    "flow_stress_factor": ("Flow stress factor", "Flow stress = factor × yield strength + offset."),
    "flow_stress_offset_mpa": ("Flow stress offset, MPa", "Some methods take a factor of 1 and 68.95 MPa."),
    "folias_coefficient": ("Folias coefficient", "For the bulging of a defect: M² = 1 + coefficient × L² / (D × t)."),
    "rerounding_factor": ("Rerounding factor", "A dent's depth at zero pressure over its depth under pressure."),
    "youngs_modulus_mpa": ("Young's modulus, MPa", "The steel's stiffness."),
    "charpy_area_mm2": ("Charpy fracture area, mm²", "Of a two-thirds-size specimen."),
    "toughness_intercept": ("Toughness intercept", "Of the correlation from Charpy energy to fracture toughness."),
    "toughness_slope": ("Toughness slope", "Of the same correlation."),
}


def parameter_values(parameters: damage.DamageModel) -> dict[str, float]:
    values = {"Hit rate before modifiers, per km·year": parameters.hit_rate}
    for name, label in SIZES.items():
        values[f"{label}: Weibull shape"] = getattr(parameters, name).shape
        values[f"{label}: Weibull scale, mm"] = getattr(parameters, name).scale
    values |= {label: getattr(parameters, name) for name, (label, _) in CONSTANTS.items()}
    return {label: Exact(f"{value:.5g}") for label, value in values.items()}


def parameter_table(result: DamageModelResult) -> Table:
    used, defaults = parameter_values(result.parameters), parameter_values(damage.DamageModel())
    return Table(
        f"model-{result.key}-parameters",
        "Parameters",
        ["Parameter", "Used", "Default", "Note"],
        lambda: (
            [name, value, defaults[name], "" if value == defaults[name] else "changed"] for name, value in used.items()
        ),
        "The default hit rate and distributions are from Goodfellow et al., IPC2012-90247. The other defaults are "
        "Castalia's choices or are unconfirmed.",
    )
