"""The analyst's choices, and what each weighting scheme means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from riskengine.errors import InputError


class Scheme(NamedTuple):
    by_performance: bool = False
    by_item: bool = False
    stated: bool = False


SCHEMES = {
    "equal": Scheme(),
    "global": Scheme(by_performance=True),
    "item": Scheme(by_performance=True, by_item=True),
    "user": Scheme(stated=True),
}


@dataclass(frozen=True)
class Settings:
    """How to weigh and pool.

    `level` is the significance level under which an expert gets no weight; equal and user weights ignore it.
    `power` scales the number of seeds in the calibration test. `overshoot` widens each item's range at both ends.
    With `must_reach_level`, optimising passes over levels that the decision maker's own calibration falls short of.
    `user_weights` are in the order of the panel's experts.
    """

    weights: Literal["equal", "global", "item", "user"] = "global"
    level: float | Literal["optimal"] = "optimal"
    power: float = 1.0
    overshoot: float = 0.1
    must_reach_level: bool = False
    user_weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.weights not in SCHEMES:
            raise InputError(f"Choose from {', '.join(SCHEMES)}, not {self.weights!r}.", "weights")
        if self.level != "optimal" and not (isinstance(self.level, int | float) and 0 <= self.level <= 1):
            raise InputError(f"Give 'optimal' or a number from 0 to 1, not {self.level!r}.", "significance level")
        if not 0 < self.power <= 1:
            raise InputError(f"It must be above 0 and at most 1, not {self.power:g}.", "calibration power")
        check_overshoot(self.overshoot)
        if self.user_weights is not None:
            weights = tuple(float(weight) for weight in self.user_weights)
            if not (all(weight >= 0 for weight in weights) and 0 < sum(weights) < math.inf):
                raise InputError("They must be finite, not negative and not all zero.", "user weights")
            object.__setattr__(self, "user_weights", weights)
        elif self.scheme.stated:
            raise InputError("Give one weight for each expert.", "user weights")

    @property
    def scheme(self) -> Scheme:
        return SCHEMES[self.weights]


def check_overshoot(overshoot: float) -> None:
    if not 0 < overshoot <= 100:
        raise InputError(f"It must be above 0 and at most 100, not {overshoot:g}; 0.1 is usual.", "overshoot")
