"""From the metrics of one design's sites to its rows. They are made a field at a time, which is much faster."""

from binascii import a2b_base64
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import cache, partial
from itertools import repeat
from typing import Any, TypeVar, cast

import numpy as np

from shaketree.arrays import Floats
from shaketree.errors import CodedWarning
from shaketree.facility.multisite.questions import Questions
from shaketree.facility.multisite.sites import SiteMetrics
from shaketree.facility.multisite.warnings import of_service, site_warnings
from shaketree.facility.results.assessment import RETURN_PERIODS, ReturnPeriod, RideThrough
from shaketree.facility.results.decisions import DowntimeRate
from shaketree.facility.results.portfolio import Row, ServiceRow, StandardErrors
from shaketree.facility.risk.integration import in_period
from shaketree.formats.portfolios import EVERY_SITE
from shaketree.portfolio.runner import SiteRow
from shaketree.portfolio.tasks import DesignSummary

ABOUT_THE_CURVE = ("hazard-starts-late", "hazard-ends-early", "beyond-demands")
"""The codes of warnings that a site's hazard curve draws."""

T = TypeVar("T")

_DIGITS = 7  # more than are meaningful, and too few to show how a machine ordered its sums
_LABELS = ("name", "row", "model", "hazard", "site", "longitude", "latitude", "distance_km")


def rounded(values: Floats) -> Floats:
    """Round to significant digits."""
    values = np.where(values < 1e-290, 0.0, values)
    scale = 10 ** np.maximum(_DIGITS - 1 - np.floor(np.log10(np.where(values > 0, values, 1.0))), 0)
    return np.asarray(np.round(values * scale) / scale)


def site_records(lines: Sequence[SiteRow], summary: DesignSummary) -> np.ndarray:
    return np.frombuffer(b"".join([a2b_base64(line.metrics or b"") for line in lines]), summary.record_type)


def failed_row(line: SiteRow, summary: DesignSummary | None) -> Row:
    return Row(**dict(zip(_LABELS, _labels(line, summary), strict=True)), error=line.error)


def assessed_rows(
    lines: Sequence[SiteRow], records: np.ndarray, ranks: Sequence[int], summary: DesignSummary
) -> list[Row]:
    metrics, *others = (records[name] for name in records.dtype.names or ())
    columns = _downtime_columns(metrics, summary.questions, summary)
    warnings = site_warnings(metrics, summary.questions, summary.analyzed, summary.precision)
    services, verdicts = [], [columns["meets_targets"]]
    for service, own in zip(summary.services, others, strict=True):
        found, per_day = _downtime_columns(own, service.questions, summary), service.outage_cost_per_day
        found["expected_annual_outage_cost"] = _listed(
            own["downtime"] * (np.nan if per_day is None else per_day)
        )
        cells = (dict(zip(found, site, strict=True)) for site in zip(*found.values(), strict=True))
        services.append([ServiceRow(name=service.name, label=service.label, **site) for site in cells])
        verdicts.append(found["meets_targets"])
        more = site_warnings(own, service.questions, summary.analyzed, summary.precision)
        warnings = list(map(cache(partial(_with_service, service.name)), warnings, more))
    if verdicts := [verdict for verdict in verdicts if verdict[0] is not None]:
        columns["meets_targets"] = np.all(verdicts, axis=0).tolist()
    placing = [line.match.sites.warnings + line.match.warnings for line in lines if line.match]
    labels = zip(*map(_labels, lines, repeat(summary)), strict=True)
    return _records(
        Row,
        len(lines),
        **columns,
        **dict(zip(_LABELS, labels, strict=True)),
        rank=ranks,
        expected_annual_repair_cost=_listed(metrics["cost"]),
        intensity_measure=repeat(summary.measure),
        planning_period_years=repeat(summary.planning_years),
        warnings=[summary.warnings + placed + own for placed, own in zip(placing, warnings, strict=True)],
        error=repeat(None),
        engine=repeat(summary.engine),
        services=zip(*services, strict=True) if services else repeat(()),
    )


