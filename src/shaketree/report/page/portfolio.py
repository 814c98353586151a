"""A portfolio's summary page: one HTML file that needs nothing else."""

import base64

import numpy as np

from shaketree.columns import field_of
from shaketree.facility.results.portfolio import Ranking
from shaketree.report.currency import amounts_in
from shaketree.report.figures.portfolio import FEW_SITES, draw_map, draw_shares
from shaketree.report.figures.rendering import render
from shaketree.report.page.templating import template
from shaketree.report.tables.portfolio import brief_table, error_note, facility_days, service_table

_LISTED = 100
_SIZE = (5.6, 3.9)


def page(ranking: Ranking) -> str:
    with amounts_in(ranking.currency):
        return _page(ranking)


def _page(ranking: Ranking) -> str:
    totals = ranking.totals
    downtimes, longitudes, latitudes, verdicts = (
        field_of(ranking.rows, name)[: totals.assessed]
        for name in ("expected_annual_downtime_days", "longitude", "latitude", "meets_targets")
    )
    days, points = np.array(downtimes, dtype=float), np.array([longitudes, latitudes], dtype=float).T
    figures = {}
    if totals.expected_annual_downtime_days and len(days) > 1:
        figures["shares"] = render(lambda figure: draw_shares(figure, days), size=_SIZE)
        if (mapped := ~np.isnan(points[:, 1])).sum() > 1 and days[mapped].any():
            figures["map"] = render(lambda figure: draw_map(figure, points, days), size=_SIZE)
    return template("portfolio.html").render(
        ranking=ranking,
        totals=totals,
        downtime=facility_days(ranking),
        checked=len(verdicts) - verdicts.count(None),
        missing=verdicts.count(False),
        half=int(np.searchsorted(days.cumsum(), days.sum() / 2)) + 1,
        few=FEW_SITES,
        unmapped=int(np.isnan(points[:, 1]).sum()),
        table=brief_table(ranking, _LISTED),
        services=service_table(ranking, _LISTED),
        errors=error_note(ranking),
        failed=ranking.rows[totals.assessed :][:_LISTED],
        figures={name: base64.b64encode(image).decode() for name, image in figures.items()},
    )
