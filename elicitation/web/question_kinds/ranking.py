from typing import Any

from django.utils.translation import gettext as _

from elicitation.web.question_kinds.base import Fields, QuestionKind, whole_number
from elicitation.web.question_kinds.points import OptionsForm
from riskengine.errors import InputError
from riskengine.questions.ranking import RankingQuestion, RankingResult


class Ranking(QuestionKind):
    label = "Ranking"
    form = OptionsForm
    answer_template = "answers/ranking.html"
    spread_template = "spreads/ranking.html"

    def read(self, spec: RankingQuestion, fields: Fields) -> list[int] | None:
        ranks = [fields.get(f"rank{at}", "") for at in range(len(spec.options))]
        if not any(ranks):
            return None
        if not all(ranks):
            raise InputError(_("Your ranking counts once every option has a rank."))
        if len(set(ranks)) < len(ranks):
            raise InputError(_("Give each option a different rank, from 1 to %(last)d.") % {"last": len(ranks)})
        return [whole_number(rank) for rank in ranks]

    def fields(self, spec: RankingQuestion, value: list[int]) -> Fields:
        return {f"rank{at}": str(rank) for at, rank in enumerate(value)}

    def widget(self, spec: RankingQuestion, fields: Fields) -> dict[str, Any]:
        return {
            "options": [(f"rank{at}", option, fields.get(f"rank{at}")) for at, option in enumerate(spec.options)],
            "ranks": [str(rank) for rank in range(1, len(spec.options) + 1)],
        }

    def spread(self, result: RankingResult, own: Any = None) -> dict[str, Any]:
        return {"options": result.in_order if result.n else [], "concordance": result.concordance}
