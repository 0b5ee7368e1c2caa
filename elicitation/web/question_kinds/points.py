"""Words on a scale, ratings and single choices."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from elicitation.models import Question, Study
from elicitation.web.forms import TextField
from elicitation.web.question_kinds.base import Fields, FormatForm, QuestionKind, whole_number
from riskengine.errors import InputError
from riskengine.questions.points import PointsQuestion, PointsResult
from riskengine.questions.rating import RatingResult

MOST_BUTTONS = 11
MOST_BARS = 15


def grid_field(*, initial: bool) -> forms.BooleanField:
    help_text = "Neighbouring questions on the same scale share one legend and take a row each."
    return forms.BooleanField(label="Show in a grid", required=False, initial=initial, help_text=help_text)


class WordsForm(FormatForm):
    scale: forms.Field = forms.ModelChoiceField(queryset=None, empty_label=None)
    exposure = forms.CharField(
        max_length=300,
        required=False,
        help_text="What a likelihood refers to, such as “at this site, in ten years”. Results repeat it.",
    )
    is_grade = forms.BooleanField(
        label="It grades a condition",
        required=False,
        help_text="For a segment evaluation. A grade is not ranked among other answers, or turned into a probability.",
    )
    in_grid = grid_field(initial=False)

    def __init__(self, data: Any, *, study: Study, **options: Any) -> None:
        super().__init__(data, study=study, **options)
        self.fields["scale"].queryset = study.scales.all()  # type: ignore[attr-defined]
        if Study.Part.PROBABILITIES not in study.parts:
            del self.fields["exposure"]
        if not self.initial.get("is_grade"):
            del self.fields["is_grade"]


class RatingForm(FormatForm):
    low = forms.IntegerField(label="Lowest rating", initial=1)
    high = forms.IntegerField(label="Highest rating", initial=9)
    low_label = forms.CharField(label="The lowest means", max_length=100, required=False, initial="Not important")
    high_label = forms.CharField(label="The highest means", max_length=100, required=False, initial="Critical")
    in_grid = grid_field(initial=True)


class OptionsForm(FormatForm):
    options = TextField(label="Options, one a line", rows=5)

    def initial_from(self, question: Question) -> dict[str, Any]:
        return {"options": "\n".join(question.definition["options"])}

    def clean_options(self) -> list[str]:
        return [line.strip() for line in self.cleaned_data["options"].splitlines() if line.strip()]


class PointsKind(QuestionKind):
    answer_template = "answers/options.html"
    spread_template = "spreads/points.html"

    def read(self, spec: PointsQuestion, fields: Fields) -> int | None:
        return whole_number(fields["value"]) if fields.get("value") else None

    def fields(self, spec: PointsQuestion, value: int) -> Fields:
        return {"value": str(value)}

    def widget(self, spec: PointsQuestion, fields: Fields) -> dict[str, Any]:
        return {
            "options": [(str(point), label, label, "") for point, label in zip(spec.points, spec.labels, strict=True)]
        }

    def spread(self, result: PointsResult, own: Any = None) -> dict[str, Any]:
        summary = result.spread.summary
        groups = [(name, each.summary, self._bars(result, each.counts, None)) for name, each in result.groups.items()]
        return {
            "bars": self._bars(result, result.spread.counts, own),
            "is_numeric": False,
            "centre": self._centre(result, summary),
            "groups": [(name, each.n, self._centre(result, each), bars) for name, each, bars in groups],
        }

    def _centre(self, result: PointsResult, summary: Any) -> list[str]:
        """The median and quartiles as the scale names them."""
        if summary.median is None:
            return []
        return [self._name(result, value) for value in (summary.median, summary.q1, summary.q3)]

    def _name(self, result: PointsResult, value: float) -> str:
        below = int(value - result.first_point)
        if value % 1 == 0:
            return result.labels[below]
        return _("between %(lower)s and %(upper)s") % {"lower": result.labels[below], "upper": result.labels[below + 1]}

    def _bars(self, result: PointsResult, counts: list[int], own: Any) -> list[tuple[str, int, int, bool]]:
        """Each bar's label, count, length in per cent, and whether it holds the reader's own answer."""
        step = 1 if len(counts) <= MOST_BARS or not isinstance(result, RatingResult) else -(-(len(counts) - 1) // 10)
        starts = range(0, len(counts), step)
        totals = [sum(counts[start : start + step]) for start in starts]
        most = max(*totals, 1)
        bars, span = [], _("%(lowest)s to %(highest)s")
        for start, total in zip(starts, totals, strict=True):
            labels = result.labels[start : start + step]
            is_own = isinstance(own, int) and start <= own - result.first_point < start + step
            label = labels[0] if len(labels) == 1 else span % {"lowest": labels[0], "highest": labels[-1]}
            bars.append((label, total, 100 * total // most, is_own))
        return bars


class Words(PointsKind):
    label = "Words on a scale"
    form = WordsForm

    def widget(self, spec: Any, fields: Fields) -> dict[str, Any]:
        terms = enumerate(spec.terms, start=1)
        return {"options": [(str(at), term.label, term.abbreviation or str(at), term.guidance) for at, term in terms]}

    def summary(self, question: Question) -> str:
        return question.scale.name if question.scale else self.label


class Rating(PointsKind):
    label = "Numeric rating"
    form = RatingForm
    answer_template = "answers/rating.html"

    def read(self, spec: PointsQuestion, fields: Fields) -> int | None:
        rating = super().read(spec, fields)
        if rating is not None and rating not in spec.points:
            ends = {"lowest": spec.points[0], "highest": spec.points[-1]}
            raise InputError(_("The answer must be a whole number from %(lowest)d to %(highest)d.") % ends)
        return rating

    def widget(self, spec: Any, fields: Fields) -> dict[str, Any]:
        return {"points": spec.labels if len(spec.points) <= MOST_BUTTONS else []}

    def spread(self, result: PointsResult, own: Any = None) -> dict[str, Any]:
        return super().spread(result, own) | {"is_numeric": len(result.labels) <= MOST_BUTTONS}

    def _name(self, result: PointsResult, value: float) -> str:
        return f"{value:g}"

    def summary(self, question: Question) -> str:
        return f"Rating from {question.definition['low']} to {question.definition['high']}"


class Choice(PointsKind):
    label = "Single choice"
    form = OptionsForm
