"""The forms of an import: where the table comes from, and how it is to be read."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from elicitation.web.forms import TextField, shown_when
from elicitation.workflow.imports import Importer, Option, Preview
from elicitation.workflow.imports.previews import TABLE_OPTIONS
from riskengine.formats.tables import Table
from riskengine.formats.tables.columns import column_letters
from riskengine.formats.tables.limits import MAX_BYTES
from riskengine.formats.tables.problems import shortened

PASTED = "The pasted table"
SAVED_AS: dict[str, tuple[str, dict[str, str]]] = {
    "sheet": ("Sheet", {}),
    "encoding": (
        "Character encoding",
        {
            "utf-8": "UTF-8",
            "cp1252": "Western European",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
            "cp1255": "Hebrew",
            "cp1256": "Arabic",
            "cp1257": "Baltic",
            "cp1258": "Vietnamese",
            "cp874": "Thai",
            "cp932": "Japanese",
            "cp949": "Korean",
            "gb18030": "Simplified Chinese",
            "cp950": "Traditional Chinese",
            "mac_roman": "Western European, from a Mac",
        },
    ),
    "delimiter": ("Between cells", {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Vertical bar"}),
    "decimal": ("Decimal mark", {".": "Point: 1.5 is one and a half", ",": "Comma: 1,5 is one and a half"}),
}


def option_field(option: Option) -> forms.Field:
    if option.values:
        return _select(option.label, option.values, option.help)
    field = forms.CharField(label=option.label, help_text=option.help, max_length=5000, required=False)
    if option.suggestions:
        field.widget.attrs["list"] = "suggestions"
    return shown_when(field, *option.needs) if option.needs else field


class _Select(forms.Select):
    """Drawn without a template for each option, of which a wide table's preview has thousands."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = ((each, " selected" if each == value else "", label) for each, label in self.choices)
        return format_html(
            '<select name="{}"{}>{}</select>',
            name,
            flatatt(self.build_attrs(self.attrs, attrs)),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )


def _select(label: str, values: Mapping[str, str], help_text: str = "") -> forms.Field:
    return forms.ChoiceField(
        label=label, choices=list(values.items()), help_text=help_text, required=False, widget=_Select
    )


class SourceForm(forms.Form):
    file = forms.FileField(required=False, help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_BYTES // 2**20} MB.")
    text = TextField(label="Or paste cells from a spreadsheet", rows=5, strip=False, required=False)

    def __init__(self, data: Any, files: Any, *, importer: Importer) -> None:
        self.options = importer.options()
        super().__init__(data, files, initial={option.name: option.default for option in self.options})
        self.fields |= {option.name: option_field(option) for option in self.options}

    def clean(self) -> None:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text", "").strip()
        if file and file.size > MAX_BYTES:
            self.add_error("file", f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")
        elif file and text:
            self.add_error(None, "Give either a file or pasted cells, not both.")
        elif not (file or text or self.errors):
            self.add_error(None, "Choose a file, or paste a table.")

    def source(self) -> dict[str, Any]:
        file = self.cleaned_data["file"]
        return {
            "name": file.name if file else PASTED,
            "content": file.read() if file else self.cleaned_data["text"].encode(),
            "choices": {each.name: self.cleaned_data[each.name] for each in self.options if each.name in self.data},
        }


class _ChoiceField(forms.BoundField):
    @property
    def auto_id(self) -> str:
        """A choice's name may hold any of the table's text, which an id may not."""
        return f"choice-{self.name.encode().hex()}"


class CorrectionForm(forms.Form):
    """Every guess of a preview as a field. It is never bound: `preview` checks the choices, and shows their effect."""

    bound_field_class = _ChoiceField

    def __init__(self, found: Preview) -> None:
        super().__init__(use_required_attribute=False)
        self.found = found
        self._groups: dict[str, list[Option]] = {}
        asked = {question.option: question for question in found.questions}
        self._offered = {name: question.choices for name, question in asked.items()}
        self._add_table_options(found.table)
        for option in found.options:
            self.fields[option.name] = option_field(option)
            if not option.is_in_doubt and option.name not in asked and not (option.needs and option.needs[0] in asked):
                self._groups.setdefault(option.group, []).append(option)
        self.initial = dict(found.choices)
        self._add_columns(found.table)
        self.suggestions = next((option.suggestions for option in found.options if option.suggestions), ())
        self.questions = [
            (
                question,
                [self[name], *(self[each.name] for each in found.options if each.needs and each.needs[0] == name)],
            )
            for name, question in asked.items()
            if name in self.fields
        ]

    def groups(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[option.name] for option in options] for title, options in self._groups.items()}

    def doubts(self) -> list[forms.BoundField]:
        return [self[option.name] for option in self.found.options if option.is_in_doubt]

    def columns(self) -> list[list[forms.BoundField]]:
        pairs = ((match.choice, match.unit_choice) for match in self.found.matches)
        return [[self[name] for name in pair if name in self.fields] for pair in pairs]

    def saved_as(self) -> list[forms.BoundField]:
        return [self[name] for name in TABLE_OPTIONS if name in self.fields and name not in self._offered]

    def changes_in(self, data: Any) -> dict[str, str]:
        """Whatever the user has changed on the page."""
        return {
            name: value
            for name in self.fields
            if name in data and (value := data[name].replace("\0", "")) != self.initial.get(name, "")
        }

    def _add_table_options(self, table: Table | None) -> None:
        self.fields["header_row"] = forms.IntegerField(label="Row of the header", min_value=1, required=False)
        if table and table.header_row:
            self.fields["header_row"].widget.attrs["placeholder"] = table.header_row
        for name, (label, known) in SAVED_AS.items():
            guess = getattr(table, name, None)
            if table and guess is None and name != "decimal" and not self.found.choices.get(name):
                continue
            sheets = table.sheets if table and name == "sheet" else ()
            values = (*self._offered.get(name, known), *sheets, self.found.choices.get(name))
            first = "Choose…" if name in self._offered else "As detected"
            if guess and not self.found.choices.get(name):
                first += f": {known.get(guess, guess)}"
            if any(values):
                self.fields[name] = _select(
                    label, {"": first} | {each: known.get(each, each) for each in values if each}
                )

    def _add_columns(self, table: Table | None) -> None:
        columns = {"": "Not in this table"}
        for index, heading in enumerate(table.header if table else ()):
            columns[column_letters(index)] = f"{column_letters(index)}: {shortened(heading) or '(no heading)'}"
        for match in self.found.matches:
            expected = match.expected
            self.fields[match.choice] = _select(expected.label, columns, expected.help)
            self.initial[match.choice] = "" if match.index is None else column_letters(match.index)
            if expected.units:
                units = {"": "As the heading says"} | {unit: unit for unit in expected.units}
                self.fields[match.unit_choice] = _select("Unit", units)
                self.fields[match.unit_choice].widget.attrs["aria-label"] = f"Unit of {expected.label}"
