"""A line of 17 segments, ranked by the method of Liu, Hu and Zhang. Its panel and most of its data are simulated."""

import math
import random
from itertools import combinations

from elicitation.examples.building import run_round
from elicitation.models import Study, User
from elicitation.workflow.answers import Content
from elicitation.workflow.evaluation import KIND, ask_panel, comparison_question, evaluation_of
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import add_questions
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from elicitation.workflow.studies import create_study
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.parts import Indicator
from riskengine.synthetic import crisp_value, example_line

EXPERTS = 7
PATROLS = {"sub_indicator": "patrol", "value": "daily", "risk_class": "high"}
EDUCATION = {"sub_indicator": "public_education", "value": "effective", "risk_class": "high"}
SCENARIOS = [
    {"key": "patrols", "name": "Daily patrols on the high-risk segments", "changes": [PATROLS]},
    {"key": "patrols-and-education", "name": "Daily patrols and public education", "changes": [PATROLS, EDUCATION]},
]

NOTICE = """\
**Mostly simulated.** The indicator values of segment 8 are from Liu, Hu and Zhang (Table 2), as are the hierarchy and \
its weights. The other 16 segments, all the pipe data and the seven experts' answers are simulated, and say nothing \
about any real line.

Under Results, open **Third-party damage** to see which segments are worst and what would help. Segment 8 reproduces \
the paper's 0.5375, 0.550 and 0.825. The paper does not print its rules, so its final 0.303 cannot be reproduced. The \
panel also compared the sub-indicators: edit an indicator to use those weights in place of the paper's."""


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        starting_point="segments",
        title="Third-party damage along a gas line (simulated)",
        purpose="Which stretches of a 21.65 km gas line are most exposed to third-party damage, and what would help?",
        minutes=10,
        notice=NOTICE,
    )
    set_segments(study=study, actor=actor, csv=example_line())
    model = create_risk_model(
        study=study, actor=actor, kind=KIND, name="Third-party damage", definition={"scenarios": SCENARIOS}
    )
    create_risk_model(study=study, actor=actor, kind="damage_model", name="External interference")
    ask_panel(model=model, actor=actor, weights="stated")
    spec, round_ = evaluation_of(model), study.rounds.get()
    comparisons = [comparison_question(indicator, "pairwise") for indicator in spec.indicators]
    compared = add_questions(round_=round_, actor=actor, questions=comparisons)
    weighing = {question.key: indicator for question, indicator in zip(compared, spec.indicators, strict=True)}

    invitees = [Invitee(f"Simulated expert {number}") for number in range(1, EXPERTS + 1)]
    chance = random.Random(17)
    responses = {
        expert: simulated_grades(spec, chance)
        | {key: _ratios(indicator, chance) for key, indicator in weighing.items()}
        for expert in add_experts(study=study, actor=actor, invitees=invitees)
    }
    run_round(round_, actor, responses)
    return study


def simulated_grades(spec: SegmentEvaluation, chance: random.Random) -> dict[str, Content]:
    """Votes scattered around each condition's starting grade."""
    conditions = [each for part in spec.indicators for sub in part.sub_indicators for each in sub.conditions]
    return {
        each.question: Content(min(max(round(chance.gauss(1 + 4 * float(crisp_value(each.grade)), 0.45)), 1), 5))
        for each in conditions
        if each.question and each.grade
    }


def _ratios(indicator: Indicator, chance: random.Random) -> Content:
    """Ratios scattered around those of the paper's weights, each taken to the nearest that the sheet offers."""
    offered = [step**power for step in (1, 1.5, 2, 3, 5) for power in (1, -1)]
    felt = [a / b * chance.lognormvariate(0, 0.3) for a, b in combinations(indicator.built().weights, 2)]
    return Content([min(offered, key=lambda step: abs(math.log(step / ratio))) for ratio in felt])
