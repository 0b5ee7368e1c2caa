from elicitation.workflow.segments import set_segments
from tests.routes.world import Access, Route

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR


def routes(world):
    study, owner = world.study, world.owner
    ids = [f"X{n + 1}" for n in range(len(world.experts))]
    set_segments(study=study, actor=owner, csv="id,length_km\n" + "".join(f"{each},100\n" for each in ids))

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        own("segments", MEMBER),
        own("segments-download", MEMBER),
        own("segment-columns", FACILITATOR),
    ]
