"""The pages of fault trees and event trees, beyond those that every risk model has."""

from django.urls import path

from elicitation.web.trees import exchange, what_if

study_patterns = [
    path("models/import/open-psa/", exchange.import_files, name="open-psa-import"),
    path("models/<key>/open-psa.xml", exchange.export_model, name="open-psa-export"),
    path("results/<int:analysis_id>/models/<key>/open-psa.xml", exchange.export_analysed, name="open-psa-analysed"),
    path("results/<int:analysis_id>/models/<key>/what-if/", what_if.page, name="what-if"),
]
