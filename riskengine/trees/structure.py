"""A fault tree as named gates and events, and what can be wrong with one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

from riskengine.errors import InputError

KINDS = ("and", "or", "atleast", "not", "xor")
_LONGEST_CYCLE_SHOWN = 12


@dataclass(frozen=True)
class Gate:
    """`kind` is and, or, atleast (`k` of the inputs), not, or xor (an odd number of the inputs)."""

    kind: str
    inputs: tuple[str, ...]
    k: int | None = None


@dataclass(frozen=True)
class Problem:
    """`code` is cycle, dangling, duplicate or gate. `name` is where it is; `names` are the others involved."""

    code: str
    name: str
    message: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class FaultTree:
    """Gates over independent basic `events`, whose order is that of every probability vector. It may have many tops."""

    gates: Mapping[str, Gate]
    events: tuple[str, ...]
    house_events: Mapping[str, bool] = field(default_factory=dict)

    @property
    def tops(self) -> tuple[str, ...]:
        """The gates that no other gate uses."""
        used = {name for gate in self.gates.values() for name in gate.inputs}
        return tuple(name for name in self.gates if name not in used)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset((*self.gates, *self.events, *self.house_events))

    def problems(self) -> list[Problem]:
        """Everything that keeps the tree from being solved."""
        return list(self._problems)

    @cached_property
    def _problems(self) -> list[Problem]:
        names, defined = self.names, [*self.gates, *self.events, *self.house_events]
        found = [
            Problem("duplicate", name, f"The name '{name}' is defined more than once.") for name in _repeated(defined)
        ]
        for name, gate in self.gates.items():
            if fault := _fault_of(gate):
                found.append(Problem("gate", name, f"Gate '{name}' {fault}."))
            if not names.issuperset(gate.inputs):
                found += [
                    Problem("dangling", name, f"Gate '{name}' uses '{missing}', which is not defined.", (missing,))
                    for missing in dict.fromkeys(gate.inputs)
                    if missing not in names
                ]
        cycles: dict[str, tuple[str, ...]] = {}
        self._descend(self.gates, cycles)
        return found + [Problem("cycle", name, _describe_cycle(cycle), cycle) for name, cycle in cycles.items()]

    def check(self, wanted: Iterable[str] = ()) -> None:
        """Raise `InputError` for the first problem, or if one of the `wanted` names is not in the tree."""
        for problem in self.problems():
            raise InputError(problem.message)
        for name in wanted:
            if name not in self.names:
                raise InputError(f"The tree has no gate or event named '{name}'.")

    def gates_under(self, names: Iterable[str]) -> list[str]:
        """The named gates and all gates below them, each after its inputs."""
        return self._descend(names, {})

    def events_under(self, name: str) -> tuple[str, ...]:
        used = {name}.union(*(self.gates[gate].inputs for gate in self.gates_under([name])))
        return tuple(event for event in self.events if event in used)

    def _descend(self, roots: Iterable[str], cycles: dict[str, tuple[str, ...]]) -> list[str]:
        gates = self.gates
        finished: dict[str, None] = {}
        trail: dict[str, None] = {}
        stack: list[Iterator[str]] = [iter(roots)]
        while stack:
            for name in stack[-1]:
                if name not in gates or name in finished:
                    continue
                if name not in trail:
                    trail[name] = None
                    stack.append(iter(gates[name].inputs))
                    break
                if name not in cycles:
                    passed = tuple(trail)
                    cycles[name] = passed[passed.index(name) :]
            else:
                stack.pop()
                if trail:
                    finished[trail.popitem()[0]] = None
        return list(finished)


def _repeated(names: Sequence[str]) -> list[str]:
    if len(set(names)) == len(names):
        return []
    return [name for name, times in Counter(names).items() if times > 1]


def _fault_of(gate: Gate) -> str:
    count = len(gate.inputs)
    if gate.kind not in KINDS:
        return f"is of the unknown kind '{gate.kind}'; the kinds are {', '.join(KINDS)}"
    if not count:
        return "has no inputs"
    if gate.kind == "not" and count > 1:
        return f"is a NOT gate, which takes one input, but has {count}"
    if gate.kind == "atleast" and not (isinstance(gate.k, Integral) and 1 <= gate.k <= count):
        return f"has {count} inputs, so the number that must occur has to be a whole number from 1 to {count}"
    if gate.kind in ("atleast", "xor") and (twice := _repeated(gate.inputs)):
        return f"counts its inputs, but lists '{twice[0]}' more than once"
    return ""


def _describe_cycle(cycle: tuple[str, ...]) -> str:
    shown = cycle if len(cycle) <= _LONGEST_CYCLE_SHOWN else (*cycle[: _LONGEST_CYCLE_SHOWN - 1], "…", cycle[-1])
    return f"Gate '{cycle[0]}' depends on itself through the cycle {' → '.join((*shown, cycle[0]))}."
