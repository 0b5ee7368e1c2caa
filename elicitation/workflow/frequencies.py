"""Filling in a table of failure frequencies, and turning it into questions for the panel."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from elicitation.models import Question, RiskModel, Study, User
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import draft_for_questions, update_risk_model
from elicitation.workflow.segments import segment_lines
from elicitation.workflow.studies import use_part
from riskengine.risk_models.bindings import Binding, QuestionBinding
from riskengine.risk_models.frequencies import Frequencies

Cell = tuple[str, str]  # a segment and a mechanism


def frequencies_of(model: RiskModel) -> Frequencies:
    if not isinstance(model.spec, Frequencies):
        raise WorkflowError(f"“{model.name}” is not a model of failure frequencies.")
    return model.spec


def empty_cells(model: RiskModel) -> list[Cell]:
    """Those with no input, or whose question has been deleted."""
    spec = frequencies_of(model)
    keys = set(Question.objects.filter(round__study=model.study_id).values_list("key", flat=True))
    inputs = {cell: spec.input(*cell) for cell in spec.cells()}
    return [
        cell
        for cell, binding in inputs.items()
        if binding is None or (isinstance(binding, QuestionBinding) and binding.key not in keys)
    ]


def set_inputs(*, model: RiskModel, actor: User, revision: int, inputs: Mapping[Cell, Binding | None]) -> None:
    """Bind or empty these cells, and leave the others."""
    rows = {segment: dict(row) for segment, row in frequencies_of(model).inputs.items()}
    for (segment, mechanism), binding in inputs.items():
        if binding:
            rows.setdefault(segment, {})[mechanism] = binding
        else:
            rows.get(segment, {}).pop(mechanism, None)
    update_risk_model(model=model, actor=actor, revision=revision, definition=model.definition | {"inputs": rows})


def set_layout(
    *,
    model: RiskModel,
    actor: User,
    revision: int,
    failures: str,
    segments: Sequence[str],
    mechanisms: Sequence[tuple[str | None, str]],
) -> None:
    """Each mechanism is its present name, or None for a new one, and its name from now on. Renaming keeps inputs."""
    names = dict(mechanisms)
    inputs = {
        segment: {names[old]: binding for old, binding in row.items() if old in names}
        for segment, row in frequencies_of(model).inputs.items()
        if segment in segments
    }
    layout = {"failures": failures, "segments": segments, "mechanisms": [name for _old, name in mechanisms]}
    update_risk_model(model=model, actor=actor, revision=revision, definition=layout | {"inputs": inputs})


@transaction.atomic
def ask_panel(*, model: RiskModel, actor: User) -> list[Question]:
    """Add a log-scale quantile question to the draft round for each empty cell, and bind the cell to it."""
    study = model.study
    lock_study(study)
    model = study.risk_models.get(pk=model.pk)
    if not (cells := empty_cells(model)):
        raise WorkflowError("The table has no empty cell to ask about.")
    draft = draft_for_questions(study)
    failures, lengths = frequencies_of(model).failures, segment_lines(study).lengths_km(cell[0] for cell in cells)
    new = [_question(failures, *cell, lengths.get(cell[0])) for cell in cells]
    questions = add_questions(round_=draft, actor=actor, questions=new)
    inputs = {cell: QuestionBinding(key=question.key) for cell, question in zip(cells, questions, strict=True)}
    set_inputs(model=model, actor=actor, revision=model.revision, inputs=inputs)
    use_part(study=study, actor=actor, part=Study.Part.CLASSICAL)
    return questions


def _question(failures: str, segment: str, mechanism: str, length_km: float | None) -> NewQuestion:
    words = {"failures": failures, "segment": segment, "mechanism": mechanism}
    text = _("%(mechanism)s on segment %(segment)s: what is the frequency of %(failures)s?") % words
    help_text = _("Count only the %(failures)s that have this cause.") % words
    if length_km:
        help_text += " " + _(
            "The segment is %(length)s km long, so 0.001 per km·year would mean one in %(years)s years on it."
        ) % {"length": f"{length_km:,.6g}", "years": f"{float(f'{1000 / length_km:.2g}'):,.12g}"}
    else:
        help_text += " " + _("0.001 per km·year would mean one a year on every 1,000 km.")
    definition = {"unit": "per_km_year", "is_log": True, "exposure": _("averaged along segment %(segment)s") % words}
    return NewQuestion(text, Format("quantiles", definition), _("Segment %(segment)s") % words, help_text)
