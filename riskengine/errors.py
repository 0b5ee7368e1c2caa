"""The one error that bad input raises."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that cannot be used. `place` says where, as in "answers.csv, row 4, column Poverty"."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause
