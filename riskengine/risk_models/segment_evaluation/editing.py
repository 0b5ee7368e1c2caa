"""Changes to a hierarchy that reach beyond the part changed: the chain of rule bases, and the 100 points."""

from collections.abc import Mapping, Sequence

from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.risk_models.segment_evaluation.model import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.parts import Indicator, RuleBase
from riskengine.synthetic.model import FULL_SCORE
from riskengine.synthetic.rules import DEFAULT_GRID, Grid


def revised(model: SegmentEvaluation, **fields: object) -> SegmentEvaluation:
    """A copy with other fields, checked as a whole."""
    with located():
        return SegmentEvaluation.model_validate(dict(model) | fields)


def default_grid(*, rows_protect: bool, columns_protect: bool) -> list[list[int | None]]:
    """Rules under which worse input never lowers risk, whichever way each input runs."""
    return _mirrored(DEFAULT_GRID, rows=rows_protect, columns=not columns_protect)


def with_indicator(model: SegmentEvaluation, indicator: Indicator) -> SegmentEvaluation:
    """Replace the indicator that has this key. A new one joins the end of the chain, through a new rule base."""
    if any(each.key == indicator.key for each in model.indicators):
        indicators = [indicator if each.key == indicator.key else each for each in model.indicators]
        return _rebuilt(model, indicators, model.rule_bases, {})
    taken = {each.key for each in model.rule_bases} | {each.key for each in model.indicators} | {indicator.key}
    joining = RuleBase(
        key=free_key(f"with_{indicator.key}", taken),
        label=f"Risk with {indicator.label}"[:100],
        rows=model.rule_bases[-1].key,
        columns=indicator.key,
        grid=default_grid(rows_protect=False, columns_protect=indicator.protective),
    )
    return revised(model, indicators=[*model.indicators, indicator], rule_bases=[*model.rule_bases, joining])


def without_indicator(model: SegmentEvaluation, key: str) -> SegmentEvaluation:
    """Remove an indicator. A rule base that it fed goes too, and that base's other input takes its place."""
    gone: dict[str, str | None] = {key: None}
    kept = []
    for base in model.rule_bases:
        inputs = {gone.get(each, each) for each in (base.rows, base.columns)} - {None}
        if len(inputs) == 2:
            kept.append(base)
        else:
            gone[base.key] = inputs.pop() if inputs else None
    if not kept:
        raise InputError("The rules need two indicators to combine. Add another before you delete this one.")
    successors = {old: new for old, new in gone.items() if new}
    return _rebuilt(model, [each for each in model.indicators if each.key != key], kept, successors)


def with_points(indicators: Sequence[Indicator], points: Mapping[str, float]) -> list[Indicator]:
    """The indicators with these points, by sub-indicator key, scaled to total 100."""
    if min(points.values()) < 0 or not 0 < (total := sum(points.values())) < float("inf"):
        raise InputError("The points must not be negative, and some sub-indicator must have points.")
    factor = 1 if abs(total - FULL_SCORE) < 1e-7 else FULL_SCORE / total
    return [
        each.model_copy(
            update={
                "sub_indicators": [
                    sub.model_copy(update={"points": points[sub.key] * factor}) for sub in each.sub_indicators
                ]
            }
        )
        for each in indicators
    ]


def free_key(stem: str, taken: set[str]) -> str:
    stem = stem[:36]
    return next(key for key in (stem, *(f"{stem}_{n}" for n in range(2, len(taken) + 3))) if key not in taken)


def _rebuilt(
    model: SegmentEvaluation, indicators: list[Indicator], bases: list[RuleBase], successors: Mapping[str, str]
) -> SegmentEvaluation:
    """Where an input now runs the other way, its side of the grid is mirrored, so the rules keep their sense."""
    before, after = ({each.key for each in version if each.protective} for version in (model.indicators, indicators))
    rewired = []
    for base in bases:
        rows, columns = (successors.get(key, key) for key in (base.rows, base.columns))
        grid = _mirrored(
            base.grid,
            rows=(base.rows in before) != (rows in after),
            columns=(base.columns in before) != (columns in after),
        )
        rewired.append(base.model_copy(update={"rows": rows, "columns": columns, "grid": grid}))
    points = {sub.key: sub.points for each in indicators for sub in each.sub_indicators}
    if not any(points.values()):
        points = dict.fromkeys(points, 1.0)
    return revised(model, indicators=with_points(indicators, points), rule_bases=rewired)


def _mirrored(grid: Grid, *, rows: bool, columns: bool) -> list[list[int | None]]:
    return [list(row[:: -1 if columns else 1]) for row in grid[:: -1 if rows else 1]]
