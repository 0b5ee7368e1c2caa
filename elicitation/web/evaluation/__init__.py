"""The pages of a segment evaluation."""

from django.urls import include, path

from elicitation.web.evaluation import conditions, indicators, overview, results, rules, scenarios, scoring

model_patterns = [
    path("ask/", overview.ask, name="evaluation-ask"),
    path("new-indicator/", indicators.edit, name="evaluation-indicator-new"),
    path("indicators/<part>/", indicators.edit, name="evaluation-indicator"),
    path("conditions/<part>/", conditions.edit, name="evaluation-conditions"),
    path("rules/", rules.listing, name="evaluation-rules"),
    path("rules/<part>/", rules.edit, name="evaluation-rule-base"),
    path("rules/<part>/surface.svg", rules.surface, name="evaluation-surface"),
    path("scoring/", scoring.edit, name="evaluation-scoring"),
    path("scenarios/", scenarios.listing, name="evaluation-scenarios"),
    path("new-scenario/", scenarios.edit, name="evaluation-scenario-new"),
    path("scenarios/<part>/", scenarios.edit, name="evaluation-scenario"),
    path("columns.csv", overview.blank_table, name="evaluation-columns"),
]
result_patterns = [
    path("segments/<int:number>/", results.segment, name="evaluation-segment"),
    path("scenarios/<part>/", results.scenario, name="evaluation-scenario-result"),
    path("basis/", results.basis, name="evaluation-basis"),
]
study_patterns = [
    path("evaluation/start/", overview.start, name="evaluation-start"),
    path("models/<key>/evaluation/", include(model_patterns)),
    path("results/<int:analysis_id>/models/<key>/evaluation/", include(result_patterns)),
]
