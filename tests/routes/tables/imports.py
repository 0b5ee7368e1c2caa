from elicitation.models import Upload
from tests.routes.world import Access, Route


def routes(world):
    study, current = world.study, world.open.pk
    job = study.uploads.create(actor=world.owner, importer="answers", name="round.csv", state=Upload.State.DONE)

    def own(name, *args):
        return Route(name, Access.FACILITATOR, (study.pk, *args))

    return [
        *(own(name) for name in ("panel-import", "round-import", "api-experts-import", "api-answers-import")),
        *(own(name, current) for name in ("questions-import", "api-questions-import")),
        own("api-import-job", job.pk),
    ]
