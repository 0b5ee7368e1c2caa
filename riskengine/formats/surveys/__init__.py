"""A round of ratings from a survey tool's export, or from a plain wide or long table.

>>> from riskengine.formats import surveys
>>> scale = surveys.NumberScale(1, 9)
>>> table = surveys.read_export("Expert,Pain,Sleep\\nE1,7,9 - Critical\\n", name="round 1", scale=scale)
>>> mapping = surveys.guess_mapping(table, scale)  # to show, and to correct
>>> surveys.read_survey(table, scale, mapping).respondents[0].answers
(7.0, 9.0)
"""

from riskengine.formats.surveys.guessing import guess_mapping, read_export
from riskengine.formats.surveys.mapping import UNKNOWN, Mapping, Role
from riskengine.formats.surveys.reading import read_survey
from riskengine.formats.surveys.scales import NumberScale, Scale, WordScale
from riskengine.formats.surveys.survey import Survey

__all__ = [
    "UNKNOWN",
    "Mapping",
    "NumberScale",
    "Role",
    "Scale",
    "Survey",
    "WordScale",
    "guess_mapping",
    "read_export",
    "read_survey",
]
