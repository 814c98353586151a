"""The correlation between the units of one component.

With correlation ρ, a unit's log capacity is ln θ + β(√ρ·Z + √(1−ρ)·ε), where Z is common to the units and
ε is its own. Equipment and anchorage each have their own Z.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from shaketree.arrays import Floats
from shaketree.equipment.states import state_probabilities
from shaketree.fragility.curves import CERTAIN

Span = tuple[float, float]
WHOLE: Span = (-12.0, 6.5)
"""The range of a common variable. It reaches further on the weak side, where rare failures come from."""
_GAUSS = leggauss(5)
_POINTS_AT_ONCE = 40_000


@dataclass(frozen=True, eq=False)
class CorrelatedUnits:
    """The units of one component in each of several rows, within which components are independent."""

    scores: Sequence[Floats]
    """As from ``Unit.scores``: for each part, (rows, states)."""
    correlation: float = 0.0
    """Between the component's units, within a row."""
    anchorage_correlation: float | None = None
    """The same for a second part, if it differs."""
    sharpest: int = sys.maxsize
    """A function of more units than this is known to be no steeper than one of so many."""

    @property
    def correlations(self) -> tuple[float, ...]:
        second = self.correlation if self.anchorage_correlation is None else self.anchorage_correlation
        return (self.correlation, second)[: len(self.scores)]

    def take(self, rows: slice | np.ndarray) -> "CorrelatedUnits":
        scores = [part[rows] for part in self.scores]
        return CorrelatedUnits(scores, self.correlation, self.anchorage_correlation, self.sharpest)

    def nodes(self, count: int) -> int:
        """The points that ``expect`` takes for each row."""
        if count == 1 or not any(self.correlations):
            return 1
        return math.prod(weights.shape[1] for _, weights in self._rules(slice(1), count))

    def expect(self, count: int, function: Callable[[Sequence[Floats]], Floats]) -> Floats:
        """The mean over Z of a function that takes ``count`` units to be independent: shape (rows, n).

        ``function`` maps scores of shape (points, states), one array a part, to shape (points, n).
        """
        if (nodes := self.nodes(count)) == 1:
            return function(self.scores)
        step = max(1, _POINTS_AT_ONCE // nodes)
        parts = [slice(first, first + step) for first in range(0, len(self.scores[0]), step)]
        return np.vstack([self._mean(part, count, function) for part in parts])

    def _mean(self, rows: slice, count: int, function: Callable[[Sequence[Floats]], Floats]) -> Floats:
        rules = self._rules(rows, count)
        if len(rules) == 1:
            ((scores, weights),) = rules
            return node_mean(weights, function([scores.reshape(-1, scores.shape[2])]))
        nodes = np.indices([weights.shape[1] for _, weights in rules]).reshape(len(rules), -1)
        weights = np.prod([w[:, node] for (_, w), node in zip(rules, nodes, strict=True)], axis=0)
        values = function(
            [s[:, node].reshape(-1, s.shape[2]) for (s, _), node in zip(rules, nodes, strict=True)]
        )
        return node_mean(weights, values)

    def _rules(self, rows: slice, count: int) -> list[tuple[Floats, Floats]]:
        """Each part's scores at each node of its Z, (rows, nodes, states), and the weights, (rows, nodes)."""
        rules = []
        for scores, correlation in zip(self.scores, self.correlations, strict=True):
            z, weights = normal_rule(scores[rows], correlation, min(count, self.sharpest))
            rules.append((conditional(scores[rows, None, :], correlation, z[:, :, None]), weights))
        return rules


def node_mean(weights: Floats, values: Floats) -> Floats:
    """From weights of shape (rows, nodes) and values of shape (rows × nodes, n), to shape (rows, n)."""
    return np.asarray((weights[:, None, :] @ values.reshape(*weights.shape, -1))[:, 0])


def conditional(scores: Floats, correlation: float, z: Floats) -> Floats:
    """Normal scores of failure, given the value of a common variable with this share of the variance."""
    rest = max(math.sqrt(1 - correlation), 1e-12)
    given = scores - math.sqrt(correlation) * z
    given *= 1 / rest
    return np.asarray(np.clip(given, -CERTAIN, CERTAIN, out=given))


def even_nodes(steepness: float, span: Span = WHOLE) -> Floats:
    """Spaced for the normal density times a function whose logarithm has at most this curvature."""
    return np.linspace(*span, _even_count(steepness, span))


def _even_count(steepness: float, span: Span) -> int:
    return 2 + int(0.9 * (span[1] - span[0]) * math.sqrt(1 + steepness))


@lru_cache(maxsize=256)
def _even_rule(steepness: float, rows: int, span: Span) -> tuple[Floats, Floats]:
    z = even_nodes(steepness, span)
    density = np.exp(-(z**2) / 2)
    return np.broadcast_to(z, (rows, len(z))), np.broadcast_to(density / density.sum(), (rows, len(z)))


def normal_rule(scores: Floats, correlation: float, count: int, span: Span = WHOLE) -> tuple[Floats, Floats]:
    """Nodes and weights for Z in each row.

    The integrand steps at Z = score/√ρ over a width of √((1−ρ)/ρ), less with many units. Even spacing
    converges geometrically while that is wide. As ρ nears 1, panels are placed on the steps instead.
    """
    if correlation == 0:
        return np.zeros((len(scores), 1)), np.ones((len(scores), 1))
    if correlation == 1:  # nothing changes between one score and the next
        falling = -np.sort(-scores)
        edges = np.hstack([falling[:, :1] + 1, falling, falling[:, -1:] - 1])
        return (edges[:, 1:] + edges[:, :-1]) / 2, state_probabilities(falling)
    rows, width = len(scores), math.sqrt((1 - correlation) / correlation)
    steepness, edges_of_a_step = count / width**2, 2 + int(14 * max(0.8, math.sqrt(count) / 2.5))
    if _even_count(steepness, span) <= len(_GAUSS[0]) * (
        _even_count(0, span) + edges_of_a_step * scores.shape[1]
    ):
        return _even_rule(steepness, rows, span)
    offsets, background = np.linspace(-7, 7, edges_of_a_step), even_nodes(0, span)
    steps = (scores[:, :, None] / math.sqrt(correlation) + width * offsets).reshape(rows, -1)
    edges = np.sort(np.hstack([np.clip(steps, *span), np.tile(background, (rows, 1))]))
    half = np.diff(edges)[:, :, None] / 2
    z = (edges[:, :-1, None] + half * (1 + _GAUSS[0])).reshape(rows, -1)
    lengths = (half * _GAUSS[1]).reshape(rows, -1)
    weights = lengths * np.exp(-(z**2) / 2)
    return z, weights / weights.sum(axis=1, keepdims=True)
