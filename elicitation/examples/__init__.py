"""Example studies. Each is stored as inputs, through the same verbs as any other, and computed by the engine."""

from collections.abc import Callable

from elicitation.examples import (
    midwest,
    niger_delta,
    outcome_set,
    quantile_panel,
    segment_line,
    three_segments,
    whole_line,
)
from elicitation.models import Study, User

# The list of studies shows the newest first, so the last of these leads it.
EXAMPLES: dict[str, Callable[[User], Study]] = {
    "segment-line": segment_line.load,
    "three-segments": three_segments.load,
    "quantile-panel": quantile_panel.load,
    "midwest": midwest.load,
    "outcome-set": outcome_set.load,
    "niger-delta": niger_delta.load,
    "whole-line": whole_line.load,
}
