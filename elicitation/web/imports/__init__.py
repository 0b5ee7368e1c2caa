"""Imports of the panel, questions and rounds. `flow.import_view` makes the pages of any other."""

from django.urls import path

from elicitation.web.imports.flow import import_view
from elicitation.workflow.imports.answers import AnswerImporter
from elicitation.workflow.imports.panel import PanelImporter
from elicitation.workflow.imports.questions import QuestionImporter

study_patterns = [
    path("panel/import/", import_view(PanelImporter), name="panel-import"),
    path("questions/<int:round_id>/import/", import_view(QuestionImporter), name="questions-import"),
    path("rounds/import/", import_view(AnswerImporter), name="round-import"),
]
