"""What the examples share."""

from collections.abc import Mapping

from elicitation.jobs.analyses import run_analysis
from elicitation.models import Expert, Round, User
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.answers import Content, store_responses
from elicitation.workflow.rounds import close_round, open_round


def run_round(round_: Round, actor: User, responses: Mapping[Expert, Mapping[str, Content]]) -> None:
    """Open a round, store each expert's answers by question key, close it and analyse it."""
    open_round(round_=round_, actor=actor, with_feedback=True, with_mail=False)
    store_responses(round_=round_, responses=responses)
    close_round(round_=round_, actor=actor)
    if analysis := current_analysis(round_.study):
        run_analysis(analysis.pk)
