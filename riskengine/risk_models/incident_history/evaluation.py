"""From incident records to shares and rates, and to their comparison with the panel."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from riskengine import history
from riskengine.errors import InputError
from riskengine.estimates import UNIT_NAMES, Distribution, Estimate, Fuzzy, Unit
from riskengine.risk_models.base import Context
from riskengine.risk_models.bindings import IncidentsBinding, Quantity, QuestionBinding
from riskengine.risk_models.incident_history.result import (
    Beside,
    Comparison,
    IncidentHistoryResult,
    Interval,
    SharesBeside,
    Update,
    rate_name,
    update_name,
)
from riskengine.texts import listed, plain

if TYPE_CHECKING:
    from riskengine.risk_models.incident_history.definition import CauseMapping, IncidentHistory

# The unit in which each kind of estimate can meet records. A possibility passes through Onisawa's function.
COMPARED_AS: dict[Unit, Unit] = {
    "probability": "probability",
    "possibility": "probability",
    "per_year": "per_year",
    "per_km_year": "per_km_year",
}
_SCORES = np.linspace(-5, 5, 201)  # the normal scores at which an output is tabulated


def evaluate(model: "IncidentHistory", context: Context) -> IncidentHistoryResult:
    selection, exposure = model.select(), model.exposure_in_unit
    if all(count is None for count in selection.counts.values()):
        raise InputError("No cause has any data.")
    warnings = list(selection.warnings)
    if missing := [cause for cause, count in selection.counts.items() if count is None]:
        warnings.append(f"There is no data for {listed(missing, 5)}. That is not the same as no incidents.")
    outputs: dict[str, Estimate] = {}
    if exposure:
        for cause, count in [(None, selection.total), *selection.counts.items()]:
            if count is not None:
                outputs[rate_name(cause)] = _observed(model, count, exposure, context)

    counts = history.map_causes(selection.counts, {each.question: each.causes for each in model.mappings})
    comparisons, quantities = [], {}
    for mapping in model.mappings:
        key, beside, update, problem = mapping.question, None, None, ""
        try:
            quantities[key] = _panel(model, key, context)
            rate = _rate(model, counts[key])
            beside = _beside(model, *quantities[key], rate)
            if mapping.update:
                outputs[update_name(key)], update, doubts = _updated(model, key, rate, context)
                warnings += [f"Question {key}: {doubt}" for doubt in doubts]
        except InputError as error:
            problem = str(error)
            if mapping.update:
                warnings.append(f"Question {key} was not updated. {problem}")
        comparisons.append(
            Comparison(
                question=key,
                text=context.evidence[key].question.text if key in context.evidence else "",
                exposure=quantities[key][0].exposure if key in quantities else "",
                causes=mapping.causes,
                count=counts[key],
                beside=beside,
                update=update,
                problem=problem,
            )
        )
    shares = _shares(model, quantities, counts, warnings)
    return IncidentHistoryResult(
        key=model.key,
        name=model.name,
        outputs=outputs,
        warnings=warnings + _mapping_cautions(model.mappings, selection),
        citation=model.citation,
        notes=model.notes,
        filters=model.filters,
        left_out=dict(selection.left_out),
        total=selection.total,
        unit=model.unit,
        exposure=exposure,
        confidence=model.confidence,
        length_km=model.length_km,
        years=model.years,
        rate=_rate(model, selection.total) if exposure else None,
        causes=list(history.summarise(selection.counts, exposure=exposure, confidence=model.confidence)),
        comparisons=comparisons,
        shares=shares,
    )


def _rate(model: "IncidentHistory", count: int | None) -> history.Rate:
    if count is None:
        raise InputError("The records have no data for one of its causes.")
    if not (exposure := model.exposure_in_unit):
        raise InputError("Without an exposure the records give no rate, so only shares can be compared.")
    return history.poisson_rate(count, exposure, confidence=model.confidence)


def _observed(model: "IncidentHistory", count: int, exposure: float, context: Context) -> Distribution:
    """The same as an input bound to this count, in fewer points: there is one for every cause."""
    if count > 10**9:
        raise InputError(f"{count:,} incidents are too many to be a count. Check the column of counts.")
    whole = IncidentsBinding(count=count, exposure=exposure, unit=model.unit).estimate(context)
    return _tabulated(whole.quantiles, whole.value, model.unit, "on the pipelines that the records cover")


def _tabulated(quantiles: history.bayes.QuantileFunction, mean: float, unit: Unit, exposure: str) -> Distribution:
    from scipy.special import ndtr

    levels = ndtr(_SCORES)
    values = np.asarray(quantiles(levels), dtype=float).tolist()
    return Distribution(
        unit=unit, value=mean, exposure=exposure, levels=levels.tolist(), values=values, is_log=values[0] > 0
    )


def _panel(model: "IncidentHistory", key: str, context: Context) -> tuple[Quantity, Unit]:
    own = context.estimate(key).unit
    if own not in COMPARED_AS:
        raise InputError(f"Its estimate is “{UNIT_NAMES[own]}”, which cannot be set beside a count of incidents.")
    return QuestionBinding(key=key).resolve(context, COMPARED_AS[own]), COMPARED_AS[own]


def _interval(quantity: Quantity) -> Interval:
    low = high = None
    if isinstance(quantity.estimate, Distribution):
        low, high = quantity.quantiles([0.05, 0.95])
    elif isinstance(quantity.estimate, Fuzzy):
        low, high = np.ravel(quantity.cuts([0]))
    return Interval(value=quantity.value, low=low, high=high)


def _beside(model: "IncidentHistory", panel: Quantity, unit: Unit, rate: history.Rate) -> Beside:
    """The records are turned into the question's unit, so that the panel's figure stays as the panel gave it."""
    converter = QuestionBinding(key="records", length_km=model.length_km, years=model.years)
    convert, _ = converter.conversion(model.unit, unit)
    value, low, high = convert(np.array([rate.estimate or 0, rate.lower, rate.upper])).tolist()
    stated = _interval(panel)
    ends = [each for each in (stated.low, stated.value, stated.high) if each is not None]
    return Beside(
        unit=unit,
        panel=stated,
        records=Interval(value=value if rate.count else None, low=low, high=high),
        verdict="higher" if min(ends) > high else "lower" if max(ends) < low else "overlap",
    )


def _updated(
    model: "IncidentHistory", key: str, rate: history.Rate, context: Context
) -> tuple[Distribution, Update, tuple[str, ...]]:
    estimate = context.estimate(key)
    if not (isinstance(estimate, Distribution) and estimate.unit in {"per_year", "per_km_year"}):
        raise InputError("Bayes' rule needs a frequency that the panel gave as quantiles.")
    prior = QuestionBinding(key=key, length_km=model.length_km).resolve(context, model.unit)
    posterior = history.update_frequency(prior.quantiles, rate.count, rate.exposure)
    low, high = posterior.quantile([0.05, 0.95])
    return (
        _tabulated(posterior.quantile, posterior.mean, model.unit, estimate.exposure),
        Update(prior=_interval(prior), posterior=Interval(value=posterior.mean, low=low, high=high)),
        posterior.warnings,
    )


def _shares(
    model: "IncidentHistory",
    quantities: dict[str, tuple[Quantity, Unit]],
    counts: dict[str, int | None],
    warnings: list[str],
) -> list[SharesBeside]:
    by_unit: dict[Unit, dict[str, Quantity]] = defaultdict(dict)
    for key, (quantity, unit) in quantities.items():
        if counts[key] is not None:
            by_unit[unit][key] = quantity
    shares = []
    for unit, own in by_unit.items():
        if len(own) < 2:
            continue
        try:
            panel = {key: each.value for key, each in own.items()}
            rows = history.compare_shares(panel, counts, confidence=model.confidence)
        except InputError as error:
            warnings.append(f"The shares of {listed(list(own), 5)} cannot be compared. {error}")
            continue
        shares.append(SharesBeside(unit=unit, rows=list(rows)))
        if len(exposures := list(dict.fromkeys(each.exposure for each in own.values() if each.exposure))) > 1:
            warnings.append(
                f"The questions state different exposures ({listed(exposures, 5)}). Their shares can be compared only "
                "if these cover the same line and time."
            )
    return shares


def _mapping_cautions(mappings: list["CauseMapping"], selection: history.Selection) -> list[str]:
    known = {plain(cause) for cause in selection.counts}
    mapped = [(plain(cause), cause) for each in mappings for cause in dict.fromkeys(each.causes)]
    cautions = []
    if unknown := [cause for plain, cause in mapped if plain not in known]:
        cautions.append(f"The records do not list {listed(unknown, 5)}, which counts as no data, not as zero.")
    if len(dict(mapped)) < len(mapped):
        cautions.append("A cause is mapped to more than one question, so the shares count its incidents twice.")
    return cautions
