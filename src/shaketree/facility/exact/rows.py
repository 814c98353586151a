"""Computing each event's shaking factors in only as many rows as differ for it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property

import numpy as np

from shaketree.arrays import Floats
from shaketree.facility.dependence.common_factors import CommonFactors, ConditioningNodes
from shaketree.facility.dependence.unit_correlation import CorrelatedUnits
from shaketree.facility.exact.basic_events import Kept

_MOST_KEPT = 100_000  # numbers

Distinct = tuple[Floats, np.ndarray | slice]
"""Values in the rows that differ, and which of those each row is."""


class Rows:
    """The rows of one batch. Most events depend only on the level of shaking, or on that and the scatter."""

    def __init__(self, common: CommonFactors, nodes: ConditioningNodes) -> None:
        self._common, self._nodes = common, nodes
        self._by_level, self.level_of = common.distinct(nodes, scatter=False)
        self.levels = self._by_level.shaking
        self.varied = common.grouped | {name for name, _ in nodes.drawn}
        """The components that may differ in every row."""

    @cached_property
    def _by_scatter(self) -> tuple[ConditioningNodes, np.ndarray]:
        return self._common.distinct(self._nodes, scatter=True)

    def factors(
        self,
        strengths: Mapping[str, float],
        kept: Kept,
        key: Hashable,
        compute: Callable[[Sequence[CorrelatedUnits]], Floats],
    ) -> Distinct:
        """Compute something from the units of these components, with their capacities times these strengths."""

        def at(nodes: ConditioningNodes) -> Floats:
            return compute([self._common.units(name, nodes, s) for name, s in strengths.items()])

        scatter, all_rows = not self._common.linked.isdisjoint(strengths), self._nodes
        if not self.varied.isdisjoint(strengths):
            if scatter:
                return at(all_rows), slice(None)
            levels = len(all_rows.shaking)
            drawn = ConditioningNodes(all_rows.shaking, np.ones((levels, 1)), drawn=all_rows.drawn)
            return at(drawn), np.repeat(np.arange(levels), all_rows.weights.shape[1])
        nodes, which = self._by_scatter if scatter else (self._by_level, self.level_of)
        return kept.get(
            (key, self.levels.tobytes(), scatter and self._common.scatter_rule, *strengths.values()),
            lambda: at(nodes),
        ), which

    def joined(self, parts: Sequence[Distinct]) -> Floats:
        """Set the parts side by side in every row."""
        ends = np.cumsum([0, *(values.shape[1] for values, _ in parts)]).tolist()
        by_level, others = np.zeros((len(self.levels), ends[-1])), []
        for start, end, (values, which) in zip(ends, ends[1:], parts, strict=False):
            if which is self.level_of:
                by_level[:, start:end] = values
            else:
                others.append((start, end, values, which))
        every = by_level[self.level_of]
        for start, end, values, which in others:
            every[:, start:end] = values[which]
        return np.asarray(every)


class LastLevels:
    """The factors that were last computed. A rule in time is refined at those levels, or at some of them."""

    def __init__(self) -> None:
        self._key: Hashable = None
        self._levels, self._factors = np.empty(0), np.empty((0, 0, 0))

    def get(self, key: Hashable, levels: Floats, compute: Callable[[], Floats]) -> Floats:
        """``compute`` gives the same number of rows for each level, and ``key`` stands for all else that it uses."""
        places = np.searchsorted(self._levels[:-1], levels)
        if key == self._key and (self._levels[places] == levels).all():
            return self._factors[places].reshape(-1, self._factors.shape[2])
        if (factors := compute()).size <= _MOST_KEPT and factors.size:
            self._key, self._levels = key, levels.copy()
            self._factors = factors.reshape(len(levels), -1, factors.shape[1])
        return factors
