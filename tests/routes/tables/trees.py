from elicitation.workflow.risk_models import create_risk_model
from tests.routes.world import Access, Route
from tests.support.studies import analysed
from tests.support.trees import asked, barrier_paths, gate, linked

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR


def routes(world):
    study, keys = world.study, list(world.closed.questions.filter(kind="words").values_list("key", flat=True))
    causes = {"gates": [gate("top", "or", *keys)], "events": [asked(key) for key in keys]}
    effects = {"initiator": linked("I", "tree-causes"), "barriers": [asked("B", keys[0])], "paths": barrier_paths("B")}
    for key, kind, definition in [("tree-causes", "fault_tree", causes), ("tree-effects", "event_tree", effects)]:
        create_risk_model(study=study, actor=world.owner, kind=kind, name=key, key=key, definition=definition)
    analysis = analysed(study).pk

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        own("open-psa-import", FACILITATOR),
        own("api-open-psa-import", FACILITATOR),
        own("risk-model-settings", FACILITATOR, "tree-causes"),
        *(
            own(name, MEMBER, "tree-effects")
            for name in ("risk-model-result", "open-psa-export", "api-open-psa-export")
        ),
        *(own(name, FACILITATOR, "tree-effects") for name in ("api-model-questions", "api-what-if")),
        *(own(name, MEMBER, analysis, "tree-effects") for name in ("what-if", "open-psa-analysed")),
        *(own("risk-model", MEMBER, key) for key in ("tree-causes", "tree-effects")),
        *(own("model-result", MEMBER, analysis, key) for key in ("tree-causes", "tree-effects")),
    ]
