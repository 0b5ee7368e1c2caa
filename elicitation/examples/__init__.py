"""Example studies. Each is stored as inputs, through the same verbs as any other, and computed by the engine."""

from collections.abc import Callable

from elicitation.examples import niger_delta, outcome_set
from elicitation.models import Study, User

EXAMPLES: dict[str, Callable[[User], Study]] = {
    "outcome-set": outcome_set.load,
    "niger-delta": niger_delta.load,
}
