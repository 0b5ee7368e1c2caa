"""How forms are drawn, and how a refusal reaches the person who sent one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from elicitation.workflow.answers import clean_text
from riskengine.errors import InputError
from riskengine.formats.typed_numbers import parse_number

# A redirect with no fragment keeps that of the form, which would leave the message at the top out of sight.
TOP = "#top"


class Renderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


class TextField(forms.CharField):
    """Several lines of text."""

    def __init__(self, *, rows: int = 3, strip: bool = True, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), strip=strip, **options)

    def to_python(self, value: Any) -> str:
        return clean_text(value or "") if self.strip else (value or "").replace("\r\n", "\n")


class NumberField(forms.Field):
    """A number as people type it: 0.00132, 0,00132, 1.32e-3 or 1 in 760."""

    def to_python(self, value: Any) -> float | None:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_number(str(value))
        except InputError as error:
            raise forms.ValidationError(error.cause) from error

    def prepare_value(self, value: Any) -> Any:
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str("" if initial is None else self.prepare_value(initial)) != (data or "")


class RevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


def set_choices(form: forms.BaseForm, name: str, choices: Any) -> None:
    """For choices that depend on the study."""
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices


def shown_when(field: forms.Field, name: str, *values: str) -> Any:
    """Hide `field` unless the form's field `name` has one of `values`. Without JavaScript it is always shown."""
    field.shown_when = {"name": name, "values": " ".join(values)}  # type: ignore[attr-defined]
    return field


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to, or None on a GET."""
    return request.POST if request.method == "POST" else None


def posted_revision(request: HttpRequest) -> int:
    """Revisions start at 1, so one that is missing or garbled is refused as stale."""
    text = request.POST.get("revision", "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0


def kept_rows(rows: forms.BaseFormSet) -> list[Any]:
    return [row for row in rows if row.cleaned_data and row not in rows.deleted_forms]


def kept_names(rows: forms.BaseFormSet) -> list[tuple[int, str]]:
    """The position and text of each row that is neither empty nor deleted."""
    typed = enumerate(row.cleaned_data for row in rows)
    return [(at, fields["text"]) for at, fields in typed if fields.get("text") and not fields.get("DELETE")]


@contextmanager
def errors_on(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """Show a refusal on the form, which the view then draws again with everything that was typed."""
    try:
        yield
    except InputError as error:
        for each in getattr(error, "errors", [error]):
            form.add_error(field, str(each))


@contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        messages.error(request, str(error))


def page_of(request: HttpRequest, items: Any, size: int = 100) -> Page:
    return Paginator(items, size).get_page(request.GET.get("page"))
