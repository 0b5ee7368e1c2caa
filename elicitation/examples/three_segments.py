"""Dawotola, van Gelder and Vrijling's three segments: their rupture frequencies, with costs and lengths of ours."""

from typing import Any

from elicitation.jobs.analyses import run_analysis
from elicitation.models import Study, User
from elicitation.workflow.analyses import request_analysis
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from elicitation.workflow.studies import create_study

MECHANISMS = ["External interference", "Corrosion", "Structural defects", "Operational error", "Other failures"]
# The paper's Table 1: ruptures per km·year at 5, 50 and 95%.
QUANTILES = {
    "X1": [
        (2.5e-4, 1.32e-3, 4.79e-3),
        (9.29e-5, 4.5e-4, 4.02e-3),
        (3.97e-5, 2.2e-4, 6.4e-4),
        (5.37e-5, 1.6e-4, 8.0e-4),
        (2.37e-5, 1.3e-4, 4.1e-4),
    ],
    "X2": [
        (1.02e-4, 1.14e-3, 3.32e-3),
        (3.20e-5, 2.2e-4, 3.17e-3),
        (1.64e-5, 1.6e-4, 5.4e-4),
        (2.14e-5, 1.2e-4, 5.9e-4),
        (1.02e-5, 1.1e-4, 3.3e-4),
    ],
    "X3": [
        (8.20e-5, 1.22e-3, 2.44e-3),
        (2.67e-5, 2.1e-4, 2.41e-3),
        (1.36e-5, 1.2e-4, 4.0e-4),
        (1.76e-5, 2.0e-4, 4.8e-4),
        (6.97e-6, 8e-5, 2.4e-4),
    ],
}
SEGMENTS = "id,start_km,end_km\nX1,0,115\nX2,115,230\nX3,230,340\n"

NOTICE = """\
The rupture frequencies are Table 1 of Dawotola, van Gelder and Vrijling, "Integrity Maintenance of Petroleum \
Pipelines". The paper prints no expert's answers, so they are stated quantiles and this study has no panel. They count \
ruptures only: do not compare them with rates that include leaks.

**The costs, the service life, the shape for corrosion and the division of the 340 km are ours.** The paper gives none \
of them, so the plans illustrate the method and do not reproduce its Table 2.

**Where the print differs.** X3's medians add up to 0.00183, not the printed 0.00173, which ranks X3 above X2."""


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        starting_point="classical",
        title="Maintenance of three pipeline segments",
        purpose="Which segment of a petroleum pipeline ruptures most often, and how often should each be maintained?",
        notice=NOTICE,
    )
    set_segments(study=study, actor=actor, csv=SEGMENTS)
    stated = {"source": "quantiles", "unit": "per_km_year", "citation": "Dawotola et al., Table 1"}
    inputs = {
        segment: {mechanism: stated | {"values": values} for mechanism, values in zip(MECHANISMS, row, strict=True)}
        for segment, row in QUANTILES.items()
    }
    frequencies = {"failures": "ruptures", "segments": list(QUANTILES), "mechanisms": MECHANISMS, "inputs": inputs}
    plan = {"frequencies": "ruptures", "service_life": 30, "currency": "$m"}
    index = plan | {"assumptions": {"preventive_cost": 0.015, "corrective_cost": 0.1, "incident_cost": 5}}
    # Outside the index, a repair's cost includes the incident's.
    wear = plan | {
        "model": "age_replacement",
        "assumptions": {"preventive_cost": 0.5, "corrective_cost": 5.1},
        "by_mechanism": {"Corrosion": {"shape": 2.5}},
    }
    models: list[tuple[str, str, str, dict[str, Any]]] = [
        ("ruptures", "frequencies", "Rupture frequencies", frequencies),
        ("index", "maintenance_plan", "Benefit/cost intervals (our costs)", index),
        ("wear", "maintenance_plan", "Renewal against corrosion (our costs and shape)", wear),
    ]
    for key, kind, name, definition in models:
        create_risk_model(study=study, actor=actor, key=key, kind=kind, name=name, definition=definition)
    run_analysis(request_analysis(study=study, actor=actor).pk)
    return study
