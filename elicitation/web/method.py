"""How a study's answers are pooled, screened and judged."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import NumberField, errors_on, posted, shown_when
from elicitation.workflow.studies import set_method
from riskengine.documents import located
from riskengine.settings import Settings

RULES = {
    "none": "None",
    "percent": "Per cent agreement",
    "iqr": "Interquartile range (IQR)",
    "comet": "COMET 70/15, for ratings from 1 to 9",
    "rand": "RAND/UCLA, for ratings from 1 to 9",
    "fuzzy": "Fuzzy Delphi, for words or a seven-point rating",
}
ANY_RULE = [rule for rule in RULES if rule != "none"]


class ConsensusForm(forms.Form):
    rule = forms.ChoiceField(label="Consensus rule", choices=RULES, help_text="Fix it before the first round opens.")
    threshold = shown_when(
        forms.FloatField(label="Per cent who must agree", min_value=1, max_value=100), "rule", "percent", "fuzzy"
    )
    band_low = shown_when(
        NumberField(label="Agreement band, from", required=False, help_text="Leave empty for the scale's top third."),
        "rule",
        "percent",
    )
    band_high = shown_when(NumberField(label="Agreement band, to", required=False), "rule", "percent")
    max_iqr = shown_when(forms.FloatField(label="Largest IQR that counts as consensus", min_value=0), "rule", "iqr")
    comet_out = shown_when(
        forms.ChoiceField(
            label="An item is out when",
            choices={"mirror": "70% rate 1–3 and under 15% rate 7–9", "half": "at most half of each group rate 7–9"},
        ),
        "rule",
        "comet",
    )
    round_half_up = shown_when(
        forms.BooleanField(label="A median of 6.5 counts as appropriate", required=False), "rule", "rand"
    )
    counts_cannot_judge = shown_when(
        forms.BooleanField(
            label="Count “cannot judge” in the denominator",
            required=False,
            help_text="Consensus is then harder to reach when many abstain.",
        ),
        "rule",
        *ANY_RULE,
    )
    stability_measure = shown_when(
        forms.ChoiceField(
            label="Measure stability by",
            choices={
                "share_changed": "The share of experts who changed",
                "net_change": "The distribution's net change",
            },
        ),
        "rule",
        *ANY_RULE,
    )
    stable_below = shown_when(
        forms.FloatField(label="Stable when under (%)", min_value=1, max_value=100), "rule", *ANY_RULE
    )
    min_concordance = shown_when(
        forms.FloatField(label="For rankings, the lowest Kendall's W that is consensus", min_value=0.01, max_value=1),
        "rule",
        *ANY_RULE,
    )


class AnalysisForm(forms.Form):
    percentile_rule = forms.ChoiceField(
        choices={"linear": "Linear, as in Excel and R", "weibull": "Weibull, as in SPSS"},
        help_text="How quartiles are found. In a small panel it can decide a verdict.",
    )
    screening = forms.ChoiceField(
        label="Flag outliers",
        choices={"iqr": "Beyond 1.5 × IQR", "sd": "Beyond a number of standard deviations", "none": "Never"},
        help_text="A flag drops nothing. Only you can exclude an answer.",
    )
    screening_sd = shown_when(
        forms.FloatField(label="Standard deviations", min_value=0.1, max_value=10), "screening", "sd"
    )
    pooling = forms.ChoiceField(
        label="Pool answers in words by",
        choices={"linear": "Weighted linear pool", "similarity": "Similarity aggregation"},
        help_text="Similarity aggregation gives more say to experts whom others agree with.",
    )
    similarity = shown_when(
        forms.ChoiceField(choices={"distance": "Distance between corners", "overlap": "Overlap of areas"}),
        "pooling",
        "similarity",
    )
    beta = shown_when(
        forms.FloatField(label="β", min_value=0, max_value=1, help_text="1 uses weights alone, 0 agreement alone."),
        "pooling",
        "similarity",
    )
    defuzzification = forms.ChoiceField(
        label="Score a fuzzy number by",
        choices={"left-right": "Left/right score", "centroid": "Centroid", "mean": "Mean of the four corners"},
        help_text="This turns the pooled answer into one number, the possibility.",
    )


@facilitator_view
def method(request: StudyRequest, study: Study) -> HttpResponse:
    current = study.settings.model_dump()
    consensus = ConsensusForm(posted(request), initial=current["consensus"])
    form = AnalysisForm(posted(request), initial=current)
    if all([consensus.is_valid(), form.is_valid()]):
        with errors_on(consensus), located():
            settings = Settings.model_validate(current | form.cleaned_data | {"consensus": consensus.cleaned_data})
            set_method(study=study, actor=request.user, settings=settings)
            messages.success(request, "The method is saved.")
            return redirect("method", study.pk)
    has_begun = study.rounds.begun().exists()
    return render(request, "studies/method.html", {"consensus": consensus, "form": form, "has_begun": has_begun})


study_patterns = [path("method/", method, name="method")]
