"""How much memory and time one calculation may take."""

import time
from dataclasses import dataclass
from typing import Any

from riskengine.errors import InputError

MOST_NODES = 2**27
_LONGEST_WAIT = 1e6


class TooLargeError(InputError):
    """A sound model that needs more nodes or time than its `Limits` allow."""


@dataclass(frozen=True)
class Limits:
    """With `steps`, the work is counted, so that what fits on one machine fits on all: every node that is made,
    whether or not it is still in use, and every step that makes none.
    """

    nodes: int = 8_000_000
    seconds: float = 45.0
    steps: int | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.nodes <= MOST_NODES:
            raise InputError(f"The node limit must lie between 1 and {MOST_NODES:,}.")
        if not self.seconds > 0:
            raise InputError("The time limit must be more than 0 seconds.")


DEFAULT_LIMITS = Limits()


class Budget:
    """Limits with the clock running. `task` begins the refusal, as in "Counting the cut sets"."""

    def __init__(self, limits: Limits, task: str) -> None:
        self.limits = limits
        self._task = task
        self._deadline = time.monotonic() + limits.seconds
        self._steps = 0

    @property
    def room(self) -> int:
        """For a manager. OxiDD collects garbage in the background when nearly full, which counted work must not see."""
        nodes = self.limits.nodes
        return nodes if self.limits.steps is None else nodes + nodes // 8

    @property
    def seconds_left(self) -> float:
        return min(max(self._deadline - time.monotonic(), 0), _LONGEST_WAIT)

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise self.out_of_time()

    def spend(self, steps: int, manager: Any = None) -> None:
        """Check the clock and, if the work is counted, the steps and the manager's nodes."""
        self.check_time()
        if self.limits.steps is None:
            return
        self._steps += steps
        if manager is not None and (manager.approx_num_inner_nodes() > self.limits.nodes or manager.gc_count()):
            raise self.out_of_nodes()
        if self._steps > self.limits.steps:
            raise self._refusal(f"{self.limits.steps:,} steps")

    def out_of_time(self) -> TooLargeError:
        return self._refusal(f"{self.limits.seconds:g} seconds")

    def out_of_memory(self) -> TooLargeError:
        return TooLargeError(f"{self._task} was stopped by the system, probably for lack of memory. Split the model.")

    def out_of_nodes(self) -> TooLargeError:
        return self._refusal(f"{self.limits.nodes:,} decision-diagram nodes")

    def _refusal(self, limit: str) -> TooLargeError:
        return TooLargeError(f"{self._task} needs more than the limit of {limit}. Split the model or raise the limit.")
