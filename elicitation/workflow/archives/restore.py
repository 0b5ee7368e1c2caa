"""Making a new study from an archive: all of it, or nothing."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, transaction
from django.db.models import NOT_PROVIDED, JSONField, Model
from pydantic import JsonValue, TypeAdapter

from elicitation.models import Analysis, Attachment, Membership, Message, Question, Study, User
from elicitation.workflow.archives.checks import CHECKS
from elicitation.workflow.archives.layout import PARTS, Part, Row, attachment_file, renumbered_feedback
from elicitation.workflow.audit import record
from elicitation.workflow.briefing import content_type_of
from elicitation.workflow.dispatch import announce
from elicitation.workflow.errors import WorkflowError
from riskengine import InputError, StudyInput, StudyResult
from riskengine.documents import located
from riskengine.formats.archive import Archive, analysis_file

BATCH = 2000
_row = TypeAdapter(dict[str, JsonValue])


def import_study(*, actor: User, file: IO[bytes], name: str) -> Study:
    """The importer becomes its only member. Experts get new links, and nothing is mailed."""
    archive = Archive(file, name=name)
    with transaction.atomic():
        study = Restoration(archive, actor).run()
        Membership.objects.create(study=study, user=actor, role=Membership.Role.FACILITATOR)
        record(study, actor, "study.imported", "Imported the study, with its stored results, from an archive.")
        announce("castalia.analyse")
    return study


class Restoration:
    def __init__(self, archive: Archive, actor: User) -> None:
        self.archive, self.actor = archive, actor
        self.made: dict[str, list[Any]] = {}  # by part, its rows in order; of the answers, only their ids

    def run(self) -> Study:
        for part in PARTS:
            self._restore(part)
            if part.name in {"study", "rounds"} and not self.made[part.name]:
                raise WorkflowError("This table is empty.", self.archive.place(part.file))
        if len(self.made["study"]) > 1:
            raise WorkflowError("An archive holds one study.", self.archive.name)
        answers = dict(enumerate(self.made["answers"], start=1))
        for question in self.made["questions"]:
            question.feedback = renumbered_feedback(question.feedback, answers)
        Question.objects.bulk_update([each for each in self.made["questions"] if each.feedback], ["feedback"], 200)
        study = self.made["study"][0]
        Message.objects.filter(round__study=study, state=Message.State.WAITING).update(state=Message.State.HELD)
        return study

    def _restore(self, part: Part) -> None:
        made = self.made[part.name] = []
        rows = (self._build(part, number, line) for number, line in enumerate(self.archive.lines(part.file), start=1))
        stamps = [each.name for each in part.model._meta.fields if getattr(each, "auto_now_add", False)]
        # An attachment or an analysis can run to megabytes.
        while batch := list(islice(rows, 1 if part.model in {Analysis, Attachment} else BATCH)):
            times = [{name: getattr(row, name) for name in stamps} for row in batch]
            try:
                part.model._base_manager.bulk_create(batch)
            except (IntegrityError, DataError) as error:
                raise WorkflowError("Two rows clash, or one lacks a value.", self.archive.place(part.file)) from error
            if stamps:
                for row, own in zip(batch, times, strict=True):
                    vars(row).update({name: time for name, time in own.items() if time})
                part.model._base_manager.bulk_update(batch, stamps, 200)
            made += [row.pk for row in batch] if part.name in {"answers", "analyses"} else batch

    def _build(self, part: Part, number: int, line: bytes) -> Model:
        with _faults_at(f"{self.archive.place(part.file)}, line {number}"):
            given = _row.validate_json(line)
            if unknown := given.keys() - set(part.columns):
                raise WorkflowError(f"The field “{min(unknown)}” is unknown.")
            if b"\\u0000" in line.replace(b"\\\\", b""):
                raise WorkflowError("A text holds the NUL character.")
            row = part.model(
                **{name: self._value(part, name, given) for name in part.columns if self._has(part, name, given)}
            )
            if part.path_to_study == "study":
                vars(row)["study_id"] = self.made["study"][0].pk
            if check := CHECKS.get(part.name):
                check(row)
        if isinstance(row, Attachment):
            row.content = self.archive.read(attachment_file(number))
            row.content_type = content_type_of(row.content, self.archive.place(attachment_file(number)))
        if isinstance(row, Analysis):
            self._fill_analysis(row, number)
        return row

    def _has(self, part: Part, name: str, given: Row) -> bool:
        field: Any = part.model._meta.get_field(name)
        if name not in given and field.default is NOT_PROVIDED and not field.blank:
            raise WorkflowError(f"The field “{name}” is missing.")
        return name in given

    def _value(self, part: Part, name: str, given: Row) -> Any:
        value = given[name]
        field: Any = part.model._meta.get_field(name)
        if name == "entered_by":
            return self.actor if value else None
        if value is None:
            if not field.null:
                raise WorkflowError(f"The field “{name}” cannot be null.")
            return None
        if name in part.refers_to:
            others = self.made[part.refers_to[name]]
            if type(value) is not int or not 1 <= value <= len(others):
                raise WorkflowError(f"The field “{name}” names no row of {part.refers_to[name]}.")
            return others[value - 1]
        if isinstance(field, JSONField):
            return value
        try:
            value = field.clean(value, None)
        except (ValidationError, TypeError, OverflowError) as error:
            raise WorkflowError(f"The field “{name}” cannot hold that value.") from error
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            raise WorkflowError(f"The field “{name}” cannot hold that value.")
        if isinstance(value, datetime) and not (value.tzinfo and 1900 < value.year < 9999):
            raise WorkflowError(f"The field “{name}” needs a time with its offset.")
        return value

    def _fill_analysis(self, analysis: Analysis, number: int) -> None:
        given, found = analysis_file(number, "input"), analysis_file(number, "result")
        study = StudyInput.from_json(content := self.archive.read(given), name=self.archive.place(given))
        asked = {round_.number for round_ in self.made["rounds"] if not round_.is_pilot}
        if unknown := {round_.number for round_ in study.rounds} - asked:
            raise WorkflowError(f"The study has no round {min(unknown)}.", self.archive.place(given))
        analysis.input_json = content.decode(json.detect_encoding(content))
        if analysis.is_done:
            with located(self.archive.place(found)):
                StudyResult.model_validate_json(content := self.archive.read(found))
            analysis.result_json = content.decode()
        elif analysis.is_pending:
            analysis.state = Analysis.State.WAITING


@contextmanager
def _faults_at(place: str) -> Iterator[None]:
    try:
        with located():
            yield
    except InputError as error:
        raise WorkflowError(error.cause, ", ".join(filter(None, [place, error.place]))) from error
