"""Writing a study's archive."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import IO

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from elicitation.models import Study, User
from elicitation.workflow.archives.layout import PARTS, Part, Row, attachment_file, renumbered_feedback
from elicitation.workflow.archives.pseudonyms import Pseudonyms
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from riskengine.formats.archive import Manifest, analysis_file, write_archive

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=datetime.isoformat).encode


def export_study(*, study: Study, actor: User, file: IO[bytes], is_pseudonymous: bool) -> None:
    if study.is_blind and not is_pseudonymous:
        raise WorkflowError(
            "A whole archive shows whose answers are whose, so a blind study has a pseudonymous one only."
        )
    manifest = Manifest(title=study.title, is_pseudonymous=is_pseudonymous, created_at=timezone.now())
    with _snapshot():
        write_archive(file, manifest, Export(study, Pseudonyms(study) if is_pseudonymous else None).members())
    if not is_pseudonymous:
        record(study, actor, "archive.downloaded", "Downloaded the whole study, with the panel's names.")


class Export:
    """A row's id in the archive is its place in its table, from 1."""

    def __init__(self, study: Study, pseudonyms: Pseudonyms | None) -> None:
        self.study, self.pseudonyms = study, pseudonyms
        self.ids = {
            part.name: {pk: at for at, pk in enumerate(self._rows(part).values_list("pk", flat=True), start=1)}
            for part in PARTS
        }
        people = study.audit_events.values_list("pk", "actor__name", "actor__email", "member__email")
        self.audit_people = {pk: (name or email, member) for pk, name, email, member in people}

    def members(self) -> Iterator[tuple[str, Iterable[bytes]]]:
        for part in PARTS:
            yield part.file, self._lines(part)
        for pk, number in self.ids["attachments"].items():
            yield attachment_file(number), [bytes(self.study.attachments.get(pk=pk).content)]
        for pk, number in self.ids["analyses"].items():
            given, found = self.study.analyses.values_list("input_json", "result_json").get(pk=pk)
            yield analysis_file(number, "input"), [given.encode()]
            if found:
                yield analysis_file(number, "result"), [found.encode()]

    def _rows(self, part: Part) -> QuerySet:
        rows = part.model._base_manager.filter(**{part.path_to_study: self.study.pk}).order_by(*part.order)
        if self.pseudonyms is None:
            return rows
        return rows.none() if part.is_private else rows.filter(self.pseudonyms.kept.get(part.name, Q()))

    def _lines(self, part: Part) -> Iterator[bytes]:
        rows = (self._as_archived(part, row) for row in self._rows(part).values("pk", *part.columns).iterator(2000))
        while batch := list(islice(rows, 2000)):
            yield "".join(f"{_encode(row)}\n" for row in batch).encode()

    def _as_archived(self, part: Part, row: Row) -> Row:
        pk = row.pop("pk")
        if "entered_by" in row:
            row["entered_by"] = row["entered_by"] is not None
        if "feedback" in row:
            row["feedback"] = renumbered_feedback(row["feedback"], self.ids["answers"])
        if "earlier_actor" in row:
            actor, member = self.audit_people[pk]
            row["earlier_actor"] = actor or row["earlier_actor"]
            row["summary"] += f" ({member})" if member and not self.pseudonyms else ""
        if self.pseudonyms:
            row |= self.pseudonyms.changes(part.name, row)
        return row | {name: row[name] and self.ids[other][row[name]] for name, other in part.refers_to.items()}


@contextmanager
def _snapshot() -> Iterator[None]:
    """One unchanging view of the database, which holds up nobody's saves."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # `atomic` would begin an immediate transaction, which keeps all writers waiting.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
