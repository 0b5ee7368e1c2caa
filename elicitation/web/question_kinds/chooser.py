"""The part of a form that asks how a question is answered."""

from typing import Any

from django import forms

from elicitation.models import Question, Study
from elicitation.web.forms import set_choices
from elicitation.web.question_kinds import QUESTION_KINDS
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.studies import question_kind_for
from riskengine.errors import InputError


class FormatChooser(forms.Form):
    """A choice of kind, with a form for each kind. Drawn by templates/questions/format.html."""

    kind = forms.ChoiceField(label="Answered with")

    def __init__(self, data: Any, *, study: Study, like: Question | None = None) -> None:
        chosen = like.kind if like else question_kind_for(study)
        super().__init__(data, initial={"kind": chosen})
        kinds = {
            name: kind for name, kind in QUESTION_KINDS.items() if name == chosen or kind.part in {"", *study.parts}
        }
        set_choices(self, "kind", [(name, kind.label) for name, kind in kinds.items()])
        self.by_kind = {
            name: kind.form(
                data if data and data.get("kind") == name else None,
                study=study,
                question=like if like and like.kind == name else None,
                prefix=name,
            )
            for name, kind in kinds.items()
        }

    def is_valid(self) -> bool:
        if not (super().is_valid() and (form := self.by_kind[self.cleaned_data["kind"]]).is_valid()):
            return False
        try:
            form.format().question(key="Q1", text="Any wording")
        except InputError as error:
            form.add_error(None, error.cause)  # here, and not against the first of the pasted questions
        return form.is_valid()

    def format(self) -> Format:
        return self.by_kind[self.cleaned_data["kind"]].format()
