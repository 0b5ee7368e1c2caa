from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from tests.routes.world import Access, Route
from tests.support.studies import analysed

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR
STATED = {"source": "quantiles", "unit": "per_km_year", "values": [1e-4, 1e-3, 4e-3]}


def routes(world):
    study, owner = world.study, world.owner
    ids = [f"X{n + 1}" for n in range(len(world.experts))]
    set_segments(study=study, actor=owner, csv="id,length_km\n" + "".join(f"{each},100\n" for each in ids))
    table = {"segments": ids, "mechanisms": ["Corrosion"], "inputs": {each: {"Corrosion": STATED} for each in ids}}
    costs = {"preventive_cost": 1, "corrective_cost": 5, "incident_cost": 50}
    plan = {"frequencies": "rates", "service_life": 30, "assumptions": costs}
    for key, kind, definition in [("rates", "frequencies", table), ("upkeep", "maintenance_plan", plan)]:
        create_risk_model(study=study, actor=owner, key=key, name=key.title(), kind=kind, definition=definition)
    analysis = analysed(study).pk

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        *(own(name, MEMBER) for name in ("segments", "segments-csv", "api-segments", "api-segments-csv")),
        *(own(name, FACILITATOR) for name in ("segment-columns", "segments-import", "api-segments-import")),
        *(own("risk-model", MEMBER, key) for key in ("rates", "upkeep")),
        *(own("model-result", MEMBER, analysis, key) for key in ("rates", "upkeep")),
        *(own(f"frequencies-{name}", FACILITATOR, "rates") for name in ("layout", "cell", "quantiles", "ask", "plan")),
        own("plan-row", FACILITATOR, "upkeep"),
        own("api-model-questions", FACILITATOR, "rates"),
    ]
