"""`castalia damage`: leak and rupture frequency from external interference, for a table of segments."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from elicitation.cli.console import add_json_flag, print_json, print_table, printable, read_file
from elicitation.cli.table_options import add_table_options, table_options
from riskengine import damage
from riskengine.damage.model import CAVEAT
from riskengine.errors import InputError
from riskengine.formats.damage_records import read_damage_records
from riskengine.formats.segments import Segments, read_segments
from riskengine.formats.tables.limits import MAX_BYTES

Report = dict[str, Any]

_HEADINGS = {
    "id": "id",
    "p_leak_given_hit": "P(leak | hit)",
    "p_rupture_given_hit": "P(rupture | hit)",
    "leak_per_km_year": "leaks per km-year",
    "rupture_per_km_year": "ruptures per km-year",
    "fitted_over_unfitted": "fitted / unfitted",
    "simulated_leak": "simulated leak",
    "simulated_leak_error": "standard error",
    "simulated_rupture": "simulated rupture",
    "simulated_rupture_error": "standard error",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = CAVEAT
    parser.add_argument("segments", type=Path, metavar="SEGMENTS", help="a CSV, TSV, XLSX, XLS or ODS file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting, as in hit_rate=0.002, or a distribution, as in gouge_depth=SHAPE,SCALE",
    )
    parser.add_argument("--seed", type=int, default=0, help="for Monte Carlo and the tests of fit (default: 0)")
    add_json_flag(parser)
    fitting = parser.add_argument_group("using your own damage records")
    fitting.add_argument("--records", type=Path, metavar="FILE", help="fit the distributions to these records")
    fitting.add_argument("--exposure", type=float, metavar="KM_YEARS", help="of the records, to give the hit rate")
    fitting.add_argument("--fit", choices=damage.records.METHODS, default="maximum-likelihood")
    sampling = parser.add_argument_group("Monte Carlo")
    sampling.add_argument("--trials", type=int, metavar="N", help="simulate N hits on each pipe, beside the quadrature")
    sampling.add_argument(
        "--scatter",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a coefficient of variation for wall, diameter or yield_strength; or mean_yield_over_smys",
    )
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    _check_options(arguments)
    model = _changed(damage.DamageModel(), arguments.set, "--set")
    scatter = _changed(damage.Scatter(), arguments.scatter, "--scatter")
    with table_options(arguments) as options:
        content = read_file(arguments.segments, max_bytes=MAX_BYTES)
        segments = read_segments(content, name=str(arguments.segments), **options)
        pipes, modifiers = segments.pipes(), segments.modifiers()
    report: Report = {"model": CAVEAT, "notes": list(segments.notes)}
    extra: Report = {}
    with segments.located():
        if arguments.records:
            unfitted, model = model, _fit(arguments, model, report)
            extra["fitted_over_unfitted"] = damage.compare_models(pipes, unfitted, model).total_ratio
        result = damage.failure_frequencies(pipes, model, modifiers=modifiers)
    if arguments.trials is not None:
        sampled = damage.simulate(pipes, model, rng=arguments.seed, trials=arguments.trials, scatter=scatter)
        for name in ("leak", "leak_error", "rupture", "rupture_error"):
            extra[f"simulated_{name}"] = getattr(sampled, name).tolist()
        report["monte_carlo"] = {"trials": sampled.trials, "seed": arguments.seed, "scatter": asdict(scatter)}
        report["notes"] += sampled.warnings
    report |= {
        "settings": asdict(model),
        "modifiers": [{"name": each.name, "source": each.source} for each in modifiers],
        "segments": _rows(pipes, result, extra),
        "line": _line(segments, result, report["notes"]),
        "warnings": [each.naming(pipes.ids) for each in result.warnings],
    }
    (print_json if arguments.json else _print_report)(report)


def _check_options(arguments: argparse.Namespace) -> None:
    if arguments.scatter and arguments.trials is None:
        raise InputError("Scatter is simulated, so give --trials too.", "--scatter")
    if arguments.exposure is not None and not arguments.records:
        raise InputError("An exposure belongs to damage records, so give --records too.", "--exposure")
    if arguments.seed < 0:
        raise InputError("The seed must not be negative.", "--seed")


def _changed(settings: Any, pairs: Sequence[str], option: str) -> Any:
    names, changes = [field.name for field in fields(settings)], {}
    for pair in pairs:
        name, _, text = (part.strip() for part in pair.partition("="))
        if name not in names:
            raise InputError(f"Write NAME=VALUE, with one of {', '.join(names)}.", f"{option} {pair}")
        try:
            changes[name] = type(getattr(settings, name))(*map(float, text.split(",")))
        except (TypeError, ValueError) as error:
            cause = "Give a number such as 0.5, or for a distribution a shape and a scale above zero, such as 0.7,1.2."
            raise InputError(cause, f"{option} {pair}") from error
    return replace(settings, **changes)


def _fit(arguments: argparse.Namespace, base: damage.DamageModel, report: Report) -> damage.DamageModel:
    file = read_damage_records(read_file(arguments.records, max_bytes=MAX_BYTES), name=str(arguments.records))
    try:
        result = damage.fit_records(file.records, rng=arguments.seed, exposure_km_years=arguments.exposure)
        model = result.model(arguments.fit, base)
    except InputError as error:
        raise InputError(error.cause, str(arguments.records)) from error
    fits = [(size, fit) for size, by_method in result.fits.items() for fit in by_method.values()]
    report["records"] = {
        "kept": result.kept,
        "removed": result.removed,
        "method": arguments.fit,
        "hit_rate": asdict(result.hit_rate) if result.hit_rate else None,
        "fits": [
            {"size": size, "method": fit.method, "count": fit.count, **asdict(fit.distribution)}
            | {"tests": [asdict(test) for test in fit.tests]}
            for size, fit in fits
        ],
    }
    about_fits = (f"{size}: {note}" for size, fit in fits for note in (*fit.warnings, *_skipped(fit)))
    report["notes"] += [*file.notes, *result.warnings, *dict.fromkeys(about_fits)]
    return model


def _skipped(fit: damage.WeibullFit) -> list[str]:
    return [f"No {test.name} test. {test.note}" for test in fit.tests if test.note]


def _rows(pipes: damage.Pipes, result: damage.Frequencies, extra: Report) -> list[Report]:
    arrays = {
        "p_leak_given_hit": result.given_hit.leak,
        "p_rupture_given_hit": result.given_hit.rupture,
        "leak_per_km_year": result.leak_per_km_year,
        "rupture_per_km_year": result.rupture_per_km_year,
        "hits_per_km_year": result.hits_per_km_year,
        "design_factor": pipes.design_factor,
        "critical_length_mm": result.given_hit.critical_length_mm,
    }
    columns = {"id": pipes.ids, **{key: values.tolist() for key, values in arrays.items()}, **extra}
    rows: list[Report] = [
        dict(zip(columns, values, strict=True), warnings=[]) for values in zip(*columns.values(), strict=True)
    ]
    for warning in result.warnings:
        for position in warning.positions.tolist():
            rows[position]["warnings"].append(warning.message)
    return rows


def _line(segments: Segments, result: damage.Frequencies, notes: list[str]) -> Report | None:
    """Lengths are optional here, so a fault in them costs only the total."""
    try:
        if (lengths := segments.lengths_km()) is None:
            return None
        leaks, ruptures = result.per_year(lengths)
    except InputError as error:
        notes.append(f"There is no total for the line. {error.place}: {error.cause}")
        return None
    if overlaps := segments.overlaps():
        notes.append("Segments {} and {} overlap. The total counts both in full.".format(*overlaps[0]))
    return {"length_km": float(lengths.sum()), "leaks_per_year": leaks, "ruptures_per_year": ruptures}


def _print_report(report: Report) -> None:
    keys = [key for key in _HEADINGS if key in report["segments"][0]]
    print_table([_HEADINGS[key] for key in keys], ([row[key] for key in keys] for row in report["segments"]))
    lines = ["", f"Hit rate before modifiers: {report['settings']['hit_rate']:.3g} per km-year."]
    lines += [f"Modifier for {each['name']}: {each['source']}." for each in report["modifiers"]]
    if line := report["line"]:
        lines.append(
            "On all {length_km:g} km: {leaks_per_year:.3g} leaks and {ruptures_per_year:.3g} ruptures a year.".format(
                **line
            )
        )
    if records := report.get("records"):
        _print_fits(records["fits"])
        removed = ", ".join(f"{reason} {count:,}" for reason, count in records["removed"].items())
        lines.append(f"Records kept: {records['kept']:,}. Removed: {removed}. The table uses {records['method']}.")
    print("\n".join(map(printable, [*lines, *report["warnings"], *report["notes"], report["model"]])))


def _print_fits(fits: list[Report]) -> None:
    if fits:
        print()
        keys = ["size", "method", "count", "shape", "scale"]
        rows = ([*(fit[key] for key in keys), *(test["p"] for test in fit["tests"])] for fit in fits)
        print_table([*keys, *(f"p, {test['name']}" for test in fits[0]["tests"])], rows)
