"""Failure frequencies of segments by mechanism, with each segment's total and rank."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StringConstraints, model_validator

from riskengine import classical
from riskengine.documents import Document, refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Distribution, Estimate, Fuzzy, Point, Unit
from riskengine.formats.tables import Problems
from riskengine.maintenance import SegmentTotal, total_frequencies
from riskengine.maintenance.frequencies import as_frequency
from riskengine.maintenance.optimum import check_positive
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding, Quantity
from riskengine.texts import listed

MAX_SEGMENTS, MAX_MECHANISMS = 100, 12
IF_DEPENDENT, IF_INDEPENDENT = "total if dependent", "total if independent"
PERCENTILES = (0.05, 0.5, 0.95)
# Totals are tabulated here for other models: closely in the tails, where a frequency changes fastest.
_TAIL = np.geomspace(1e-4, 0.05, 24)[:-1]
LEVELS = np.concatenate([_TAIL, np.linspace(0.05, 0.95, 91), 1 - _TAIL[::-1]]).round(10).tolist()

Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
Percentiles = Annotated[list[float], Field(description="The 5th, 50th and 95th percentiles, per km·year.")]


class MechanismFrequency(Document):
    mechanism: str
    quantiles: Percentiles
    mean: float
    share_of_medians: float | None = Field(description="Null if the segment's total is zero.")
    share_of_mean: float | None


class SegmentFrequency(Document):
    segment: str
    length_km: float | None
    added: Percentiles
    independent: Percentiles
    mean: float
    failures_per_year: float | None = Field(description="The mean times the length.")
    rank_added: int
    rank_independent: int
    mechanisms: list[MechanismFrequency]


class FrequenciesResult(ModelResult):
    kind: Literal["frequencies"] = "frequencies"
    failures: str
    segments: list[SegmentFrequency]


class Frequencies(RiskModel):
    kind: Literal["frequencies"] = "frequencies"
    failures: Label = Field("failures", description="What is counted, in the plural, such as “ruptures”.")
    segments: list[Label] = Field([], max_length=MAX_SEGMENTS, description="Ids in the study's table of segments.")
    mechanisms: list[Label] = Field([], max_length=MAX_MECHANISMS)
    inputs: dict[str, dict[str, Binding]] = Field({}, description="The frequencies, by segment and then mechanism.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats(self.segments, "segment")
        refuse_repeats(self.mechanisms, "mechanism")
        refuse_repeats(self._output_names(), "output")
        for segment, row in self.inputs.items():
            if segment not in self.segments:
                raise InputError(f"“{segment}” is not one of the model's segments.", "inputs")
            if unknown := row.keys() - set(self.mechanisms):
                raise InputError(f"“{min(unknown)}” is not one of the model's mechanisms.", "inputs")
        return self

    def cells(self) -> list[tuple[str, str]]:
        return [(segment, mechanism) for segment in self.segments for mechanism in self.mechanisms]

    def input(self, segment: str, mechanism: str) -> Binding | None:
        return self.inputs.get(segment, {}).get(mechanism)

    def bindings(self) -> list[Binding]:
        return [binding for cell in self.cells() if (binding := self.input(*cell))]

    def outputs(self) -> dict[str, Unit]:
        return dict.fromkeys(self._output_names(), "per_km_year")

    def evaluate(self, context: Context) -> FrequenciesResult:
        lengths = known_lengths(context)
        quantities = self._resolve(context, lengths)
        parts = {cell: as_distribution(quantity, output_name(*cell)) for cell, quantity in quantities.items()}
        totals = total_frequencies(
            {segment: {each: parts[segment, each] for each in self.mechanisms} for segment in self.segments},
            rng=0,
            probabilities=LEVELS,
            origins={cell: quantity.origin for cell, quantity in quantities.items()},
        )
        outputs = {}
        for total in totals:
            exposure = f"{self.failures} on segment {total.label}"
            own = {each: parts[total.label, each] for each in self.mechanisms}
            least, most = (math.fsum(part.values[end] for part in own.values()) for end in (0, -1))
            for name, values in ((IF_INDEPENDENT, total.independent), (IF_DEPENDENT, total.added)):
                points = np.clip([least, *values, most], least, most).tolist()
                outputs[output_name(total.label, name)] = _estimate(
                    [0, *LEVELS, 1], points, total.mean, least > 0, exposure
                )
            for name, part in own.items():
                outputs[output_name(total.label, name)] = _estimate(
                    part.probabilities, part.values, part.mean, part.scale == "log", exposure
                )
        warnings = fuzzy_warning([output_name(*cell) for cell, each in quantities.items() if is_fuzzy(each)])
        if lengths and (missing := [segment for segment in self.segments if segment not in lengths]):
            warnings.append(f"The table of segments gives no length for {listed(missing)}.")
        return FrequenciesResult(
            key=self.key,
            name=self.name,
            failures=self.failures,
            segments=[_summary(total, lengths.get(total.label)) for total in totals],
            outputs=outputs,
            warnings=warnings,
        )

    def _resolve(self, context: Context, lengths: dict[str, float]) -> dict[tuple[str, str], Quantity]:
        if not self.cells():
            raise InputError("List the model's segments and failure mechanisms.")
        if unbound := [output_name(*cell) for cell in self.cells() if self.input(*cell) is None]:
            raise InputError(
                f"No frequency is given for {listed(unbound)}. Ask the panel or state one; "
                "state 0 where a mechanism does not apply."
            )
        problems, quantities = Problems(), {}
        for segment, row in self.inputs.items():
            for mechanism, binding in row.items():
                try:
                    quantities[segment, mechanism] = per_km_year(binding, context, lengths.get(segment))
                except InputError as error:
                    problems.add(str(error), output_name(segment, mechanism))
        problems.raise_any()
        return {cell: quantities[cell] for cell in self.cells()}

    def _output_names(self) -> Iterator[str]:
        for segment in self.segments:
            for part in (IF_INDEPENDENT, IF_DEPENDENT, *self.mechanisms):
                yield output_name(segment, part)


def output_name(segment: str, part: str) -> str:
    return f"{segment}, {part}"


def known_lengths(context: Context) -> dict[str, float]:
    return context.segments.known_lengths_km() if context.study.segments else {}


def per_km_year(binding: Binding, context: Context, length_km: float | None) -> Quantity:
    """A rate per year is spread over the segment's length, unless the binding states another."""
    return binding.model_copy(update={"length_km": binding.length_km or length_km}).resolve(context, "per_km_year")


