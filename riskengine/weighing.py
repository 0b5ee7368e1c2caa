"""Seats a round's respondents, with their weights and groups."""

from collections.abc import Mapping, Sequence

import numpy as np

from riskengine.performance import Performance
from riskengine.questions import Panel
from riskengine.settings import Settings
from riskengine.study_input import ExpertInput, RoundInput


def unscored(experts: Sequence[ExpertInput], settings: Settings) -> Performance:
    """The performance of experts who have had no seed question."""
    scores = np.array([expert.weight for expert in experts], dtype=float)
    return Performance(settings.classical, scores, np.ones(len(experts), dtype=bool))


def seat_panel(
    round_: RoundInput,
    experts: Sequence[ExpertInput],
    settings: Settings,
    performance: Performance | None = None,
    realisations: Mapping[str, float] | None = None,
) -> Panel:
    seat_of = {expert.pseudonym: seat for seat, expert in enumerate(experts)}
    seats = [seat_of[pseudonym] for pseudonym in round_.respondents]
    names = sorted({expert.group for expert in experts})
    return Panel(
        round=round_.number,
        settings=settings,
        pseudonyms=round_.respondents,
        groups=np.searchsorted(np.array(names, dtype=str), [experts[seat].group for seat in seats]),
        group_names=names,
        seats=np.array(seats, dtype=np.intp),
        study_size=len(experts),
        performance=performance or unscored(experts, settings),
        realisations=realisations or {},
    )
