"""Adaptive integration of many integrands at once over shared panels.

Panels carry Gauss-Lobatto nodes. These include the panel's ends, so a steep step cannot hide between the
last node of one panel and the first of the next, as it can with Gauss-Legendre nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from shaketree.arrays import Floats

ORDER = 9
_LAST = legendre.Legendre.basis(ORDER - 1)
_NODES = np.concatenate([[-1.0], np.sort(_LAST.deriv().roots().real), [1.0]])
_WEIGHTS = 2 / (ORDER * (ORDER - 1) * _LAST(_NODES) ** 2)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, ORDER - 1))
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))

TOLERANCE = 1e-4
_NARROWEST = 1e-7
_MOST_PANELS = 4000
_NEGLIGIBLE = 1e-200


@dataclass(frozen=True)
class Panels:
    """Intervals ``[low, high]``, each with ``ORDER`` nodes."""

    low: Floats
    high: Floats

    @classmethod
    def between(cls, edges: Floats, widest: float = np.inf) -> "Panels":
        """Panels between sorted edges, with any wider than ``widest`` divided equally."""
        if np.isfinite(widest):
            pieces = np.maximum(1, np.ceil(np.diff(edges) / widest)).astype(int)
            starts = map(np.linspace, edges[:-1], edges[1:], pieces + 1)
            edges = np.concatenate([*(start[:-1] for start in starts), edges[-1:]])
        return cls(edges[:-1], edges[1:])

    @property
    def edges(self) -> Floats:
        """Of sorted, adjoining panels."""
        return np.append(self.low, self.high[-1])

    @property
    def nodes(self) -> Floats:
        """Shape (panels, ORDER)."""
        share = (_NODES + 1) / 2
        return np.asarray(self.low[:, None] * (1 - share) + self.high[:, None] * share)

    @property
    def weights(self) -> Floats:
        """Shape (panels, ORDER)."""
        return np.asarray((self.high - self.low)[:, None] / 2 * _WEIGHTS)

    def basis(self, panel: np.ndarray, x: Floats) -> Floats:
        """For points x in the given panels, the factors on the nodes' values that interpolate there."""
        local = 2 * (x - self.low[panel]) / (self.high[panel] - self.low[panel]) - 1
        powers = np.empty((ORDER, *local.shape))
        powers[0] = 1.0
        for degree in range(1, ORDER):
            np.multiply(powers[degree - 1], local, out=powers[degree])
        return np.asarray(powers.reshape(ORDER, -1).T @ _TO_POWERS).reshape(*local.shape, ORDER)


@dataclass(frozen=True)
class Refined:
    """Sorted panels, the integrands at their nodes as (panels, ORDER, integrands), and the verdict."""

    panels: Panels
    values: Floats
    converged: bool

    def at(self, x: Floats) -> Floats:
        """The integrands interpolated at points within the panels: shape (*x.shape, integrands)."""
        panel = np.maximum(np.searchsorted(self.panels.low, x, side="right") - 1, 0)
        return np.asarray(np.einsum("...n,...nk->...k", self.panels.basis(panel, x), self.values[panel]))


def refine(
    panels: Panels,
    function: Callable[[Floats], Floats],
    weigh: Callable[[Panels], Floats],
    tolerance: float = TOLERANCE,
) -> Refined:
    """Halve panels until every integral ``Σ weigh(panels)·function(nodes)`` is accurate.

    ``function`` maps n points to (n, integrands) values, none negative. A panel's error is taken as the
    size of the two highest Legendre terms of the function there, times the panel's weight. That is the
    error of interpolating, so on smooth functions the integral is far better than the tolerance. The
    weights must be accurate on the panels as given.
    """

    def is_rough(panels: Panels, values: Floats) -> np.ndarray:
        weights = weigh(panels)
        total = np.maximum(np.tensordot(weights, values, 2), _NEGLIGIBLE)
        error = roughness(values) * np.abs(weights).sum(axis=1)[:, None]
        return np.asarray((error > tolerance * total).any(axis=1))

    return halve(panels, function, is_rough)


def approximate(panels: Panels, function: Callable[[Floats], Floats], tolerance: float) -> Refined:
    """Halve panels until the polynomials through their nodes follow a function to an absolute tolerance."""
    return halve(panels, function, lambda _, values: (roughness(values) > tolerance).any(axis=1))


def roughness(values: Floats) -> Floats:
    return np.asarray(np.abs(_TO_LEGENDRE[-2:] @ values).sum(axis=1))


def halve(
    panels: Panels, function: Callable[[Floats], Floats], is_rough: Callable[[Panels, Floats], Any]
) -> Refined:
    def sample(part: Panels) -> Floats:
        return function(part.nodes.ravel()).reshape(len(part.low), ORDER, -1)

    values = sample(panels)
    while True:
        rough = is_rough(panels, values) & (panels.high - panels.low > _NARROWEST)
        if not rough.any() or len(rough) > _MOST_PANELS:
            order = np.argsort(panels.low) if (np.diff(panels.low) < 0).any() else slice(None)
            return Refined(Panels(panels.low[order], panels.high[order]), values[order], not rough.any())
        middle = (panels.low[rough] + panels.high[rough]) / 2
        halves = Panels(np.append(panels.low[rough], middle), np.append(middle, panels.high[rough]))
        values = np.concatenate([values[~rough], sample(halves)])
        panels = Panels(
            np.append(panels.low[~rough], halves.low), np.append(panels.high[~rough], halves.high)
        )


def distinct(panels: Panels, weights: Floats) -> tuple[Floats, Floats]:
    """The nodes of sorted, adjoining panels with each shared end taken once, and their summed weights."""
    merged = np.append(weights[:, :-1], 0.0)
    merged[ORDER - 1 :: ORDER - 1] += weights[:, -1]
    return np.append(panels.nodes[:, :-1], panels.high[-1]), merged


def first_crossings(
    read: Callable[[np.ndarray, Floats], Floats], points: Floats, values: Floats, targets: Floats, width: int
) -> Floats:
    """Find where each falling curve first reaches its target, or 0 if it starts at or below it.

    ``values`` holds the curves at ``points``, which rise from 0. ``read(rows, x)`` gives some of the curves,
    each at the ``width`` logarithms in its own row of ``x``.
    """
    targets = targets * (
        1 + 1e-12
    )  # round inputs put a plateau exactly on a target; rounding must not lift it
    crossings, rows = np.zeros(len(values)), np.flatnonzero(values[:, 0] > targets)
    if not len(rows):
        return crossings
    each, target, found = np.arange(len(rows)), targets[rows], values[rows, 1:]
    grid = np.broadcast_to(np.log(points[1:]), found.shape)
    for rounds_left in (3, 2, 1, 0):
        after = np.clip((found > target[:, None]).sum(axis=1), 1, grid.shape[1] - 1)
        early, late = grid[each, after - 1], grid[each, after]
        if rounds_left:
            grid = np.linspace(early, late, width, axis=1)
            found = read(rows, grid)
    above, below = found[each, after - 1], found[each, after]
    share = np.clip((above - target) / np.maximum(above - below, 1e-300), 0, 1)
    crossings[rows] = np.exp(early + share * (late - early))
    return crossings
