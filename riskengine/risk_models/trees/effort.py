"""How much work the figures beyond a tree's outputs may take.

It is counted and not timed, so that one StudyInput gives one StudyResult on every machine.
"""

from typing import Literal, NamedTuple

from riskengine.trees import Limits

Search = Literal["quick", "deep"]
# Only frees a worker that is stuck: the counts end all work far sooner.
_LAST_RESORT_SECONDS = 900


def _counted(steps: int, nodes: int = 1) -> Limits:
    return Limits(nodes=nodes, seconds=_LAST_RESORT_SECONDS, steps=steps)


class Effort(NamedTuple):
    diagrams: Limits  # a step is one visit to a node, with numpy
    cut_sets: Limits  # here and below, a step is one operation on a diagram
    fussell_vesely: Limits


EFFORTS: dict[Search, Effort] = {
    "quick": Effort(_counted(5 * 10**8, 1_000_000), _counted(200_000, 200_000), _counted(100_000, 50_000)),
    "deep": Effort(_counted(10**10, 8_000_000), _counted(8_000_000, 8_000_000), _counted(8_000_000, 4_000_000)),
}
SAMPLING = _counted(10**10)
