"""The minimal cut sets that cause the most downtime."""

from collections.abc import Iterator, Sequence

import numpy as np

from shaketree.arrays import Floats
from shaketree.errors import CodedWarning
from shaketree.facility.cut_sets import most_probable_cut_sets
from shaketree.facility.exact.probability import TopProbability
from shaketree.facility.risk.integration import Rule
from shaketree.logic.bdd.grid import evaluate_grid, events_alone
from shaketree.logic.tree import FaultTree, Gate

_PROBED = (0.1, 0.5, 0.9)  # shares of the expected downtime, in shaking and in time
_SETS_AT_ONCE = 200


def likely_cut_sets(
    top: TopProbability, rough: TopProbability, shaking: Rule, time: Rule, warnings: list[CodedWarning]
) -> list[tuple[str, ...]]:
    """List the most probable sets at the shaking and the times where, by ``rough``, the risk lies."""
    parts = shaking.weights[:, None] * rough.down(shaking.points, time.points) * time.weights
    if parts.sum() <= 0:
        return []
    levels, days = shaking.points[_at_shares(parts.sum(axis=1))], time.points[_at_shares(parts.sum(axis=0))]
    days = np.append(0.0, days)
    probes = top.marginals(levels, days).reshape(len(top.events), -1).T
    if top.common.variables:
        probes = np.vstack([probes, *_at_worst_nodes(top, levels, days)])
    return most_probable_cut_sets(top.facility, top.diagram, probes, warnings)


def _at_worst_nodes(top: TopProbability, levels: Floats, days: Floats) -> Iterator[Floats]:
    """Yield the events' probabilities at the node of the common variables that adds most to each outage.

    A strong record fails several components at once, which a product of their mean probabilities hides.
    """
    alone = events_alone(top.joint_diagram.events, len(top.events))
    for _, nodes in top.batches(levels, len(days) * len(top.events)):
        factors, (count, each) = top.factors(nodes, days), nodes.weights.shape
        down = evaluate_grid(top.joint_diagram, factors)[0].reshape(count, each, -1)
        rows = (nodes.weights[:, :, None] * down).argmax(axis=1) + each * np.arange(count)[:, None]
        yield evaluate_grid(alone, factors)[:, rows, np.arange(len(days))].reshape(len(top.events), -1).T


def cut_set_downtimes(
    top: TopProbability, cut_sets: Sequence[tuple[str, ...]], shaking: Rule, time: Rule
) -> dict[tuple[str, ...], float]:
    """Return the expected days in a year for which all the components of each set are out."""
    annual: list[float] = []
    for first in range(0, len(cut_sets), _SETS_AT_ONCE):
        some = cut_sets[first : first + _SETS_AT_ONCE]
        gates = {f"\0{index}": Gate("and", names) for index, names in enumerate(some)}
        diagram = top.compile(FaultTree(top.tree.events, gates, next(iter(gates))), list(gates))
        annual += (
            top.probabilities(diagram, shaking.points, time.points) @ time.weights @ shaking.weights
        ).tolist()
    return dict(zip(cut_sets, annual, strict=True))


def _at_shares(parts: Floats) -> np.ndarray:
    running = np.maximum(parts, 0.0).cumsum()
    return np.asarray(np.searchsorted(running, running[-1] * np.array(_PROBED)))
