"""A portfolio's figures: the cumulative share of its downtime, and a map of its sites."""

import math
from typing import TYPE_CHECKING

import numpy as np

from shaketree.report.figures.rendering import PALETTE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUMBERED = 5
FEW_SITES = 300  # sites, which are drawn with outlines and ranks
_MOST_POINTS = 2000
_SHADES = 48
_DECADES = 4  # of the map's colors


def draw_shares(figure: "Figure", days: np.ndarray) -> None:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    axes, shares = figure.subplots(), np.append(0, days.cumsum() / days.sum())
    # The curve bends most at its start, and no picture shows more points than these.
    rows = np.unique(np.append(0, np.geomspace(1, len(days), _MOST_POINTS).round()).astype(int))
    axes.plot(rows, shares[rows], color=PALETTE[0], marker="o" if len(days) <= 30 else "", clip_on=False)
    axes.fill_between(rows, shares[rows], color=PALETTE[0], alpha=0.12, linewidth=0)
    axes.set(
        xlim=(0, len(days)),
        ylim=(0, 1),
        xlabel="Rows, most downtime first",
        ylabel="Share of the total downtime",
    )
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.3)


def draw_map(figure: "Figure", points: np.ndarray, days: np.ndarray, per: str = "a year") -> None:
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import LogLocator

    mapped = np.flatnonzero(~np.isnan(points[:, 1]))
    longitudes, latitudes = points[mapped].T
    # Whichever way of counting longitude keeps the sites together, as across the 180th meridian.
    longitudes = min((longitudes + 180) % 360 - 180, longitudes % 360, key=lambda x: round(np.ptp(x), 6))
    high = days[mapped].max()
    low = min(max(days[mapped].min(), high / 10**_DECADES), high / 10)
    axes, few = figure.subplots(), len(mapped) <= FEW_SITES
    scale = ScalarMappable(LogNorm(low, high), colormaps["YlOrRd"].resampled(_SHADES))
    shades = np.digitize(days[mapped], np.geomspace(low, high, _SHADES + 1)[1:-1])
    size = min(9, max(1.2, 190 / math.sqrt(len(mapped))))
    for shade in np.unique(shades):  # much quicker than a color for each point
        alike = shades == shade
        axes.plot(
            longitudes[alike],
            latitudes[alike],
            "o",
            markersize=size,
            color=scale.cmap(shade),
            mec="#566573",
            mew=0.6 * few,
        )
    near = 0.05 * max(np.ptp(longitudes), np.ptp(latitudes))  # closer labels would cover each other
    numbered: dict[tuple[float, float], list[str]] = {}
    for index in range(len(mapped))[: _NUMBERED * few]:
        own = (longitudes[index], latitudes[index])
        place = next((other for other in numbered if math.dist(other, own) <= near), own)
        numbered.setdefault(place, []).append(str(mapped[index] + 1))
    for place, ranks in numbered.items():
        axes.annotate(", ".join(ranks), place, xytext=(6, 5), textcoords="offset points")
    axes.margins(0.15 if few else 0.02)
    axes.set_aspect(1 / max(math.cos(math.radians(latitudes.mean())), 0.2), adjustable="datalim")
    axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=5)
    clipped = days[mapped].min() < low
    bar = figure.colorbar(
        scale,
        ax=axes,
        label=f"Expected downtime, days {per}",
        extend="min" if clipped else "neither",
        ticks=LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)),
        format="{x:g}",
    )
    bar.minorticks_off()
