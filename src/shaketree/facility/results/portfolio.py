"""What is found for a portfolio. Field names are those of the JSON document, and are kept for good."""

from collections.abc import Sequence
from dataclasses import dataclass

from shaketree.facility.results.assessment import ReturnPeriod, RideThrough
from shaketree.facility.results.decisions import DowntimeRate
from shaketree.records import ShortRepr

FORMAT = 1

MEANS_ONLY = (
    "The totals are sums of means. They say nothing about outages that happen together: one earthquake can "
    "stop many of these facilities at once, so a bad year can be far worse than the total. An event set gives "
    "the rates of such outages."
)


@dataclass(frozen=True)
class StandardErrors:
    """Those of the figures that were simulated. The repair cost never is."""

    expected_annual_downtime_days: float
    annual_rates: tuple[float, ...]
    """In the order of ``downtime_hazard``."""
    long_outage_annual_rate: float
    annual_interruption_rate: float


@dataclass(frozen=True, kw_only=True)
class ServiceRow(ShortRepr):
    """One service of a facility at one site, with the downtime fields of the whole row."""

    name: str
    label: str
    expected_annual_downtime_days: float
    expected_annual_outage_cost: float | None
    downtime_hazard: tuple[DowntimeRate, ...]
    long_outage: DowntimeRate
    return_periods: tuple[ReturnPeriod, ...]
    ride_through: RideThrough
    meets_targets: bool | None
    sampling: StandardErrors | None


@dataclass(frozen=True, kw_only=True, slots=True)
class Row(ShortRepr):
    """One facility at one site. A row that failed has an ``error``, and no rank or figures."""

    rank: int | None = None
    name: str
    row: int | None = None
    """Its line in the table."""
    model: str
    hazard: str | None = None
    site: str | None = None
    """Its name in the hazard file, or else its number from 1."""
    longitude: float | None = None
    latitude: float | None = None
    distance_km: float | None = None
    """From the row's own coordinates to the site."""
    expected_annual_downtime_days: float | None = None
    expected_annual_repair_cost: float | None = None
    intensity_measure: str | None = None
    planning_period_years: float | None = None
    downtime_hazard: tuple[DowntimeRate, ...] = ()
    long_outage: DowntimeRate | None = None
    """The same at the model's ``long_outage``, which is 7 days unless it says otherwise."""
    return_periods: tuple[ReturnPeriod, ...] = ()
    meets_targets: bool | None = None
    """Whether the facility and all its services meet every target."""
    warnings: tuple[str, ...] = ()
    error: str | None = None
    engine: str | None = None
    sampling: StandardErrors | None = None
    ride_through: RideThrough | None = None
    services: tuple[ServiceRow, ...] = ()


@dataclass(frozen=True)
class Totals:
    """Over the rows that were assessed."""

    assessed: int
    failed: int
    expected_annual_downtime_days: float
    expected_annual_repair_cost: float
    note: str = MEANS_ONLY
    downtime_standard_error_days: float | None = None
    """At most this, if any row was simulated. Rows share their earthquakes, so their errors are simply added."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Ranking:
    format: int = FORMAT
    version: str
    name: str
    totals: Totals
    rows: Sequence[Row]
    """By falling expected annual downtime; then those that failed. A caller is given a tuple."""
    warnings: tuple[str, ...] = ()
    currency: str | None = None
    """The currency, if every model that has costs states the same one."""
