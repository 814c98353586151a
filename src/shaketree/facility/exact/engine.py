"""Porter and Ramer's method: P_top(r, t) integrated over time and over the hazard, by rules fitted to it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from shaketree.arrays import Floats
from shaketree.facility.dependence.common_factors import DrawnCurves
from shaketree.facility.dependence.unit_correlation import Span
from shaketree.facility.downtime import Downtime, Importance, Progress
from shaketree.facility.exact.annual_nodes import annual_span, fewest_nodes
from shaketree.facility.exact.cache import CompileCache
from shaketree.facility.exact.importance import importance
from shaketree.facility.exact.probability import TopProbability
from shaketree.facility.exact.survey import survey
from shaketree.facility.model.facility import Facility, Model
from shaketree.facility.multisite.surface import Surface
from shaketree.facility.results.recovery import Bar
from shaketree.facility.risk.integration import (
    Rule,
    band_rates,
    finest,
    hazard_rule,
    hazard_rule_on,
    rough_hazard_rule,
    time_panels,
    time_rule,
)
from shaketree.hazard.curve import HazardCurve
from shaketree.hazard.integration import first_panels
from shaketree.quadrature import Panels, first_crossings

_DRAWS_AT_ONCE = 50
_IDLE = 1e-6  # of an annual rate
_HERMITE_TOLERANCE, _VARIANT_TOLERANCE = 3e-5, 1e-4
"""A variant has more leeway, so that it keeps its base's nodes, and their errors cancel in a small saving."""


