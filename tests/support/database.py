from django.apps import apps
from django.core import serializers


def whole_database():
    models = apps.get_app_config("elicitation").get_models()
    return serializers.serialize("json", [row for model in models for row in model._base_manager.all()])
