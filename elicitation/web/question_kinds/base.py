"""What the pages need from each kind of question."""

from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext as _

from elicitation.models import Question, Study
from elicitation.workflow.questionnaire import Format
from riskengine.errors import InputError

Fields = dict[str, str]


class FormatForm(forms.Form):
    """Asks the facilitator how a question is answered. By default its fields are the definition's."""

    def __init__(self, data: Any, *, study: Study, question: Question | None, prefix: str) -> None:
        initial = self.initial_from(question) if question else {}
        # Every kind's form is on the page, and the browser must not insist on the hidden ones.
        super().__init__(data, initial=initial, prefix=prefix, use_required_attribute=False)

    def initial_from(self, question: Question) -> dict[str, Any]:
        return question.definition | {"scale": question.scale_id, "in_grid": question.in_grid}

    def format(self) -> Format:
        definition = dict(self.cleaned_data)
        scale, in_grid = definition.pop("scale", None), definition.pop("in_grid", False)
        return Format(str(self.prefix), definition, scale, in_grid)


class QuestionKind:
    label: ClassVar[str]
    part: ClassVar[str] = ""  # offered only in studies that use this part
    form: ClassVar[type[FormatForm]] = FormatForm
    introduction_template: ClassVar[str] = ""  # shown once, above a sheet that has this kind
    answer_template: ClassVar[str]  # gets the sheet's `item`
    script: ClassVar[str] = ""  # a static module that enhances it
    spread_template: ClassVar[str] = ""  # gets `spread`, for experts' feedback and the results alike

    def read(self, spec: Any, fields: Fields) -> Any:
        """The JSON value of an answer's form fields, or None if they are empty. InputError if they make no answer."""
        return None

    def fields(self, spec: Any, value: Any) -> Fields:
        """The inverse of `read`."""
        return {}

    def widget(self, spec: Any, fields: Fields) -> dict[str, Any]:
        """Whatever `answer_template` needs, as `item.widget`."""
        return {}

    def spread(self, result: Any, own: Any = None) -> dict[str, Any]:
        """Whatever `spread_template` needs to show the panel's answers, and the reader's `own` among them."""
        return {}

    def summary(self, question: Question) -> str:
        """How the question is answered, in a few words for the facilitator."""
        return self.label


def whole_number(text: str) -> int:
    try:
        return int(text.replace("−", "-"))
    except ValueError:
        raise InputError(_("Please give a whole number.")) from None
