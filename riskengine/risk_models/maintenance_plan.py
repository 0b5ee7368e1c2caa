"""A maintenance interval for each segment and failure mechanism."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from riskengine.documents import Document, Key, refuse_repeats
from riskengine.errors import InputError
from riskengine.maintenance import Costs, Optimum, PowerLawFit, fit_power_law, plan_maintenance
from riskengine.maintenance.optimum import LARGEST, SMALLEST
from riskengine.maintenance.planning import Model, optimise_law
from riskengine.maintenance.power_law import GREATEST_SHAPE, LEAST_SHAPE
from riskengine.risk_models.base import Context, ModelResult, RiskModel, Unevaluated
from riskengine.risk_models.bindings import Binding, ModelBinding
from riskengine.risk_models.frequencies import (
    Frequencies,
    Label,
    as_distribution,
    fuzzy_warning,
    is_fuzzy,
    known_lengths,
    output_name,
    per_km_year,
)
from riskengine.texts import listed

MAX_ROWS = 1000


class Assumptions(Document):
    """A null is taken from the mechanism's assumptions, and failing that from the plan's."""

    preventive_cost: float | None = Field(None, ge=SMALLEST, le=LARGEST, description="Of one preventive action.")
    corrective_cost: float | None = Field(None, ge=SMALLEST, le=LARGEST, description="Of one repair.")
    incident_cost: float | None = Field(None, ge=SMALLEST, le=LARGEST, description="Used by the index only.")
    shape: float | None = Field(None, ge=LEAST_SHAPE, le=GREATEST_SHAPE, description="1, the default, is no wear.")

    def over(self, fallback: "Assumptions") -> "Assumptions":
        return fallback.model_copy(update=self.model_dump(exclude_none=True))

    def costs(self) -> Costs:
        if self.preventive_cost is None or self.corrective_cost is None:
            raise InputError("State the cost of preventive work and the cost of a repair.")
        return Costs(self.corrective_cost, self.preventive_cost, self.incident_cost or 0)


class PlanRow(Document):
    """One mechanism on one segment. With neither a frequency nor failure times, it takes the plan's `frequencies`."""

    segment: Label
    mechanism: Label
    frequency: Binding | None = None
    failure_times: list[float] = Field([], max_length=10_000, description="The segment's ages at failure, in years.")
    observed_years: float | None = Field(None, description="Its age when the record ends; by default the last failure.")
    assumptions: Assumptions = Assumptions()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.failure_times and (self.frequency or self.assumptions.shape):
            raise InputError("Failure times give both the frequency and the shape. Give the times or those, not both.")
        self.fit()
        return self

    @property
    def cell(self) -> tuple[str, str]:
        return self.segment, self.mechanism

    def fit(self) -> PowerLawFit | None:
        return fit_power_law(self.failure_times, end=self.observed_years) if self.failure_times else None


class FittedLaw(Document):
    failures: int
    shape: float
    shape_interval: tuple[float, float] = Field(description="The exact 90% confidence interval.")
    scale: float = Field(description="In years.")


class PlanCurve(Document):
    intervals: list[float]
    values: list[float] = Field(description="The benefit/cost ratio for the index, and otherwise the cost per year.")


class PlannedRow(Document):
    """Times are in years, and costs in the plan's currency. Without an interval, `reason` or `problem` says why."""

    segment: str
    mechanism: str
    problem: str | None = Field(None, description="What is wrong with the row's inputs.")
    reason: str | None = Field(None, description="Why sound inputs have no finite optimum.")
    length_km: float | None = None
    frequency: float | None = Field(None, description="The median, per km·year.")
    failures_per_year: float | None = None
    assumptions: Assumptions = Assumptions()
    fit: FittedLaw | None = None
    interval: float | None = None
    interval_range: tuple[float, float | None] | None = Field(
        None, description="As the frequency runs from its 5th to its 95th percentile. Null above if it may be zero."
    )
    cost_per_year: float | None = None
    life_cost: float | None = None
    benefit: float | None = None
    ratio: float | None = None
    run_to_failure_per_year: float | None = None
    curve: PlanCurve | None = None
    intervals_by_model: dict[Model, float | None] = Field(
        {}, description="Null where there is no finite optimum. A model that lacks an input is left out."
    )
    notes: list[str] = []


class MaintenancePlanResult(ModelResult):
    kind: Literal["maintenance_plan"] = "maintenance_plan"
    model: Model
    service_life: float
    currency: str
    rows: list[PlannedRow]


