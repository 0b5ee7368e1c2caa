"""What imports share whose table becomes part of one risk model."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from elicitation.models import RiskModel, User
from elicitation.workflow.imports import Importer, Option
from elicitation.workflow.imports.importer import Choices
from elicitation.workflow.locks import lock_study
from elicitation.workflow.risk_models import update_risk_model
from riskengine.formats.tables import Table


class ModelImporter(Importer):
    kind: ClassVar[str]  # of the risk model

    def __init__(self, model: RiskModel) -> None:
        super().__init__(model.study)
        self.model = model

    def options(self) -> Sequence[Option]:
        return [
            Option("citation", "Source of the records", help="Shown with the results. By default, the file's name.")
        ]

    def citation(self, table: Table, choices: Choices) -> str:
        return (choices.get("citation", "").strip() or table.name)[:500]

    def change(self, actor: User, changes: Callable[[Any], dict[str, Any]]) -> None:
        """Change the model as it is now, so that whatever was edited since the preview is kept."""
        lock_study(self.study)
        model = self.study.risk_models.get(pk=self.model.pk)
        definition = model.definition | changes(model.spec)
        update_risk_model(model=model, actor=actor, revision=model.revision, definition=definition)

    def destination(self) -> str:
        return self.model.get_absolute_url()
