from tests.routes.world import Access, Route


def routes(world):
    return [
        Route("classical", Access.MEMBER, (world.study.pk,)),
        Route("quantiles-read-back", Access.PUBLIC),
        Route("expert-practice", Access.LINK, (world.experts[0].token,)),
    ]
