"""What an import needs to know about a kind of table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from elicitation.models import Study, User
from riskengine.formats.quantities import Quantity
from riskengine.formats.tables import Column, Table, read_table

Choices = Mapping[str, str]


@dataclass(frozen=True)
class Expected:
    """A column that the user can point at any column of their table."""

    label: str
    column: Column
    help: str = ""
    units: Mapping[str, str] = field(default_factory=dict)  # unit: the heading that states it

    @classmethod
    def measured(cls, label: str, quantity: Quantity, help: str = "") -> Self:
        # One spelling of each unit is enough to choose from.
        spellings = {factor: unit for unit, factor in reversed(list(quantity.units.items()))}
        units = {unit: f"{quantity.names[0]}_{unit}" for unit in quantity.units if unit and unit in spellings.values()}
        return cls(label, quantity.column, help, units)


@dataclass(frozen=True)
class Option:
    """Something that the user is asked beside the table. It takes any text unless it has `values` (value: label)."""

    name: str
    label: str
    values: Mapping[str, str] = field(default_factory=dict)
    default: str = ""
    help: str = ""
    group: str = ""  # the title under which the preview gathers it with others
    suggestions: tuple[str, ...] = ()  # texts to offer
    is_in_doubt: bool = False  # shown beside the problems, since it may mend some
    needs: tuple[str, str] | None = None  # it matters only while this other option has this value


@dataclass(frozen=True)
class Sample:
    """Rows to show in a preview. `total` counts those left off too."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: int = 0


@dataclass(frozen=True)
class Reading:
    """What a table turned out to hold. `value` is for `Importer.store`, and the rest for the user."""

    value: Any
    summary: str  # what confirming would do, as in "12 experts will be added."
    notes: Sequence[str] = ()  # the table's own notes are shown anyway
    samples: Sequence[Sample] = ()  # with none, the table's first rows are shown
    is_large: bool = False  # left to a job, which knows the importers in `jobs.imports`


class Importer:
    name: ClassVar[str]  # names the template's file
    title: str
    lead: str = ""
    advice: Sequence[str] = ()  # paragraphs on what the table should hold
    expected: Sequence[Expected] = ()
    template: Sequence[Sequence[object]] = ()  # a header, then rows of examples
    headerless: ClassVar[bool] = False  # a table with no header holds the expected columns in order
    whole_lines: ClassVar[bool] = False  # only tabs or a header split a line
    guessed_from: ClassVar[Sequence[str]] = ()  # options whose change makes the corrections void

    def __init__(self, study: Study) -> None:
        self.study = study

    def refusal(self) -> str:
        """Why no table can be imported as things stand, if that is so."""
        return ""

    def options(self) -> Sequence[Option]:
        """Whatever must be asked before the table can be read."""
        return ()

    def corrections(self, table: Table, choices: Choices) -> Sequence[Option]:
        """Further options that depend on the table, each with its guess as the default."""
        return ()

    def open(self, content: bytes, *, name: str, choices: Choices, **table_options: Any) -> Table:
        """The table as it stands. It may lack a required column, which the user can then point out."""
        return read_table(
            content,
            name=name,
            columns=[each.column for each in self.expected],
            headerless=self.headerless,
            whole_lines=self.whole_lines,
            insist=False,
            **table_options,
        )

    def read(self, table: Table, choices: Choices) -> Reading:
        """Check everything and write nothing. Raise every problem at once, through `Problems`.

        The table has the required columns, headed as the user has corrected them. `choices` has every option's value.
        """
        raise NotImplementedError

    def store(self, value: Any, actor: User) -> str:
        """Store a reading's value, so that doing it twice duplicates nothing, and say what was done."""
        raise NotImplementedError

    def destination(self) -> str:
        """The page to return to."""
        return self.study.get_absolute_url()
