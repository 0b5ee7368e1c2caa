"""Open-PSA files into a study, and its trees out again."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from elicitation.models import Analysis, RiskModel, Study, User
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.risk_models import create_risk_model, definition_of
from elicitation.workflow.trees.saving import tree_of
from riskengine import StudyInput
from riskengine.formats.openpsa import read_model
from riskengine.formats.openpsa.document import MAX_BYTES
from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR
from riskengine.risk_models.event_tree import EventTree
from riskengine.risk_models.fault_tree import FaultTree
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.exchange import event_trees_of, export, fault_tree_of
from riskengine.risk_models.trees.stored import StoredContext

MOST_EVENT_TREES = 100


def import_open_psa(
    *, study: Study, actor: User, files: Sequence[Any], mission_hours: float = HOURS_IN_A_YEAR
) -> list[RiskModel]:
    """Read uploaded files as one model, and store all of it or nothing: one fault tree, then its event trees."""
    if sum(file.size for file in files) > MAX_BYTES:
        raise WorkflowError(f"The files are larger than the limit of {MAX_BYTES // 2**20} MB in all.")
    model = read_model([(file.name, file.read()) for file in files], mission_hours=mission_hours)
    if len(model.event_trees) > MOST_EVENT_TREES:
        raise WorkflowError(f"The files hold more than the limit of {MOST_EVENT_TREES} event trees.")

    def store(tree: FaultTree | EventTree) -> RiskModel:
        return create_risk_model(
            study=study, actor=actor, kind=tree.kind, name=tree.name, definition=definition_of(tree)
        )

    fault_tree, stored = fault_tree_of(model), []
    with transaction.atomic():
        if fault_tree:
            stored.append(store(fault_tree))
            fault_tree = fault_tree.model_copy(update={"key": stored[0].key})
        return stored + [store(each) for each in event_trees_of(model, fault_tree)]


def export_model(model: RiskModel) -> bytes:
    """The tree as it is now, with the estimates of the current analysis."""
    study, analysis = model.study, current_analysis(model.study)
    models = StudyInput(settings=study.settings, risk_models=[each.spec for each in study.risk_models.all()])
    return export(tree_of(model), StoredContext(models, analysis.result if analysis and analysis.is_done else None))


def export_analysed(analysis: Analysis, key: str) -> bytes:
    """The tree as it was analysed."""
    context = StoredContext(analysis.input, analysis.result)
    if not isinstance(tree := context.model(key), Tree):
        raise WorkflowError(f"“{tree.name}” is neither a fault tree nor an event tree.")
    return export(tree, context)
