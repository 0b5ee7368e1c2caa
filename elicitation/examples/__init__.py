"""Example studies. Each is stored as inputs, through the same verbs as any other, and computed by the engine."""

from collections.abc import Callable

from elicitation.examples import midwest, niger_delta, outcome_set, quantile_panel, segment_line, three_segments
from elicitation.models import Study, User

EXAMPLES: dict[str, Callable[[User], Study]] = {
    "outcome-set": outcome_set.load,
    "niger-delta": niger_delta.load,
    "midwest": midwest.load,
    "quantile-panel": quantile_panel.load,
    "three-segments": three_segments.load,
    "segment-line": segment_line.load,
}
