"""Quantile questions and the classical model: asking, settings, seeds, and EXCALIBUR files."""

from django.urls import path

from elicitation.web.classical import asking, exchange, setting_up

urlpatterns = [
    path("quantiles/read-back/", asking.read_back, name="quantiles-read-back"),
    path("e/<slug:token>/practice/", asking.practice, name="expert-practice"),
    path("studies/excalibur/", exchange.import_page, name="excalibur-import"),
]
study_patterns = [
    path("classical/", setting_up.settings_page, name="classical"),
    path("classical/seeds/", setting_up.seeds_page, name="seeds"),
    path("rounds/<int:round_id>/excalibur/", exchange.export_page, name="excalibur-export"),
    path("rounds/<int:round_id>/excalibur.<slug:extension>", exchange.export_file, name="excalibur-file"),
]
