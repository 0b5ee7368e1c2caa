"""A model while it is being read: MEF's nested formulas become flat named gates, and its numbers expressions."""

from collections.abc import Callable, Container
from functools import partial
from itertools import count

from riskengine.errors import InputError
from riskengine.formats.openpsa.definitions import EVENT_KINDS, Definitions
from riskengine.formats.openpsa.document import (
    MAX_NESTING,
    Element,
    leaf,
    number,
    refusal,
    truth,
    unsupported,
    whole_number,
)
from riskengine.formats.openpsa.expressions import MISSION_TIME, PARAMETER, Expression, Value, operator_for
from riskengine.trees import Gate

REFERENCES = frozenset((*EVENT_KINDS, "event"))
MAX_NAMES = 500_000
_CHILDLESS = ("float", "int", "bool", MISSION_TIME)
_OVER_TIME = ("exponential", "GLM", "Weibull", "periodic-test")
_NOT_IN_HOURS = ("years", "years-1", "fit")
_SAME_AS_GATES = ("and", "or", "not", "xor")
# From any other connective's inputs, and a way to name a further gate, to the gate that it means.
_CONNECTIVES: dict[str, Callable[[Element, tuple[str, ...], Callable[[Gate], str]], Gate]] = {
    "atleast": lambda element, inputs, named: Gate("atleast", inputs, whole_number(element, "min")),
    "nand": lambda _, inputs, named: Gate("not", (named(Gate("and", inputs)),)),
    "nor": lambda _, inputs, named: Gate("not", (named(Gate("or", inputs)),)),
    "iff": lambda _, inputs, named: Gate("not", (named(Gate("xor", inputs)),)),
    "imply": lambda _, inputs, named: Gate("or", (named(Gate("not", inputs[:1])), inputs[1])),
}


class Draft:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Value | None] = {}
        self.house_events: dict[str, bool] = {}
        self.parameters: dict[str, Value] = {}
        self.labels = {name: found.label for name, found in definitions.events.items() if found.label}
        self.origins = {name: found.element for name, found in definitions.events.items()}
        self.parameter_origins = {name: found.element for name, found in definitions.all(PARAMETER).items()}
        self._last_suffix: dict[str, int] = {}

    def new_name(self, wanted: str, origin: Element) -> str:
        """A name for a gate or event that the files imply but do not name."""
        if len(self.origins) >= MAX_NAMES:
            raise refusal(origin, f"The model has more than the limit of {MAX_NAMES:,} gates and events.")
        name = self._unused(wanted, self.origins)
        self.origins[name] = origin
        return name

    def new_parameter(self, wanted: str, element: Element, scope: str) -> Value:
        """An expression that several others will use, as a parameter so that they share its draws."""
        value = self.expression(element, scope)
        if not isinstance(value, Expression) or value.operator == PARAMETER:
            return value
        name = self._unused(wanted, self.parameter_origins)
        self.parameters[name], self.parameter_origins[name] = value, element
        return Expression(PARAMETER, name=name)

    def gate(self, formula: Element, scope: str, owner: str, depth: int = 0) -> Gate:
        tag = formula.tag
        if tag in REFERENCES or tag == "constant":
            return Gate("or", (self.operand(formula, scope, owner),))
        if tag not in _SAME_AS_GATES and tag not in _CONNECTIVES:
            raise unsupported(formula)
        if tag in ("iff", "imply") and len(formula) != 2:
            raise refusal(formula, f"<{tag}> takes 2 inputs, not {len(formula)}.")
        if tag == "atleast" and formula.get("max") is not None:
            raise refusal(formula, "The attribute 'max' of <atleast> is not supported.")
        _check_depth(formula, depth)
        inputs = self.definitions.plain_inputs(formula)
        if inputs is None:
            inputs = tuple([self.operand(child, scope, owner, depth + 1) for child in formula])
        if tag in _SAME_AS_GATES:
            return Gate(tag, inputs)
        return _CONNECTIVES[tag](formula, inputs, partial(self._named, owner=owner, origin=formula))

    def operand(self, formula: Element, scope: str, owner: str, depth: int = 0) -> str:
        """The name that a formula goes by."""
        tag = formula.tag
        if tag in REFERENCES:
            kind = formula.get("type", tag) if tag == "event" else tag
            if kind not in REFERENCES:
                raise refusal(formula, f"'{kind}' is not a type of event.")
            return self.definitions.find(kind, leaf(formula), scope, formula)
        if tag == "constant":
            name = self.new_name(f"{owner}-constant", formula)
            self.house_events[name] = truth(formula)
            return name
        return self._named(self.gate(formula, scope, owner, depth), owner, formula)

    def expression(self, element: Element, scope: str, depth: int = 0) -> Value:
        tag = element.tag
        if tag in _CHILDLESS and len(element):
            raise unsupported(element[0])
        if tag == "float":
            return number(element)
        if tag in ("int", "bool"):
            return float(whole_number(element, "value") if tag == "int" else truth(element))
        if tag == PARAMETER:
            return Expression(tag, name=self.definitions.find(tag, leaf(element), scope, element))
        if tag == MISSION_TIME:
            if element.get("unit", "hours") != "hours":
                raise refusal(element, f"The mission time is in hours; '{element.get('unit')}' is not supported.")
            return Expression(tag)
        try:
            operator_for(tag, len(element))
        except InputError as error:
            raise refusal(element, error.cause) from None
        _check_depth(element, depth)
        arguments = tuple([self.expression(child, scope, depth + 1) for child in element])
        if tag in _OVER_TIME and arguments[-1] == Expression(MISSION_TIME):
            self._check_hours(element, arguments)
        return Expression(tag, arguments)

    def _check_hours(self, element: Element, arguments: tuple[Value, ...]) -> None:
        """MEF converts no units, so a yearly rate over a mission in hours would count 8,760 times too much."""
        for name in (each.name for each in arguments if isinstance(each, Expression) and each.operator == PARAMETER):
            if (unit := self.parameter_origins[name].get("unit")) in _NOT_IN_HOURS:
                cause = f"The parameter '{name}' is in {unit}, but the mission time is in hours. Convert the parameter."
                raise refusal(element, cause)

    def _named(self, gate: Gate, owner: str, origin: Element) -> str:
        name = self.new_name(f"{owner}-{gate.kind}", origin)
        self.gates[name] = gate
        return name

    def _unused(self, wanted: str, taken: Container[str]) -> str:
        if wanted not in taken:
            return wanted
        suffix = next(n for n in count(self._last_suffix.get(wanted, 2)) if f"{wanted}-{n}" not in taken)
        self._last_suffix[wanted] = suffix
        return f"{wanted}-{suffix}"


def _check_depth(element: Element, depth: int) -> None:
    if depth >= MAX_NESTING:
        raise refusal(element, f"The formula is nested deeper than the limit of {MAX_NESTING}. Name some of its parts.")
