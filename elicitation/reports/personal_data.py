"""Everything stored about one expert, for them to download."""

from typing import Any

from elicitation.models import Answer, Exclusion, Expert, Proposal
from elicitation.workflow.scores import score_of


def personal_data(expert: Expert) -> dict[str, Any]:
    answers = Answer.objects.filter(response__expert=expert).select_related("question__round")
    exclusions = Exclusion.objects.filter(response__expert=expert).select_related("response__round", "question")
    return {
        "study": expert.study.title,
        **{name: getattr(expert, name) for name in ("name", "email", "group", "pseudonym", "state", "profile")},
        "consented_at": expert.consented_at,
        "score": score_of(expert, expert.study),
        "score_reason": expert.override_reason,
        "answers": [
            {
                "round": str(each.question.round),
                "question": each.question.text,
                "answer": each.question.spec.describe(each.value),
                "first_answer": each.question.spec.describe(each.first_value),
                "unfinished_entry": each.entry,
                "text": each.rationale,
                "text_as_shared": each.shared_rationale,
            }
            for each in answers.order_by("question__round", "question__position")
        ],
        "proposals": list(Proposal.objects.filter(response__expert=expert).values_list("text", flat=True)),
        "exclusions": [
            {"round": str(each.response.round), "question": each.question and each.question.text, "reason": each.reason}
            for each in exclusions
        ],
        "mail": list(expert.messages.values("kind", "state", "sent_at")),
    }
