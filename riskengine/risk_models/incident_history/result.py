"""What an analysis says about incident records."""

from typing import Literal

from pydantic import Field

from riskengine import history
from riskengine.documents import Document
from riskengine.estimates import Unit
from riskengine.history.reference import ReferenceRate
from riskengine.risk_models.base import ModelResult

RateUnit = Literal["per_km_year", "per_year"]


def rate_name(cause: str | None = None) -> str:
    return "rate" if cause is None else f"rate[{cause}]"


def update_name(question: str) -> str:
    return f"updated[{question}]"


class Filters(Document):
    """Years are inclusive. An empty list selects everything."""

    first_year: int | None = Field(None, ge=1900, le=2099)
    last_year: int | None = Field(None, ge=1900, le=2099)
    states: list[str] = []
    systems: list[str] = []
    releases: list[str] = []


class Interval(Document):
    value: float | None
    low: float | None
    high: float | None


class Beside(Document):
    """The panel's estimate and the records', in one unit."""

    unit: Unit
    panel: Interval = Field(description="A mean with its 5th and 95th percentiles, or a fuzzy number with its ends.")
    records: Interval = Field(description="With the exact Poisson interval. No incident gives no value, only a bound.")
    verdict: Literal["overlap", "higher", "lower"] = Field(description="The panel's range against that interval.")


class Update(Document):
    """Means with their 5th and 95th percentiles, in the unit of the records."""

    prior: Interval
    posterior: Interval


class Comparison(Document):
    question: str
    text: str = Field(description="Empty if no closed round has asked it.")
    exposure: str = Field(description="What the question says that its estimate applies to.")
    causes: list[str]
    count: int | None
    beside: Beside | None
    update: Update | None
    problem: str = Field(description="Why something is missing.")


class SharesBeside(Document):
    """Questions whose estimates have one unit. Each row's `cause` is a question's key."""

    unit: Unit
    rows: list[history.ShareComparison]


class IncidentHistoryResult(ModelResult):
    kind: Literal["incident_history"] = "incident_history"
    citation: str
    notes: list[str]
    filters: Filters
    left_out: dict[str, int] = Field(description="Incidents, by the first filter that removed them.")
    total: int
    unit: RateUnit
    exposure: float | None = Field(description="In km·years for a rate per km·year, and otherwise in years.")
    confidence: float
    length_km: float | None
    years: float | None
    rate: history.Rate | None = Field(description="Of all causes together.")
    causes: list[history.CauseSummary]
    comparisons: list[Comparison]
    shares: list[SharesBeside]
    reference_rates: list[ReferenceRate] = list(history.REFERENCE_RATES)
