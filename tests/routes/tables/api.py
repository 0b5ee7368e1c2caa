from elicitation.workflow.risk_models import create_risk_model
from tests.routes.world import Access, Route

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR


def routes(world):
    study, analysis = world.study, world.analysis.pk
    model = create_risk_model(study=study, actor=world.owner, kind="fault_tree", name="By script", key="by-script")

    def own(name, access, *args):
        return Route(f"api-{name}", access, (study.pk, *args))

    return [
        Route("api-schema", Access.PUBLIC),
        Route("api-docs", Access.PUBLIC),
        *(own(name, MEMBER) for name in ("results", "input", "analyses", "models")),
        *(own(name, MEMBER, analysis) for name in ("analysis", "analysis-results", "analysis-input")),
        own("analysis-retry", FACILITATOR, analysis),
        own("model", MEMBER, model.key),
    ]