def as_distribution(quantity: Quantity, place: str) -> classical.Distribution:
    estimate = quantity.estimate
    if not isinstance(estimate, Distribution):
        return as_frequency(quantity.value, place)
    values = np.maximum.accumulate(quantity.convert(np.array(estimate.values))).tolist()
    # A tabulated distribution stops just short of 0 and 1.
    levels = (0, *estimate.levels[1:-1], 1)
    scale: Literal["log", "linear"] = "log" if estimate.is_log and values[0] > 0 else "linear"
    return as_frequency(classical.Distribution(tuple(values), levels, scale), place)


def is_fuzzy(quantity: Quantity) -> bool:
    return isinstance(quantity.estimate, Fuzzy)


def fuzzy_warning(places: Sequence[str]) -> list[str]:
    caution = "A fuzzy number has no percentiles, so it counts as its one crisp value and the ranges are too narrow"
    return [f"{caution}: {listed(places)}."] if places else []


def _estimate(levels: Sequence[float], values: Sequence[float], mean: float, is_log: bool, exposure: str) -> Estimate:
    if values[0] == values[-1]:
        return Point(unit="per_km_year", value=values[0], exposure=exposure)
    return Distribution(
        unit="per_km_year", value=mean, exposure=exposure, levels=list(levels), values=list(values), is_log=is_log
    )


def _summary(total: SegmentTotal, length_km: float | None) -> SegmentFrequency:
    def percentiles(values: Sequence[float]) -> list[float]:
        return [values[LEVELS.index(level)] for level in PERCENTILES]

    if length_km:
        check_positive(length_km, f"Length of {total.label}")
    return SegmentFrequency(
        segment=total.label,
        length_km=length_km,
        added=percentiles(total.added),
        independent=percentiles(total.independent),
        mean=total.mean,
        failures_per_year=total.mean * length_km if length_km else None,
        rank_added=total.rank_added,
        rank_independent=total.rank_independent,
        mechanisms=[
            MechanismFrequency(
                mechanism=each.label,
                quantiles=percentiles(each.quantiles),
                mean=each.mean,
                share_of_medians=each.share_of_medians,
                share_of_mean=each.share_of_mean,
            )
            for each in total.mechanisms
        ],
    )
