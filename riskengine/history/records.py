"""Incident records, filtered and counted by cause."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from riskengine.errors import InputError
from riskengine.history.rates import check_count
from riskengine.texts import plain


@dataclass(frozen=True, slots=True)
class Incident:
    """One report, or one row of a table of counts. A count of None means that there is no data for the cause."""

    cause: str
    count: int | None = 1
    year: int | None = None
    state: str = ""
    system: str = ""
    release: str = ""  # such as leak or rupture

    def __post_init__(self) -> None:
        if self.count is not None:
            check_count(self.count, self.cause)


@dataclass(frozen=True)
class Selection:
    counts: Mapping[str, int | None]  # most frequent first; a cause that the filters remove entirely counts 0
    left_out: Mapping[str, int]  # incidents, by the first filter that removed them
    warnings: tuple[str, ...]

    @property
    def total(self) -> int:
        return sum(count or 0 for count in self.counts.values())


def count_incidents(
    incidents: Sequence[Incident],
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    states: Collection[str] = (),
    systems: Collection[str] = (),
    releases: Collection[str] = (),
) -> Selection:
    """Count by cause. Years are inclusive and case is ignored; "GT (Gas Transmission)" answers to either part."""
    left_out: dict[str, int] = {}
    warnings: list[str] = []
    allowed: dict[str, Collection[object]] = {}
    if first_year is not None or last_year is not None:
        allowed["year"] = _years(incidents, first_year, last_year, warnings)
    for field, wanted in {"state": states, "system": systems, "release": releases}.items():
        if wanted:
            allowed[field] = _matching(incidents, field, [wanted] if isinstance(wanted, str) else wanted, warnings)
    kept = incidents
    for field, values in allowed.items():
        removed = [each for each in kept if getattr(each, field) not in values]
        kept = [each for each in kept if getattr(each, field) in values]
        left_out[field] = sum(each.count or 0 for each in removed)
        if blank := sum(each.count or 0 for each in removed if not getattr(each, field)):
            warnings.append(f"Incidents left out because they give no {field}: {blank:,}.")

    known = {each.cause: 0 for each in incidents if each.count is not None}
    for each in kept:
        if each.count is not None:
            known[each.cause] += each.count
    counts: dict[str, int | None] = dict(sorted(known.items(), key=lambda pair: (-pair[1], pair[0])))
    counts |= {each.cause: None for each in incidents if each.cause not in known}
    measured = {each.cause for each in kept if each.count is not None}
    for cause in dict.fromkeys(each.cause for each in kept if each.count is None):
        if cause in measured:
            warnings.append(f"Some rows for “{cause}” have no data, so its count may be too low.")
        else:
            counts[cause] = None
    return Selection(counts, left_out, tuple(warnings))


def merge_alike(incidents: Sequence[Incident]) -> list[Incident]:
    """One row, with their count, for all the incidents that no filter could tell apart."""
    counts: dict[Incident, int] = {}
    for each in incidents:
        alike = replace(each, count=None if each.count is None else 0)
        counts[alike] = counts.get(alike, 0) + (each.count or 0)
    return [each if each.count is None else replace(each, count=count) for each, count in counts.items()]


def map_causes(counts: Mapping[str, int | None], causes: Mapping[str, Collection[str]]) -> dict[str, int | None]:
    """Add up the causes listed for each question. If one of them has no data, neither has the question."""
    by_name = {plain(cause): count for cause, count in counts.items()}
    mapped: dict[str, int | None] = {}
    for question, names in causes.items():
        found = [by_name.get(name) for name in set(map(plain, [names] if isinstance(names, str) else names))]
        mapped[question] = sum(count or 0 for count in found) if found and None not in found else None
    return mapped


def _years(incidents: Sequence[Incident], first: int | None, last: int | None, warnings: list[str]) -> set[int]:
    years = {each.year for each in incidents if each.year is not None}
    if not years:
        raise InputError("The records give no year, so they cannot be filtered by it.")
    if first is not None and last is not None and first > last:
        raise InputError(f"The first year, {first}, is after the last, {last}.")
    span = f"The records run from {min(years)} to {max(years)}"
    first, last = min(years) if first is None else first, max(years) if last is None else last
    if first > max(years) or last < min(years):
        raise InputError(f"{span}, so there is no data for the years asked for.")
    if first < min(years) or last > max(years):
        warnings.append(f"{span}. Check that the exposure covers only the years that were recorded.")
    return {year for year in years if first <= year <= last}


def _matching(incidents: Sequence[Incident], field: str, wanted: Collection[str], warnings: list[str]) -> set[str]:
    present = sorted({getattr(each, field) for each in incidents} - {""})
    if not present:
        raise InputError(f"The records give no {field}, so they cannot be filtered by it.")
    spellings = {value: {plain(part) for part in (value, *value.rstrip(")").split("("))} for value in present}
    matched: set[str] = set()
    for name in wanted:
        found = {value for value in present if plain(name) in spellings[value]}
        if not found:
            warnings.append(f"No record has the {field} “{name}”.")
        matched |= found
    if not matched:
        raise InputError(f"No record has the {field} {' or '.join(wanted)}. They have {', '.join(present[:60])}.")
    return matched
