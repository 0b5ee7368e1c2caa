"""The study's table of segments: its grid, its columns and its download."""

from django.urls import path

from elicitation.web.imports.flow import import_view
from elicitation.web.segments.columns import columns
from elicitation.web.segments.grid import download, segments
from elicitation.workflow.segment_import import SegmentImporter

study_patterns = [
    path("segments/", segments, name="segments"),
    path("segments/import/", import_view(SegmentImporter), name="segments-import"),
    path("segments/columns/", columns, name="segment-columns"),
    path("segments/segments.csv", download, name="segments-csv"),
]
