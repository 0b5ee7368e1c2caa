"""Each module lists its own routes: `urlpatterns` from the site's root, `study_patterns` under one study."""

from django.urls import include, path

from elicitation.web import (
    accounts,
    briefing,
    exclusions,
    expert,
    feedback,
    health,
    mail,
    members,
    method,
    next_round,
    panel,
    questions,
    responses,
    results,
    risk_models,
    rounds,
    scales,
    studies,
    tokens,
    weighting,
)

STUDY_MODULES = [
    briefing,
    exclusions,
    feedback,
    mail,
    members,
    method,
    next_round,
    panel,
    questions,
    responses,
    results,
    risk_models,
    rounds,
    scales,
    studies,
    weighting,
]

urlpatterns = [
    *accounts.urlpatterns,
    *health.urlpatterns,
    *studies.urlpatterns,
    *tokens.urlpatterns,
    path("e/<slug:token>/", include(expert.urlpatterns)),
    path("studies/<int:study_id>/", include([route for module in STUDY_MODULES for route in module.study_patterns])),
]
