from django.db import models


class Heartbeat(models.Model):
    """When a worker last attended to one queue of jobs."""

    job = models.CharField(max_length=40, unique=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.job
