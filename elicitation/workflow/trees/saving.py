"""Storing an edited tree, and the questions that it still needs."""

from collections.abc import Container
from itertools import count
from typing import Any

from django.db import transaction

from elicitation.models import Question, RiskModel, Scale, Study, User
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.questionnaire import Format, NewQuestion, add_questions
from elicitation.workflow.risk_models import create_risk_model, definition_of, update_risk_model
from elicitation.workflow.scales import PRESET_NAMES
from riskengine.risk_models.bindings import ModelBinding, QuestionBinding
from riskengine.risk_models.event_tree import EventTree, Path
from riskengine.risk_models.exposures import ON_DEMAND
from riskengine.risk_models.fault_tree import LINK, TOP, FaultTree
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Event
from riskengine.risk_models.trees.splicing import splice

UNSTOPPED = "No barrier holds"


def tree_of(model: RiskModel) -> FaultTree | EventTree:
    if not isinstance(model.spec, FaultTree | EventTree):
        raise WorkflowError(f"“{model.name}” is neither a fault tree nor an event tree.")
    return model.spec


def free_key(prefix: str, taken: Container[str]) -> str:
    return next(key for number in count(1) if (key := f"{prefix}{number}") not in taken)


def linked_keys(model: RiskModel) -> dict[str, str]:
    """The keys of this tree's nodes that other models link to, each with the name of one that does."""
    return {
        binding.output.removeprefix(LINK): other.name
        for other in model.study.risk_models.exclude(pk=model.pk)
        for binding in other.spec.bindings()
        if isinstance(binding, ModelBinding) and binding.key == model.key and binding.output.startswith(LINK)
    }


def check_revision(model: RiskModel, revision: int) -> None:
    """Refuse early an edit that was made on an older tree, in which its keys and positions may mean something else."""
    if revision != model.revision:
        raise WorkflowError(
            f"“{model.name}” has changed since you opened it, so your change was not saved. "
            "The tree is shown as it is now: check it, then save again."
        )


def usual_scale(study: Study) -> Scale | None:
    return study.scales.filter(name=PRESET_NAMES["likelihood7"]).first()


@transaction.atomic
def save_tree(*, model: RiskModel, actor: User, revision: int, tree: Tree) -> None:
    """Store an edit, unless it makes a cycle or takes away something that another model uses."""
    lock_study(model.study)
    before, others = tree_of(model), [each.spec for each in model.study.risk_models.exclude(pk=model.pk)]
    check_revision(model, revision)
    gone = (before.outputs() | before.links()).keys() - (tree.outputs() | tree.links()).keys()
    gone -= {LINK + key for key in tree.nodes()}
    for other in others:
        for each in other.bindings():
            if isinstance(each, ModelBinding) and each.key == model.key and each.output in gone:
                raise WorkflowError(f"“{other.name}” uses “{each.output.removeprefix(LINK)}”. Unbind it there first.")
    if (cycle := _cycle_in(tree, others)) and not _cycle_in(before, others):
        raise WorkflowError(cycle)
    update_risk_model(model=model, actor=actor, revision=revision, definition=definition_of(tree))


def _cycle_in(tree: Tree, others: list[Any]) -> str:
    return next((each.message for each in splice(tree, others).tree.problems() if each.code == "cycle"), "")


def make_bow_tie(*, model: RiskModel, actor: User) -> RiskModel:
    """An event tree that starts from this fault tree's top event."""
    tree = tree_of(model)
    label = tree.nodes()[tree.roots()[0]].title if not tree.own_problems() else model.name
    initiator = Event(key="I", label=label, binding=ModelBinding(key=model.key, output=TOP))
    name = f"{model.name[:180]}: bow-tie"
    bow_tie = EventTree(
        key="new", name=name, initiator=initiator, paths=[Path(outcome=UNSTOPPED)], exposure=tree.exposure
    )
    return create_risk_model(
        study=model.study, actor=actor, kind=bow_tie.kind, name=name, definition=definition_of(bow_tie)
    )


@transaction.atomic
def ask_panel(*, model: RiskModel, actor: User, revision: int, scale: Scale, exposure: str = "") -> list[Question]:
    """Add a question in words for each unbound event to the draft round, starting one if need be, and bind it."""
    study, tree = model.study, tree_of(model)
    lock_study(study)
    if not (events := [each for each in tree.basic_events() if each.is_unbound]):
        raise WorkflowError("Every event is bound already.")
    barriers = _barrier_keys(tree)
    exposure = exposure or tree.exposure
    if not exposure and needs_exposure(tree):
        raise WorkflowError("Say what the likelihoods apply to, such as “on this line, in ten years”.")
    if open_round := study.rounds.running():
        raise WorkflowError(f"{open_round} is open, so its questions are frozen. Make these once it has closed.")
    draft = study.rounds.draft() or start_next_round(study=study, actor=actor)
    wanted = [
        NewQuestion(f"How likely is this barrier to fail: {each.title}?", _words(scale, ON_DEMAND), model.name)
        if each.key in barriers
        else NewQuestion(f"How likely is this: {each.title}?", _words(scale, exposure), model.name)
        for each in events
    ]
    questions = add_questions(round_=draft, actor=actor, questions=wanted)
    bound = {
        event.key: event.model_copy(update={"binding": QuestionBinding(key=question.key)})
        for event, question in zip(events, questions, strict=True)
    }
    changes: dict[str, Any] = {"exposure": tree.exposure or exposure}
    if isinstance(tree, EventTree) and tree.initiator.is_unbound:
        changes["initiator_unit"] = "probability"
    save_tree(model=model, actor=actor, revision=revision, tree=tree.with_nodes(bound).model_copy(update=changes))
    return questions


def needs_exposure(tree: Tree) -> bool:
    """Whether any question would be about a period. A barrier's is about one demand on it."""
    return bool({each.key for each in tree.basic_events() if each.is_unbound} - _barrier_keys(tree))


def _barrier_keys(tree: Tree) -> set[str]:
    return {each.key for each in tree.barriers} if isinstance(tree, EventTree) else set()


def _words(scale: Scale, exposure: str) -> Format:
    return Format("words", {"exposure": exposure}, scale)
