"""Telling a column of ratings from comments and background, by what it holds."""

import re
from collections import Counter

from riskengine.formats.surveys.headings import Heading
from riskengine.formats.surveys.mapping import UNKNOWN, Meaning, Role
from riskengine.formats.surveys.mixing import OTHER_SCALE, holds_ratings
from riskengine.formats.surveys.scales import Scale
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.numbers import readings

_COMMENT = re.compile(
    r"^\W*(any |other |further |additional |general |your )*(comment|remark|note|rationale|justification)s?\b"
    r"|(\b|_)(comments?|remarks|notes|rationale)\W*\d*$|please (specify|explain)",
    re.IGNORECASE,
)
# These never head a rating, though their numbers may happen to lie on the scale.
_BACKGROUND = re.compile(
    r"id|no|nr|#|index|number|row|unnamed\d+|date|gender|sex|(stakeholder)?group|years|\w*inyears|\w*experience\w*years|"
    r"(howmany|numberof)?years\w*(experience|practi[cs]|service|work|field|industry|role|qualif)\w*|"
    r"total(score)?|sum|mean|average|median|consent"
)
# These may: age is a cause of failure as well as a fact about an expert.
_PERHAPS_BACKGROUND = re.compile(
    r"age|experience|country|region|role|profession|position|jobtitle|title|organi[sz]ation|company|affiliation|"
    r"department|discipline|education|sector|stakeholder|score|phone"
)
_SHORT_ANSWER = 30
NO_ANSWERS = "holds no answers on the scale"


class Contents:
    """The cells of one column, counted, and how they stand to the scale."""

    def __init__(self, cells: Counter[str], meanings: dict[str, Meaning], scale: Scale) -> None:
        self.cells = cells
        self.strays = [cell for cell in cells if meanings[cell] == UNKNOWN]
        self.off_scale = sum(cells[cell] for cell in self.strays)
        answers = [cell for cell in cells if meanings[cell] not in (UNKNOWN, None)]
        self.on_scale = sum(cells[cell] for cell in answers)
        self.named = [cell for cell in answers if scale.is_named(cell)]

    @property
    def is_mostly_on_scale(self) -> bool:
        return self.on_scale > self.off_scale

    @property
    def is_plainly_ratings(self) -> bool:
        """Whether it spells out terms, which outweighs a heading such as "Weight" or "Age"."""
        return self.is_mostly_on_scale and any(len(cell) > 2 for cell in self.named)

    def role(self, heading: Heading, *, among_words: bool, amid_ratings: bool) -> tuple[Role, str]:
        """The column's role and the reason.

        `among_words`: other columns give their answers in words. `amid_ratings`: both neighbours hold ratings.
        """
        key = fold(heading.label)
        if not self.cells:
            return Role.IGNORED, "is empty"
        is_all_ratings = self.on_scale > 1 and not self.off_scale
        if (heading.is_free_text or _COMMENT.search(heading.label)) and not is_all_ratings:
            return Role.COMMENT, "holds comments"
        is_background = _BACKGROUND.fullmatch(key) or (self.off_scale and _PERHAPS_BACKGROUND.fullmatch(key))
        if is_background and not self.is_plainly_ratings:
            return Role.IGNORED, "describes the respondent or the row"
        if self._is_ratings(among_words, amid_ratings):
            return Role.QUESTION, ""
        if not _PERHAPS_BACKGROUND.fullmatch(key) and holds_ratings(self.cells):
            return Role.IGNORED, OTHER_SCALE
        total = self.on_scale + self.off_scale
        reason = f"has only {self.on_scale} of {total} cells on the scale" if self.on_scale else NO_ANSWERS
        is_text = any(readings(cell) == (None, None) and any(map(str.isalpha, cell)) for cell in self.strays)
        return Role.COMMENT if is_text else Role.IGNORED, reason

    def _is_ratings(self, among_words: bool, amid_ratings: bool) -> bool:
        """Stray cells in a column of ratings are reported, so in doubt it is better to say yes."""
        if not self.on_scale:
            return False
        if among_words and not self.named:
            return not self.off_scale
        spelt_out = any(len(cell) > 2 for cell in self.named)
        are_short = all(len(cell) <= _SHORT_ANSWER for cell in self.strays)
        return self.is_mostly_on_scale or (are_short and (spelt_out or amid_ratings or self.on_scale == self.off_scale))
