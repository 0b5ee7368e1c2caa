"""The parts that a tree is made of. Each has a key, which never changes, and a label, which may."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.risk_models.bindings import Binding

MOST_NODES = 50_000
Name = Annotated[str, StringConstraints(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f]+$")]
GateKind = Literal["and", "or", "atleast", "not", "xor"]


class Formula(Document):
    """An Open-PSA expression, kept as its file gave it."""

    operator: str = Field(description="The Open-PSA tag, such as “exponential” or “parameter”.")
    arguments: list["Formula | float"] = []
    name: str = Field("", description="Only for a parameter.")


class Parameter(Document):
    """Drawn once in each trial, however many formulas use it."""

    name: Name
    value: Formula | float


class Node(Document):
    key: Name
    label: str = Field("", max_length=2000)

    @property
    def title(self) -> str:
        return self.label or self.key

    @property
    def mention(self) -> str:
        """The node as a message names it."""
        return f"“{self.label}” ({self.key})" if self.label else f"“{self.key}”"


class Gate(Node):
    kind: GateKind = "or"
    inputs: list[Name] = Field([], description="Keys of gates and events. Any may be used by several gates.")
    k: int | None = Field(None, ge=1, description="For “atleast”: how many of the inputs must occur.")


class HouseEvent(Node):
    is_true: bool = False


class Event(Node):
    """A basic event, or a link: bound to another tree's output, it is that very event and not a copy of its number."""

    binding: Binding | None = None
    formula: Formula | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.binding and self.formula:
            raise InputError(f"{self.mention} has both a binding and a formula. Give one.")
        return self

    @property
    def is_unbound(self) -> bool:
        return self.binding is None and self.formula is None