class ExactEngine:
    """A ``DowntimeEngine`` for facilities whose repairs are independent of each other."""

    name = "exact"

    def __init__(
        self,
        model: Model,
        facility: Facility,
        base: "ExactEngine | None" = None,
        like: Sequence["ExactEngine"] = (),
    ) -> None:
        self.model, self._base, self._like = model, base, tuple(like)
        self.top: TopProbability = TopProbability(facility, base.top.cache if base else CompileCache())
        self._counterparts: dict[tuple[ExactEngine, ...], ExactEngine] = {}

    def variant(self, facility: Facility, like: Sequence["ExactEngine"] = ()) -> "ExactEngine":
        return ExactEngine(self.model, facility, self._counterpart(tuple(like)), like)

    def _counterpart(self, like: tuple["ExactEngine", ...]) -> "ExactEngine":
        """Return this facility under the quicker rules of the variants that are made with ``like``."""
        if like and like not in self._counterparts:
            self._counterparts[like] = ExactEngine(self.model, self.top.facility, self, like)
        return self._counterparts.get(like, self)

    @property
    def converged(self) -> bool:
        return (
            self.top.converged
            and self.time_rule.converged
            and (
                self.model.hazard is None or (self.hazard_rule.converged and self.annual_time_rule.converged)
            )
        )

    def at(self, shaking: Floats, *, precise: bool = False) -> "ExactDowntime":
        return ExactDowntime(_Grid(self.top, shaking, self.model.asked_times, lambda: self.time_rule))

    def over_hazard(self, edges: Sequence[float] = ()) -> "ExactDowntime":
        rule = self.hazard_rule
        if edges:
            return ExactDowntime(self._band_grid, band_rates(self._hazard, rule.panels, edges))
        return ExactDowntime(self._hazard_grid, rule.weights[None], self)

    def event_probabilities(self, shaking: Floats, days: Floats) -> dict[str, Floats]:
        return self.top.of_every_node(shaking, days)

    def importance(self, stronger: float, faster: float) -> Importance:
        # A minor component's part of the risk may lie at the far end of a common variable, so nothing is left out.
        rules = self.hazard_rule, self.annual_time_rule
        return importance(
            self.top, self._annual_top, self._hazard, *rules, self.model.long_outage, stronger, faster
        )

    def with_drawn_curves(self, curves: DrawnCurves, days: Floats, progress: Progress | None) -> Floats:
        narrowest = min(float(np.quantile(drawn[:, :, 1], 0.1)) for drawn in curves.values())
        start = Panels.between(np.log(self._hazard.levels_g[[0, -1]]), min(max(2.5 * narrowest, 0.1), 0.8))
        rule = hazard_rule(
            self._hazard, lambda shaking: self._annual_top.down(shaking, self._probes), start, 3e-3
        )
        rule = self._without_idle_levels(rule, curves)
        over_time = self.annual_time_rule
        when, samples, rates = np.append(over_time.points, days), len(next(iter(curves.values()))), []

        def annual(top: TopProbability, times: Floats, first: int, count: int) -> Floats:
            drawn = {
                use: np.tile(c[first : first + count], (len(rule.points), 1, 1)) for use, c in curves.items()
            }
            down = top.down(np.repeat(rule.points, count), times, drawn)
            return np.maximum((rule.weights @ down.reshape(len(rule.points), -1)).reshape(count, -1), 0.0)

        trial = partial(annual, times=self._probes, first=0, count=min(4, samples))
        top = self.top.reduced(self._span, fewest_nodes(self.top, self._span, trial, 5e-4))
        for first in range(0, samples, _DRAWS_AT_ONCE):
            count = min(_DRAWS_AT_ONCE, samples - first)
            rates.append(annual(top, when, first, count))
            if progress:
                progress(first + count, samples)
        whole, asked = np.hsplit(np.vstack(rates), [len(over_time.points)])
        return np.column_stack([whole @ over_time.weights, asked])

    def _without_idle_levels(self, rule: Rule, curves: DrawnCurves) -> Rule:
        """Drop the weak shaking that adds nothing, even with the lowest median and the widest β of the draws."""
        weakest = {
            use: np.tile(
                np.stack([c[:, :, 0].min(axis=0), c[:, :, 1].max(axis=0)], axis=1), (len(rule.points), 1, 1)
            )
            for use, c in curves.items()
        }
        most = (np.abs(rule.weights[:, None]) * self.top.down(rule.points, self._probes, weakest)).cumsum(
            axis=0
        )
        stated = rule.weights @ self.top.down(rule.points, self._probes)
        first = int((most > _IDLE * np.maximum(stated, _IDLE * stated.max())).any(axis=1).argmax())
        return replace(rule, points=rule.points[first:], weights=rule.weights[first:])

    def typical_recovery(self, shaking: float, services: Mapping[str, str]) -> tuple[Bar, ...]:
        return ()

    def survey(self, cost: Callable[[Floats], Floats]) -> Surface:
        return survey(self.top, self.model, cost)

    @cached_property
    def time_rule(self) -> Rule:
        """A rule that is accurate for the expected downtime of each scenario, and of a year."""
        rules = [engine.time_rule for engine in self._relatives[:1]]
        rules += [self.annual_time_rule] if self.model.hazard else []
        curves = partial(self.top.down, np.array(self.model.shaking))
        return time_rule(curves, self.top.time_span(), finest(rules) if rules else None)

    @cached_property
    def annual_time_rule(self) -> Rule:
        """A rule that is accurate for the expected downtime of a year."""
        if self._base and self._shares_rules:
            return self._base.annual_time_rule
        rough, start = (
            rough_hazard_rule(self._hazard),
            [engine.annual_time_rule for engine in self._relatives],
        )

        def curves(days: Floats) -> Floats:
            return rough.weights[None] @ self._annual_top.down(rough.points, days)

        return time_rule(curves, self.top.time_span(), finest(start) if start else None)

    @cached_property
    def hazard_rule(self) -> Rule:
        """A rule that is accurate for the whole downtime hazard curve, and so for its mean."""
        if self._base and self._shares_rules:
            return self._base.hazard_rule
        start = finest(engine.hazard_rule for engine in self._relatives) if self._base else None
        return hazard_rule(self._hazard, lambda shaking: self._annual_top.down(shaking, self._probes), start)

    @property
    def _relatives(self) -> tuple["ExactEngine", ...]:
        """The engines whose rules this one's start from."""
        return (self._base, *self._like) if self._base else ()

    @cached_property
    def _shares_rules(self) -> bool:
        """Whether the base's rules were made for each component. A changed lead time, say, moves a step in time."""
        if not (self._base and self._base._like):
            return False
        known = {event for engine in self._like for event in engine.top.events.values()}
        return known.issuperset(self.top.events.values())

    @cached_property
    def _annual_top(self) -> TopProbability:
        """P_top for sums over the hazard."""
        return self.top.reduced(self._span, self._hermite_nodes if self._like else 0)

    @cached_property
    def _span(self) -> Span:
        return self._base._span if self._base else annual_span(self.top, self._rates)

    @cached_property
    def _hermite_nodes(self) -> int:
        """The nodes over each common variable that a quick answer needs, or 0 for the usual rule."""
        if not self._base:
            return fewest_nodes(self.top, self._span, self._rates, _HERMITE_TOLERANCE)
        each = [engine._hermite_nodes for engine in self._relatives if engine.top.common.variables]
        if not all(each):
            return 0
        if self._like and (self._shares_rules or not self._base._like):
            return max(each, default=0)
        return fewest_nodes(self.top, self._span, self._rates, _VARIANT_TOLERANCE, max(each, default=0))

    def _rates(self, top: TopProbability) -> Floats:
        """Return the annual rates at a few times, by which rules over the common variables are compared."""
        rule = (
            self._base.hazard_rule if self._base else hazard_rule_on(self._hazard, first_panels(self._hazard))
        )
        days = np.concatenate(
            [self.model.asked_times, [0.0], np.exp(time_panels(self.top.time_span()).edges)]
        )
        return rule.weights @ top.down(rule.points, days)

    @property
    def _hazard(self) -> HazardCurve:
        assert self.model.hazard is not None
        return self.model.hazard

    @cached_property
    def _probes(self) -> Floats:
        return np.concatenate([self.model.asked_times, [0.0], np.exp(self.annual_time_rule.panels.edges)])

    @cached_property
    def _hazard_grid(self) -> "_Grid":
        return _Grid(
            self._annual_top, self.hazard_rule.points, self.model.asked_times, lambda: self.annual_time_rule
        )

    @cached_property
    def _band_grid(self) -> "_Grid":
        """In a band of weak shaking, an outage comes from the far end of a common variable."""
        return self._hazard_grid if self._annual_top is self.top else replace(self._hazard_grid, top=self.top)


