"""What a user says about a model of external interference."""

from dataclasses import fields, replace
from typing import Literal, Self

from pydantic import Field, model_validator

from riskengine import damage
from riskengine.damage.model import DEFAULT_MODEL
from riskengine.documents import Document, refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Unit
from riskengine.risk_models.base import Context, RiskModel
from riskengine.risk_models.bindings import Binding
from riskengine.risk_models.damage_model.evaluation import evaluate
from riskengine.risk_models.damage_model.result import OUTCOMES, DamageModelResult, FitMethod, Size, output_name
from riskengine.texts import plain

MAX_RECORDS = 50_000
MAX_SINGLED_OUT = 50
MAX_TRIALS = 200_000_000  # trials × pipes: about half a minute
CONSTANTS = tuple(each.name for each in fields(DEFAULT_MODEL) if each.type is float and each.name != "hit_rate")


class Condition(Document):
    column: str = Field(min_length=1, description="A heading of the table of segments.")
    value: str = Field(min_length=1, description="Case and spacing are ignored.")


class HitModifier(Document):
    """A factor on the hit rate. Its unit is `other`, and a stated one needs a citation."""

    name: Literal["location", "cover", "surveillance", "slabs"]
    where: Condition | None = Field(None, description="The segments that it applies to; null for all.")
    factor: Binding | None = None

    @property
    def label(self) -> str:
        return self.name.capitalize() + (f", where {self.where.column} is “{self.where.value}”" if self.where else "")


class MonteCarlo(Document):
    trials: int = Field(200_000, ge=1000, le=10_000_000, description="Simulated hits on each pipe.")
    pipes: int = Field(8, ge=0, le=1000, description="Different pipes to simulate: those singled out, then the worst.")
    seed: int = Field(0, ge=0, le=2**32)
    scatter: damage.Scatter = damage.Scatter()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.trials * self.pipes > MAX_TRIALS:
            raise InputError(f"Samples × pipes can be at most {MAX_TRIALS:,}. Lower one of them.")
        return self


class OwnRecords(Document):
    """An operator's damage records, before filtering."""

    defects: list[damage.DamageRecord] = Field(min_length=1, max_length=MAX_RECORDS)
    citation: str = Field("", max_length=500, description="Where they come from.")
    notes: list[str] = Field([], description="What was guessed or skipped in reading them.")
    exposure_km_years: float | None = Field(None, ge=1e-6, le=1e12, description="Gives the records' hit rate.")
    method: FitMethod = "maximum-likelihood"
    is_adopted: bool = Field(False, description="Whether the frequencies use the fit, or are only compared with it.")


class DamageModel(RiskModel):
    kind: Literal["damage_model"] = "damage_model"
    hit_rate: Binding | None = Field(None, description="Per km·year. Null for that of adopted records, or UKOPA's.")
    modifiers: list[HitModifier] = Field([], max_length=40)
    columns_citation: str = Field("", max_length=500, description="The source of columns such as `cover_factor`.")
    singled_out: list[str] = Field(
        [], max_length=MAX_SINGLED_OUT, description="Ids of segments with their own outputs."
    )
    distributions: dict[Size, damage.Weibull] = Field({}, description="In mm, in place of UKOPA's.")
    constants: dict[str, float] = Field({}, description=f"In place of the defaults: {', '.join(CONSTANTS)}.")
    monte_carlo: MonteCarlo = MonteCarlo()
    records: OwnRecords | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats(self.singled_out, "segment")
        refuse_repeats((plain(each.label) for each in self.modifiers), "modifier")
        if unknown := self.constants.keys() - set(CONSTANTS):
            raise InputError(f"There is no constant “{min(unknown)}”. Use {', '.join(CONSTANTS)}.")
        self.parameters()
        return self

    def parameters(self) -> damage.DamageModel:
        """The distributions and constants before any fit."""
        return replace(DEFAULT_MODEL, **self.distributions, **self.constants)  # type: ignore[arg-type]

    def bindings(self) -> list[Binding]:
        return [each for each in (self.hit_rate, *(modifier.factor for modifier in self.modifiers)) if each]

    def outputs(self) -> dict[str, Unit]:
        units: tuple[Unit, ...] = ("per_km_year", "per_year")
        return {
            output_name(outcome, unit, segment): unit
            for segment in (None, *self.singled_out)
            for unit in units
            for outcome in OUTCOMES
        }

    def evaluate(self, context: Context) -> DamageModelResult:
        return evaluate(self, context)
