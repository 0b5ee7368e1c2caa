"""A damage model's questions to the panel, and the import of an operator's damage records."""

from collections.abc import Collection

from django.db import transaction
from django.utils.translation import gettext as _

from elicitation.models import RiskModel, Round, Study, User
from elicitation.workflow.audit import counted
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports import Expected, Reading, Sample
from elicitation.workflow.imports.importer import Choices
from elicitation.workflow.model_imports import ModelImporter
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import update_risk_model
from elicitation.workflow.segments import segment_lines
from elicitation.workflow.studies import update_study
from riskengine import damage
from riskengine.errors import InputError
from riskengine.formats.damage_records import CAUSE, KIND, SIZES, damage_records_in
from riskengine.formats.segments import FACTORS
from riskengine.formats.tables import Table
from riskengine.risk_models.bindings import QuestionBinding
from riskengine.risk_models.damage_model import DamageModel, HitModifier, OwnRecords
from riskengine.risk_models.damage_model.definition import MAX_RECORDS


@transaction.atomic
def ask_panel(*, model: RiskModel, actor: User, revision: int, hit_rate: bool, modifiers: Collection[int]) -> Round:
    """Add a quantile question to the draft round for each of these inputs, and bind the input to it."""
    study, spec = model.study, model.spec
    assert isinstance(spec, DamageModel)
    if not (draft := study.rounds.filter(state=Round.State.DRAFT).first()):
        raise WorkflowError("Questions can be added only to a draft round. Start the next round, then ask again.")
    wanted = [_hit_rate_question(model.name, is_modified=_is_modified(spec, study))] if hit_rate else []
    wanted += [_modifier_question(each, model.name) for at, each in enumerate(spec.modifiers) if at in modifiers]
    if not wanted:
        raise WorkflowError("Every input is already bound, so there is nothing to ask.")
    bindings = (QuestionBinding(key=each.key) for each in add_questions(round_=draft, actor=actor, questions=wanted))
    changes = {
        "hit_rate": next(bindings) if hit_rate else spec.hit_rate,
        "modifiers": [
            each.model_copy(update={"factor": next(bindings)}) if at in modifiers else each
            for at, each in enumerate(spec.modifiers)
        ],
    }
    update_risk_model(model=model, actor=actor, revision=revision, definition=model.definition | changes)
    if Study.Part.CLASSICAL not in study.parts:
        update_study(study=study, actor=actor, parts=[*study.parts, Study.Part.CLASSICAL.value])
    return draft


def _hit() -> str:
    return _("A hit is outside interference that leaves a gouge or a dent in the steel, whether or not the pipe fails.")


def _reference_conditions() -> str:
    return _("The reference conditions are rural land, average cover, routine surveillance and no slabs.")


def _is_modified(spec: DamageModel, study: Study) -> bool:
    header = Table("Segments", tuple(segment_lines(study).header), [], [])
    return bool(spec.modifiers) or any(factor.found_in(header) for factor in FACTORS.values())


def _hit_rate_question(section: str, *, is_modified: bool) -> NewQuestion:
    """If modifiers will scale the answer, it must not allow for the same things. If none will, it must."""
    exposure = _("in the reference conditions") if is_modified else _("on average along it, as it is today")
    advice = [_hit(), _("One hit a year on 100 km is 0.01 per km·year.")]
    return NewQuestion(
        _("How often is this line hit, %(exposure)s?") % {"exposure": exposure},
        Format("quantiles", {"unit": "per_km_year", "is_log": True, "exposure": exposure}),
        section,
        " ".join([*advice, _reference_conditions()] if is_modified else advice),
    )


def _modifier_question(modifier: HitModifier, section: str) -> NewQuestion:
    subjects = {
        "location": _("the location"),
        "cover": _("the depth of cover"),
        "surveillance": _("the surveillance"),
        "slabs": _("the protective slabbing"),
    }
    place = _("where %(column)s is “%(value)s”") % dict(modifier.where) if modifier.where else _("of this line")
    text = _("By what factor does %(subject)s %(place)s multiply the rate of hits, against the reference conditions?")
    return NewQuestion(
        text % {"subject": subjects[modifier.name], "place": place},
        Format("quantiles", {"unit_label": _("times"), "is_log": True}),
        section,
        f"{_('1 is no change, 2 is twice as many hits, and 0.5 is half as many.')} {_hit()} {_reference_conditions()}",
    )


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
        kept, removed = damage.filter_records(file.records)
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
