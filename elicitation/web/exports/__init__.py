from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
study_patterns: list[URLPattern] = []
