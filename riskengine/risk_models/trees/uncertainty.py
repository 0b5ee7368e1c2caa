"""Fuzzy inputs carried through a tree by alpha-cuts, distributions by Monte Carlo, and the two together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from riskengine import trees
from riskengine.arrays import Floats
from riskengine.estimates import Distribution, Estimate, Fuzzy, Point, Unit
from riskengine.risk_models.trees.inputs import Inputs
from riskengine.risk_models.trees.results import Cuts, Figures, Sample, SampleBounds, Simulation, Statistic
from riskengine.risk_models.trees.solver import Solver
from riskengine.risk_models.trees.splicing import Spliced
from riskengine.trees.limits import Budget

ALPHAS = np.arange(11) / 10
_ALPHAS_IN_A_TRIAL = np.array([0, 0.5, 1])
_LEVELS = np.arange(1001) / 1000
_MOST_SAMPLES = 2 * 10**7


class Uncertainty:
    """Each output's figures. What proves too large is left out, and `warnings` says so."""

    def __init__(self, spliced: Spliced, solver: Solver, inputs: Inputs, limits: trees.Limits) -> None:
        self._model, self._solver, self._inputs = spliced.model, solver, inputs
        # Intervals let two events that one question feeds take opposite ends, which matters only under negation.
        negates = self._model.event_tree() or any(gate.kind in ("not", "xor") for gate in spliced.gates.values())
        self._is_loose = bool(negates) and inputs.shares_fuzzy_numbers
        self._samples: Floats | None = None
        self.warnings: list[str] = []
        cuts: Sequence[Cuts | None] = [None] * len(solver.outputs)
        simulations: Sequence[Simulation | None] = [None] * len(solver.outputs)
        try:
            if inputs.fuzzy:
                cuts = cuts_of(solver.bounds(*inputs.cuts(ALPHAS)), is_loose=self._is_loose)
            if inputs.is_random:
                simulations = self._simulate(Budget(limits, "Monte Carlo"))
        except trees.TooLargeError as error:
            advice = " Fewer trials need less." if inputs.is_random else ""
            self.warnings.append(f"The uncertainty is not all shown. {error}{advice}")
        values = solver.points(inputs.values[None])[0].tolist()
        self.figures = [
            Figures(name=name, value=value, cuts=cut, simulation=simulation)
            for name, value, cut, simulation in zip(solver.outputs, values, cuts, simulations, strict=True)
        ]

    def estimate(self, column: int, unit: Unit, exposure: str) -> Estimate:
        """The output for other models. Where fuzzy numbers meet distributions, it is the fuzzy mean."""
        figures = self.figures[column]
        common: dict[str, Any] = {"unit": unit, "value": figures.value, "exposure": exposure}
        if figures.simulation and (bounds := figures.simulation.bounds):
            lows, highs = [each.lower.mean.value for each in bounds], [each.upper.mean.value for each in bounds]
            return Fuzzy(**common, alphas=[each.alpha for each in bounds], lows=lows, highs=highs)
        if figures.cuts:
            return Fuzzy(**common, alphas=figures.cuts.alphas, lows=figures.cuts.lows, highs=figures.cuts.highs)
        if self._samples is not None:
            values = np.quantile(self._samples[:, column], _LEVELS).tolist()
            return Distribution(**common, levels=_LEVELS.tolist(), values=values)
        return Point(**common)

    def _simulate(self, budget: Budget) -> list[Simulation]:
        solver, inputs, trials, seed = self._solver, self._inputs, self._model.trials, self._model.seed
        alphas = _ALPHAS_IN_A_TRIAL if inputs.fuzzy else _ALPHAS_IN_A_TRIAL[:0]
        if trials * len(solver.outputs) * (1 + 2 * len(alphas)) > _MOST_SAMPLES:
            raise trees.TooLargeError(f"{trials:,} trials of {len(solver.outputs):,} outputs are too many. Use fewer.")
        budget.spend(trials * solver.compiled.node_count)
        samples = np.empty((trials, len(solver.outputs)))
        lower, upper = np.empty((2, len(alphas), *samples.shape))
        exact = np.full((len(alphas), len(solver.outputs)), not self._is_loose)
        is_fuzzy = np.isin(np.arange(len(inputs.names)), inputs.fuzzy)
        ends, done = list(zip(*inputs.cuts(alphas), strict=True)), 0
        for batch in inputs.draws(trials, seed):
            rows, done = slice(done, done + len(batch)), done + len(batch)
            budget.check_time()
            samples[rows] = solver.points(batch)
            for at, (low, high) in enumerate(ends):
                found = solver.bounds(np.where(is_fuzzy, low, batch), np.where(is_fuzzy, high, batch))
                budget.spend(found.visits)
                lower[at, rows], upper[at, rows] = found.lower, found.upper
                exact[at] &= found.exact
        self._samples = samples
        return [
            Simulation(
                **_statistics(samples[:, column]),
                trials=trials,
                seed=seed,
                bounds=[
                    SampleBounds(
                        alpha=alpha,
                        lower=Sample(**_statistics(lower[at, :, column])),
                        upper=Sample(**_statistics(upper[at, :, column])),
                        is_exact=bool(exact[at, column]),
                    )
                    for at, alpha in enumerate(alphas.tolist())
                ],
            )
            for column in range(len(solver.outputs))
        ]


def cuts_of(bounds: trees.Bounds, *, is_loose: bool) -> list[Cuts]:
    return [
        Cuts(alphas=ALPHAS.tolist(), lows=lows, highs=highs, is_exact=is_exact and not is_loose)
        for lows, highs, is_exact in zip(bounds.lower.T.tolist(), bounds.upper.T.tolist(), bounds.exact, strict=True)
    ]


def _statistics(samples: Floats) -> dict[str, Any]:
    summary = trees.summarise(samples)
    return {"mean": Statistic(value=summary.mean, standard_error=summary.standard_error)} | {
        f"p{level:02.0f}": Statistic(value=value, standard_error=summary.percentile_errors[level])
        for level, value in summary.percentiles.items()
    }
