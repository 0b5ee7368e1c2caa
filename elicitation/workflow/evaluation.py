"""A segment evaluation's questions to the panel, kept in step with its hierarchy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from elicitation.models import Question, RiskModel, Round, Scale, Study, User
from elicitation.workflow.briefing import set_briefing
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions, delete_question
from elicitation.workflow.risk_models import create_risk_model, definition_of, draft_for_questions, update_risk_model
from elicitation.workflow.scales import save_scale
from riskengine.fuzzy import Term
from riskengine.questions.comparison import MOST_PAIRWISE
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.panel import can_grade, can_weigh
from riskengine.risk_models.segment_evaluation.parts import Indicator
from riskengine.synthetic.grades import PEAKS

KIND = "segment_evaluation"


@dataclass(frozen=True)
class Need:
    """A grade or a set of weights that the panel could supply."""

    indicator: Indicator
    text: str
    key: str | None  # of the question that the model names for it
    path: tuple[str | int, ...]  # to the part in the model's definition
    is_weights: bool

    def is_met_by(self, question: Question | None) -> bool:
        fits = can_weigh if self.is_weights else can_grade
        return question is not None and fits(question.spec, self.indicator)


def evaluation_of(model: RiskModel) -> SegmentEvaluation:
    if not isinstance(model.spec, SegmentEvaluation):
        raise WorkflowError(f"“{model.name}” is not a segment evaluation.")
    return model.spec


def usable_questions(study: Study) -> dict[str, Question]:
    """By key, each question as last asked, leaving out closed pilots, whose answers never count."""
    questions = Question.objects.filter(round__study=study, kind__in=["words", "comparison"]).defer("feedback")
    counted = questions.exclude(round__is_pilot=True, round__state=Round.State.CLOSED)
    return {question.key: question for question in counted.select_related("round").order_by("round_id", "position")}


def unmet_needs(spec: SegmentEvaluation, questions: dict[str, Question]) -> list[Need]:
    return [need for need in _needs(spec) if not need.is_met_by(questions.get(need.key or ""))]


@transaction.atomic
def start_evaluation(*, study: Study, actor: User) -> tuple[RiskModel, list[Question]]:
    """The study's evaluation, made from the preset if it has none, with its questions in the draft round."""
    lock_study(study)
    model = study.risk_models.filter(kind=KIND).first()
    model = model or create_risk_model(study=study, actor=actor, kind=KIND, name="Third-party damage")
    return model, ask_panel(model=model, actor=actor)


@transaction.atomic
def ask_panel(*, model: RiskModel, actor: User, weights: str = "chain") -> list[Question]:
    """Add to the draft round whatever the model lacks a question for, and bind it. Returns the questions added.

    `weights` is "chain", "pairwise" or "stated". A question that the study already has is used again.
    """
    study = model.study
    lock_study(study)
    spec, questions = evaluation_of(model), usable_questions(study)
    needs = [need for need in unmet_needs(spec, questions) if not (need.is_weights and weights == "stated")]
    by_text = {question.text: question for question in questions.values()}
    missing = [need for need in needs if not need.is_met_by(by_text.get(need.text))]
    added = []
    if missing:
        draft = draft_for_questions(study)
        graded = {need.indicator.key: need.indicator for need in missing if not need.is_weights}
        scales = {key: _scale_for(indicator, study, actor) for key, indicator in graded.items()}
        new = [
            comparison_question(need.indicator, weights)
            if need.is_weights
            else _grading(need, scales[need.indicator.key])
            for need in missing
        ]
        added = add_questions(round_=draft, actor=actor, questions=new)
        if graded and not draft.briefing:
            set_briefing(round_=draft, actor=actor, text=_briefing())
        by_text |= {need.text: question for need, question in zip(missing, added, strict=True)}
    if needs:
        definition = definition_of(spec)
        for need in needs:
            part: Any = definition
            for step in need.path:
                part = part[step]
            part["question"] = by_text[need.text].key
        _save(model, actor, model.revision, definition)
    return added


@transaction.atomic
def save_evaluation(*, model: RiskModel, actor: User, revision: int, spec: SegmentEvaluation) -> None:
    _save(model, actor, revision, definition_of(spec))


