"""One round's answers to one question, with the panel that gave them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Final, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictFloat, StrictInt

from riskengine.arrays import Floats, Mask
from riskengine.delphi.leavers import SMALLEST_GROUP
from riskengine.performance import Performance
from riskengine.settings import Settings

CANNOT_JUDGE: Final = "cannot_judge"

Value = Annotated[
    StrictInt | Literal["cannot_judge"] | tuple[StrictInt | StrictFloat, ...], Field(union_mode="left_to_right")
]


@dataclass(frozen=True)
class Panel:
    """One round's respondents. Every sequence has an entry for each."""

    round: int
    settings: Settings
    pseudonyms: Sequence[str]
    weights: Floats  # for every kind of answer but quantiles
    groups: NDArray[np.intp]  # positions in `group_names`
    group_names: Sequence[str]  # "" stands for no group
    seats: NDArray[np.intp]  # positions among the whole study's experts
    study_size: int
    performance: Performance
    realisations: Mapping[str, float]  # by the key of each seed question

    def keeping(self, mask: Mask) -> "Panel":
        """The same respondents, with performance worked out as if only those in `mask` had taken part."""
        performance = self.performance.among(self.seated(mask, True))
        weights = performance.weights_of(self.seats) if self.settings.classical.weighs_words else self.weights
        return replace(self, performance=performance, weights=weights)

    def seated(self, figures: NDArray[Any], absent: Any = np.nan) -> NDArray[Any]:
        """Lay the respondents' figures out over all the study's experts, so that rounds line up."""
        laid_out = np.full((self.study_size, *figures.shape[1:]), absent, dtype=figures.dtype)
        laid_out[self.seats] = figures
        return laid_out

    @cached_property
    def is_present(self) -> Mask:
        return self.seated(np.ones(len(self.seats), dtype=bool), False)

    def groups_to_show(self, answered: Mask) -> dict[str, Mask]:
        """Those who answered in each group that is large enough to be shown apart."""
        sizes = np.bincount(self.groups[answered], minlength=len(self.group_names))
        shown = [at for at, name in enumerate(self.group_names) if name and sizes[at] >= SMALLEST_GROUP]
        # Subtracting the groups from the whole panel must not single out the one or two who are left.
        if shown and 0 < sizes.sum() - sizes[shown].sum() < SMALLEST_GROUP:
            shown.remove(min(shown, key=lambda at: sizes[at]))
        return {self.group_names[at]: answered & (self.groups == at) for at in shown}


@dataclass(frozen=True)
class Ballot:
    panel: Panel
    values: Sequence[Any]  # a Value or None for each respondent, excluded ones too
    is_kept: Mask  # false where the facilitator has excluded the answer
    first_values: Sequence[Any] | None = None  # in a real-time round

    def keeping(self, mask: Mask) -> "Ballot":
        """The same ballot with more experts left out."""
        return self._sharing_codes(replace(self, panel=self.panel.keeping(mask), is_kept=self.is_kept & mask))

    def _sharing_codes(self, other: "Ballot") -> "Ballot":
        vars(other)["_codes"] = self._codes
        return other

    @cached_property
    def _codes(self) -> Floats:
        """Whole-number answers as they are; NaN for none, -inf for "cannot judge" and inf for a list of numbers."""
        fixed: Mapping[Any, float] = {None: np.nan, CANNOT_JUDGE: -np.inf}
        codes = {value: value if isinstance(value, int) else fixed.get(value, np.inf) for value in set(self.values)}
        return np.fromiter(map(codes.__getitem__, self.values), float, len(self.values))

    @cached_property
    def is_given(self) -> Mask:
        """Who gave a judgement, excluded or not."""
        return self._codes > -np.inf

    @cached_property
    def is_counted(self) -> Mask:
        return self.is_given & self.is_kept

    @cached_property
    def cannot_judge(self) -> Mask:
        return (self._codes == -np.inf) & self.is_kept

    def numbers(self, among: Mask | None = None) -> Floats:
        """Each respondent's whole-number answer; NaN for any who is not counted or, if given, not `among`."""
        return np.where(self.is_counted if among is None else among, self._codes, np.nan)

    def rows(self, width: int) -> Floats:
        """Each respondent's list of numbers as a row; NaN for any who is not counted."""
        table = np.full((len(self.values), width), np.nan)
        for at in np.flatnonzero(self.is_counted).tolist():
            table[at] = self.values[at]
        return table
