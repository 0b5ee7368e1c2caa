"""The import of an operator's damage records into a damage model."""

from elicitation.models import User
from elicitation.workflow.audit import counted
from elicitation.workflow.imports import Expected, Reading, Sample
from elicitation.workflow.imports.importer import Choices
from elicitation.workflow.model_imports import ModelImporter
from riskengine.damage.records import filter_records
from riskengine.errors import InputError
from riskengine.formats.damage_records import CAUSE, KIND, SIZES, damage_records_in
from riskengine.formats.tables import Table
from riskengine.risk_models.damage_model import OwnRecords
from riskengine.risk_models.damage_model.definition import MAX_RECORDS


class DamageRecordImporter(ModelImporter):
    name = "damage-records"
    kind = "damage_model"
    title = "Import damage records"
    lead = "Fit the sizes of gouges and dents to what has been found on your own pipelines."
    advice = [
        "A row is one defect. A gouge in a dent has both depths on one row. A heading gives its unit: mm, cm or in.",
        "Include everything. Records of other causes, of coating damage and with no depth are removed and counted.",
    ]
    expected = [
        Expected.measured("Gouge length", SIZES[0], "Along the pipe. Empty if it was not measured."),
        Expected.measured("Gouge depth", SIZES[1], "Empty for a dent alone."),
        Expected.measured("Dent depth", SIZES[2], "Under pressure. Empty for a gouge alone."),
        Expected("Cause", CAUSE, "Such as external interference, construction or mill. Empty counts as interference."),
        Expected("Type", KIND, "Such as gouge, dent or coating."),
    ]
    template = [
        ["gouge_length_mm", "gouge_depth_mm", "dent_depth_mm", "cause", "type"],
        [120, 0.8, None, "external interference", "gouge"],
        [45, 1.5, 12, "external interference", "gouge in dent"],
        [None, None, 6, "external interference", "dent"],
        [300, 0.4, None, "construction", "gouge"],
    ]

    def read(self, table: Table, choices: Choices) -> Reading:
        if len(table.rows) > MAX_RECORDS:
            raise InputError(f"At most {MAX_RECORDS:,} records can be fitted.", table.place())
        file = damage_records_in(table)
        kept, removed = filter_records(file.records)
        if not any(each.gouge_depth_mm for each in kept):
            raise InputError("No record that would be kept has a gouge with a depth, so there is nothing to fit.")
        records = OwnRecords(defects=list(file.records), citation=self.citation(table, choices), notes=list(file.notes))
        summary = f"{counted(len(file.records), 'record')} will be stored, of which {len(kept):,} can be fitted."
        if self.model.definition.get("records"):
            summary += " They replace the model's records. Their exposure must be stated, and their fit adopted, anew."
        filters = [[f"Removed: {reason}", f"{count:,}"] for reason, count in removed.items()]
        sizes = [[each.gouge_length_mm, each.gouge_depth_mm, each.dent_depth_mm] for each in kept[:5]]
        samples = [
            Sample("Filtering", ["Records", "Number"], [*filters, ["Kept", f"{len(kept):,}"]]),
            Sample(
                "The first records kept",
                ["Gouge length, mm", "Gouge depth, mm", "Dent depth, mm"],
                [[size and f"{size:.4g}" for size in row] for row in sizes],
                len(kept),
            ),
        ]
        return Reading(records, summary, file.notes, samples)

    def store(self, value: OwnRecords, actor: User) -> str:
        self.change(actor, lambda _: {"records": value})
        return f"Stored {counted(len(value.defects), 'damage record')}. Analyse to see the fit."
