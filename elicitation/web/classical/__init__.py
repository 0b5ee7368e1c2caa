"""Quantile questions and the classical model: asking, settings, seeds, and EXCALIBUR files."""

from django.urls import path

from elicitation.web.classical import asking
from elicitation.web.studies import overview

urlpatterns = [
    path("quantiles/read-back/", asking.read_back, name="quantiles-read-back"),
    path("e/<slug:token>/practice/", asking.practice, name="expert-practice"),
]
study_patterns = [path("classical/", overview, name="classical")]
