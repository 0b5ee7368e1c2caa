"""MEF's numerical expressions: their point values, and random draws of them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from riskengine.errors import InputError

PARAMETER, MISSION_TIME = "parameter", "system-mission-time"
HOURS_IN_A_YEAR = 8760.0


@dataclass(frozen=True)
class Expression:
    """`operator` is MEF's tag, such as "exponential" or "lognormal-deviate". Only a "parameter" has a `name`."""

    operator: str
    arguments: tuple["Expression | float", ...] = ()
    name: str = ""


Value = Expression | float


class Operator(NamedTuple):
    """`value` is a deviate's mean. `valid` holds for the arguments' point values, as `needs` says in words."""

    counts: tuple[int, ...] | None  # None: one or more
    value: Callable[..., Any]
    valid: Callable[..., bool] = lambda *arguments: True
    needs: str = ""
    draw: Callable[..., Any] | None = None


def _exponential(rate: Any, time: Any) -> Any:
    return -np.expm1(-rate * time)


def _repairable(on_demand: Any, rate: Any, repair: Any, time: Any) -> Any:
    settled = _exponential(rate + repair, time)
    return on_demand * (1 - settled) + settled * rate / np.where(rate + repair > 0, rate + repair, 1)


def _periodic_test(rate: Any, interval: Any, first_test: Any, time: Any) -> Any:
    since_test = np.mod(time - first_test, interval)
    return _exponential(rate, np.where(time <= first_test, time, np.where(since_test > 0, since_test, interval)))


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Any:
    return -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))


def log_scale(*arguments: Any) -> tuple[Any, Any]:
    """A lognormal's mu and sigma, from themselves or from its mean, error factor and confidence level."""
    if len(arguments) == 2:
        return arguments[0], arguments[1]
    from statistics import NormalDist

    mean, error_factor, level = arguments
    quantile = np.vectorize(NormalDist().inv_cdf) if np.ndim(level) else NormalDist().inv_cdf
    sigma = np.log(error_factor) / quantile(np.minimum(np.maximum(level, 0.5 + 1e-12), 1 - 1e-16))
    return np.log(mean) - sigma**2 / 2, sigma


def _fold(function: Callable[[Any, Any], Any]) -> Operator:
    return Operator(None, lambda *arguments: reduce(function, arguments))


def _none_negative(*arguments: float) -> bool:
    return min(arguments) >= 0


OPERATORS = {
    "add": _fold(np.add),
    "sub": _fold(np.subtract),
    "mul": _fold(np.multiply),
    "div": _fold(np.divide),
    "min": _fold(np.minimum),
    "max": _fold(np.maximum),
    "mean": Operator(None, lambda *arguments: sum(arguments) / len(arguments)),
    "neg": Operator((1,), np.negative),
    "abs": Operator((1,), np.abs),
    "exp": Operator((1,), np.exp),
    "log": Operator((1,), np.log),
    "log10": Operator((1,), np.log10),
    "sqrt": Operator((1,), np.sqrt),
    "pow": Operator((2,), np.power),
    "pi": Operator((0,), lambda: math.pi),
    "exponential": Operator((2,), _exponential, _none_negative, "a rate and a time of 0 or more"),
    "GLM": Operator(
        (4,),
        _repairable,
        lambda *arguments: min(arguments) >= 0 and arguments[0] <= 1,
        "a probability, then two rates and a time of 0 or more",
    ),
    "Weibull": Operator(
        (4,),
        _weibull,
        lambda *arguments: min(arguments) >= 0 and min(arguments[:2]) > 0,
        "a scale and a shape above 0, and times of 0 or more",
    ),
    "periodic-test": Operator(
        (4,),
        _periodic_test,
        lambda *arguments: min(arguments) >= 0 and arguments[1] > 0,
        "a test interval above 0, and a rate and times of 0 or more",
    ),
    "uniform-deviate": Operator(
        (2,),
        lambda low, high: (low + high) / 2,
        lambda low, high: low <= high,
        "its lower bound first",
        lambda rng, size, low, high: low + (high - low) * rng.random(size),
    ),
    "normal-deviate": Operator(
        (2,),
        lambda mean, deviation: mean,
        lambda mean, deviation: deviation >= 0,
        "a standard deviation of 0 or more",
        lambda rng, size, mean, deviation: rng.normal(mean, deviation, size),
    ),
    "lognormal-deviate": Operator(
        (2, 3),
        lambda first, second, level=None: np.exp(first + second**2 / 2) if level is None else first,
        lambda first, second, level=None: second >= 0 if level is None else first > 0 and second >= 1 > level > 0.5,
        "a mean above 0, an error factor of 1 or more and a level between 0.5 and 1, or mu and a sigma of 0 or more",
        lambda rng, size, *arguments: np.exp(rng.normal(*log_scale(*arguments), size)),
    ),
    "gamma-deviate": Operator(
        (2,),
        np.multiply,
        lambda shape, scale: min(shape, scale) > 0,
        "a shape and a scale above 0",
        lambda rng, size, shape, scale: rng.gamma(shape, scale, size),
    ),
    "beta-deviate": Operator(
        (2,),
        lambda alpha, beta: alpha / (alpha + beta),
        lambda alpha, beta: min(alpha, beta) > 0,
        "two shapes above 0",
        lambda rng, size, alpha, beta: rng.beta(alpha, beta, size),
    ),
}


