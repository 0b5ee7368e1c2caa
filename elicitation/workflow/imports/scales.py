"""The scale on which a table's questions are answered."""

import re
from dataclasses import dataclass

from elicitation.models import Question, Study
from elicitation.workflow.imports.importer import Choices, Option
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.scales import PRESET_NAMES
from riskengine.errors import InputError
from riskengine.formats.surveys import NumberScale, Scale, WordScale
from riskengine.formats.tables import AmbiguityError
from riskengine.formats.tables.problems import quoted
from riskengine.questions.points import PointsQuestion
from riskengine.questions.rating import MAX_SPAN

NUMBERS = "numbers"
_RANGE = re.compile(r"(-?[0-9]{1,6})\s*(?:-|–|\.\.|to)\s*(-?[0-9]{1,6})")


@dataclass(frozen=True)
class WholeNumbers(NumberScale):
    def __str__(self) -> str:
        return f"whole numbers from {self.low:g} to {self.high:g}"

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high and value == int(value)


@dataclass(frozen=True)
class ChosenScale:
    cells: Scale  # reads the table's cells
    labels: dict[int, str]  # by what `cells` makes of a cell
    format: Format  # of a new question

    def fits(self, question: Question) -> bool:
        return isinstance(question.spec, PointsQuestion) and question.spec.labels == list(self.labels.values())


def scale_options(study: Study, label: str) -> list[Option]:
    """The scale is never guessed from a table, where 1 to 5 could mean anything. The latest questions may settle it."""
    latest = study.rounds.order_by("-pk")[0].questions.values_list("scale__name", "definition__low", "definition__high")
    in_use = {(name, low, high) for name, low, high in latest if name or low is not None}
    name, low, high = next(iter(in_use)) if len(in_use) == 1 else ("", None, None)
    scales = {"": "Choose…", NUMBERS: "Numbers in a range"}
    for scale in study.scales.all():
        scales[scale.name] = f"{scale.name}: {scale.terms[0]['label']} to {scale.terms[-1]['label']}"
    options = [
        Option("scale", label, scales, name or ("" if low is None else NUMBERS), "Add your own terms under Scales."),
        Option("range", "Range", default="1 to 9" if low is None else f"{low} to {high}", needs=("scale", NUMBERS)),
    ]
    if Study.Part.PROBABILITIES in study.parts:
        help_text = "What a new question's likelihood refers to, such as “at this site, in ten years”. May be empty."
        options.append(Option("exposure", "Exposure", help=help_text))
    return options


def scale_choices(study: Study, scale: str) -> dict[str, str]:
    """The choices that stand for a scale's name, for its name in `castalia ratings`, or for a range such as 1-9."""
    if study.scales.filter(name=scale).exists():
        return {"scale": scale}
    if _RANGE.fullmatch(scale):
        return {"scale": NUMBERS, "range": scale}
    return {"scale": PRESET_NAMES.get(scale, scale)} if scale else {}


def chosen_scale(study: Study, choices: Choices) -> ChosenScale:
    if choices["scale"] == NUMBERS:
        low, high = _ends(choices["range"])
        labels = {number: str(number) for number in range(low, high + 1)}
        return ChosenScale(WholeNumbers(low, high), labels, Format("rating", {"low": low, "high": high}, in_grid=True))
    if not (scale := study.scales.filter(name=choices["scale"]).first()):
        names = [NUMBERS, *study.scales.values_list("name", flat=True)]
        raise AmbiguityError("Say which scale the questions are answered on.", "", "scale", names)
    cells = WordScale(*(tuple(term.get(part, "") for term in scale.terms) for part in ("label", "abbreviation")))
    question_format = Format("words", {"exposure": choices.get("exposure", "").strip()}, scale)
    return ChosenScale(cells, dict(enumerate(cells.labels)), question_format)


def _ends(text: str) -> tuple[int, int]:
    ends = _RANGE.fullmatch(text.strip().replace("−", "-"))
    if not (ends and 0 < int(ends[2]) - int(ends[1]) <= MAX_SPAN):
        cause = f"Write a rising range of at most {MAX_SPAN:,} steps, such as 1 to 9, not {quoted(text)}."
        raise InputError(cause, "range")
    return int(ends[1]), int(ends[2])
