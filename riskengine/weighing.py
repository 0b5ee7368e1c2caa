"""Seats a round's respondents, with their weights and groups, and lays out their answers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from riskengine.performance import Performance
from riskengine.questions import Ballot, Panel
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
    performance = performance or unscored(experts, settings)
    return Panel(
        round=round_.number,
        settings=settings,
        pseudonyms=round_.respondents,
        weights=performance.weights_of(np.array(seats, dtype=np.intp)),
        groups=np.searchsorted(np.array(names, dtype=str), [experts[seat].group for seat in seats]),
        group_names=names,
        seats=np.array(seats, dtype=np.intp),
        study_size=len(experts),
        performance=performance,
        realisations=realisations or {},
    )


def ballots(round_: RoundInput, panel: Panel) -> dict[str, Ballot]:
    row_of = {pseudonym: row for row, pseudonym in enumerate(round_.respondents)}
    excluded = defaultdict(list)
    for exclusion in round_.exclusions:
        excluded[exclusion.question].append(row_of[exclusion.expert])
    by_key = {}
    for question in round_.questions:
        is_kept = np.ones(len(row_of), dtype=bool)
        is_kept[excluded[None] + excluded[question.key]] = False
        values = round_.answers.get(question.key, [None] * len(row_of))
        by_key[question.key] = Ballot(panel, values, is_kept, round_.first_answers.get(question.key))
    return by_key
