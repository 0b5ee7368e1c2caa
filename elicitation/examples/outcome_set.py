"""A simulated health study: three rounds towards a core set of outcomes. No real person answered it."""

from random import Random

from elicitation.examples.building import run_round
from elicitation.models import Expert, Round, Study, User
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.answers import Content
from elicitation.workflow.feedback import edit_feedback
from elicitation.workflow.next_round import Adoption, finish_study, start_next_round
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.studies import create_study

GROUPS = {"Patient": 12, "Clinician": 12}
# Each outcome's key, section and wording, and the rating around which each group's answers are drawn.
OUTCOMES = [
    ("pain", "Symptoms", "Pain when walking", 8.4, 8.2),
    ("night-pain", "Symptoms", "Pain at night", 7.9, 6.6),
    ("stiffness", "Symptoms", "Morning stiffness", 6.2, 5.2),
    ("swelling", "Symptoms", "Swelling of the knee", 4.6, 5.4),
    ("stairs", "Daily life", "Climbing stairs", 7.8, 7.0),
    ("work", "Daily life", "Return to work", 7.0, 6.4),
    ("sport", "Daily life", "Return to competitive sport", 2.4, 2.9),
    ("mood", "Daily life", "Mood", 7.4, 5.4),
    ("flexion", "Clinical", "How far the knee bends", 5.4, 7.8),
    ("revision", "Clinical", "Need for further surgery", 8.0, 8.5),
    ("scar", "Clinical", "Appearance of the scar", 3.0, 2.0),
]
ADDED = ("confidence", "Daily life", "Confidence in the knee", 7.8, 7.0)
RATING = Format("rating", {"low_label": "Not important", "high_label": "Critical"}, in_grid=True)
RATIONALES = {
    ("mood", "Patient"): "Simulated: low mood was the hardest part of recovering, and nobody asked about it.",
    ("mood", "Clinician"): "Simulated: it matters, but too much else affects it for a trial to detect a change.",
    ("flexion", "Patient"): "Simulated: the angle means little to me if I can do what I need to.",
    ("flexion", "Clinician"): "Simulated: cheap to measure, and an early sign of trouble.",
}
# For each round: the scatter of answers, how far the groups have moved towards each other, and who has dropped out.
ROUNDS = [(1.5, 0.0, 0), (1.0, 0.4, 2), (0.6, 0.6, 4)]


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        starting_point="consensus",
        title="Core outcomes after knee surgery (simulated)",
        purpose="Which outcomes should every trial of knee surgery report? Rate how important each one is.",
        minutes=10,
        method={"consensus": {"rule": "comet"}},
        notice="**Simulated.** The panel, its answers and its comments were generated. They are evidence of nothing.",
    )
    invitees = [
        Invitee(f"Simulated {group.lower()} {n + 1}", group=group)
        for group, size in GROUPS.items()
        for n in range(size)
    ]
    experts = add_experts(study=study, actor=actor, invitees=invitees)
    random = Random(1)
    random.shuffle(experts)

    round_ = study.rounds.get()
    add_questions(round_=round_, actor=actor, questions=[_question(outcome) for outcome in OUTCOMES])
    earlier: dict[Expert, dict[str, Content]] = {}
    for number, (scatter, closeness, dropped) in enumerate(ROUNDS, start=1):
        if number > 1:
            round_ = _next_round(study, actor, is_second=number == 2)
        earlier = {
            expert: _answers(expert, round_, earlier.get(expert, {}), scatter, closeness, random, writes=at % 6 == 0)
            for at, expert in enumerate(experts[dropped:])
        }
        run_round(round_, actor, earlier)
        edit_feedback(
            round_=round_, actor=actor, summary="Items that reached consensus are not asked again.", by_group=True
        )
    finish_study(study=study, actor=actor, with_mail=False)
    return study


def _question(outcome: tuple[str, str, str, float, float]) -> NewQuestion:
    return NewQuestion(outcome[2], RATING, outcome[1], key=outcome[0])


def _next_round(study: Study, actor: User, *, is_second: bool) -> Round:
    analysis = current_analysis(study)
    assert analysis
    carry = {each.key: each.text for each in analysis.result.questions if not (each.verdict and each.verdict.agreed)}
    if is_second and "work" in carry:
        carry["work"] = "Return to work or usual activities"
    return start_next_round(
        study=study, actor=actor, carry=carry, additions=[Adoption(_question(ADDED))] if is_second else []
    )


def _answers(
    expert: Expert,
    round_: Round,
    earlier: dict[str, Content],
    scatter: float,
    closeness: float,
    random: Random,
    *,
    writes: bool,
) -> dict[str, Content]:
    asked = set(round_.questions.values_list("key", flat=True))
    answers = {}
    for key, _, _, patients, clinicians in [*OUTCOMES, ADDED]:
        own = patients if expert.group == "Patient" else clinicians
        centre = own + closeness * ((patients + clinicians) / 2 - own)
        rationale = RATIONALES.get((key, expert.group), "") if writes else ""
        if key in earlier and abs(earlier[key].value - centre) < 3 * closeness:
            answers[key] = Content(earlier[key].value, rationale, was_kept=True)
        else:
            answers[key] = Content(min(9, max(1, round(random.gauss(centre, scatter)))), rationale)
    return {key: content for key, content in answers.items() if key in asked}