def _records(kind: type[T], count: int, *first: Iterable[Any], **named: Iterable[Any]) -> list[T]:
    """Make records from a column for every field. A frozen dataclass's own constructor takes several times as long."""
    names = [field.name for field in fields(cast(Any, kind))]
    columns, records = (
        dict(zip(names, first, strict=False)) | named,
        list(map(object.__new__, repeat(kind, count))),
    )
    for name in names:
        deque(map(object.__setattr__, records, repeat(name), columns[name]), maxlen=0)
    return records


def _listed(values: Floats) -> list[Any]:
    """Round, and return a list with None for NaN."""
    values = rounded(values)
    return list(
        (np.where(gaps, np.array(None), values) if (gaps := np.isnan(values)).any() else values).tolist()
    )


def _labels(line: SiteRow, summary: DesignSummary | None) -> tuple[Any, ...]:
    """Return the fields of ``_LABELS``."""
    entry, match, model = line.entry, line.match, line.entry.design.model
    name, point = (
        entry.name or (summary.name if summary else model or entry.place),
        (entry.longitude, entry.latitude),
    )
    if match is None:
        return name, entry.row, model, dict(entry.hazard).get("file"), entry.site or None, *point, None
    site, number = match.sites.sites[match.index], str(match.index + 1)
    if entry.site == EVERY_SITE or (not entry.name and len(match.sites.sites) > 1):
        own = site.name or f"site {number}"
        name = own if entry.row is None else f"{name} at {own}"
    longitude, latitude = site[1:] if entry.latitude is None else point
    return (
        name,
        entry.row,
        model,
        match.sites.file,
        site.name or number,
        longitude,
        latitude,
        match.distance_km,
    )


def _with_service(
    name: str, whole: tuple[CodedWarning, ...], own: tuple[CodedWarning, ...]
) -> tuple[CodedWarning, ...]:
    """Add a service's warnings at one site. One about the hazard curve is given once, for whatever it first affects."""
    said = {warning.code for warning in whole if warning.code in ABOUT_THE_CURVE}
    return (*whole, *(of_service(name, warning) for warning in own if warning.code not in said))


def _downtime_columns(
    metrics: SiteMetrics, questions: Questions, summary: DesignSummary
) -> dict[str, list[Any]]:
    """Return the fields that a facility and each of its services have alike, with a value for each site."""
    count, met = len(metrics), questions.met(metrics)
    columns = [*range(len(summary.times)), questions.interruption]
    rates = metrics["rates"][:, columns].T
    chances = in_period(rates, summary.planning_years)
    *outages, long_outage = (
        _records(DowntimeRate, count, repeat(days), _listed(rate), _listed(chance))
        for days, rate, chance in zip(summary.times, rates, chances, strict=False)
    )
    periods = (
        _records(ReturnPeriod, count, repeat(years), _listed(shaking), _listed(days))
        for years, shaking, days in zip(RETURN_PERIODS, metrics["shaking"].T, metrics["days"].T, strict=True)
    )
    rides = _records(
        RideThrough, count, repeat(summary.ride_through), _listed(rates[-1]), _listed(1 - chances[-1])
    )
    sampling: list[Any] = [None] * count
    if summary.precision is not None:
        errors = zip(
            _listed(metrics["downtime_error"]), _listed(metrics["rate_errors"][:, columns]), strict=True
        )
        sampling = [StandardErrors(mean, tuple(own[:-2]), *own[-2:]) for mean, own in errors]
    return {
        "expected_annual_downtime_days": _listed(metrics["downtime"]),
        "downtime_hazard": list(zip(*outages, strict=True)) or [()] * count,
        "long_outage": long_outage,
        "return_periods": list(zip(*periods, strict=True)),
        "ride_through": rides,
        "meets_targets": [None] * count if met is None else met.tolist(),
        "sampling": sampling,
    }
