"""Whether the panel's disagreement matters to a tree, and on which questions."""

import numpy as np

from riskengine import trees
from riskengine.arrays import Floats
from riskengine.risk_models.base import Context, Influence
from riskengine.risk_models.trees.inputs import Inputs
from riskengine.risk_models.trees.opinions import opinions
from riskengine.risk_models.trees.results import ExpertEffect
from riskengine.risk_models.trees.solver import Solver
from riskengine.trees.limits import Budget

# In a large panel someone always picks each end of the scale, so this share of answers is passed over at either end.
TRIMMED = 0.05
_ANSWERS_TRIED = 7
_ROWS_AT_ONCE = 500
_ROUNDING = 1e-12


class Disagreement:
    def __init__(self, solver: Solver, inputs: Inputs, context: Context, limits: trees.Limits) -> None:
        self._solver, self._inputs, self._experts = solver, inputs, context.study.experts
        self._budget = Budget(limits, "Following each expert through the tree")
        self._alone: dict[str, Floats] = {}
        self._without: dict[str, Floats] = {}
        self.is_approximate = False
        for key in inputs.questions:
            evidence = context.evidence[key]
            found = opinions(evidence.question, evidence.ballot, evidence.result)
            self._alone[key], self._without[key] = map(evidence.ballot.panel.seated, (found.alone, found.without))
            self.is_approximate |= found.is_approximate

    def influences(self) -> list[Influence]:
        """Each question moved across its experts' answers, with all others at the panel's estimate."""
        tried = {key: _spanning(values) for key, values in self._alone.items() if not np.isnan(values).all()}
        rows = len(tried) * _ANSWERS_TRIED
        answers = {}
        for at, (key, values) in enumerate(tried.items()):
            answers[key] = np.full(rows, np.nan)
            answers[key][at * _ANSWERS_TRIED : (at + 1) * _ANSWERS_TRIED] = values
        moved = self._main(answers, rows).reshape(-1, _ANSWERS_TRIED).tolist()
        found = [Influence(question=key, low=min(row), high=max(row)) for key, row in zip(tried, moved, strict=True)]
        return sorted(
            (each for each in found if each.high - each.low > _ROUNDING * each.high),
            key=lambda each: each.low - each.high,
        )

    def experts(self) -> list[ExpertEffect]:
        has_answered = ~np.isnan(list(self._alone.values()))
        is_needed = (has_answered & np.isnan(list(self._without.values()))).sum(axis=0).tolist()
        counts = has_answered.sum(axis=0).tolist()
        alone, without = (self._main(each, len(counts)).tolist() for each in (self._alone, self._without))
        return [
            ExpertEffect(
                pseudonym=expert.pseudonym,
                answered=counts[seat],
                alone=alone[seat],
                without=None if is_needed[seat] else without[seat],
            )
            for seat, expert in enumerate(self._experts)
            if counts[seat]
        ]

    def _main(self, answers: dict[str, Floats], rows: int) -> Floats:
        self._budget.spend(rows * self._solver.compiled.node_count)
        found = np.empty(rows)
        for first in range(0, rows, _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            batch = self._inputs.with_answers({key: each[part] for key, each in answers.items()}, len(found[part]))
            found[part] = self._solver.points(batch)[:, self._solver.main]
        return found


def _spanning(values: Floats) -> Floats:
    """Answers from the lowest to the highest. Under negation, one in between can move an output furthest."""
    ordered = np.sort(values[~np.isnan(values)])
    passed = int(len(ordered) * TRIMMED)
    distinct = np.unique(ordered[passed : len(ordered) - passed])
    return distinct[np.linspace(0, len(distinct) - 1, _ANSWERS_TRIED).round().astype(np.intp)]
