"""A round's answers from a survey tool's export, or from a plain wide or long table."""

from elicitation.workflow.imports.answers.importer import AnswerImporter

__all__ = ["AnswerImporter"]
