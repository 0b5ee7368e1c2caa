"""Imports of the panel, questions and rounds, and the view that any other import is made from."""

from django.urls import URLPattern

from elicitation.web.imports.flow import import_view

__all__ = ["import_view", "study_patterns"]

study_patterns: list[URLPattern] = []
