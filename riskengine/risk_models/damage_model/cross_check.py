"""Monte Carlo beside the quadrature, on the pipes that matter most."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from riskengine import damage
from riskengine.damage.pipes import CHECKED_RANGE
from riskengine.risk_models.damage_model.result import CrossCheck, Simulated

if TYPE_CHECKING:
    from riskengine.risk_models.damage_model.definition import MonteCarlo

SUSPICIOUS = 4  # standard errors


def cross_check(
    settings: "MonteCarlo",
    pipes: damage.Pipes,
    parameters: damage.DamageModel,
    given_hit: damage.HitProbabilities,
    order: NDArray[np.intp],
) -> tuple[Simulated, list[str]]:
    """Simulate the first pipes in `order` that differ from one another."""
    columns = np.column_stack([getattr(pipes, name)[order] for name in CHECKED_RANGE])
    _, firsts = np.unique(columns.view(f"V{columns[0].nbytes}"), return_index=True)
    positions = order[np.sort(firsts)[: settings.pipes]]
    chosen = damage.Pipes(
        ids=tuple(pipes.ids[at] for at in positions),
        **{name: getattr(pipes, name)[positions] for name in CHECKED_RANGE},
    )
    plain = damage.simulate(chosen, parameters, rng=settings.seed, trials=settings.trials)
    scattered = None
    if settings.scatter != damage.Scatter():
        scattered = damage.simulate(
            chosen, parameters, rng=settings.seed, trials=settings.trials, scatter=settings.scatter
        )

    def check(at: int, outcome: str) -> CrossCheck:
        exact, simulated = getattr(given_hit, outcome)[positions[at]], getattr(plain, outcome)[at]
        error = getattr(plain, f"{outcome}_error")[at]
        return CrossCheck(
            segment=chosen.ids[at],
            outcome=outcome,
            quadrature=exact,
            simulated=simulated,
            standard_error=error,
            errors_apart=(simulated - exact) / error if error else None,
            with_scatter=getattr(scattered, outcome)[at] if scattered else None,
            with_scatter_error=getattr(scattered, f"{outcome}_error")[at] if scattered else None,
        )

    checks = [check(at, outcome) for at in range(len(chosen)) for outcome in ("leak", "rupture")]
    warnings = list(plain.warnings or (scattered.warnings if scattered else ()))
    if apart := [each for each in checks if abs(each.errors_apart or 0) > SUSPICIOUS]:
        warnings.append(
            f"Monte Carlo and quadrature are more than {SUSPICIOUS} standard errors apart on segment "
            f"{apart[0].segment}. Try more trials and another seed before relying on either."
        )
    simulated = Simulated(
        trials=settings.trials,
        seed=settings.seed,
        scatter=settings.scatter if scattered else None,
        different_pipes=len(firsts),
        checks=checks,
    )
    return simulated, warnings
