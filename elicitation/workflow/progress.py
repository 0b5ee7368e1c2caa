"""Where a study and its open round stand."""

from dataclasses import dataclass

from django.db.models import Count, Q

from elicitation.models import Expert, Response, Round, Study
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.feedback import unreleased_round


@dataclass(frozen=True)
class Participation:
    expert: Expert
    response: Response | None
    answered: int

    @property
    def status(self) -> str:
        if self.expert.state != Expert.State.ACTIVE and not (self.response and self.response.is_counted):
            return self.expert.state
        if self.response and self.response.submitted_at:
            return "finished"
        return "unfinished" if self.answered else "not started"


@dataclass(frozen=True)
class Turnout:
    panel: int
    finished: int
    unfinished: int

    @property
    def not_started(self) -> int:
        return max(0, self.panel - self.finished - self.unfinished)


def turnout(round_: Round) -> Turnout:
    present = Q(expert__state=Expert.State.ACTIVE) | Q(is_counted=True)
    responses = round_.responses.filter(present)
    return Turnout(
        panel=round_.invited if round_.is_closed else round_.study.experts.filter(state=Expert.State.ACTIVE).count(),
        finished=responses.filter(submitted_at__isnull=False).count(),
        unfinished=responses.filter(submitted_at=None, answers__isnull=False).distinct().count(),
    )


def participation(round_: Round, experts: list[Expert]) -> list[Participation]:
    responses = round_.responses.filter(expert__in=experts).annotate(answered=Count("answers"))
    by_expert = {response.expert_id: response for response in responses}
    return [
        Participation(expert, response, response.answered if response else 0)
        for expert in experts
        for response in [by_expert.get(expert.pk)]
    ]


def stage(study: Study) -> tuple[str, Round]:
    """A name for what comes next, and the round that it concerns."""
    rounds = list(study.rounds.all())
    round_ = next((each for each in rounds if each.is_open), rounds[-1])
    if round_.is_open:
        return "collect", round_
    if round_.is_draft:
        return "prepare", round_
    if study.finished_at:
        return "finished", round_
    analysis = current_analysis(study)
    if analysis and not analysis.is_done and not round_.is_pilot:
        return "analyse", round_
    return ("review" if unreleased_round(study) == round_ else "continue"), round_
