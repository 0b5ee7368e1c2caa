from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import segment_table, set_segments
from tests.routes.world import Access, Route
from tests.support.studies import analysed

DAMAGE = {
    "modifiers": [{"name": "cover", "factor": {"source": "point", "value": 2, "unit": "other", "citation": "A test"}}],
    "monte_carlo": {"trials": 1000},
    "records": {"defects": [{"gouge_length_mm": 10 * n, "gouge_depth_mm": n / 4} for n in range(1, 7)]},
}
HISTORY = {
    "incidents": [{"cause": "Corrosion", "count": 3, "year": 2020, "state": "OH"}, {"cause": "Flood", "count": 0}],
    "exposure": 5000,
    "mappings": [{"question": "W1", "causes": ["Corrosion"]}, {"question": "W2", "causes": ["Flood"]}],
    "length_km": 10,
    "years": 10,
}


def routes(world):
    study, owner = world.study, world.owner
    if not segment_table(study):
        pipes = "id,length_km,diameter_mm,wall_mm,grade,design_factor,charpy_two_thirds_j\nA,2,457,9.5,X52,0.5,27\n"
        set_segments(study=study, actor=owner, csv=pipes)
    for kind, key, definition in [("damage_model", "hits", DAMAGE), ("incident_history", "past", HISTORY)]:
        create_risk_model(study=study, actor=owner, kind=kind, key=key, name=key.title(), definition=definition)
    analysis = analysed(study).pk

    def own(name, *args, access=Access.FACILITATOR):
        return Route(name, access, (study.pk, *args))

    parts = ["hit-rate", "modifier-new", "segments", "parameters", "monte-carlo", "records", "import", "ask", "remove"]
    return [
        *(own("risk-model", key, access=Access.MEMBER) for key in ("hits", "past")),
        *(own("model-result", analysis, key, access=Access.MEMBER) for key in ("hits", "past")),
        *(own(f"damage-{part}", "hits") for part in parts),
        own("damage-modifier", "hits", 1),
        own("api-model-questions", "hits"),
        own("api-damage-records-import", "hits"),
        own("api-incidents-import", "past"),
        *(own(f"incidents-{part}", "past") for part in ("import", "selection", "mapping")),
    ]
