"""Columns that are known exactly, followed over all shaking.

A rule fitted to one hazard curve can be far out for another: at a quiet site the answer lies in the
fragilities' lower tails. So here polynomials in ln r follow the logarithm of each consequence, which keeps
its relative accuracy wherever a site puts its weight.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shaketree.arrays import Floats
from shaketree.quadrature import Panels, halve, roughness

SMALLEST = 1e-300
_LEAST_LOG = math.log(SMALLEST) + 1
NEGLIGIBLE = 1e-30  # of a figure's largest value

_EDGES = np.concatenate(
    [[-28, -14, -10], np.arange(-8, -5, 0.75), np.arange(-5, 0, 0.25), [0, 0.5, 1, 2, 4, 8, 19]]
)
"""In ln g: all that a curve may ask. Most facilities need no others, and each round of halving costs many calls."""
_TOLERANCE = 3e-5  # on the two highest Legendre terms of a logarithm; what they leave out is far less
_UNLIKELY = 1e-7  # a probability too small to move the downtime of a return period
_NARROWEST = 1e-5
_MOST_PANELS = 400
_STEEPEST = 8.0  # the rise of a logarithm across one panel that its nodes integrate to 1e-8


@dataclass(frozen=True, eq=False)
class SmoothColumns:
    panels: Panels
    """In ln r. On each, a polynomial follows the logarithm of each column."""
    logs: Floats
    """Shape (panels, ORDER, columns)."""
    errors: Floats
    """The relative error of each figure on each panel that could not be made smooth; else 0."""
    edges: Floats
    """The panels' own, and more where a column is steep."""

    def panel(self, x: Floats) -> np.ndarray:
        return np.asarray(np.maximum(np.searchsorted(self.panels.low, x, side="right") - 1, 0))

    def at(self, x: Floats) -> Floats:
        """Return the columns at values of ln r: shape (x, columns)."""
        panel, out = self.panel(x), np.empty((len(x), self.logs.shape[2]))
        basis, changes = self.panels.basis(panel, x), np.flatnonzero(np.diff(panel, prepend=-1, append=-1))
        for start, end in pairwise(changes.tolist()):
            # Where a value is negligible it may not be smooth, and its polynomial must not swing wide.
            own = self.logs[panel[start]]
            np.minimum(basis[start:end] @ own, own.max(axis=0) + 0.1, out=out[start:end])
        kept = out > _LEAST_LOG
        return np.multiply(np.exp(np.maximum(out, _LEAST_LOG, out=out), out=out), kept, out=out)

    def with_errors(self, x: Floats) -> Floats:
        """Return the columns, and after them the absolute error of each figure."""
        values = self.at(x)
        return np.hstack([values, values[:, : self.errors.shape[1]] * self.errors[self.panel(x)]])

    def take(self, columns: np.ndarray) -> "SmoothColumns":
        return replace(self, logs=self.logs[:, :, columns])


def follow(columns: Callable[[Floats], Floats], figures: int, start: Panels | None = None) -> SmoothColumns:
    """Follow columns that depend on the shaking in g. The first are ``figures``, and the rest probabilities."""

    def matters(largest: Floats) -> np.ndarray:
        least = np.maximum(largest.max(axis=0) + math.log(NEGLIGIBLE), math.log(SMALLEST) / 2)
        least[figures:] = math.log(_UNLIKELY)
        return np.asarray(largest > least)

    def errors(logs: Floats) -> Floats:
        return np.where(matters(logs.max(axis=1)), roughness(logs), 0.0)

    def is_rough(part: Panels, logs: Floats) -> np.ndarray:
        divisible = (part.high - part.low > _NARROWEST) & (len(logs) < _MOST_PANELS)
        return np.asarray((errors(logs) > _TOLERANCE).any(axis=1) & divisible)

    def log_columns(x: Floats) -> Floats:
        distinct, which = np.unique(x, return_inverse=True)  # neighboring panels share an end
        values = np.maximum(columns(np.exp(distinct)), SMALLEST)
        return np.asarray(np.log(values, out=values)[which])

    found = halve(start or Panels.between(_EDGES), log_columns, is_rough)
    panels, logs = found.panels, found.values
    left = errors(logs[:, :, :figures])
    largest = logs.max(axis=1)
    rise = np.where(matters(largest), largest - logs.min(axis=1), 0).max(axis=1)
    pieces = np.clip(np.ceil(rise / _STEEPEST), 1, 16).astype(int)
    steep = (np.linspace(panels.low[i], panels.high[i], pieces[i] + 1) for i in np.flatnonzero(pieces > 1))
    edges = np.unique(np.concatenate([panels.edges, *steep]))
    return SmoothColumns(panels, logs, np.where(left > _TOLERANCE, np.minimum(left, 1), 0), edges)
