"""Short ways to bring a study to some point, through the same verbs as the pages use."""

from elicitation.examples.building import run_round
from elicitation.jobs.analyses import run_due_analyses
from elicitation.models import Answer
from elicitation.workflow.analyses import current_analysis, request_analysis
from elicitation.workflow.answers import Content, save_answer
from elicitation.workflow.panel import Invitee, add_experts, give_consent
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions

RATING = Format("rating", {"low": 1, "high": 9})


def facilitator_of(study):
    return study.memberships.filter(role="facilitator")[0].user


def words(study, **definition):
    """Seven terms of likelihood."""
    return Format("words", definition, study.scales.first())


def seat(study, count, *, group=""):
    """Add experts who have consented."""
    start = study.experts.count()
    invitees = [Invitee(f"Expert {n:04}", f"expert{n}@example.org", group) for n in range(start + 1, start + count + 1)]
    experts = add_experts(study=study, actor=facilitator_of(study), invitees=invitees)
    for expert in experts:
        give_consent(expert=expert)
    return experts


def ask(study, *keys, question_format=RATING):
    """Add questions to the draft round."""
    questions = [NewQuestion(f"Question {key}", question_format, key=key) for key in keys]
    return add_questions(round_=study.rounds.last(), actor=facilitator_of(study), questions=questions)


def play(study, experts, **columns):
    """Run the draft round. Each column has a value, a Content or None for each expert. Returns the analysis."""
    responses = {
        expert: {
            key: column[row] if isinstance(column[row], Content) else Content(column[row])
            for key, column in columns.items()
            if column[row] is not None
        }
        for row, expert in enumerate(experts)
    }
    run_round(study.rounds.last(), facilitator_of(study), responses)
    return current_analysis(study)


def answer(expert, key, value=None, rationale=""):
    """Save over whatever the expert has said in the open round."""
    question = expert.study.rounds.get(state="open").questions.get(key=key)
    stored = Answer.objects.filter(question=question, response__expert=expert).first()
    revision = stored.revision if stored else 0
    return save_answer(expert=expert, question=question, content=Content(value, rationale), revision=revision)


def finished(study):
    """The current analysis, once the jobs have run."""
    run_due_analyses()
    return current_analysis(study)


def analysed(study):
    request_analysis(study=study, actor=facilitator_of(study))
    return finished(study)
