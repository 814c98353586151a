"""Fewer nodes over the common variables, for sums over the hazard.

At one level of shaking, a very rare value of a common variable can decide an outage, so the usual rule reaches far.
An annual rate changes only gently with the variable, so the far ends add nothing to it. A few Gauss-Hermite nodes
even give a total, though not a small saving to all its digits. Neither rule gives a minor component's part.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from shaketree.arrays import Floats
from shaketree.facility.dependence.unit_correlation import WHOLE, Span
from shaketree.facility.exact.probability import TopProbability

Rates = Callable[[TopProbability], Floats]

_LIKELY: Span = (-6.3, 4.4)  # its nodes leave out about 1e-11 on the weak side, and 1e-6 on the strong one
_LADDER = (3, 4, 5, 6, 8, 10)
_NEGLIGIBLE = 1e-7  # of the largest rate


def annual_span(top: TopProbability, rates: Rates) -> Span:
    """Return the range of the common variables that these annual rates need."""
    if top.common.variables and np.allclose(rates(top.reduced(_LIKELY)), rates(top), 2e-5, 0.0):
        return _LIKELY
    return WHOLE


def fewest_nodes(top: TopProbability, span: Span, rates: Rates, tolerance: float, known: int = 0) -> int:
    """Return how few Gauss-Hermite nodes for each variable give these annual rates, or 0 if none do.

    They are checked against the usual rule over ``span``. If a number is ``known`` to suit a similar facility, no
    fewer are tried, and the check is against two more nodes, which is far quicker.
    """
    if not top.common.variables:
        return 0
    with_nodes = cache(lambda nodes: rates(top.reduced(span, nodes)))
    for nodes in _LADDER[_LADDER.index(known) if known else 0 :]:
        better = with_nodes(nodes + 2 if known else 0)
        if np.allclose(with_nodes(nodes), better, tolerance, _NEGLIGIBLE * better.max()):
            return nodes
    return 0
