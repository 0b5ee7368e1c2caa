"""All five papers' methods in one study of one gas line. The line, its records and its panel are simulated."""

from random import Random
from typing import Any

from elicitation.examples import quantile_panel, segment_line
from elicitation.examples.building import run_round
from elicitation.models import Study, User
from elicitation.workflow.answers import Content
from elicitation.workflow.evaluation import ask_panel, evaluation_of
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.scales import PRESET_NAMES
from elicitation.workflow.seeds import Truth, set_seeds
from elicitation.workflow.segments import set_segments
from elicitation.workflow.studies import create_study, set_method
from riskengine.risk_models.exposures import ON_DEMAND
from riskengine.synthetic import example_line

LENGTH_KM, YEARS = 21.65, 10
DECADE = "on this line, in ten years"
# Key, wording, exposure, and the term of seven around which answers are drawn.
IN_WORDS = [
    ("landslide", "How likely is ground movement to rupture the line?", DECADE, 3.0),
    ("surge", "How likely is a pressure surge above the line's strength?", DECADE, 6.0),
    ("relief", "How likely is the relief valve to stay shut?", ON_DEMAND, 5.0),
    ("control", "How likely is the control room to miss an alarm?", ON_DEMAND, 5.8),
    ("valve", "How likely is a block valve to fail to close?", ON_DEMAND, 5.2),
]
RATE = {"unit": "per_km_year", "is_log": True, "exposure": "on this line, over the next ten years"}
CORROSION = ("corrosion", "How often will corrosion rupture the line?", RATE, 6e-5)

NOTICE = """\
**The data are simulated.** The line, its incident record, the costs, the panel and its answers were \
generated, and say nothing about any real line. The damage distributions are Goodfellow et al.'s, and segment 8's \
indicators are Liu, Hu and Zhang's.

Open **Results**, then **Outcomes of a rupture**, and click down to the answers behind any event.

- Answers in words give five probabilities (Ariavie and Ovuworie; Mahmood et al.).
- Quantiles, weighed by the classical model, give the frequency of corrosion (Dawotola et al.), which the incident \
record then updates.
- The damage model gives the frequency of ruptures by digging (Goodfellow et al.).
- These feed one bow-tie and a maintenance plan, beside the ranking of the segments (Liu, Hu and Zhang)."""


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        title="One gas line, every method (simulated)",
        purpose="Start here. How likely is the line to rupture, what would follow, and where should the money go?",
        parts=Study.Part.values,
        notice=NOTICE,
    )
    # An optimised level would leave this small panel's whole weight with one expert.
    fixed_level = study.settings.classical.model_copy(update={"level": 0.05})
    set_method(study=study, actor=actor, settings=study.settings.model_copy(update={"classical": fixed_level}))
    set_segments(study=study, actor=actor, csv=example_line())
    _ask(study, actor)
    for key, kind, name, definition in _models():
        create_risk_model(study=study, actor=actor, key=key, kind=kind, name=name, definition=definition)
    ask_panel(model=study.risk_models.get(key="ranking"), actor=actor, weights="stated")
    ranking = evaluation_of(study.risk_models.get(key="ranking"))

    invitees = [Invitee(f"Simulated expert {at + 1}") for at in range(len(quantile_panel.EXPERTS))]
    experts, chance = add_experts(study=study, actor=actor, invitees=invitees), Random(5)
    responses = {
        expert: _answers(chance, *temperament) | segment_line.simulated_grades(ranking, chance)
        for expert, temperament in zip(experts, quantile_panel.EXPERTS, strict=True)
    }
    run_round(study.rounds.get(), actor, responses)
    return study


def _ask(study: Study, actor: User) -> None:
    scale = study.scales.get(name=PRESET_NAMES["likelihood7"])
    questions = [
        NewQuestion(text, Format("words", {"exposure": exposure}, scale), "Events and safeguards", key=key)
        for key, text, exposure, _ in IN_WORDS
    ] + [
        NewQuestion(text, Format("quantiles", definition), quantile_panel.SECTIONS[section], key=key)
        for section, rows in (("past", quantile_panel.SEEDS), ("future", [CORROSION]))
        for key, text, definition, _ in rows
    ]
    add_questions(round_=study.rounds.get(), actor=actor, questions=questions)
    set_seeds(study=study, actor=actor, seeds={key: Truth(truth) for key, _, _, truth in quantile_panel.SEEDS})


def _answers(chance: Random, scatter: float, claimed: float, bias: float) -> dict[str, Content]:
    in_words = {key: Content(min(7, max(1, round(chance.gauss(term, scatter))))) for key, _, _, term in IN_WORDS}
    return in_words | {
        key: quantile_panel.simulated_answer(definition, truth, chance.gauss(bias, scatter), claimed)
        for key, _, definition, truth in [*quantile_panel.SEEDS, CORROSION]
    }


