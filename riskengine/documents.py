"""What every JSON document shares: strictness, and errors that name their place."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError

from riskengine.errors import InputError

Key = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$", max_length=40)]


class Document(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@contextmanager
def located(place: str = "") -> Iterator[None]:
    """Turn a failed validation into an InputError about its first fault."""
    try:
        yield
    except ValidationError as error:
        fault = error.errors(include_url=False)[0]
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in fault["loc"]).lstrip(".")
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
        raise InputError(cause, ", ".join(filter(None, [place, path]))) from error


def refuse_repeats(names: Iterable[Hashable], what: str) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"The {what} “{repeated[0]}” appears more than once.")
