from elicitation.models import Answer, Attachment, Exclusion
from elicitation.workflow.risk_models import create_risk_model
from tests.routes.world import Access, Route

MEMBER, FACILITATOR = Access.MEMBER, Access.FACILITATOR


def routes(world):
    study, analysis, expert = world.study, world.analysis.pk, world.experts[0]
    current, closed = world.open.pk, world.closed.pk
    model = create_risk_model(study=study, actor=world.owner, kind="fault_tree", name="By script", key="by-script")
    answer = Answer.objects.filter(question__round=closed).last()
    exclusion = Exclusion.objects.create(response=answer.response, question=answer.question, reason="Misread")
    file = Attachment.objects.create(
        study=study, name="api.pdf", description="Data sheet", content_type="application/pdf", content=b"%PDF-"
    )
    world.open.attachments.add(file)

    def own(names, access, *args):
        return [Route(f"api-{name}", access, (study.pk, *args)) for name in names.split()]

    return [
        Route("api-schema", Access.PUBLIC),
        Route("api-docs", Access.PUBLIC),
        Route("api-studies", Access.USER),
        *own("study method audit scales rounds answers answers-csv results results-csv input analyses models", MEMBER),
        *own("study-finish members weighting scores experts mail mail-retry", FACILITATOR),
        *own("member", FACILITATOR, study.memberships.last().pk),
        *own("scale", MEMBER, study.scales.first().pk),
        *own("score", FACILITATOR, expert.pseudonym),
        *own("expert expert-leave expert-rejoin link-replace link-revoke link-send", FACILITATOR, expert.pk),
        *own("round questions attachments", MEMBER, current),
        *own("round-schedule round-open round-close round-reopen section-rename", FACILITATOR, current),
        *own("responses proposals-adopt mail-write", FACILITATOR, current),
        *own("question", MEMBER, current, "W1"),
        *own("question-move", FACILITATOR, current, "W1"),
        *own("attachment", MEMBER, current, file.pk),
        *own("response", FACILITATOR, current, expert.pk),
        *own("round-answers round-answers-csv exclusions", MEMBER, closed),
        *own("feedback feedback-release rationales proposals", FACILITATOR, closed),
        *own("exclusion", FACILITATOR, closed, exclusion.pk),
        *own("rationale", FACILITATOR, closed, answer.pk),
        *own("mail-template", FACILITATOR, "invitation"),
        *own("analysis analysis-results analysis-results-csv analysis-input exhibits", MEMBER, analysis),
        *own("analysis-retry", FACILITATOR, analysis),
        *own("exhibit-csv", MEMBER, analysis, "words"),
        *own("exhibit-svg exhibit-png", MEMBER, analysis, "words-figure"),
        *own("model", MEMBER, model.key),
    ]
