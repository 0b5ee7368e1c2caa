"""Building blocks for the shapes of requests and responses."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Annotated, Any, Generic, Self, TypeVar, cast, get_args

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    InstanceOf,
    StringConstraints,
    TypeAdapter,
    WithJsonSchema,
)
from pydantic_core import PydanticCustomError, PydanticUndefined, core_schema
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from riskengine.documents import Document
from riskengine.errors import InputError

Item = TypeVar("Item")
_times = TypeAdapter(datetime)

# A body with such a field, or a list of them, is sent as multipart/form-data.
File = Annotated[InstanceOf[UploadedFile], WithJsonSchema({"type": "string", "format": "binary"})]
Name = Annotated[str, StringConstraints(min_length=1, max_length=200)]
Text = Annotated[str, StringConstraints(max_length=20_000)]


def _written_out(text: object) -> datetime:
    # Pydantic would read a bare number, such as a year, as seconds since 1970.
    if not (isinstance(text, str) and re.match(r"\d{4}-\d\d-\d\d[Tt]", text)):
        raise PydanticCustomError("datetime_parsing", "Give a time such as 2030-01-31T09:00:00Z")
    return _times.validate_python(text)


def _in_our_time(moment: datetime) -> datetime:
    # At the calendar's ends, a time cannot be moved to another zone.
    if not 1900 <= moment.year <= 2999:
        raise InputError("The year must lie between 1900 and 2999.")
    return moment


Moment = Annotated[AwareDatetime, BeforeValidator(_written_out), AfterValidator(_in_our_time)]


def one_of(choices: Iterable[str]) -> GetPydanticSchema:
    """Annotates a string with choices that are kept in a table elsewhere."""
    return GetPydanticSchema(lambda *_: core_schema.literal_schema(list(choices)))


class Shape(Document):
    @classmethod
    def of(cls, row: object, **given: Any) -> Self:
        """Takes from `row` the attribute of each field that is not given."""
        fields = {name: getattr(row, name) for name in cls.model_fields.keys() - given} | given
        return cast(Self, cls.model_construct(**fields))


class Change(Shape):
    """The body of a PATCH, in which any field may be left out."""

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for field in cls.model_fields.values():
            field.default, field.default_factory = PydanticUndefined, lambda: None

    @property
    def changes(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.model_fields_set}


class Page(Shape, Generic[Item]):
    count: int = Field(description="In all pages together.")
    next: str | None = Field(description="The next page's address.")
    previous: str | None
    results: list[Item]

    @classmethod
    def model_parametrized_name(cls, parameters: tuple[Any, ...]) -> str:
        return f"{parameters[0].__name__}Page"


class Query(Shape):
    def filters(self, **lookups: str) -> dict[str, Any]:
        """Arguments for `QuerySet.filter`, from each given filter's name and its lookup."""
        return {lookup: value for name, lookup in lookups.items() if (value := getattr(self, name)) is not None}


class Paging(Query):
    """The query of a list. Subclass it to add filters."""

    limit: int = Field(100, ge=1, le=10_000, description="The most items on a page.")
    offset: int = Field(0, ge=0, le=10**9, description="How many items to pass over.")

    def page(self, request: Request, rows: QuerySet[Any] | Sequence[Any], show: Callable[[Any], Item]) -> Page[Item]:
        count = rows.count() if isinstance(rows, QuerySet) else len(rows)
        return self.page_of(request, count, map(show, rows[self.window]))

    @property
    def window(self) -> slice:
        return slice(self.offset, self.offset + self.limit)

    def page_of(self, request: Request, count: int, items: Iterable[Item]) -> Page[Item]:
        """A page whose `items` have already been cut to the window."""

        def address(offset: int) -> str:
            return replace_query_param(request.build_absolute_uri(), "offset", offset)

        return Page.model_construct(
            count=count,
            next=address(self.window.stop) if self.window.stop < count else None,
            previous=address(max(0, self.offset - self.limit)) if self.offset else None,
            results=list(items),
        )


def for_each_kind(union: Any, derive: Callable[[type[BaseModel]], type[BaseModel]]) -> Any:
    """One of the engine's unions with a shape derived from each of its kinds, so that a new kind appears by itself."""
    first, *others = map(derive, get_args(get_args(union)[0]))
    derived: Any = first
    for other in others:
        derived |= other
    return Annotated[derived, Field(discriminator="kind")]
