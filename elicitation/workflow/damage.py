"""A damage model's questions to the panel."""

from collections.abc import Collection

from django.db import transaction
from django.utils.translation import gettext as _

from elicitation.models import Question, RiskModel, Study, User
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import draft_for_questions, update_risk_model
from elicitation.workflow.segments import segment_lines
from elicitation.workflow.studies import use_part
from riskengine.formats.segments import FACTORS
from riskengine.formats.tables import Table
from riskengine.risk_models.bindings import QuestionBinding
from riskengine.risk_models.damage_model import DamageModel, HitModifier

HIT_RATE = "hit_rate"


def unbound_inputs(model: RiskModel) -> list[str]:
    """An input is named HIT_RATE, or by its modifier's number from 1."""
    factors = {str(number): each["factor"] for number, each in enumerate(model.definition["modifiers"], start=1)}
    return [name for name, binding in ({HIT_RATE: model.definition["hit_rate"]} | factors).items() if not binding]


@transaction.atomic
def ask_panel(*, model: RiskModel, actor: User, revision: int, inputs: Collection[str]) -> list[Question]:
    """Add a quantile question to the draft round for each of these inputs, and bind the input to it."""
    study, spec = model.study, model.spec
    assert isinstance(spec, DamageModel)
    draft = draft_for_questions(study)
    hit_rate, modifiers = HIT_RATE in inputs, {at for at in range(len(spec.modifiers)) if str(at + 1) in inputs}
    wanted = [_hit_rate_question(model.name, is_modified=_is_modified(spec, study))] if hit_rate else []
    wanted += [_modifier_question(each, model.name) for at, each in enumerate(spec.modifiers) if at in modifiers]
    if not wanted:
        raise WorkflowError("Every input is already bound, so there is nothing to ask.")
    questions = add_questions(round_=draft, actor=actor, questions=wanted)
    bindings = (QuestionBinding(key=each.key) for each in questions)
    changes = {
        "hit_rate": next(bindings) if hit_rate else spec.hit_rate,
        "modifiers": [
            each.model_copy(update={"factor": next(bindings)}) if at in modifiers else each
            for at, each in enumerate(spec.modifiers)
        ],
    }
    update_risk_model(model=model, actor=actor, revision=revision, definition=model.definition | changes)
    use_part(study=study, actor=actor, part=Study.Part.CLASSICAL)
    return questions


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
