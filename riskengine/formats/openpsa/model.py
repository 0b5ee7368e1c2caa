"""What a set of MEF files says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.formats.openpsa.expressions import (
    HOURS_IN_A_YEAR,
    PARAMETER,
    Evaluator,
    Expression,
    Value,
    has_deviate,
    log_scale,
    parts_of,
)
from riskengine.trees import EventTree, FaultTree


@dataclass(frozen=True)
class Model:
    """All the fault trees as one `tree`, with the event trees over it.

    `probabilities` holds the point value of each basic event that has one. `expressions` holds the formula behind it,
    where that is more than a number. `event_trees` are named by initiating event. `tops` are the files' own top gates,
    without those made for event trees; the writer does not need them.
    """

    tree: FaultTree
    probabilities: Mapping[str, float] = field(default_factory=dict)
    expressions: Mapping[str, Expression] = field(default_factory=dict)
    parameters: Mapping[str, Value] = field(default_factory=dict)
    event_trees: Mapping[str, EventTree] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    outcome_labels: Mapping[str, str] = field(default_factory=dict)
    tops: tuple[str, ...] = ()
    name: str = "Model"
    mission_hours: float = HOURS_IN_A_YEAR

    def point_value(self, value: Value) -> float:
        """An expression's value with every deviate at its mean."""
        return float(self._points.value(value, ""))

    def resolve(self, value: Value) -> tuple[Value, str | None]:
        """What a chain of parameter references stands for, and the last parameter's name. Events that resolve to one
        name share one draw."""
        self.point_value(value)  # refuses a cycle
        name = None
        while isinstance(value, Expression) and value.operator == PARAMETER:
            name, value = value.name, self.parameters[value.name]
        return value, name

    def is_uncertain(self, value: Value) -> bool:
        """Whether the expression holds a deviate, itself or through parameters."""
        pending = [value]
        seen: set[str] = set()
        while pending:
            if has_deviate(value := pending.pop()):
                return True
            names = {part.name for part in parts_of(value) if part.name in self.parameters} - seen
            pending += [self.parameters[name] for name in names]
            seen |= names
        return False

    def lognormal(self, deviate: Expression) -> tuple[float, float]:
        """The mean and standard deviation of the logarithm of a "lognormal-deviate", in either of its forms."""
        if deviate.operator != "lognormal-deviate":
            raise InputError(f"<{deviate.operator}> is not a lognormal deviate.")
        self.point_value(deviate)
        mu, sigma = log_scale(*map(self.point_value, deviate.arguments))
        return float(mu), float(sigma)

    def draw(self, rng: "np.random.Generator", trials: int) -> Floats:
        """Probabilities of shape (trials, events), for `monte_carlo`. Draws beyond 0 or 1 are set to that end."""
        drawn = Evaluator(self.parameters, self.mission_hours, rng=rng, trials=trials)
        batch = np.empty((len(self.tree.events), trials))
        for row, name in zip(batch, self.tree.events, strict=True):
            value = self.expressions.get(name, self.probabilities.get(name))
            if value is None:
                raise InputError(f"No probability is given for '{name}'.")
            row[:] = drawn.value(value, f"event '{name}'")
        return np.clip(batch, 0, 1, out=batch).T

    @cached_property
    def _points(self) -> Evaluator:
        return Evaluator(self.parameters, self.mission_hours)
