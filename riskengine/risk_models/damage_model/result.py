"""What an analysis says about external interference."""

from typing import Literal

import numpy as np
from pydantic import Field

from riskengine import damage, history
from riskengine.arrays import Floats
from riskengine.damage.goodness import FitTest
from riskengine.damage.model import CAVEAT
from riskengine.documents import Document
from riskengine.estimates import Unit
from riskengine.risk_models.base import ModelResult
from riskengine.risk_models.bindings import Binding

Size = Literal["gouge_length", "gouge_depth", "dent_depth"]
FitMethod = Literal["maximum-likelihood", "least-squares"]
OUTCOMES = ("leak", "rupture", "failure")
DIGITS = 6


def output_name(outcome: str, unit: Unit, segment: str | None = None) -> str:
    return f"{outcome}_{unit}" if segment is None else f"{outcome}_{unit}[{segment}]"


def rounded(values: Floats) -> list[float]:
    """To six significant digits: more than the quadrature has, and half the length in JSON."""
    exponents = np.floor(np.log10(values, out=np.zeros_like(values), where=values > 0))
    scales = 10.0 ** np.clip(DIGITS - 1 - exponents, -300, 300)
    return (np.round(values * scales) / scales).tolist()


class Figure(Document):
    """A mean, with the 5th and 95th percentiles. A fuzzy input widens these to its lowest and highest values."""

    value: float
    low: float | None = Field(description="Null if no input is uncertain.")
    high: float | None


class HitInput(Document):
    label: str
    binding: Binding | None = Field(None, description="Null for a column of the table of segments.")
    citation: str = Field("", description="The source of such a column.")
    segments: int = Field(description="How many it applies to.")
    figure: Figure | None = None


class Total(Document):
    """One of the outputs."""

    output: str
    segment: str | None = Field(description="Null for the whole line.")
    outcome: str
    unit: Unit
    figure: Figure


class SegmentColumns(Document):
    """A list for each quantity, in the table's order. Uncertain inputs are at their means."""

    id: list[str]
    start_km: list[float] | None
    end_km: list[float] | None
    p_leak_given_hit: list[float]
    p_rupture_given_hit: list[float]
    hits_per_km_year: list[float]
    leak_per_km_year: list[float]
    rupture_per_km_year: list[float]
    new_over_old: list[float | None] | None = Field(description="Failures with the fit to the records, over without.")


class Profile(Document):
    """The highest frequencies per km·year in each stretch. A long line has fewer stretches than segments."""

    is_in_km: bool = Field(description="If not, segments are placed by their order in the table.")
    is_merged: bool
    start: list[float]
    end: list[float]
    leak: list[float]
    rupture: list[float]


class OutOfRange(Document):
    quantity: str
    message: str
    positions: list[int] = Field(description="In the lists of `segments`, from 0.")


class CrossCheck(Document):
    """One pipe's chance of a leak, or of a rupture, given a hit."""

    segment: str
    outcome: str
    quadrature: float
    simulated: float
    standard_error: float
    errors_apart: float | None = Field(description="Null if no such failure was simulated.")
    with_scatter: float | None
    with_scatter_error: float | None


class Simulated(Document):
    trials: int
    seed: int
    scatter: damage.Scatter | None
    different_pipes: int = Field(description="In the whole table.")
    checks: list[CrossCheck]


class SizeFit(Document):
    size: Size
    method: FitMethod
    count: int
    distribution: damage.Weibull
    tests: list[FitTest]


class PlotPoints(Document):
    """Of a probability plot, thinned if there are many."""

    size_mm: list[float]
    probability: list[float]


class Change(Document):
    outcome: str
    unit: Unit
    old: float
    new: float
    ratio: float | None


class RecordsResult(Document):
    citation: str
    notes: list[str]
    method: FitMethod
    is_adopted: bool
    read: int
    removed: dict[str, int]
    kept: int
    plain_gouges: int
    dented_gouges: int
    plain_dents: int
    fits: list[SizeFit]
    plots: dict[Size, PlotPoints]
    hit_rate: history.Rate | None
    hit_rate_with_unmeasured: history.Rate | None
    old: damage.DamageModel
    new: damage.DamageModel
    changes: list[Change] = Field([], description="Of the whole line's outputs.")


class DamageModelResult(ModelResult):
    kind: Literal["damage_model"] = "damage_model"
    caveat: str = CAVEAT
    parameters: damage.DamageModel = Field(description="Every value used, with the hit rate before modifiers.")
    length_km: float | None = None
    inputs: list[HitInput] = []
    totals: list[Total] = []
    segments: SegmentColumns | None = None
    worst: list[int] = Field([], description="Positions of the segments that rupture most often per km, worst first.")
    profile: Profile | None = None
    out_of_range: list[OutOfRange] = []
    monte_carlo: Simulated | None = None
    records: RecordsResult | None = None
