"""A simulated panel gives quantiles on twelve seeds and three targets, over two rounds. No real person answered it."""

import math
from random import Random
from statistics import NormalDist

from elicitation.examples.building import run_round
from elicitation.models import Expert, Study, User
from elicitation.workflow.answers import Content
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.seeds import Truth, set_seeds
from elicitation.workflow.studies import create_study

RATE = {"unit": "per_km_year", "is_log": True, "exposure": "on the simulated line, over the next five years"}
SECTIONS = {"past": "What the records show", "future": "What lies ahead"}


def _counted(label: str) -> dict[str, object]:
    return {"unit_label": label, "is_log": True}


def _measured(label: str, upper: float | None = None) -> dict[str, object]:
    return {"unit_label": label, "lower": 0, "upper": upper}


# Key, wording, definition and true value.
SEEDS = [
    ("features", "How many metal-loss features did the last inspection report?", _counted("features"), 1840),
    ("deepest", "How deep was the deepest of them, as a share of the wall?", _measured("%", 100), 38),
    ("growth", "What was the median growth rate of external corrosion?", _counted("mm a year"), 0.11),
    ("dents", "How many dents deeper than 2% of the diameter were found?", _counted("dents"), 23),
    ("cover", "What was the mean depth of cover under farmland?", _measured("cm"), 104),
    ("works", "How many excavations near the line were notified last year?", _counted("excavations"), 310),
    ("unnotified", "What share of the excavations seen by patrols had not been notified?", _measured("%", 100), 17),
    ("coating", "How many coating faults did the last survey find in each kilometre?", _counted("faults"), 6.2),
    ("repairs", "How many repairs were made in the last ten years?", _counted("repairs"), 41),
    ("isolation", "How long did it take to isolate a section in the last drill?", _measured("minutes"), 26),
    ("cycles", "How many large pressure cycles were logged last year?", _counted("cycles"), 74),
    ("resistivity", "What was the median resistivity of the soil?", _counted("Ω·m"), 55),
]
# The last value is the one around which answers are drawn.
TARGETS = [
    ("corrosion", "How often will corrosion cause a leak?", RATE, 3e-4),
    ("interference", "How often will digging by others cause a leak?", RATE, 5e-4),
    ("ground", "How often will ground movement cause a leak?", RATE, 4e-5),
]
# Each expert's real scatter, the scatter that they claim, and their bias: from well calibrated to overconfident.
EXPERTS = [
    (0.45, 0.5, 0.0),
    (0.6, 0.6, 0.0),
    (0.7, 0.75, 0.1),
    (0.9, 1.3, 0.0),
    (0.7, 0.45, -0.2),
    (0.8, 0.25, 0.0),
    (0.5, 0.4, 0.7),
    (1.1, 0.5, 0.3),
]
NORMAL_SCORES = [NormalDist().inv_cdf(probability) for probability in (0.05, 0.5, 0.95)]


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        starting_point="classical",
        title="Leak frequencies by the classical model (simulated)",
        purpose="How often will the line leak? Experts are weighed by how well they judge what its records show.",
        notice="**Simulated.** The line, its records, the panel and its answers were generated. "
        "They are evidence of nothing.",
    )
    invitees = [Invitee(f"Simulated expert {at + 1}") for at in range(len(EXPERTS))]
    experts = dict(zip(add_experts(study=study, actor=actor, invitees=invitees), EXPERTS, strict=True))
    questions = [
        NewQuestion(text, Format("quantiles", definition), SECTIONS[section], key=key)
        for section, rows in (("past", SEEDS), ("future", TARGETS))
        for key, text, definition, _ in rows
    ]
    add_questions(round_=study.rounds.get(), actor=actor, questions=questions)
    set_seeds(study=study, actor=actor, seeds={key: Truth(truth) for key, _, _, truth in SEEDS})

    random = Random(1)
    errors = {(expert, row[0]): random.gauss(0, 1) for expert in experts for row in [*SEEDS, *TARGETS]}

    def responses(rows: list, closeness: float) -> dict[Expert, dict[str, Content]]:
        return {
            expert: {
                key: simulated_answer(
                    definition, truth, (bias + scatter * errors[expert, key]) * (1 - closeness), claimed
                )
                for key, _, definition, truth in rows
            }
            for expert, (scatter, claimed, bias) in experts.items()
        }

    run_round(study.rounds.get(), actor, responses([*SEEDS, *TARGETS], 0))
    second = start_next_round(study=study, actor=actor, carry={key: text for key, text, _, _ in TARGETS})
    run_round(second, actor, responses(TARGETS, 0.4))
    return study


def simulated_answer(definition: dict[str, object], truth: float, error: float, claimed: float) -> Content:
    # People are surer of a measurement than of a count or a rate.
    vagueness = 1.0 if definition.get("is_log") else 0.3
    return Content([float(f"{truth * math.exp(vagueness * (error + claimed * z)):.2g}") for z in NORMAL_SCORES])
