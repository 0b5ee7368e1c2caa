from django.urls import URLPattern, path

from elicitation.web.studies import overview

urlpatterns: list[URLPattern] = []
study_patterns = [path("classical/", overview, name="classical")]