def operator_for(tag: str, count: int) -> Operator:
    if tag not in OPERATORS:
        raise InputError(f"The construct <{tag}> is not supported here.")
    counts = OPERATORS[tag].counts
    if count not in (counts or range(1, count + 1)):
        wanted = " or ".join(map(str, counts or ["1 or more"]))
        raise InputError(f"<{tag}> is supported with {wanted} arguments, not {count}.")
    return OPERATORS[tag]


def parts_of(value: Value) -> Iterator[Expression]:
    if isinstance(value, Expression):
        yield value
        for argument in value.arguments:
            yield from parts_of(argument)


def has_deviate(value: Value) -> bool:
    """Whether the value holds a deviate itself, apart from any in the parameters that it uses."""
    return any(part.operator.endswith("-deviate") for part in parts_of(value))


class Evaluator:
    """Point values, or with `rng` a value for each of `trials`. Each parameter is worked out, or drawn, once."""

    def __init__(
        self,
        parameters: Mapping[str, Value],
        mission_hours: float,
        *,
        places: Mapping[str, str] | None = None,
        rng: "np.random.Generator | None" = None,
        trials: int = 1,
    ) -> None:
        self._mission_hours, self._rng, self._trials = mission_hours, rng, trials
        self._known: dict[str, Any] = {}
        places = places or {name: f"parameter '{name}'" for name in parameters}
        uses = {name: [part.name for part in parts_of(value) if part.name] for name, value in parameters.items()}
        try:
            order = list(TopologicalSorter(uses).static_order()) if uses else []
        except CycleError as error:
            cycle = error.args[1][::-1]
            raise InputError(f"The parameters form a cycle: {' → '.join(cycle[:12])}.", places[cycle[0]]) from None
        for name in order:
            if name in parameters:
                self._known[name] = self.value(parameters[name], places[name])

    def value(self, value: Value, place: str) -> Any:
        try:
            with np.errstate(all="ignore"):
                return self._work_out(value)
        except InputError as error:
            raise InputError(error.cause, place) from None
        except ValueError as error:
            raise InputError(f"A drawn value is not a valid argument of its deviate ({error}).", place) from None

    def probability(self, value: Value, place: str) -> float:
        number = value if isinstance(value, float) else float(self.value(value, place))
        if not 0 <= number <= 1:
            raise InputError(f"The probability {number:g} is not between 0 and 1.", place)
        return number

    def _work_out(self, value: Value) -> Any:
        if not isinstance(value, Expression):
            return np.float64(value)
        if value.operator == MISSION_TIME:
            return np.float64(self._mission_hours)
        if value.operator == PARAMETER:
            if value.name not in self._known:
                raise InputError(f"The parameter '{value.name}' is not defined.")
            return self._known[value.name]
        operator = operator_for(value.operator, len(value.arguments))
        arguments = [self._work_out(argument) for argument in value.arguments]
        if self._rng is None and not operator.valid(*arguments):
            raise InputError(f"<{value.operator}> needs {operator.needs}.")
        if self._rng is not None and operator.draw:
            return operator.draw(self._rng, self._trials, *arguments)
        result = operator.value(*arguments)
        if not np.isfinite(result).all():
            raise InputError(f"<{value.operator}> does not give a finite number.")
        return result
