"""Ariavie and Ovuworie's study of pipeline failures in the Niger Delta: ten real experts, twelve events."""

from django.utils.text import slugify

from elicitation.examples.building import run_round
from elicitation.models import Study, User
from elicitation.workflow.answers import Content
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.rounds import open_round
from elicitation.workflow.scales import PRESET_NAMES
from elicitation.workflow.studies import create_study
from elicitation.workflow.weighting import PRESETS, override_score, set_criteria, set_profile

EVENTS = [
    "Revenge",
    "Poverty",
    "Fishing",
    "Government neglect",
    "Get rich quickly",
    "Farming activities",
    "Militancy",
    "Population explosion",
    "Aging pipeline",
    "Company's operations",
    "Sabotage",
    "Poor engineering construction",
]
# The paper's Table 1.
ANSWERS = {
    "J1": "D  D  A  SA SA D  SA D  D  D  SA D",
    "J2": "A  SA SD SA SA SD SD A  A  SA SA SD",
    "J3": "A  SA D  A  SA SD SD A  A  A  SA SD",
    "J4": "SA A  D  SA SA A  A  D  D  SA A  D",
    "J5": "A  A  D  SA A  D  SA D  D  A  A  D",
    "J6": "A  SA D  SA SA D  A  D  D  D  A  D",
    "J7": "D  A  D  SA SA D  A  D  D  A  A  SD",
    "J8": "A  SA SD SA SA SD SA SD SD A  SA A",
    "J9": "D  SA SA SA SA SA SA D  SA A  SA D",
    "J10": "A SA D  SA SA D  SA D  SA SA A  D",
}
# Its Table 3: title, years of service, education and age.
PROFILES = {
    "J1": ("Engineer", "Over 20", "Bachelor's degree", "46 or over"),
    "J2": ("Engineer", "Under 5", "Bachelor's degree", "28 to 36"),
    "J3": ("Engineer", "Under 5", "Bachelor's degree", "28 to 36"),
    "J4": ("Industrial researcher", "Under 5", "Master's degree", "37 to 45"),
    "J5": ("Engineer", "15 to 20", "Higher national diploma", "46 or over"),
    "J6": ("Academic researcher", "5 to 9", "Doctorate", "37 to 45"),
    "J7": ("Engineer", "Under 5", "Bachelor's degree", "28 to 36"),
    "J8": ("Engineer", "10 to 14", "Master's degree", "37 to 45"),
    "J9": ("Academic researcher", "15 to 20", "Master's degree", "37 to 45"),
    "J10": ("Engineer", "Under 5", "Master's degree", "37 to 45"),
}
PRINTED_SCORES = {"J8": 15, "J9": 19}

NOTICE = """\
Round 1 holds the answers of ten experts from Ariavie and Ovuworie (Tables 1 and 3). Round 2 is open, so that you can \
answer it and close it.

**Where the print differs.** The paper's Table 4 does not follow from its Table 1, so these results are recomputed. \
Its headline holds: government neglect comes first, at 0.0731 rather than 0.1698. Table 3 scores J8 and J9 one point \
under its own scheme; the printed scores are used. The paper states no period for its probabilities."""


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        title="Pipeline failures in the Niger Delta",
        purpose="How far do you agree that each of these is responsible for pipeline failures in the Niger Delta?",
        minutes=5,
        time_zone="Africa/Lagos",
        notice=NOTICE,
    )
    set_criteria(study=study, actor=actor, criteria=PRESETS["ariavie"].criteria)
    experts = add_experts(study=study, actor=actor, invitees=[Invitee(name) for name in ANSWERS])
    criteria = [criterion["name"] for criterion in study.criteria]
    for expert in experts:
        set_profile(expert=expert, actor=None, profile=dict(zip(criteria, PROFILES[expert.name], strict=True)))
        if score := PRINTED_SCORES.get(expert.name):
            override_score(expert=expert, actor=actor, score=score, reason="As printed in the paper's Table 3.")

    scale, first = study.scales.get(name=PRESET_NAMES["agreement5"]), study.rounds.get()
    words = Format("words", {"exposure": "in the Niger Delta, period not stated"}, scale)
    section = "Is this responsible for pipeline failures?"
    add_questions(
        round_=first, actor=actor, questions=[NewQuestion(text, words, section, key=slugify(text)) for text in EVENTS]
    )
    values = {term["abbreviation"]: number for number, term in enumerate(scale.terms, start=1)}
    responses = {
        expert: {
            slugify(event): Content(values[term])
            for event, term in zip(EVENTS, ANSWERS[expert.name].split(), strict=True)
        }
        for expert in experts
    }
    run_round(first, actor, responses)
    open_round(round_=start_next_round(study=study, actor=actor), actor=actor, with_feedback=True, with_mail=False)
    return study