@dataclass(frozen=True, eq=False)
class _Grid:
    """P_top at some levels of shaking. The times that are asked for again and again are computed together, once."""

    top: TopProbability
    shaking: Floats
    asked_times: Sequence[float]
    time_rule: Callable[[], Rule]
    """It is fitted only if a mean or a quantile is asked for."""
    _columns: dict[float, int] = field(default_factory=dict, init=False)

    @cached_property
    def _usual(self) -> Floats:
        days = np.append(self.asked_times, self.time_rule().points)
        self._columns.update((day, column) for column, day in enumerate(days.tolist()))
        return self.top.down(self.shaking, days)

    def over_time(self) -> Floats:
        return self._usual[:, len(self.asked_times) :]

    def down(self, days: Floats) -> Floats:
        if self._columns.keys() >= set(days.tolist()):
            return self._usual[:, [self._columns[day] for day in days.tolist()]]
        return self.top.down(self.shaking, days)


@dataclass(frozen=True, eq=False)
class ExactDowntime:
    """A ``Downtime`` whose rows are levels of shaking, or with ``rates``, sums over them."""

    grid: _Grid
    rates: Floats | None = None
    """The annual rate that each level stands for in each row."""
    engine: ExactEngine | None = None
    """The engine, if the one row is its sum over the whole hazard."""

    def integrate_over_hazard(self, by_level: Floats) -> Floats:
        """λ(t) = ∫P_top(r, t)·|dG(r)|, where G(r) is the annual rate of shaking above r.

        Porter and Ramer (2012) describe this integral, but do not print it.
        """
        return by_level if self.rates is None else self.rates @ by_level

    @cached_property
    def expected(self) -> Floats:
        """E[downtime] = ∫P(downtime > t) dt."""
        return self.integrate_over_hazard(self.grid.over_time()) @ self.grid.time_rule().weights

    def exceedance(self, days: Floats) -> Floats:
        return self.integrate_over_hazard(self.grid.down(days))

    def down_at(self, days: Floats) -> Floats:
        """Repairs and workarounds only clear events, so an outage is one interval from the earthquake on."""
        return self.exceedance(days)

    def interrupted(self, days: float) -> Floats:
        return self.exceedance(np.zeros(1))[:, 0]

    @property
    def samples(self) -> int:
        return 0

    def quantiles(self, exceeded: Sequence[float]) -> Floats:
        values = self.integrate_over_hazard(self.grid.over_time())
        rows = np.repeat(np.arange(len(values)), len(exceeded))

        def read(which: np.ndarray, log_days: Floats) -> Floats:
            every = self.exceedance(np.exp(log_days).ravel()).reshape(len(values), *log_days.shape)
            return np.asarray(every[rows[which], np.arange(len(which))])

        targets = np.tile(exceeded, len(values))
        found = first_crossings(read, self.grid.time_rule().points, values[rows], targets, 17)
        return found.reshape(len(values), -1)

    def changing_times(self) -> Floats:
        whole = self.integrate_over_hazard(self.grid.over_time())
        left = whole[:, 1:] / np.maximum(whole[:, :1], 1e-300)
        return np.asarray(self.grid.time_rule().points[1:][((left < 0.999) & (left > 1e-4)).any(axis=0)])

    def standard_errors(self, days: Floats, ride_through: float) -> Floats:
        return np.zeros((len(self.expected), len(days) + 2))

    def saving(self, after: Downtime, longer_than: float | None = None) -> tuple[Floats, Floats]:
        def measure(downtime: Downtime) -> Floats:
            return (
                downtime.expected
                if longer_than is None
                else downtime.exceedance(np.array([longer_than]))[:, 0]
            )

        old, new = measure(self), measure(after)
        if self.engine and isinstance(after, ExactDowntime) and after.engine and after.engine._like:
            # The error of the quicker rules cancels in a ratio to this facility under the same rules.
            quick = measure(self.engine._counterpart(after.engine._like).over_hazard())
            new = new / quick * old if quick.item() > 0 else new
        return old - new, np.zeros(len(old))