def _asked(key: str, label: str) -> dict[str, Any]:
    return {"key": key, "label": label, "binding": {"source": "question", "key": key}}


def _output(model: str, output: str, **conversion: float) -> dict[str, Any]:
    return {"source": "model", "key": model, "output": output, **conversion}


def _models() -> list[tuple[str, str, str, dict[str, Any]]]:
    record = {
        "incidents": [{"cause": cause, "count": count} for cause, count in [("Corrosion", 3), ("Material defect", 2)]],
        "citation": "simulated ruptures on the operator's whole network",
        "exposure": 90_000,
        "mappings": [{"question": "corrosion", "causes": ["Corrosion"], "update": True}],
    }
    return [
        ("outcomes", "event_tree", "Outcomes of a rupture", _outcomes()),
        ("rupture", "fault_tree", "Rupture in ten years", _rupture()),
        ("isolation", "fault_tree", "Late isolation", _isolation()),
        ("plan", "maintenance_plan", "Maintenance of segment 8", _plan()),
        ("ranking", "segment_evaluation", "Segments at risk from third parties", {"scenarios": segment_line.SCENARIOS}),
        ("damage", "damage_model", "External interference", {"singled_out": ["8"]}),
        ("record", "incident_history", "The operator's record", record),
    ]


def _rupture() -> dict[str, Any]:
    decade = {"length_km": LENGTH_KM, "years": YEARS}
    causes = ["digging", "corrosion", "defect", "landslide", "overpressure"]
    return {
        "exposure": DECADE,
        "gates": [
            {"key": "rupture", "label": "The line ruptures", "kind": "or", "inputs": causes},
            {"key": "overpressure", "label": "Overpressure", "kind": "and", "inputs": ["surge", "relief", "control"]},
        ],
        "events": [
            {"key": "digging", "label": "Digging", "binding": _output("damage", "rupture_per_year", years=YEARS)},
            {"key": "corrosion", "label": "Corrosion", "binding": _output("record", "updated[corrosion]", **decade)},
            {
                "key": "defect",
                "label": "Material defect",
                "binding": _output("record", "rate[Material defect]", **decade),
            },
            _asked("landslide", "Ground movement"),
            _asked("surge", "Pressure surge"),
            _asked("relief", "Relief valve stays shut"),
            _asked("control", "Control room misses the alarm"),
        ],
    }


def _isolation() -> dict[str, Any]:
    # The very event that helps to cause an overpressure also delays isolation.
    shared = {
        "key": "control",
        "label": "Control room misses the alarm",
        "binding": _output("rupture", "event:control"),
    }
    return {
        "gates": [
            {"key": "late", "label": "The section is isolated late", "kind": "or", "inputs": ["valve", "control"]}
        ],
        "events": [_asked("valve", "Block valve fails to close"), shared],
    }


def _outcomes() -> dict[str, Any]:
    ignition = {"source": "point", "value": 0.2, "citation": "Simulated"}
    # Whether the gas ignites and whether isolation is late, and the cost.
    outcomes = {
        "Brief release": (False, False, 1),
        "Long release": (False, True, 3),
        "Brief fire": (True, False, 15),
        "Long fire": (True, True, 60),
    }
    return {
        "exposure": DECADE,
        "initiator": {"key": "I", "label": "The line ruptures", "binding": _output("rupture", "top")},
        "barriers": [
            {"key": "ignition", "label": "No ignition", "binding": ignition},
            {"key": "isolation", "label": "Prompt isolation", "binding": _output("isolation", "top")},
        ],
        "paths": [
            {
                "steps": [{"barrier": "ignition", "fails": burns}, {"barrier": "isolation", "fails": late}],
                "outcome": name,
            }
            for name, (burns, late, _) in outcomes.items()
        ],
        "costs": [{"outcome": name, "cost": cost} for name, (_, _, cost) in outcomes.items()],
        "cost_unit": "$m",
    }


def _plan() -> dict[str, Any]:
    frequencies = {
        "Corrosion": _output("record", "updated[corrosion]"),
        "Digging": _output("damage", "rupture_per_km_year[8]"),
        "Material defect": _output("record", "rate[Material defect]"),
    }
    return {
        "service_life": 40,
        "currency": "$",
        "assumptions": {"preventive_cost": 2_000, "corrective_cost": 500_000, "incident_cost": 15_000_000},
        "rows": [{"segment": "8", "mechanism": name, "frequency": source} for name, source in frequencies.items()],
    }
