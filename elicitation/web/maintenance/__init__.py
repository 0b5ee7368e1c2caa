"""The editors of failure frequencies and of maintenance plans."""

from django.urls import path

from elicitation.web.maintenance import frequencies, plans, stated

study_patterns = [
    path("models/<key>/frequencies/layout/", frequencies.layout, name="frequencies-layout"),
    path("models/<key>/frequencies/cell/", frequencies.cell, name="frequencies-cell"),
    path("models/<key>/frequencies/quantiles/", stated.quantiles, name="frequencies-quantiles"),
    path("models/<key>/frequencies/ask/", frequencies.ask, name="frequencies-ask"),
    path("models/<key>/frequencies/plan/", plans.start_plan, name="frequencies-plan"),
    path("models/<key>/plan/row/", plans.row, name="plan-row"),
]
