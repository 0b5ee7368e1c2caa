from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segments import set_segments
from riskengine.synthetic import example_line
from tests.routes.world import Access, Route
from tests.support.studies import analysed

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR
KEY = "ranking"


def routes(world):
    study = world.study
    patrols = {"sub_indicator": "patrol", "value": "daily", "risk_class": "high"}
    definition = {"scenarios": [{"key": "patrols", "name": "Daily patrols", "changes": [patrols]}]}
    set_segments(study=study, actor=world.owner, csv=example_line())
    create_risk_model(
        study=study, actor=world.owner, kind="segment_evaluation", name="Ranking", key=KEY, definition=definition
    )
    analysis = analysed(study).pk

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        own("evaluation-start", FACILITATOR),
        own("risk-model", MEMBER, KEY),
        *(own(f"evaluation-{name}", MEMBER, KEY) for name in ("rules", "scoring", "scenarios", "columns")),
        *(own(f"evaluation-{name}", FACILITATOR, KEY) for name in ("ask", "indicator-new", "scenario-new")),
        own("evaluation-indicator", FACILITATOR, KEY, "prevention"),
        own("evaluation-conditions", FACILITATOR, KEY, "cover_depth"),
        own("evaluation-rule-base", FACILITATOR, KEY, "hazardous_activity"),
        own("evaluation-surface", MEMBER, KEY, "hazardous_activity"),
        own("evaluation-scenario", FACILITATOR, KEY, "patrols"),
        own("api-model-questions", FACILITATOR, KEY),
        own("api-segment-working", MEMBER, analysis, KEY),
        own("model-result", MEMBER, analysis, KEY),
        own("evaluation-basis", MEMBER, analysis, KEY),
        own("evaluation-segment", MEMBER, analysis, KEY, 8),
        own("evaluation-scenario-result", MEMBER, analysis, KEY, "patrols"),
    ]
