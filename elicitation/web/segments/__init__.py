from django.urls import path

from elicitation.web.studies import overview

study_patterns = [path("segments/", overview, name="segments")]
