"""Whether each queue of jobs is being attended to."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from elicitation.models import Heartbeat
from elicitation.site.queues import QUEUES


def beat(queues: Iterable[str]) -> None:
    beats = [Heartbeat(job=queue, at=timezone.now()) for queue in queues]
    Heartbeat.objects.bulk_create(beats, update_conflicts=True, unique_fields=["job"], update_fields=["at"])


def stalled_queues() -> set[str]:
    """Those that no worker has attended to for two leases."""
    last = dict(Heartbeat.objects.values_list("job", "at"))
    # A new installation's workers get the same time to appear, counted from the first look.
    if unseen := [queue for queue in QUEUES if queue not in last]:
        beat(unseen)
    limit = timezone.now() - timedelta(seconds=2 * settings.LEASE_SECONDS)
    return {queue for queue in QUEUES if queue in last and last[queue] < limit}
