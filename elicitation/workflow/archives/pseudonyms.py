"""What a pseudonymous archive keeps: no more than an analyst can read."""

from typing import Any

from django.db.models import Q

from elicitation.models import Answer, Study
from elicitation.workflow.archives.layout import Row
from elicitation.workflow.rationales import Masker
from elicitation.workflow.scores import criteria_in_use
from elicitation.workflow.study_input import expert_inputs


class Pseudonyms:
    def __init__(self, study: Study) -> None:
        counted = study.experts.filter(responses__is_counted=True).distinct()
        self.inputs = {each.pseudonym: each for each in expert_inputs(study, counted)}
        self.closing_times = dict(study.rounds.values_list("pk", "closed_at"))
        self.mask, self.is_weighted = Masker(study), Study.Part.WEIGHTING in study.parts
        self.has_profiles = bool(criteria_in_use(study))
        self.kept = {
            "experts": Q(pk__in=counted.values("pk")),
            "responses": Q(is_counted=True),
            **dict.fromkeys(["answers", "exclusions", "proposals"], Q(response__is_counted=True)),
        }

    def changes(self, part: str, row: Row) -> dict[str, Any]:
        change = getattr(self, f"_{part}", None)
        return change(row) if change else {}

    def _experts(self, row: Row) -> Row:
        given = self.inputs[row["pseudonym"]]
        has_score = self.is_weighted and (self.has_profiles or row["score_override"] is not None)
        return {
            "name": given.pseudonym,
            "email": "",
            "group": given.group,
            "state": "active",
            "link_revoked": True,
            "consented_at": None,
            "profile": {},
            "score_override": given.weight if has_score else None,
            "override_reason": "The score in the archive." if has_score else "",
        }

    def _responses(self, row: Row) -> Row:
        return {"submitted_at": row["submitted_at"] and self.closing_times[row["round"]]}

    def _answers(self, row: Row) -> Row:
        is_hidden = row["review"] == Answer.Review.HIDDEN
        shared = "" if is_hidden else row["redacted_rationale"] or row["rationale"]
        return {"entry": None, "rationale": shared and self.mask(shared), "redacted_rationale": ""}

    def _exclusions(self, row: Row) -> Row:
        return {"reason": self.mask(row["reason"])}

    def _proposals(self, row: Row) -> Row:
        return {"text": self.mask(row["text"])}

    def _audit(self, row: Row) -> Row:
        return {"expert": None, "earlier_actor": row["earlier_actor"] and "A facilitator"}
