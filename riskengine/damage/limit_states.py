"""The hoop stress at which a defect fails: NG-18 for gouges, and the British Gas / EPRG form for a gouge in a dent.

Lengths are in mm and stresses in MPa. Arguments broadcast.
"""

import numpy as np

from riskengine.arrays import Floats
from riskengine.damage.model import DamageModel
from riskengine.damage.pipes import Pipes, refuse

FOOT_POUNDS_PER_JOULE = 0.738
NEWTON_MM_PER_FOOT_POUND = 1356


def flow_stress(model: DamageModel, yield_strength: Floats) -> Floats:
    return model.flow_stress_factor * yield_strength + model.flow_stress_offset_mpa


def stress_ratio(model: DamageModel, pipes: Pipes) -> Floats:
    """Hoop stress over flow stress, which must be under 1."""
    ratio = pipes.hoop_stress_mpa / flow_stress(model, pipes.smys_mpa)
    cause = (
        "The hoop stress reaches the flow stress, so the pipe would fail undamaged. "
        "Check the pressure's unit, or that the design factor is a fraction such as 0.72."
    )
    refuse(ratio >= 1, pipes.ids, cause)
    return ratio


def folias_factor(model: DamageModel, length: Floats, diameter: Floats, wall: Floats) -> Floats:
    return np.sqrt(1 + length**2 * (model.folias_coefficient / (diameter * wall)))


def toughness_squared(model: DamageModel, charpy: Floats) -> Floats:
    """In MPa²·mm, from the energy of a two-thirds-size Charpy specimen in J."""
    exponent = (np.log(FOOT_POUNDS_PER_JOULE * charpy) - model.toughness_intercept) / model.toughness_slope
    return NEWTON_MM_PER_FOOT_POUND * model.youngs_modulus_mpa / model.charpy_area_mm2 * np.exp(exponent)


def geometry_factor(model: DamageModel, depth: Floats, diameter: Floats, wall: Floats) -> tuple[Floats, Floats]:
    """The factor is linear in the dent's depth under pressure: its value with no dent, and its slope."""
    x = depth / wall
    membrane = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
    bending = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
    return membrane, model.rerounding_factor * (bending * (5.1 / wall) - membrane * (1.8 / diameter))


def gouge_stress(flow: Floats, depth: Floats, wall: Floats, folias: Floats) -> Floats:
    """For a gouge shallower than the wall."""
    return flow * (1 - depth / wall) / (1 - depth / wall / folias)


def dent_gouge_stress(
    model: DamageModel, flow: Floats, depth: Floats, dent: Floats, diameter: Floats, wall: Floats, charpy: Floats
) -> Floats:
    """For a gouge shallower than the wall."""
    collapse = flow * (1 - depth / wall)
    undented, slope = geometry_factor(model, depth, diameter, wall)
    resistance = np.pi * toughness_squared(model, charpy) / (8 * (collapse * (undented + slope * dent)) ** 2 * depth)
    return collapse * 2 / np.pi * np.arccos(np.exp(-resistance))
