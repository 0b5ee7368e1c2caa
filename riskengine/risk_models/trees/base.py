"""What a fault tree and an event tree have in common."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

from pydantic import Field

from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR
from riskengine.risk_models.base import RiskModel
from riskengine.risk_models.bindings import Binding
from riskengine.risk_models.trees.effort import Search
from riskengine.risk_models.trees.nodes import MOST_NODES, Event, Node, Parameter

if TYPE_CHECKING:
    from riskengine.risk_models.trees.solver import Solver
    from riskengine.risk_models.trees.splicing import Spliced
    from riskengine.trees import EventTree, Limits


class Tree(RiskModel):
    exposure: str = Field("", max_length=300, description="Such as “on this line, in ten years”.")
    trials: int = Field(10_000, ge=100, le=1_000_000, description="Of Monte Carlo, if any input is a distribution.")
    seed: int = Field(1, ge=0, le=2**32)
    search: Search = Field("quick", description="How much work cut sets, importance and the like may take.")
    parameters: list[Parameter] = Field([], max_length=MOST_NODES, description="For the events' formulas.")
    mission_hours: float = Field(HOURS_IN_A_YEAR, ge=0, description="For the events' formulas.")

    @abstractmethod
    def nodes(self) -> dict[str, Node]:
        """Every gate and event, by key."""

    @abstractmethod
    def roots(self) -> list[str]:
        """The keys of the nodes that its result needs."""

    @abstractmethod
    def with_nodes(self, changed: Mapping[str, Node]) -> "Tree":
        """The tree with these nodes in place of those that have the same keys."""

    @abstractmethod
    def logic_of(self, output: str) -> tuple[str, Mapping[str, Node]] | None:
        """The key of the node that is this output, and any nodes that it needs beyond the tree's own.

        None if the output is no event, such as a frequency.
        """

    @abstractmethod
    def solver(self, spliced: "Spliced", limits: "Limits") -> "Solver": ...

    def own_problems(self) -> list[tuple[str, str]]:
        """What is wrong apart from the logic of its gates: the key of the node, or "", and the message."""
        return []

    def frequency(self) -> Event | None:
        """The input that is a frequency per year and multiplies every output, if there is one."""
        return None

    def event_tree(self) -> "EventTree | None":
        return None

    def links(self) -> dict[str, str]:
        """Beyond its outputs, what other trees can link to: each as an output's name, with its title."""
        return {}

    def basic_events(self) -> list[Event]:
        return [node for node in self.nodes().values() if isinstance(node, Event)]

    def bindings(self) -> list[Binding]:
        return [event.binding for event in self.basic_events() if event.binding]
