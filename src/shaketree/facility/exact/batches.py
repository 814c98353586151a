"""The shaking factors of many events at once.

A large facility has thousands of events that differ only in their medians and dispersions. Taken one at a
time, they cost far more in calls than in arithmetic.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping

import numpy as np

from shaketree.arrays import Floats
from shaketree.equipment.unit import ordered
from shaketree.facility.exact.basic_events import BasicEvent
from shaketree.facility.model.facility import Facility
from shaketree.fragility.curves import Fragility, lognormal_score

FEWEST = 8


class EventBatch:
    """Events of one form, each with one part whose curves are lognormal."""

    def __init__(self, facility: Facility, members: Mapping[str, BasicEvent]) -> None:
        self.names, self._facility, self._like = list(members), facility, next(iter(members.values()))
        curves = [[(one.median, one.beta) for one in _states(event)] for event in members.values()]
        self._curves = np.array(curves).T[..., None]
        """The medians and the dispersions: shape (2, states, members, 1)."""

    def shaking_factors(self, shaking: Floats, strength: float) -> dict[str, Floats]:
        """Return ``BasicEvent.shaking_factors`` of each member, with its capacities times ``strength``."""
        demands = np.array([self._facility.demand(name, shaking) for name in self.names]) / strength
        scores = ordered(list(lognormal_score(demands, *self._curves)))
        values = self._like.shaking_factors([scores.reshape(-1, scores.shape[2])])
        return dict(zip(self.names, values.reshape(len(self.names), len(shaking), -1), strict=True))


def _states(event: BasicEvent) -> list[Fragility]:
    return [curve for curve in event.unit.limit_states[0] if isinstance(curve, Fragility)]


def event_batches(facility: Facility, events: Mapping[str, BasicEvent]) -> list[EventBatch]:
    """Of events that depend on no common factor, gather those that are worth taking together."""
    by_form: dict[Hashable, dict[str, BasicEvent]] = defaultdict(dict)
    for name, event in events.items():
        states, *other_parts = event.unit.limit_states
        if (
            event.terms
            and not (other_parts or event.component.correlation)
            and len(_states(event)) == len(states)
        ):
            by_form[event.form][name] = event
    return [EventBatch(facility, members) for members in by_form.values() if len(members) >= FEWEST]
