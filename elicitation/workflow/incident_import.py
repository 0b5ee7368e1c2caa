"""The import of incident records into a model of incident history."""

from typing import Any

from elicitation.models import User
from elicitation.workflow.audit import counted
from elicitation.workflow.imports import Expected, Reading, Sample
from elicitation.workflow.imports.importer import Choices
from elicitation.workflow.model_imports import ModelImporter
from riskengine.documents import located
from riskengine.formats import incidents
from riskengine.formats.tables import Table
from riskengine.history.records import merge_alike
from riskengine.risk_models.incident_history import IncidentHistory

PREVIEWED_CAUSES = 20


class IncidentImporter(ModelImporter):
    name = "incidents"
    kind = "incident_history"
    title = "Import incidents"
    lead = "Give one of PHMSA's flagged incident files as it is published, any list of incidents, or a table of counts."
    advice = [
        "In a list, a row is one incident. In a table of counts, a row is a cause with its number of incidents. An "
        "empty count is no data, which is not zero, and a row named Total gives the number that shares are taken of.",
        "Only counts by cause, year, state, system and release are kept. Names and all other columns are discarded.",
    ]
    expected = [
        Expected("Cause", incidents.CAUSE, "In PHMSA's files MAP_CAUSE, or MAP_SUBCAUSE for finer causes."),
        Expected("Count", incidents.COUNT, "Only in a table of counts."),
        Expected("Year", incidents.YEAR, "A year of four digits, or a date."),
        Expected("State", incidents.STATE, "Or a province or region."),
        Expected("System", incidents.SYSTEM, "Such as gas transmission or gathering."),
        Expected("Release", incidents.RELEASE, "Such as leak or rupture."),
        Expected("Report number", incidents.REPORT, "If there is one, each row is one incident."),
    ]
    template = [
        ["cause", "count", "year", "state", "system", "release"],
        ["Corrosion", 3, 2020, "OH", "Transmission", "Leak"],
        ["Excavation damage", 1, 2021, "MI", "Transmission", "Rupture"],
        ["Earthquake", "no data", None, None, None, None],
    ]

    def open(self, content: bytes, *, name: str, choices: Choices, **table_options: Any) -> Table:
        return super().open(content, name=name, choices=choices, suits=incidents.lists_reports, **table_options)

    def read(self, table: Table, choices: Choices) -> Reading:
        file = incidents.incidents_in(table)
        with located():
            records = IncidentHistory(
                key=self.model.key,
                name=self.model.name,
                incidents=merge_alike(file.incidents),
                citation=self.citation(table, choices),
                notes=list(file.notes),
            )
        found = records.select()
        summary = f"{counted(found.total, 'incident')} of {counted(len(found.counts), 'cause')} will be stored."
        if self.model.definition.get("incidents"):
            summary += " They replace the model's records, so its filters and exposure are cleared."
        rows = [[cause, "no data" if count is None else f"{count:,}"] for cause, count in found.counts.items()]
        sample = Sample("Incidents by cause", ["Cause", "Incidents"], rows[:PREVIEWED_CAUSES], len(rows))
        return Reading(records, summary, file.notes, [sample])

    def store(self, value: IncidentHistory, actor: User) -> str:
        def changes(old: IncidentHistory) -> dict[str, Any]:
            """An exposure belongs to the records that it was stated for: kept, it would give wrong rates."""
            cleared: dict[str, Any] = {"filters": {}, "exposure": None} if old.incidents else {}
            return {"incidents": value.incidents, "citation": value.citation, "notes": value.notes, **cleared}

        self.change(actor, changes)
        return f"Stored {counted(value.select().total, 'incident')}."
