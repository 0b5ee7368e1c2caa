"""A study in mid-course, and the words for saying who may use a route."""

from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from pkgutil import iter_modules
from types import SimpleNamespace

from django.urls import reverse

from elicitation.models import Study
from elicitation.workflow.answers import Content
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import update_study
from tests.routes import tables
from tests.support.studies import ask, play, seat, words

TABLES = [module.name for module in iter_modules(tables.__path__)]


class Access(Enum):
    PUBLIC = auto()
    LINK = auto()  # whoever holds an expert's link
    USER = auto()  # anyone signed in
    OWNER = auto()  # the account that the object belongs to, here the facilitator's
    ADMINISTRATOR = auto()
    MEMBER = auto()  # analysts read; facilitators also write
    FACILITATOR = auto()


@dataclass(frozen=True)
class Route:
    name: str
    access: Access
    args: tuple = ()

    @property
    def url(self):
        return reverse(self.name, args=self.args)


def build_world(study, owner, *, size=3):
    """Round 1 is closed and analysed, and round 2 open. `size` experts answer `size` questions of each kind."""
    update_study(study=study, actor=owner, parts=list(Study.Part.values))
    experts = seat(study, size, group="Engineers")
    in_words, rated = [f"W{n + 1}" for n in range(size)], [f"R{n + 1}" for n in range(size)]
    ask(study, *in_words, question_format=words(study, exposure="in ten years"))
    ask(study, *rated)
    column = [Content(2 + n % 4, f"Reason {n}") for n in range(size)]
    analysis = play(study, experts, **dict.fromkeys(in_words + rated, column))
    closed, current = study.rounds.get(), start_next_round(study=study, actor=owner)
    open_round(round_=current, actor=owner, with_feedback=True)
    return SimpleNamespace(study=study, owner=owner, experts=experts, closed=closed, open=current, analysis=analysis)


def routes_of(table, world):
    return import_module(f"{tables.__name__}.{table}").routes(world)
