"""A study's table of segments."""

from django.db import transaction

from elicitation.models import SegmentTable, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import counted, record
from elicitation.workflow.locks import lock_study


def segment_table(study: Study) -> SegmentTable | None:
    return SegmentTable.objects.filter(study=study).first()


@transaction.atomic
def set_segments(*, study: Study, actor: User, csv: str) -> SegmentTable:
    """Replace the table. `csv` is separated by commas, with decimal points."""
    lock_study(study)
    table = segment_table(study) or SegmentTable(study=study, revision=0)
    table.csv, table.revision = csv, table.revision + 1
    count = len(table.spec.segments.ids)
    table.save()
    mark_outdated(study)
    record(study, actor, "segments.set", f"Stored {counted(count, 'segment')}.")
    return table
