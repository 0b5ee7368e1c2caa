from elicitation.models import Answer, Attachment
from elicitation.workflow.weighting import PRESETS, set_criteria, set_profile
from tests.routes.world import Access, Route

MEMBER, FACILITATOR, LINK = Access.MEMBER, Access.FACILITATOR, Access.LINK


def routes(world):
    study, expert, analysis = world.study, world.experts[0], world.analysis.pk
    current, closed, question = world.open.pk, world.closed.pk, world.open.questions.first().pk
    set_criteria(study=study, actor=world.owner, criteria=PRESETS["ariavie"].criteria)
    set_profile(
        expert=expert, actor=None, profile={each["name"]: each["levels"][0]["label"] for each in study.criteria}
    )
    file = Attachment.objects.create(
        study=study, name="a.pdf", description="Data sheet", content_type="application/pdf", content=b"%PDF-"
    )
    world.open.attachments.add(file)

    def own(name, access, *args):
        return Route(name, access, (study.pk, *args))

    return [
        Route("home", Access.USER),
        Route("study-new", Access.USER),
        *(
            own(name, MEMBER)
            for name in ("study", "audit", "questions", "rounds", "results", "analyses", "risk-models")
        ),
        *(own(name, FACILITATOR) for name in ("study-settings", "method", "outbox", "panel", "panel-links")),
        *(own(name, FACILITATOR) for name in ("scales", "scale-new", "weighting", "criterion-new")),
        own("scale", FACILITATOR, study.scales.first().pk),
        own("criterion", FACILITATOR, 1),
        own("score-override", FACILITATOR, expert.pseudonym),
        own("panel-expert", FACILITATOR, expert.pk),
        own("panel-expert-act", FACILITATOR, expert.pk),
        *(own(name, MEMBER, current) for name in ("questionnaire", "preview", "round")),
        own("question-move", FACILITATOR, current),
        own("question", FACILITATOR, current, question),
        own("section", FACILITATOR, current, question),
        own("briefing", FACILITATOR, current),
        own("attachment", MEMBER, file.pk),
        own("attachment-remove", FACILITATOR, current, file.pk),
        *(
            own(f"round-{act}", FACILITATOR, current)
            for act in ("options", "schedule", "open", "close", "reopen", "proposals", "discard")
        ),
        own("round-next", FACILITATOR),
        own("study-finish", FACILITATOR),
        own("paper-response", FACILITATOR, current, expert.pk),
        own("feedback", FACILITATOR, closed),
        own("rationales", FACILITATOR, closed),
        own("rationale", FACILITATOR, closed, Answer.objects.filter(question__round=closed)[0].pk),
        own("message", FACILITATOR, world.open.messages.first().pk),
        own("mail-template", FACILITATOR, "invitation"),
        own("mail-write", FACILITATOR, current, "reminder"),
        *(own(name, MEMBER, analysis) for name in ("analysis", "analysis-input", "analysis-result")),
        own("analysis-retry", FACILITATOR, analysis),
        own("question-result", MEMBER, analysis, "W1"),
        own("exhibit", MEMBER, analysis, "words", "csv"),
        own("exclusion", FACILITATOR, closed, expert.pseudonym, "W1"),
        *(Route(f"expert-{name}", LINK, (expert.token,)) for name in ("home", "about", "profile", "leave", "results")),
        Route("expert-file", LINK, (expert.token, file.pk)),
        Route("expert-questions", LINK, (expert.token, current)),
        Route("expert-review", LINK, (expert.token, current)),
        Route("expert-save", LINK, (expert.token, current, question)),
    ]
