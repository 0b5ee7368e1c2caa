from tests.routes.world import Access, Route


def routes(world):
    study, analysis = (world.study.pk,), (world.study.pk, world.analysis.pk)
    return [
        *(Route(name, Access.USER) for name in ("archive-import", "api-archive-import")),
        *(Route(name, Access.MEMBER, study) for name in ("downloads", "answers-csv", "archive", "api-archive")),
        *(Route(name, Access.FACILITATOR, study) for name in ("whole-archive", "api-whole-archive")),
        *(Route(name, Access.MEMBER, analysis) for name in ("results-csv", "workbook", "api-workbook")),
        *(Route(name, Access.MEMBER, analysis) for name in ("report", "api-report")),
    ]
