"""What an expert's typed quantiles mean. The stored answer, the drawing and the sentence all come from here."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from elicitation.web.question_kinds.quantiles import wording
from elicitation.web.question_kinds.quantiles.sketches import own_distribution
from riskengine.errors import InputError
from riskengine.formats.typed_numbers import AmbiguousNumberError, parse_number
from riskengine.questions.quantiles import QuantilesQuestion


class Reading:
    """Inputs are named p0, p1 and so on, from the lowest percentile up."""

    def __init__(self, spec: QuantilesQuestion, fields: Mapping[str, str]) -> None:
        self.spec = spec
        self._count = len(spec.percentiles)
        self._texts = [fields.get(f"p{at}", "").strip() for at in range(self._count)]
        self._prompts = [
            wording.prompt(percentile, is_extreme=at in {0, self._count - 1})
            for at, percentile in enumerate(spec.percentiles)
        ]
        self._given: dict[int, float] = {}
        self._faults: dict[int, str] = {}
        self.choices: list[dict[str, str]] = []  # the meanings of an ambiguous entry
        for at, text in enumerate(self._texts):
            if text:
                self._read(at, text)
        if not self._faults:
            self._check_order()

    @property
    def problem(self) -> str:
        return " ".join(dict.fromkeys(self._faults.values()))

    @property
    def faulty(self) -> list[str]:
        return [f"p{at}" for at in self._faults]

    @property
    def is_complete(self) -> bool:
        return len(self._given) == self._count and not self._faults

    def value(self) -> list[float] | None:
        """The answer, None if nothing is typed, or an InputError that says what keeps it from being one."""
        if self._faults:
            raise InputError(self.problem)
        if self._given and not self.is_complete:
            raise InputError(_("Your answer counts once all %(count)d boxes are filled.") % {"count": self._count})
        return [self._given[at] for at in range(self._count)] if self._given else None

    @property
    def boxes(self) -> list[dict[str, Any]]:
        """From the extremes inwards: a middle value given first would anchor them, and narrow the range."""
        order = sorted(range(self._count), key=lambda at: (min(at, self._count - 1 - at), at))
        return [
            {
                "name": f"p{at}",
                "label": self._prompts[at][0],
                "meaning": self._prompts[at][1],
                "text": self._texts[at],
                "is_faulty": at in self._faults,
            }
            for at in order
        ]

    @property
    def sketch(self) -> dict[str, Any]:
        return own_distribution(self.spec, self._given) if len(self._given) > 1 and not self._faults else {}

    @property
    def sentence(self) -> str:
        if self._faults or not self._given.keys() >= {0, self._count - 1}:
            return ""
        places = range(self._count) if self.is_complete else [0, self._count - 1]
        percentiles, values = [self.spec.percentiles[at] for at in places], [self._given[at] for at in places]
        return wording.read_back(percentiles, values, self.spec.unit_name)

    @property
    def has_ties(self) -> bool:
        return not self._faults and len(set(self._given.values())) < len(self._given)

    @property
    def limits(self) -> str:
        item = self.spec.item()
        bounds = {name: wording.plain(bound or 0) for name, bound in (("low", item.lower), ("high", item.upper))}
        if self.spec.is_log and not (item.lower or 0) > 0:
            return _("Above 0.") if item.upper is None else _("Above 0, and at most %(high)s.") % bounds
        if item.lower is None:
            return "" if item.upper is None else _("At most %(high)s.") % bounds
        return (_("At least %(low)s.") if item.upper is None else _("From %(low)s to %(high)s.")) % bounds

    @property
    def needs_only_digits(self) -> bool:
        """Whether a phone's number pad will do. It has no minus sign, and no letters for 1e-3 or 1 in 760."""
        lower = self.spec.item().lower
        return self.spec.unit == "other" and not self.spec.is_log and lower is not None and lower >= 0

    def _read(self, at: int, text: str) -> None:
        label, unit = self._prompts[at][0], self.spec.unit_name
        try:
            value = parse_number(text, unit=unit)
        except AmbiguousNumberError as error:
            entries = [wording.entry(reading, unit) for reading in error.readings]
            if not self.choices:
                self.choices = [{"name": f"p{at}", "text": each} for each in entries]
            message = _("%(label)s: “%(text)s” could mean %(readings)s. Please choose one, or type it as shown.")
            self._faults[at] = message % {"label": label, "text": text, "readings": _(" or ").join(entries)}
        except InputError as error:
            self._faults[at] = f"{label}: {error.cause}"
        else:
            if fault := self.spec.item().fault_in([value]):
                self._faults[at] = f"{label}: {fault}"
            else:
                self._given[at] = value

    def _check_order(self) -> None:
        for lower, higher in pairwise(sorted(self._given)):
            if self._given[lower] > self._given[higher]:
                message = _(
                    "These are out of order: “%(lower)s” is %(low)s, which is more than “%(higher)s”, %(high)s. "
                    "A higher percentage needs a higher value. What you typed is kept, and counts once it is in order."
                )
                low, high = wording.as_typed([self._given[lower], self._given[higher]])
                labels = {"lower": self._prompts[lower][0], "higher": self._prompts[higher][0]}
                self._faults[lower] = self._faults[higher] = message % (labels | {"low": low, "high": high})
                return
