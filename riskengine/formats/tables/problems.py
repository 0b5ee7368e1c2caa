"""Reporting everything that is wrong with a table at once, and asking where it can be read in two ways."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from riskengine.errors import InputError

_PRINTED = 20


class AmbiguityError(InputError):
    """Input with more than one reading. Reading again with `option` set to one of `choices` settles it."""

    def __init__(self, cause: str, place: str = "", option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(cause, place)
        self.option = option
        self.choices = tuple(choices)


class InputErrors(InputError):
    """Several problems. `cause` and `place` are the first one's, and `errors` holds them all."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        super().__init__(errors[0].cause, errors[0].place)
        self.errors = tuple(errors)
        self.args = (self.errors,)

    def __str__(self) -> str:
        lines = [str(error) for error in self.errors[:_PRINTED]]
        if len(self.errors) > _PRINTED:
            lines.append(f"There are {len(self.errors) - _PRINTED:,} more problems.")
        return "\n".join(lines)


class Problems:
    """Gathers problems, to be shown by iterating or raised together by `raise_any`."""

    def __init__(self, errors: Iterable[InputError] = ()) -> None:
        self._errors = list(errors)

    def __iter__(self) -> Iterator[InputError]:
        return iter(self._errors)

    def __len__(self) -> int:
        return len(self._errors)

    def add(self, cause: str, place: str = "") -> None:
        self._errors.append(InputError(cause, place))

    @contextmanager
    def collect(self, place: str = "") -> Iterator[None]:
        """Note an InputError raised in the block and carry on after it. `place` serves if the error names none."""
        try:
            yield
        except InputErrors as group:
            self._errors.extend(group.errors)
        except InputError as error:
            error.place = error.place or place
            self._errors.append(error)

    def raise_any(self) -> None:
        if self._errors:
            raise self._errors[0] if len(self._errors) == 1 else InputErrors(self._errors)


def quoted(text: str, limit: int = 60) -> str:
    """A cell as a message shows it: on one line, shortened, and without control characters."""
    return f'"{shortened(text, limit)}"'


def shortened(text: str, limit: int = 60) -> str:
    # Keep both ends: the headings of a grid share their beginning.
    short = text if len(text) <= limit else f"{text[: limit // 2]}…{text[1 - limit // 2 :]}"
    return "".join(character if character.isprintable() else " " for character in short)
