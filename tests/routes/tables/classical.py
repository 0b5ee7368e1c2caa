from elicitation.workflow.members import add_member
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import create_study
from tests.routes.world import Access, Route
from tests.support.quantiles import LENGTH, sow
from tests.support.studies import ask, play, seat

MEMBER, FACILITATOR, LINK = Access.MEMBER, Access.FACILITATOR, Access.LINK


def routes(world):
    """A study of its own, with the same members, so that the other tables find the world's rounds as they were."""
    owner, size = world.owner, len(world.experts)
    study = create_study(actor=owner, starting_point="classical", title="Quantiles")
    for membership in world.study.memberships.exclude(user=owner):
        add_member(study=study, actor=owner, email=membership.user.email, role=membership.role)
    experts, keys = seat(study, size), [f"L{n}" for n in range(size)]
    ask(study, *keys, question_format=LENGTH)
    sow(study, is_revealed=True, **{key: 5.0 + at for at, key in enumerate(keys[1:])})
    analysis = play(study, experts, **{key: [[1 + at, 4 + at, 9 + 2 * at] for at in range(size)] for key in keys})
    closed = study.rounds.get()
    open_round(round_=start_next_round(study=study, actor=owner), actor=owner, with_feedback=True)

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        own("classical", FACILITATOR),
        own("seeds", FACILITATOR),
        own("excalibur-export", MEMBER, closed.pk),
        own("excalibur-file", MEMBER, closed.pk, "dtt"),
        own("analysis", MEMBER, analysis.pk),
        own("question-result", MEMBER, analysis.pk, "L1"),
        own("preview", MEMBER, study.rounds.last().pk),
        own("api-seeds", MEMBER),
        *(own(f"api-excalibur-{name}", MEMBER, closed.pk) for name in ("export", "dtt", "rls")),
        Route("excalibur-import", Access.USER),
        Route("api-excalibur-import", Access.USER),
        Route("quantiles-read-back", Access.PUBLIC),
        Route("expert-practice", LINK, (world.experts[0].token,)),
    ]
