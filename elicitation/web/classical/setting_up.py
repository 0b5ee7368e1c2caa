"""The classical model's settings, and the seeds' true values."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import NumberField, errors_on, page_of, posted, set_choices, shown_when
from elicitation.workflow.seeds import Truth, quantile_questions, set_seeds, spec_of, truths
from elicitation.workflow.studies import has_asked_for_quantiles, set_method, use_part
from riskengine.classical.cautions import ENOUGH_SEEDS
from riskengine.documents import located
from riskengine.questions.quantiles import QuantilesQuestion
from riskengine.settings import ClassicalSettings

PERCENTILES = ["5, 50, 95", "10, 50, 90", "5, 25, 50, 75, 95", "5, 10, 25, 50, 75, 90, 95"]
WEIGHTS = {
    "global": "Global: one weight for each expert, from their performance on the seeds",
    "item": "Item: as global, with more say where an expert's range is narrower",
    "equal": "Equal: everyone counts the same",
    "user": "User: scores that you give, under Weighting",
}


class SettingsForm(forms.Form):
    percentiles = forms.ChoiceField(
        label="Percentiles to ask for",
        help_text="Three are quickest. They are fixed once a round with quantile questions has opened.",
    )
    weights = forms.ChoiceField(
        choices=WEIGHTS,
        widget=forms.RadioSelect,
        help_text="Performance is calibration (do the true values fall in an expert's ranges as often as they should?) "
        "times information (how narrow the ranges are). The results compare every scheme, whichever you choose.",
    )
    cut_off = forms.ChoiceField(
        label="Significance level",
        choices={"optimal": "Optimised", "fixed": "Fixed"},
        help_text="An expert whose calibration is under it gets no performance weight. Optimising finds the level at "
        "which the pooled judgement, called the decision maker, scores best.",
    )
    level = shown_when(
        NumberField(label="Fixed level", required=False, help_text="From 0, which keeps everyone, to 1."),
        "cut_off",
        "fixed",
    )
    must_reach_level = shown_when(
        forms.BooleanField(
            label="The decision maker must itself reach the level", required=False, help_text="Anduryl requires this."
        ),
        "cut_off",
        "optimal",
    )
    weighs_words = forms.BooleanField(
        label="Weigh answers in words by performance too",
        required=False,
        help_text="Global weights then take the place of profile scores. An optimised level often leaves only one or "
        "two experts with any weight; a fixed level of 0 keeps them all.",
    )
    power = NumberField(
        label="Calibration power", help_text="Above 0, at most 1. A lower power is a more lenient test of calibration."
    )
    overshoot = NumberField(
        help_text="How far distributions reach past the lowest and highest values given, as a share of their span. "
        "0.1 is usual."
    )
    leave_out_seeds = forms.IntegerField(
        label="Robustness: most seeds to leave out at a time",
        min_value=0,
        max_value=10,
        help_text="Everything is redone without each such set, to show how much hangs on it. 0 turns this off.",
    )
    leave_out_experts = forms.IntegerField(
        label="Robustness: most experts to leave out at a time", min_value=0, max_value=10
    )

    def __init__(self, data: Any, study: Study) -> None:
        current = study.settings.classical
        own = ", ".join(f"{percentile:.12g}" for percentile in current.percentiles)
        level = {"cut_off": "optimal", "level": 0.05} if current.level == "optimal" else {"cut_off": "fixed"}
        super().__init__(data, initial=current.model_dump() | {"percentiles": own} | level)
        offered = dict.fromkeys([*PERCENTILES, own])
        set_choices(self, "percentiles", [(each, each) for each in offered])
        self.fields["percentiles"].disabled = has_asked_for_quantiles(study)

    def clean_level(self) -> float | str:
        if self.cleaned_data.get("cut_off") != "fixed":
            return "optimal"
        if (level := self.cleaned_data["level"]) is None or not 0 <= level <= 1:
            raise forms.ValidationError("Give a level from 0 to 1, such as 0.05.")
        return float(level)

    def clean_power(self) -> float:
        return self._above_zero("power", 1)

    def clean_overshoot(self) -> float:
        return self._above_zero("overshoot", 100)

    def settings(self) -> ClassicalSettings:
        fields = {name: value for name, value in self.cleaned_data.items() if name != "cut_off"}
        return ClassicalSettings.model_validate(fields | {"percentiles": fields["percentiles"].split(", ")})

    def _above_zero(self, name: str, highest: float) -> float:
        if not 0 < self.cleaned_data[name] <= highest:
            raise forms.ValidationError(f"Give a number above 0, and at most {highest}.")
        return float(self.cleaned_data[name])


class SeedForm(forms.Form):
    realisation = NumberField(required=False)
    is_revealed = forms.BooleanField(required=False)

    def __init__(self, data: Any, spec: QuantilesQuestion, truth: Truth) -> None:
        prefix = f"seed-{spec.key}"
        # A question added since the page was drawn keeps what it has.
        super().__init__(data if data and f"{prefix}-realisation" in data else None, prefix=prefix, initial=vars(truth))
        self.spec = spec

    def clean_realisation(self) -> float | None:
        realisation = self.cleaned_data["realisation"]
        if realisation is not None and (fault := self.spec.item().fault_in([realisation])):
            raise forms.ValidationError(fault)
        return realisation

    def truth(self) -> Truth:
        realisation = self.cleaned_data["realisation"]
        return Truth(realisation, realisation is not None and self.cleaned_data["is_revealed"])


@facilitator_view
def settings_page(request: StudyRequest, study: Study) -> HttpResponse:
    form = SettingsForm(posted(request), study)
    if form.is_valid():
        with errors_on(form), located():
            settings = study.settings.model_copy(update={"classical": form.settings()})
            set_method(study=study, actor=request.user, settings=settings)
            messages.success(request, "The settings are saved.")
            if settings.classical.weights == "user" and Study.Part.WEIGHTING not in study.parts:
                use_part(study=study, actor=request.user, part=Study.Part.WEIGHTING)
                messages.info(request, "Weighting is now in the menu. Give each expert a score there.")
            return redirect("classical", study.pk)
    has_begun = study.rounds.begun().exists()
    context = {"form": form, "has_begun": has_begun, "seed_count": len(truths(study)), "enough": ENOUGH_SEEDS}
    return render(request, "classical/settings.html", context)


@facilitator_view
def seeds_page(request: StudyRequest, study: Study) -> HttpResponse:
    page, stored = page_of(request, list(quantile_questions(study).values())), truths(study)
    rows = [SeedForm(posted(request), spec_of(question), stored.get(question.key, Truth())) for question in page]
    sent = [row for row in rows if row.is_bound]
    if sent and not any(row.errors for row in sent):
        with errors_on(sent[0], "realisation"):
            set_seeds(study=study, actor=request.user, seeds={row.spec.key: row.truth() for row in sent})
            messages.success(request, "The seeds are saved.")
            return redirect(request.get_full_path())
    context = {
        "page": page,
        "rows": rows,
        "has_errors": bool(sent),
        "seed_count": len(stored),
        "enough": ENOUGH_SEEDS,
    }
    return render(request, "classical/seeds.html", context)
