"""The chance that a hit leaks or ruptures, as three one-dimensional integrals over a batch of pipes."""

from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.damage import limit_states
from riskengine.damage.model import DEFAULT_MODEL, DamageModel
from riskengine.damage.pipes import Pipes, refuse

NODES = 48
# Integrals run over u = (size / scale) ^ shape, with weight exp(-u): the densities themselves are infinite at 0.
TAIL = 30.0
BATCH = 512  # pipes at a time, so that the work arrays stay in the processor's cache


def _rule() -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1], drawn towards both ends, where the integrands change fastest."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    angles = np.pi * (nodes + 1) / 2
    return (1 - np.cos(angles)) / 2, weights * np.pi / 4 * np.sin(angles)


POINTS, WEIGHTS = _rule()


@dataclass(frozen=True, eq=False)
class HitProbabilities:
    """A value per pipe. The last five fields are the parts from which the first two are made."""

    leak: Floats
    rupture: Floats
    critical_length_mm: Floats  # a longer defect ruptures when it fails
    long_defect: Floats  # the chance of exceeding that length
    plain_gouge_leak: Floats
    plain_gouge_rupture: Floats
    dented_gouge_failure: Floats

    @property
    def total(self) -> Floats:
        return self.leak + self.rupture


def hit_probabilities(pipes: Pipes, model: DamageModel = DEFAULT_MODEL) -> HitProbabilities:
    """The probabilities of a leak and of a rupture, given a hit. Not validated against FFREQ or burst tests.

    References
    ----------
    Goodfellow, G., Turner, S., Haswell, J. and Espiner, R. (2012). An update to the UKOPA pipeline damage
    distributions. IPC2012-90247. It gives the distributions; the limit states are Castalia's choice.
    """
    ratio = limit_states.stress_ratio(model, pipes)
    gouge_leak, gouge_rupture, dented = parts = np.empty((3, len(pipes)))
    # Limits such as an infinite critical dent depth are meant; anything worse is refused below.
    with np.errstate(all="ignore"):
        critical = np.sqrt((1 / ratio**2 - 1) * pipes.diameter_mm * pipes.wall_mm / model.folias_coefficient)
        toughness = limit_states.toughness_squared(model, pipes.charpy_two_thirds_j)
        relative_toughness = toughness / limit_states.flow_stress(model, pipes.smys_mpa) ** 2
        columns = np.stack([pipes.diameter_mm, pipes.wall_mm, ratio, critical, relative_toughness])[..., None]
        for start in range(0, len(pipes), BATCH):
            batch = slice(start, start + BATCH)
            diameter, wall, load, length, tough = columns[:, batch]
            gouge_leak[batch], gouge_rupture[batch] = _plain_gouge(model, diameter, wall, load, length)
            dented[batch] = _dented_gouge(model, diameter, wall, load, tough)
    computed = np.isfinite(parts).all(axis=0) & np.isfinite(critical)
    refuse(~computed, pipes.ids, "The values are too far from any real pipe to compute. Check the units.")
    hazard = model.gouge_length.hazard(critical)
    long_defect = np.exp(-hazard)
    leak = model.plain_gouge_share * gouge_leak - model.dented_gouge_share * dented * np.expm1(-hazard)
    rupture = model.plain_gouge_share * gouge_rupture + model.dented_gouge_share * dented * long_defect
    return HitProbabilities(leak, rupture, critical, long_defect, gouge_leak, gouge_rupture, dented)


def _plain_gouge(
    model: DamageModel, diameter: Floats, wall: Floats, ratio: Floats, critical_length: Floats
) -> tuple[Floats, Floats]:
    def integral(start: Floats | float, width: Floats | float) -> Floats:
        u = start + width * POINTS
        folias = limit_states.folias_factor(model, model.gouge_length.size_at(u), diameter, wall)
        critical_depth = wall * (1 - ratio) / (1 - ratio / folias)
        return (np.exp(-u - model.gouge_depth.hazard(critical_depth)) * (width * WEIGHTS)).sum(axis=1)

    split = model.gouge_length.hazard(critical_length)
    return integral(0.0, np.minimum(split, TAIL)), integral(split, TAIL)


def _dented_gouge(model: DamageModel, diameter: Floats, wall: Floats, ratio: Floats, toughness: Floats) -> Floats:
    """`toughness` is squared, and over the flow stress squared."""
    deepest = model.gouge_depth.hazard(wall * (1 - ratio))  # beyond it, the gouge fails with no dent at all
    width = np.minimum(deepest, TAIL)
    u = width * POINTS
    depth = model.gouge_depth.size_at(u)
    ligament = 1 - depth / wall
    # This is -ln cos, written so that it keeps its precision at low stress.
    opening = np.log1p(np.tan(np.pi / 2 * ratio / ligament) ** 2) / 2
    critical_factor = np.sqrt(np.pi / 8 * toughness / (depth * opening)) / ligament
    undented, slope = limit_states.geometry_factor(model, depth, diameter, wall)
    critical_dent = np.maximum(0, (critical_factor - undented) / slope)
    shallower = (np.exp(-u - model.dent_depth.hazard(critical_dent)) * (width * WEIGHTS)).sum(axis=1)
    return np.exp(-deepest[:, 0]) + shallower