class MaintenancePlan(RiskModel):
    kind: Literal["maintenance_plan"] = "maintenance_plan"
    frequencies: Key | None = Field(None, description="A frequencies model, each of whose cells is planned.")
    model: Model = "benefit_cost"
    service_life: float | None = Field(None, ge=1e-6, le=1e6, description="In years.")
    currency: str = Field("", max_length=20)
    assumptions: Assumptions = Assumptions()
    by_mechanism: dict[Label, Assumptions] = {}
    rows: list[PlanRow] = Field([], max_length=MAX_ROWS, description="Further rows, and changes to single cells.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((output_name(*row.cell) for row in self.rows), "row")
        return self

    def bindings(self) -> list[Binding]:
        return [row.frequency for row in self.rows if row.frequency]

    def uses(self) -> set[str]:
        return super().uses() | ({self.frequencies} if self.frequencies else set())

    def all_rows(self, source: Frequencies | None) -> list[PlanRow]:
        """The source's cells and then the plan's own rows, each with its frequency and assumptions filled in."""
        cells = dict.fromkeys(source.cells() if source else [])
        rows = {cell: PlanRow(segment=cell[0], mechanism=cell[1]) for cell in cells}
        filled = []
        for cell, row in (rows | {row.cell: row for row in self.rows}).items():
            frequency = row.frequency
            if source and cell in cells and not (frequency or row.failure_times):
                frequency = ModelBinding(key=source.key, output=output_name(*cell))
            shared = self.by_mechanism.get(row.mechanism, Assumptions()).over(self.assumptions)
            filled.append(row.model_copy(update={"frequency": frequency, "assumptions": row.assumptions.over(shared)}))
        return filled

    def evaluate(self, context: Context) -> MaintenancePlanResult:
        if not (rows := self.all_rows(self._source(context))):
            raise InputError("The plan has no rows. Choose a model of failure frequencies, or add a row.")
        if self.service_life is None:
            raise InputError("State the service life.")
        planner = _Planner(context, self.model, self.service_life)
        planned = [planner.plan(row) for row in rows]
        failed = [row for row in planned if row.problem]
        if len(failed) == len(planned):
            raise InputError(failed[0].problem or "", output_name(failed[0].segment, failed[0].mechanism))
        warnings = fuzzy_warning(planner.fuzzy)
        if failed:
            warnings.append(f"Could not plan {listed([output_name(row.segment, row.mechanism) for row in failed])}.")
        if unused := sorted(self.by_mechanism.keys() - {row.mechanism for row in rows}):
            warnings.append(f"No row has the mechanism {listed(unused)}, so what is stated for it is not used.")
        return MaintenancePlanResult(
            key=self.key,
            name=self.name,
            model=self.model,
            service_life=self.service_life,
            currency=self.currency,
            rows=planned,
            warnings=warnings,
        )

    def _source(self, context: Context) -> Frequencies | None:
        if self.frequencies is None:
            return None
        source = context.model(self.frequencies)
        if not isinstance(source, Frequencies):
            raise InputError(f"“{source.name}” is not a model of failure frequencies. Bind a row to its output.")
        if isinstance(result := context.result(source.key), Unevaluated):
            raise InputError(f"“{source.name}” could not be evaluated. {result.problem}")
        return source


class _Planner:
    def __init__(self, context: Context, model: Model, service_life: float) -> None:
        self.context, self.model, self.service_life = context, model, service_life
        self.lengths = known_lengths(context)
        self.fuzzy: list[str] = []

    def plan(self, row: PlanRow) -> PlannedRow:
        named = PlannedRow(
            segment=row.segment,
            mechanism=row.mechanism,
            length_km=self.lengths.get(row.segment),
            assumptions=row.assumptions,
        )
        try:
            fit = row.fit()
            planned, optimise = self._from_fit(named, fit) if fit else self._from_frequency(named, row.frequency)
            optimum = optimise(self.model)
        except InputError as error:
            return named.model_copy(update={"problem": str(error)})
        figures = ("reason", "interval", "cost_per_year", "life_cost", "benefit", "ratio", "run_to_failure_per_year")
        curve = optimum.curve
        return planned.model_copy(
            update={
                **{name: getattr(optimum, name) for name in figures},
                "curve": curve
                and PlanCurve(intervals=list(curve.intervals), values=list(curve.ratio or curve.cost_per_year)),
                "intervals_by_model": _intervals_by_model(optimise),
                "notes": [*optimum.notes, *planned.notes],
            }
        )

    def _from_frequency(
        self, row: PlannedRow, binding: Binding | None
    ) -> tuple[PlannedRow, Callable[[Model], Optimum]]:
        if binding is None:
            raise InputError("Give it a frequency or failure times.")
        if (length := row.length_km) is None:
            raise InputError(f"The table of segments gives no length for “{row.segment}”.")
        quantity = per_km_year(binding, self.context, length)
        if is_fuzzy(quantity):
            self.fuzzy.append(output_name(row.segment, row.mechanism))
        assumptions = row.assumptions.over(Assumptions(shape=1))
        planned = cache(
            partial(
                plan_maintenance,
                as_distribution(quantity, "frequency"),
                length_km=length,
                costs=assumptions.costs(),
                service_life=self.service_life,
                shape=assumptions.shape or 1,
            )
        )
        plan = planned(model=self.model)
        found = {"frequency": plan.frequency, "failures_per_year": plan.rate, "interval_range": plan.interval_range}
        return row.model_copy(update=found | {"assumptions": assumptions}), lambda model: planned(model=model).optimum

    def _from_fit(self, row: PlannedRow, fit: PowerLawFit) -> tuple[PlannedRow, Callable[[Model], Optimum]]:
        law, life, costs = fit.law, self.service_life, row.assumptions.costs()
        found = {
            "fit": FittedLaw(
                failures=fit.failures, shape=law.shape, shape_interval=fit.shape_interval, scale=law.scale
            ),
            "failures_per_year": float(law.expected_failures(life)) / life,
            "assumptions": row.assumptions.model_copy(update={"shape": law.shape}),
            "notes": list(fit.notes),
        }
        return row.model_copy(update=found), lambda model: optimise_law(
            law, costs=costs, service_life=life, model=model
        )


def _intervals_by_model(optimise: Callable[[Model], Optimum]) -> dict[Model, float | None]:
    intervals = {}
    for model in get_args(Model):
        with suppress(InputError):
            intervals[model] = optimise(model).interval
    return intervals
