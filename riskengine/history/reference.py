"""Published failure rates of onshore gas transmission pipelines, from all causes, leaks included."""

from dataclasses import dataclass

SOURCE = (
    "Goodfellow, Turner, Haswell and Espiner, An update to the UKOPA pipeline damage distributions, "
    "IPC2012-90247, Table 1"
)


@dataclass(frozen=True)
class ReferenceRate:
    """A row as printed. The databases define an incident differently, so the rows are not strictly comparable."""

    database: str
    first_year: int
    last_year: int
    exposure_km_years: float
    incidents: int
    per_km_year: float
    note: str = ""
    source: str = SOURCE


REFERENCE_RATES = (
    ReferenceRate("PHMSA", 1992, 2010, 9.01e6, 1383, 0.153e-3),
    ReferenceRate("PHMSA", 2006, 2010, 2.39e6, 466, 0.195e-3),
    ReferenceRate("NEB", 2000, 2009, 0.25e6, 29, 0.102e-3, "The printed count and exposure give 1.16 × 10⁻⁴."),
    ReferenceRate("NEB", 2005, 2009, 0.15e6, 21, 0.138e-3),
    ReferenceRate("EGIG", 1970, 2010, 3.55e6, 1249, 0.351e-3),
    ReferenceRate("EGIG", 2006, 2010, 0.65e6, 106, 0.162e-3),
    ReferenceRate("UKOPA", 1962, 2010, 0.78e6, 184, 0.234e-3),
    ReferenceRate("UKOPA", 2006, 2010, 0.11e6, 10, 0.093e-3),
)
