from django.db import models


class Heartbeat(models.Model):
    job = models.CharField(max_length=40, unique=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.job