def comparison_question(indicator: Indicator, method: str) -> NewQuestion:
    """Too many sub-indicators to compare in every pair are compared in a chain."""
    options = [sub.label for sub in indicator.sub_indicators]
    definition = {"options": options, "method": method if len(options) <= MOST_PAIRWISE else "chain"}
    text = _("%(indicator)s: which of its parts matter most?") % {"indicator": indicator.label}
    return NewQuestion(text, Format("comparison", definition), _("What matters most"))


def _save(model: RiskModel, actor: User, revision: int, definition: dict[str, Any]) -> None:
    """Draft questions that only this model needed, and that nobody has been asked yet, go when their part does."""
    before = model.spec.asks()
    update_risk_model(model=model, actor=actor, revision=revision, definition=definition)
    if unneeded := before - model.spec.asks():
        unneeded = unneeded.difference(*(other.spec.asks() for other in model.study.risk_models.all()))
        questions = Question.objects.filter(round__study=model.study, key__in=unneeded)
        asked = questions.exclude(round__state=Round.State.DRAFT).values("key")
        for question in questions.exclude(key__in=asked):
            delete_question(question=question, actor=actor)


def _needs(spec: SegmentEvaluation) -> Iterator[Need]:
    for i, indicator in enumerate(spec.indicators):
        for j, sub in enumerate(indicator.sub_indicators):
            for k, condition in enumerate(sub.conditions):
                path = ("indicators", i, "sub_indicators", j, "conditions", k)
                yield Need(indicator, f"{sub.label}: {condition.label}", condition.question, path, is_weights=False)
    for i, indicator in enumerate(spec.indicators):
        if len(indicator.sub_indicators) > 1:
            text = comparison_question(indicator, "chain").text
            yield Need(indicator, text, indicator.question, ("indicators", i), is_weights=True)


def _briefing() -> str:
    return _(
        "Each row names one condition that a stretch of the line can be in. Judge that condition by itself, as if "
        "nothing else were known about the stretch.\n\n"
        "Grade its **effect**, not its amount: having no aboveground facilities, for example, is good for security. "
        "Your grades apply to every stretch that has the condition."
    )


def _guidance(*, protective: bool) -> list[str]:
    if protective:
        return [_("Leaves the line unprotected."), "", _("Protects it in part."), "", _("Protects it fully.")]
    return [_("Adds next to no threat."), "", _("Adds a moderate threat."), "", _("Adds as much threat as it could.")]


def _grading(need: Need, scale: Scale) -> NewQuestion:
    if need.indicator.protective:
        section = _("%(indicator)s: how good is it on a stretch with each condition?")
    else:
        section = _("%(indicator)s: how high is it on a stretch with each condition?")
    words = Format("words", {"is_grade": True}, scale, in_grid=True)
    return NewQuestion(need.text, words, section % {"indicator": need.indicator.label})


def _scale_for(indicator: Indicator, study: Study, actor: User) -> Scale:
    """The study's scale with the indicator's five terms, made if there is none."""
    labels = [term[:1].upper() + term[1:] for term in indicator.built().terms]
    guidances, opposite = _guidance(protective=indicator.protective), _guidance(protective=not indicator.protective)
    scales = list(study.scales.all())
    for scale in scales:
        if [term["label"] for term in scale.terms] == labels and scale.terms[0]["guidance"] != opposite[0]:
            return scale
    initials = ["".join(word[0] for word in label.upper().split())[:3] for label in labels]
    shorts = initials if len(set(initials)) == len(labels) else [""] * len(labels)
    terms = [
        Term(label, short, (max(peak - 0.25, 0), peak, peak, min(peak + 0.25, 1)), guidance)
        for label, short, peak, guidance in zip(labels, shorts, PEAKS.tolist(), guidances, strict=True)
    ]
    stem, taken = f"Grades, {labels[0]} to {labels[-1]}".capitalize()[:90], {scale.name for scale in scales}
    name = next(each for each in (stem, *(f"{stem} ({n})" for n in range(2, len(taken) + 3))) if each not in taken)
    return save_scale(study=study, actor=actor, name=name, terms=terms)
