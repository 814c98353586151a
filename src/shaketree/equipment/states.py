"""From the normal scores of reaching damage states to the probabilities of ending in them."""

import math

import numpy as np

from shaketree.arrays import Floats
from shaketree.jit import inner_kernel, kernel


def state_probabilities(scores: Floats, second: Floats | None = None) -> Floats:
    """The probability of ending in state 0, 1, ..., from the scores of reaching 1, 2, ..., along the last axis.

    With the scores of a ``second``, independent part, it is that of each pair of states.
    """
    rows = math.prod(scores.shape[:-1])
    parts = (
        np.ascontiguousarray(part).reshape(rows, part.shape[-1])
        for part in (scores, scores[..., :0] if second is None else second)
    )
    found = _pairs(*parts)
    return found.reshape(*scores.shape[:-1], found.shape[1])


@inner_kernel
def _fill(scores: Floats, chances: Floats) -> None:
    """Each is a difference taken in the nearer tail, so small ones keep their relative accuracy."""
    reached, spared = 1.0, 0.0
    for state in range(len(scores)):
        tail = 0.5 * math.erfc(abs(scores[state]) * math.sqrt(0.5))
        chances[state] = max(tail - spared if scores[state] > 0 else reached - tail, 0.0)
        reached, spared = (1 - tail, tail) if scores[state] > 0 else (tail, 1 - tail)
    chances[len(scores)] = reached


@kernel
def _pairs(first: Floats, second: Floats) -> Floats:
    one, other = np.empty(first.shape[1] + 1), np.empty(second.shape[1] + 1)
    out = np.empty((len(first), len(one) * len(other)))
    for row in range(len(first)):
        _fill(first[row], one)
        _fill(second[row], other)
        for i in range(len(one)):
            for j in range(len(other)):
                out[row, i * len(other) + j] = one[i] * other[j]
    return out
