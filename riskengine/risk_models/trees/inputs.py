"""The values of a spliced tree's inputs: as points, as alpha-cuts and as draws."""

from collections import Counter
from collections.abc import Iterator, Mapping
from hashlib import sha256

import numpy as np

from riskengine import trees
from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.estimates import Distribution, Fuzzy, Point
from riskengine.formats.openpsa import Model
from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR, Evaluator
from riskengine.risk_models.base import Context
from riskengine.risk_models.bindings import Quantity, QuestionBinding
from riskengine.risk_models.trees.formulas import expressions_of
from riskengine.risk_models.trees.splicing import Spliced

_TRIALS_AT_ONCE = 1000


class Inputs:
    """Arrays have a column for each of `spliced.inputs`."""

    def __init__(self, spliced: Spliced, context: Context) -> None:
        if unbound := spliced.unbound():
            raise InputError(f"Not bound to anything yet: {spliced.mentions(unbound)}.")
        events = spliced.inputs
        self.names = list(events)
        self.ceilings = np.array([1.0 if name in spliced.events else np.inf for name in events])
        expressions, self._parameters = expressions_of(spliced)
        formulas = Model(trees.FaultTree({}, ()), parameters=self._parameters)
        self.quantities: list[Quantity] = []
        self.questions: dict[str, list[int]] = {}  # the columns that each question feeds
        for column, (name, event) in enumerate(events.items()):
            try:
                if event.binding:
                    quantity = event.binding.resolve(context, "probability" if name in spliced.events else "per_year")
                else:
                    point = Point(unit="probability", value=formulas.point_value(expressions[name]))
                    quantity = Quantity(point, lambda values: values, "", "")
                if not 0 <= quantity.value <= self.ceilings[column]:
                    raise InputError(f"Its value, {quantity.value:g}, is out of range.")
            except InputError as error:
                raise InputError(error.cause, spliced.mention(name)) from error
            self.quantities.append(quantity)
            if isinstance(event.binding, QuestionBinding):
                self.questions.setdefault(event.binding.key, []).append(column)
        self.values = np.array([each.value for each in self.quantities])
        self.fuzzy, self._distributions = self._columns(Fuzzy), self._columns(Distribution)
        self._drawn = {
            self.names.index(name): each for name, each in expressions.items() if formulas.is_uncertain(each)
        }

    def _columns(self, kind: type) -> list[int]:
        return [column for column, each in enumerate(self.quantities) if isinstance(each.estimate, kind)]

    @property
    def is_random(self) -> bool:
        return bool(self._distributions or self._drawn)

    @property
    def shares_fuzzy_numbers(self) -> bool:
        origins = Counter(self.quantities[column].origin for column in self.fuzzy)
        return any(origin and count > 1 for origin, count in origins.items())

    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        """A row for each alpha. Inputs that are not fuzzy are at their point values."""
        lows, highs = np.tile(self.values, (2, len(alphas), 1))
        for column in self.fuzzy:
            lows[:, column], highs[:, column] = self.quantities[column].cuts(alphas)
        return lows.clip(0, self.ceilings), highs.clip(0, self.ceilings)

    def draws(self, trials: int, seed: int) -> Iterator[Floats]:
        """Batches of trials. Each origin has its own stream, so changing one input leaves the others' draws alone."""
        origins = {at: self.quantities[at].origin or f"input:{self.names[at]}" for at in self._distributions}
        streams = {origin: _stream(seed, origin) for origin in (*origins.values(), "formulas")}
        for first in range(0, trials, _TRIALS_AT_ONCE):
            size = min(_TRIALS_AT_ONCE, trials - first)
            batch = np.tile(self.values, (size, 1))
            levels = {origin: streams[origin].random(size) for origin in dict.fromkeys(origins.values())}
            for column, origin in origins.items():
                batch[:, column] = self.quantities[column].quantiles(levels[origin])
            if self._drawn:
                drawn = Evaluator(self._parameters, HOURS_IN_A_YEAR, rng=streams["formulas"], trials=size)
                for column, expression in self._drawn.items():
                    batch[:, column] = drawn.value(expression, self.names[column])
            yield batch.clip(0, self.ceilings)

    def with_answers(self, answers: Mapping[str, Floats], rows: int) -> Floats:
        """The point values, with each question's estimate replaced row by row. NaN leaves the panel's in place."""
        batch = np.tile(self.values, (rows, 1))
        for key, values in answers.items():
            given = ~np.isnan(values)
            for column in self.questions[key]:
                batch[given, column] = self.quantities[column].convert(values[given])
        return batch.clip(0, self.ceilings)


def _stream(seed: int, origin: str) -> np.random.Generator:
    return np.random.default_rng([seed, int.from_bytes(sha256(origin.encode()).digest()[:8])])
