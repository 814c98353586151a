"""∫f(r)|dG| for many sites at once, by the same conventions as for one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from shaketree.arrays import Floats
from shaketree.quadrature import Panels

_STEEPEST = 8.0  # the fall in ln G across one panel that its nodes integrate to 1e-8
_PANELS_AT_ONCE, _SITES_AT_ONCE = 128, 128  # their weights stay in cache


@dataclass(frozen=True, eq=False)
class HazardBlock:
    """Hazard curves that share their levels."""

    levels_g: Floats
    annual_rates: Floats
    """A row for each site, with at least two rates. It is NaN at each end where the curve is not defined."""

    def __len__(self) -> int:
        return len(self.annual_rates)

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The index of each curve's first level, and of its last."""
        defined = ~np.isnan(self.annual_rates)
        return defined.argmax(axis=1), defined.shape[1] - 1 - defined[:, ::-1].argmax(axis=1)

    def rates_at(self, index: np.ndarray) -> Floats:
        """Each site's rate at a level of its own."""
        return np.asarray(self.annual_rates[np.arange(len(self)), index])

    def levels(self, years: float) -> Floats:
        """Each site's level with this return period; NaN where its curve does not span it."""
        first, last = self.ends()
        before = np.clip(first + (self.annual_rates >= 1 / years).sum(axis=1) - 1, first, last - 1)
        high, low = self.rates_at(before), self.rates_at(before + 1)
        share = np.divide(np.log(high * years), np.log(high / low), np.ones(len(self)), where=high > low)
        spanned = (self.rates_at(last) <= 1 / years) & (1 / years <= self.rates_at(first))
        level = self.levels_g[before] * (self.levels_g[before + 1] / self.levels_g[before]) ** share.clip(
            0, 1
        )
        return np.where(spanned, level, np.nan)

    def integrate(self, function: Callable[[Floats], Floats], edges: Floats) -> Floats:
        """Shape (sites, columns of the function), which takes rising ln r and is smooth between ``edges``.

        A site's rule depends on its own curve alone, and every weight in it is positive.
        """
        knots = np.log(self.levels_g)
        lasts, last = np.unique(self.ends()[1], return_inverse=True)
        total = self.rates_at(lasts[last])[:, None] * function(knots[lasts])[last]
        edges = np.union1d(knots, edges[(edges > knots[0]) & (edges < knots[-1])])
        log_rates = np.log(self.annual_rates)
        slopes = np.nan_to_num(-np.diff(log_rates, axis=1) / np.diff(knots))
        log_rates = np.nan_to_num(log_rates)
        for start in range(0, len(edges) - 1, _PANELS_AT_ONCE):
            panels = Panels.between(edges[start : start + _PANELS_AT_ONCE + 1])
            segment = np.searchsorted(knots, panels.low, side="right") - 1
            slope = slopes[:, segment]
            log_rate = log_rates[:, segment] - slope * (panels.low - knots[segment])
            _add(total, function, panels, log_rate, slope)
        return np.asarray(total)

    def linear_weights(self, nodes: Floats) -> Floats:
        """Return the rate that each node stands for, where a function is linear in ln r between rising nodes.

        The function is constant beyond the ends. By parts, a node's weight is the mean of G over the interval
        before it less the mean over the one after. The shape is (sites, nodes).
        """
        knots, (first, last) = np.log(self.levels_g), self.ends()
        edges = np.union1d(nodes, knots[(knots > nodes[0]) & (knots < nodes[-1])])
        held = np.clip(np.arange(len(knots)), first[:, None], last[:, None])
        log_rates = np.log(np.take_along_axis(self.annual_rates, held, axis=1))
        place = np.interp(edges, knots, np.arange(len(knots)))
        before = np.minimum(place.astype(int), len(knots) - 2)
        logs = log_rates[:, before] + (place - before) * np.diff(log_rates, axis=1)[:, before]
        areas = np.exp(logs[:, :-1]) * exprel(np.diff(logs, axis=1)) * np.diff(edges)
        areas[edges[:-1] >= knots[last, None]] = 0.0
        means = np.add.reduceat(areas, np.searchsorted(edges, nodes[:-1]), axis=1) / np.diff(nodes)
        return np.maximum(-np.diff(means, axis=1, prepend=self.rates_at(first)[:, None], append=0.0), 0.0)


def _add(
    total: Floats, function: Callable[[Floats], Floats], panels: Panels, log_rate: Floats, slope: Floats
) -> None:
    """Add the panels' part. ``log_rate`` at each panel's start, and ``slope``, are (sites, panels)."""
    halvings = np.ceil(np.log2(np.maximum(slope * (panels.high - panels.low) / _STEEPEST, 1))).astype(int)
    total += _sums(function, panels, log_rate, np.where(halvings > 0, 0.0, slope))
    for panel in np.flatnonzero(halvings.any(axis=0)):
        for count in np.unique(halvings[halvings[:, panel] > 0, panel]):
            sites = np.flatnonzero(halvings[:, panel] == count)
            pieces = Panels.between(np.linspace(panels.low[panel], panels.high[panel], 2**count + 1))
            steep = slope[sites, panel, None]
            start = log_rate[sites, panel, None] - steep * (pieces.low - pieces.low[0])
            total[sites] += _sums(function, pieces, start, steep)


def _sums(function: Callable[[Floats], Floats], panels: Panels, log_rate: Floats, slope: Floats) -> Floats:
    nodes = panels.nodes
    values, offsets = function(nodes.ravel()) * panels.weights.reshape(-1, 1), panels.low[:, None] - nodes
    # A node's weight is slope·G, and its logarithm is linear in the node's offset from the panel's start.
    lines, out = np.stack([np.ones(nodes.shape), offsets], axis=2), np.empty((len(slope), values.shape[1]))
    for first in range(0, len(slope), _SITES_AT_ONCE):
        part = slice(first, first + _SITES_AT_ONCE)
        terms = np.stack(np.broadcast_arrays(log_rate[part].T, slope[part].T), axis=1)
        weights = lines @ terms
        np.exp(weights, out=weights)
        weights *= terms[:, 1:]
        np.matmul(weights.reshape(nodes.size, -1).T, values, out=out[part])
    return out
