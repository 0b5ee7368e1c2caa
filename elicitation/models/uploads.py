from django.db import models

from elicitation.models.studies import Study


class Upload(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")

    def __str__(self) -> str:
        return f"Upload {self.pk}"
