"""Seats a round's respondents, with their weights and groups."""

from collections.abc import Sequence

import numpy as np

from riskengine.questions import Panel
from riskengine.settings import Settings
from riskengine.study_input import ExpertInput, RoundInput


def seat_panel(round_: RoundInput, experts: Sequence[ExpertInput], settings: Settings) -> Panel:
    seat_of = {expert.pseudonym: seat for seat, expert in enumerate(experts)}
    seats = [seat_of[pseudonym] for pseudonym in round_.respondents]
    names = sorted({expert.group for expert in experts})
    return Panel(
        round=round_.number,
        settings=settings,
        pseudonyms=round_.respondents,
        weights=np.array([experts[seat].weight for seat in seats], dtype=float),
        groups=np.searchsorted(np.array(names, dtype=str), [experts[seat].group for seat in seats]),
        group_names=names,
        seats=np.array(seats, dtype=np.intp),
        study_size=len(experts),
    )
