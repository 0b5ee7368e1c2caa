import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "elicitation.site.settings")
app = Celery("castalia")
app.config_from_object("django.conf:settings", namespace="CELERY")
