"""A facility's ``Surface``, by the exact engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from shaketree.arrays import Floats
from shaketree.equipment.durations import lead_days
from shaketree.facility.exact.probability import TopProbability
from shaketree.facility.exact.rules import fixed_times
from shaketree.facility.model.facility import Model
from shaketree.facility.multisite.smooth import NEGLIGIBLE, SMALLEST, SmoothColumns, follow
from shaketree.facility.multisite.surface import DOWNTIME, RATES, Sums, Surface, ride_through_times
from shaketree.facility.results.assessment import RETURN_PERIODS
from shaketree.facility.risk.integration import Rule, time_panels, time_rule_on
from shaketree.hazard.blocks import HazardBlock
from shaketree.quadrature import ORDER, TOLERANCE, Panels, halve, roughness

_TIME_TOLERANCE = 1e-6  # a return period may fall where the downtime hazard curve is nearly flat
_AFTER_A_LEAD = (0.0, 1 / 256, 1 / 64, 1 / 16)  # in ln days: the work may be very short beside the wait


@dataclass(frozen=True, eq=False)
class ExactSurface(Surface):
    columns: SmoothColumns
    over_time: Rule
    """Its points are the surface's ``days``."""

    @property
    def converged(self) -> bool:
        errors = self.columns.errors.max(axis=1) * (self.columns.panels.high - self.columns.panels.low)
        return self.over_time.converged and bool(errors.max() < 1e-3)

    @property
    def breaks(self) -> Floats:
        return self.columns.edges

    def at(self, x: Floats) -> Floats:
        return self.columns.at(x)

    def integrate(self, block: HazardBlock) -> Sums:
        """Most columns are times inside a panel. Only those near the sites' return periods are summed."""
        edges, count = np.union1d(self.columns.edges, np.log(self.analyzed or ())), self.figures
        ends = np.arange(count, len(self.unshaken), ORDER - 1)
        outline = self.columns.take(np.append(np.arange(count), ends[1:-1]))

        def integrands(x: Floats) -> Floats:
            values = outline.with_errors(x)
            return np.column_stack([values, values[:, DOWNTIME] * self.outside(x)])

        sums = block.integrate(integrands, edges)
        figures, at_ends, errors, unanalyzed = np.hsplit(sums, [count, -count - 1, -1])
        spans = [_crossed(at_ends, 1 / years) for years in RETURN_PERIODS]
        times = [np.arange(ends[first], ends[last] + 1) for first, last in spans]
        curves = block.integrate(self.columns.take(np.concatenate(times)).at, edges)
        downtimes = [
            self._within(*span).exceeded_once_in(years, np.hstack([figures[:, -1:], own]))
            for years, span, own in zip(
                RETURN_PERIODS, spans, np.hsplit(curves, np.cumsum(list(map(len, times)))), strict=False
            )
        ]
        error = (errors / np.maximum(figures, SMALLEST)).max(axis=1)
        error = error if self.over_time.converged else np.ones(len(block))
        return Sums(figures, np.column_stack(downtimes), unanalyzed[:, 0], error)

    def _within(self, first: int, last: int) -> "ExactSurface":
        """Return a surface that reads curves on the days between two of the edges in time."""
        rule = time_rule_on(Panels.between(self.over_time.panels.edges[first : last + 1]))
        return replace(self, days=rule.points, over_time=rule)

    def between(self, curves: Floats, rows: np.ndarray, log_days: Floats) -> Floats:
        panels = self.over_time.panels
        panel = np.maximum(np.searchsorted(panels.low, log_days.mean(axis=1), side="right") - 1, 0)[:, None]
        values = curves[rows[:, None], 1 + (ORDER - 1) * panel + np.arange(ORDER)]
        return np.asarray((panels.basis(panel, log_days) @ values[:, :, None])[..., 0])


def _crossed(at_ends: Floats, rate: float) -> tuple[int, int]:
    """Return the edges in time between which every site's curve, given at the inner ones, falls to this rate."""
    # A curve may lie level at the rate itself, and rounding must not decide on which side.
    passed, reached = ((at_ends > rate * (1 + margin)).sum(axis=1) for margin in (1e-9, -1e-9))
    return int(passed.min()), int(reached.max()) + 1


def survey(top: TopProbability, model: Model, cost: Callable[[Floats], Floats]) -> ExactSurface:
    """Follow the downtime, its chance of exceeding each of the model's times, and the cost, over all shaking."""
    # Without stores an outage starts with the earthquake, so any outage at all is an interruption.
    times = np.append(model.asked_times, np.zeros(len(ride_through_times(model))))
    sample = np.append(times, np.geomspace(*top.time_span(), 8)[1:-1])

    def outline(shaking: Floats) -> Floats:
        return np.column_stack([cost(shaking), top.down(shaking, sample)])

    rough = follow(outline, 1 + len(times))
    edges = rough.panels.edges
    over_time = _time_rule(top, np.exp(edges), rough.at(edges)[:, len(times), None])
    days = np.append(times, over_time.points)

    def columns(shaking: Floats) -> Floats:
        down = top.down(shaking, days)
        return np.column_stack([down[:, len(times) :] @ over_time.weights, cost(shaking), down])

    found = follow(columns, RATES + len(times) + 1, rough.panels)
    return ExactSurface(
        rates=len(times),
        days=over_time.points,
        unshaken=found.at(found.edges[:1])[0],
        analyzed=top.facility.analyzed_range,
        columns=found,
        over_time=over_time,
    )


def _time_rule(top: TopProbability, shaking: Floats, start: Floats) -> Rule:
    """Accurate for the mean at each level, and for reading its curve, which falls from ``start``, between the points."""
    kept = start[:, 0] >= NEGLIGIBLE * start.max()
    shaking, start = shaking[kept], np.maximum(start[kept], SMALLEST)
    edges = np.union1d(time_panels(top.time_span()).edges, _kinks(top))

    def is_rough(panels: Panels, curves: Floats) -> np.ndarray:
        weights, rough = panels.weights * np.exp(panels.nodes), roughness(curves)
        of_the_mean = rough * weights.sum(axis=1)[:, None] > TOLERANCE * np.tensordot(weights, curves, 2)
        return np.asarray(((rough > _TIME_TOLERANCE) | of_the_mean).any(axis=1))

    found = halve(Panels.between(edges), lambda x: (top.down(shaking, np.exp(x)) / start).T, is_rough)
    return time_rule_on(found.panels, found.converged)


def _kinks(top: TopProbability) -> list[float]:
    """Return, in ln days, where a lead time ends or a fixed time does. Halving would take many rounds to find them."""
    repairs = (o.repair_time for event in top.events.values() for o in event.unit.outcomes if o.repair_time)
    leads = set(filter(None, map(lead_days, repairs)))
    return [*(math.log(lead) + step for lead in leads for step in _AFTER_A_LEAD), *fixed_times(top)]
