"""From a model of external interference and the study's segments to its result."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from riskengine import damage
from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.estimates import Estimate, Unit
from riskengine.risk_models.base import Context
from riskengine.risk_models.bindings import PointBinding
from riskengine.risk_models.damage_model.cross_check import cross_check
from riskengine.risk_models.damage_model.hits import Factor, Hits, matching
from riskengine.risk_models.damage_model.own_records import fit
from riskengine.risk_models.damage_model.result import (
    OUTCOMES,
    Change,
    DamageModelResult,
    HitInput,
    OutOfRange,
    Profile,
    RecordsResult,
    SegmentColumns,
    Total,
    output_name,
    rounded,
)

if TYPE_CHECKING:
    from riskengine.formats.segments import Segments
    from riskengine.risk_models.damage_model.definition import DamageModel

UKOPA_HIT_RATE = "Goodfellow et al., IPC2012-90247: rural UK at average cover"
WORST = 10
STRETCHES = 400
NO_PIPES = (
    "The study has no table of segments with pipe data yet. Under Segments, give each its diameter, wall, grade, "
    "design factor or pressure, and Charpy energy."
)


@dataclass(frozen=True, eq=False)
class _Line:
    """The segments under one set of parameters."""

    parameters: damage.DamageModel
    given_hit: damage.HitProbabilities
    hits: Hits
    from_columns: Floats
    lengths: Floats | None

    @cached_property
    def chances(self) -> dict[str, Floats]:
        """Of each outcome, for each hit that the bound factors account for."""
        own = (self.given_hit.leak, self.given_hit.rupture, self.given_hit.total)
        return {outcome: chance * self.from_columns for outcome, chance in zip(OUTCOMES, own, strict=True)}

    @property
    def units(self) -> tuple[Unit, ...]:
        return ("per_km_year",) if self.lengths is None else ("per_km_year", "per_year")

    def per_km_year(self, outcome: str) -> Floats:
        return self.hits.per_km_year * self.chances[outcome]

    def weights(self, outcome: str, unit: Unit, position: int | None = None) -> Floats:
        lengths = np.ones(len(self.from_columns)) if self.lengths is None else self.lengths
        length = lengths.sum() if position is None else lengths[position]
        per_year = self.hits.by_group(self.chances[outcome] * lengths, position)
        return per_year if unit == "per_year" else per_year / length


def evaluate(model: "DamageModel", context: Context) -> DamageModelResult:
    stated, records = model.parameters(), None
    warnings: list[str] = []
    if model.records:
        records, warnings = fit(model.records, stated, seed=model.monte_carlo.seed, is_detailed=context.is_detailed)
    is_adopted = bool(records and records.is_adopted)
    if context.study.segments is None or context.segments.lacks_all_pipe_data:
        if not records:
            raise InputError(NO_PIPES)
        warnings.insert(0, f"There is a fit, but there are no frequencies. {NO_PIPES}")
        used = records.new if is_adopted else stated
        return DamageModelResult(key=model.key, name=model.name, parameters=used, records=records, warnings=warnings)

    segments = context.segments
    pipes, columns, lengths = segments.pipes(), segments.modifiers(), segments.lengths_km()
    from_columns = np.prod([np.ones(len(pipes)), *(np.asarray(each.factor) for each in columns)], axis=0)
    modifiers = [
        Factor.bound(each.label, each.factor, "other", matching(segments, each.where), context)
        for each in model.modifiers
    ]

    def line_with(parameters: damage.DamageModel, source: str) -> _Line:
        binding = model.hit_rate or PointBinding(value=parameters.hit_rate, unit="per_km_year", citation=source)
        rate = Factor.bound("Hit rate", binding, "per_km_year", matching(segments, None), context)
        with segments.located():
            given_hit = damage.hit_probabilities(pipes, parameters)
        hits = Hits([rate, *modifiers], model.monte_carlo.seed)
        with np.errstate(over="ignore"):
            if not np.all(hits.per_km_year * from_columns < 1e6):
                raise InputError("The hit rate and its modifiers give over a million hits per km·year. Check them.")
        return _Line(replace(parameters, hit_rate=rate.quantity.value), given_hit, hits, from_columns, lengths)

    line = old = line_with(stated, UKOPA_HIT_RATE)
    new = None
    if records:
        new = line_with(records.new, "The damage records" if records.hit_rate else UKOPA_HIT_RATE)
        records = records.model_copy(
            update={"old": old.parameters, "new": new.parameters, "changes": _changes(old, new)}
        )
        line = new if is_adopted else old

    singled_out = _positions(model.singled_out, segments)
    outputs, totals = _totals(line, singled_out)
    out_of_range = pipes.range_warnings()
    warnings = [
        *(each.naming(pipes.ids) for each in out_of_range),
        *_cautions(model, segments, line, columns, records),
        *warnings,
    ]
    details: dict[str, Any] = {}
    if context.is_detailed:
        ranked = np.argsort(-line.per_km_year("rupture"), kind="stable")
        details = {
            "segments": _columns(segments, line, _ratios(old, new) if new else None),
            "worst": ranked[:WORST].tolist(),
            "profile": _profile(segments, line),
            "influences": line.hits.influences(line.weights("failure", "per_km_year")),
            "out_of_range": [
                OutOfRange(quantity=each.quantity, message=each.message, positions=each.positions.tolist())
                for each in out_of_range
            ],
        }
        if model.monte_carlo.pipes:
            order = np.concatenate([np.array(list(singled_out.values()), dtype=np.intp), ranked])
            details["monte_carlo"], doubts = cross_check(
                model.monte_carlo, pipes, line.parameters, line.given_hit, order
            )
            warnings += doubts
    return DamageModelResult(
        key=model.key,
        name=model.name,
        outputs=outputs,
        warnings=warnings,
        parameters=line.parameters,
        length_km=None if lengths is None else lengths.sum(),
        inputs=_inputs(model, line, columns),
        totals=totals,
        records=records,
        **details,
    )


def _positions(ids: list[str], segments: "Segments") -> dict[str, int]:
    wanted = set(ids)
    found = {each: at for at, each in enumerate(segments.ids) if each in wanted}
    if missing := wanted - found.keys():
        raise InputError(f"The segment “{min(missing)}” is singled out, but the table has no such id.")
    return {each: found[each] for each in ids}


def _totals(line: _Line, singled_out: dict[str, int]) -> tuple[dict[str, Estimate], list[Total]]:
    outputs, totals = {}, []
    for segment, position in [(None, None), *singled_out.items()]:
        exposure = "on the whole line" if segment is None else f"on segment {segment}"
        for unit in line.units:
            for outcome in OUTCOMES:
                name = output_name(outcome, unit, segment)
                outputs[name], figure = line.hits.total(line.weights(outcome, unit, position), unit, exposure)
                totals.append(Total(output=name, segment=segment, outcome=outcome, unit=unit, figure=figure))
    return outputs, totals


def _changes(old: _Line, new: _Line) -> list[Change]:
    changes = []
    for unit in old.units:
        for outcome in OUTCOMES:
            before, after = (line.hits.mean(line.weights(outcome, unit)) for line in (old, new))
            ratio = after / before if before > 1e-300 else None
            changes.append(Change(outcome=outcome, unit=unit, old=before, new=after, ratio=ratio))
    return changes


def _ratios(old: _Line, new: _Line) -> list[float | None]:
    before, after = old.per_km_year("failure"), new.per_km_year("failure")
    is_known = before > 1e-300
    ratios = rounded(np.divide(after, before, out=np.zeros_like(after), where=is_known))
    return [ratio if known else None for ratio, known in zip(ratios, is_known.tolist(), strict=True)]


def _inputs(model: "DamageModel", line: _Line, columns: list[damage.Modifier]) -> list[HitInput]:
    bound = [
        HitInput(label=each.label, binding=each.binding, segments=each.applies.sum(), figure=each.figure)
        for each in line.hits.factors
    ]
    tabled = [
        HitInput(
            label=f"{each.name.capitalize()}, from the table of segments",
            citation=model.columns_citation,
            segments=np.count_nonzero(np.asarray(each.factor) != 1),
        )
        for each in columns
    ]
    return bound + tabled


def _columns(segments: "Segments", line: _Line, ratios: list[float | None] | None) -> SegmentColumns:
    start, end = (each.round(6).tolist() for each in found) if (found := segments.positions_km()) else (None, None)
    return SegmentColumns(
        id=list(segments.ids),
        start_km=start,
        end_km=end,
        p_leak_given_hit=rounded(line.given_hit.leak),
        p_rupture_given_hit=rounded(line.given_hit.rupture),
        hits_per_km_year=rounded(line.hits.per_km_year * line.from_columns),
        leak_per_km_year=rounded(line.per_km_year("leak")),
        rupture_per_km_year=rounded(line.per_km_year("rupture")),
        new_over_old=ratios,
    )


def _profile(segments: "Segments", line: _Line) -> Profile:
    """Overlapping segments belong to several lines, so they too are drawn in the table's order."""
    count = len(segments.ids)
    positions = None if segments.overlaps() else segments.positions_km()
    start, end = positions or (np.arange(count) + 0.5, np.arange(count) + 1.5)
    order = np.argsort(start, kind="stable")
    firsts = np.arange(0, count, -(-count // STRETCHES))
    return Profile(
        is_in_km=positions is not None,
        is_merged=len(firsts) < count,
        start=start[order][firsts].tolist(),
        end=np.maximum.reduceat(end[order], firsts).tolist(),
        leak=rounded(np.maximum.reduceat(line.per_km_year("leak")[order], firsts)),
        rupture=rounded(np.maximum.reduceat(line.per_km_year("rupture")[order], firsts)),
    )


def _cautions(
    model: "DamageModel",
    segments: "Segments",
    line: _Line,
    columns: list[damage.Modifier],
    records: RecordsResult | None,
) -> list[str]:
    cautions = [f"No segment has this modifier: {each.label}." for each in line.hits.factors if not each.applies.any()]
    if line.lengths is None:
        cautions.append(
            "The segments have no lengths, so there are no totals per year, and the line's rate per km·year counts "
            "every segment alike."
        )
    if overlaps := segments.overlaps():
        cautions.append("Segments {} and {} overlap. The totals count both in full.".format(*overlaps[0]))
    if columns and not model.columns_citation.strip():
        cautions.append("The table of segments has factors on the hit rate, and the model gives no source for them.")
    for name in damage.MODIFIERS:
        own = [
            factor.applies
            for each, factor in zip(model.modifiers, line.hits.factors[1:], strict=True)
            if each.name == name
        ]
        own += [np.asarray(each.factor) != 1 for each in columns if each.name == name]
        if own and np.sum(own, axis=0).max() > 1:
            cautions.append(f"Some segments have more than one factor for {name}. They are multiplied together.")
    if records and records.is_adopted and records.hit_rate:
        if model.hit_rate:
            cautions.append("The hit rate is bound, so that of the damage records is shown but not used.")
        elif model.modifiers or columns:
            cautions.append(
                "The records' hit rate already reflects where those pipes lie and how they are protected. Check that "
                "the modifiers are relative to them, or an effect counts twice."
            )
    if line.hits.is_fuzzy and line.hits.is_random:
        cautions.append(
            "Some inputs are fuzzy and others are distributions. The ranges shown allow for both, but the outputs "
            "pass on only the distributions, with each fuzzy input at its central value."
        )
    return cautions
