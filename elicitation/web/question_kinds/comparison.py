"""Comparisons of importance. Each pair has one field: "3" if the first matters three times as much, or else "1/3"."""

from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from elicitation.models import Question
from elicitation.web.question_kinds.base import Fields, QuestionKind
from elicitation.web.question_kinds.points import OptionsForm
from riskengine.errors import InputError
from riskengine.questions.comparison import ComparisonQuestion, ComparisonResult
from riskengine.synthetic.weights import ACCEPTABLE_CONSISTENCY, RANDOM_INDEX

STEPS = ["1.5", "2", "3", "5", "7", "9"]
METHODS = {
    "chain": "Chain: each against the next. The fewest comparisons.",
    "pairwise": "Pairwise: each against every other. More comparisons, and shows whether they agree with one another.",
}


class ComparisonForm(OptionsForm):
    method = forms.ChoiceField(label="Compared by", choices=METHODS, initial="chain", widget=forms.RadioSelect)

    def initial_from(self, question: Question) -> dict[str, Any]:
        return super().initial_from(question) | {"method": question.definition["method"]}


class Comparison(QuestionKind):
    label = "Comparison of importance"
    part = "segments"
    form = ComparisonForm
    introduction_template = "answers/comparison_style.html"
    answer_template = "answers/comparison.html"
    script = "js/comparison.js"
    spread_template = "spreads/comparison.html"

    def read(self, spec: ComparisonQuestion, fields: Fields) -> list[float] | None:
        given = [fields.get(f"pair{at}", "") for at in range(len(spec.pairs))]
        if not any(given):
            return None
        if not all(given):
            raise InputError(_("Your answer counts once you have compared every pair."))
        try:
            return [1 / float(text[2:]) if text.startswith("1/") else float(text) for text in given]
        except (ValueError, ZeroDivisionError):
            raise InputError(_("Please choose one of the buttons for each pair.")) from None

    def fields(self, spec: ComparisonQuestion, value: list[float]) -> Fields:
        return {f"pair{at}": f"{each:.12g}" if each >= 1 else f"1/{1 / each:.12g}" for at, each in enumerate(value)}

    def widget(self, spec: ComparisonQuestion, fields: Fields) -> dict[str, Any]:
        pairs = []
        for at, (first, second) in enumerate(spec.pairs):
            chosen = fields.get(f"pair{at}", "")
            # An answer that came through the API may lie between the buttons, and must survive a save.
            steps = STEPS if (size := chosen.removeprefix("1/")) in {"", "1", *STEPS} else [*STEPS, size]
            sides = [
                (first, second, [(step, step) for step in steps]),
                (second, first, [(f"1/{step}", step) for step in steps]),
            ]
            places = (spec.options.index(first), spec.options.index(second))
            pairs.append({"name": f"pair{at}", "chosen": chosen, "sides": sides, "places": places})
        own = None
        with suppress(InputError):
            own = spec.weigh(ratios) if (ratios := self.read(spec, fields)) else None
        shares = [round(100 * weight) for weight in own.weights] if own else [0] * len(spec.options)
        return {
            "pairs": pairs,
            "own": own,
            "shares": list(zip(spec.options, shares, strict=True)),
            "random_index": RANDOM_INDEX.get(len(spec.options)) if spec.method == "pairwise" else None,
            "limit": ACCEPTABLE_CONSISTENCY,
        }

    def spread(self, result: ComparisonResult, own: Any = None) -> dict[str, Any]:
        return {"options": [(option, round(100 * option.weight)) for option in result.options]}

    def summary(self, question: Question) -> str:
        return f"{question.definition['method'].capitalize()} comparison of {len(question.definition['options'])}"
