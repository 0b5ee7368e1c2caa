"""Monte Carlo on the limit states themselves: a check on the quadrature, and the way to add scatter."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.damage import limit_states
from riskengine.damage.model import DEFAULT_MODEL, DamageModel
from riskengine.damage.pipes import Pipes
from riskengine.errors import InputError

BATCH = 16_384
LARGEST_SCATTER = 0.3
FEW_FAILURES = 10


@dataclass(frozen=True)
class Scatter:
    """Independent lognormal scatter about the nominal values, as coefficients of variation. Pressure stays fixed."""

    wall: float = 0.0
    diameter: float = 0.0
    yield_strength: float = 0.0
    mean_yield_over_smys: float = 1.0

    def __post_init__(self) -> None:
        if not all(0 <= spread <= LARGEST_SCATTER for spread in astuple(self)[:3]):
            raise InputError(f"A coefficient of variation must lie between 0 and {LARGEST_SCATTER}.", "scatter")
        if not 0.5 <= self.mean_yield_over_smys <= 2:
            raise InputError("The mean yield strength must be 0.5 to 2 times the specified minimum.", "scatter")


NO_SCATTER = Scatter()


@dataclass(frozen=True, eq=False)
class Simulation:
    """Probabilities given a hit and their standard errors, a value per pipe."""

    leak: Floats
    rupture: Floats
    leak_error: Floats
    rupture_error: Floats
    trials: int
    warnings: tuple[str, ...]


def simulate(
    pipes: Pipes,
    model: DamageModel = DEFAULT_MODEL,
    *,
    rng: np.random.Generator | int,
    trials: int = 200_000,
    scatter: Scatter = NO_SCATTER,
) -> Simulation:
    """Every pipe meets the same sampled defects, so its result does not depend on the others or on their order."""
    if trials < 100:
        raise InputError("Take at least 100 trials.")
    if isinstance(rng, int) and rng < 0:
        raise InputError("The seed must not be negative.")
    limit_states.stress_ratio(model, pipes)
    generator = np.random.default_rng(rng)
    columns = [pipes.diameter_mm, pipes.wall_mm, pipes.smys_mpa, pipes.pressure_mpa, pipes.charpy_two_thirds_j]
    distinct, positions = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    tallies = np.zeros((len(distinct), 3, 2))
    for done in range(0, trials, BATCH):
        size = min(BATCH, trials - done)
        distributions = (model.gouge_length, model.gouge_depth, model.dent_depth)
        defects = [each.size_at(generator.standard_exponential(size)) for each in distributions]
        factors = [_lognormal(generator, cv, size) for cv in (scatter.diameter, scatter.wall, scatter.yield_strength)]
        factors[2] *= scatter.mean_yield_over_smys
        for tally, pipe in zip(tallies, distinct, strict=True):
            tally += _tally(model, pipe, factors, defects)

    sums, squares, failures = tallies[positions.ravel()].transpose(1, 2, 0)
    means = sums / trials
    errors = np.sqrt(np.maximum(squares / trials - means**2, 0) / (trials - 1))
    warnings = []
    if sparse := int(np.sum(failures.min(axis=0) < FEW_FAILURES)):
        warnings.append(
            f"Segments with fewer than {FEW_FAILURES} simulated leaks or ruptures: {sparse:,}. Their figures are "
            f"unreliable, and a 0 means only below about {3 / trials:.1g}. Take more trials."
        )
    return Simulation(means[0], means[1], errors[0], errors[1], trials, tuple(warnings))


def _lognormal(generator: np.random.Generator, cv: float, size: int) -> Floats:
    """Factors with a mean of 1. They are drawn even without scatter, so that a seed always gives the same defects."""
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * generator.standard_normal(size) - variance / 2)


def _tally(model: DamageModel, pipe: Floats, factors: list[Floats], defects: list[Floats]) -> Floats:
    """The sum, sum of squares and number of the trials' failures, for leaks and for ruptures."""
    diameter, wall, strength = (nominal * factor for nominal, factor in zip(pipe[:3], factors, strict=True))
    (pressure, charpy), (length, depth, dent) = pipe[3:], defects
    hoop, flow = pressure * diameter / (2 * wall), limit_states.flow_stress(model, strength)
    through = depth >= wall
    with np.errstate(all="ignore"):  # the stresses mean nothing where the gouge is through the wall
        folias = limit_states.folias_factor(model, length, diameter, wall)
        plain = through | (hoop >= limit_states.gouge_stress(flow, depth, wall, folias))
        dented = through | (hoop >= limit_states.dent_gouge_stress(model, flow, depth, dent, diameter, wall, charpy))
    # Trying each defect both ways, weighted, scatters less than drawing its kind.
    failed = model.plain_gouge_share * plain + model.dented_gouge_share * dented
    ruptures = hoop >= flow / folias
    outcomes = np.stack([failed * ~ruptures, failed * ruptures])
    return np.stack([outcomes.sum(axis=1), (outcomes**2).sum(axis=1), np.count_nonzero(outcomes, axis=1)])
