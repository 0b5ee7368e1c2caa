"""The study's table of segments: its grid, its columns and its download."""

from django.urls import path

from elicitation.web.segments.columns import columns
from elicitation.web.segments.grid import download, segments

study_patterns = [
    path("segments/", segments, name="segments"),
    path("segments/columns/", columns, name="segment-columns"),
    path("segments/segments.csv", download, name="segments-download"),
]
