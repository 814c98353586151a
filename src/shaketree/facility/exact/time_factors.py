"""The time factors of many events at once. Taken one at a time, they cost far more in calls than in arithmetic."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from shaketree.arrays import Floats
from shaketree.equipment.durations import (
    AfterLead,
    Duration,
    Lognormal,
    Longer,
    TruncatedNormal,
    lognormal_survival,
    longer_survival,
    truncated_normal_survival,
)
from shaketree.facility.exact.basic_events import BasicEvent
from shaketree.facility.exact.clocks import exactly


class _Work(NamedTuple):
    """A fixed wait, and then work whose survival is a formula with two parameters."""

    formula: Callable[..., Floats]
    lead_days: float
    location: float
    spread: float


class TimeFactorBatch:
    """The events whose repair times are lognormal or normal, and whose terms are sets of those repairs."""

    def __init__(self, events: Mapping[str, BasicEvent]) -> None:
        works: dict[_Work, int] = {}
        pairs: list[tuple[int, int]] = []
        sets: list[np.ndarray] = []
        first: list[int] = []
        self._terms: dict[str, slice] = {}
        for name, event in events.items():
            if event.sets is None or not all(parts := [_parts(duration) for duration in event.durations]):
                continue
            self._terms[name] = slice(len(first), len(first) + event.terms)
            sets.append(event.sets)
            first += [len(pairs)] * event.terms
            for one, *other in parts:
                place = works.setdefault(one, len(works))
                pairs.append((place, works.setdefault(other[0], len(works)) if other else -1))
        self._pairs, self._first = np.array(pairs, int).reshape(-1, 2).T, np.array(first, np.int32)
        self._sets = np.zeros((len(first), max((own.shape[1] for own in sets), default=0)), np.int8)
        for terms, own in zip(self._terms.values(), sets, strict=True):
            self._sets[terms, : own.shape[1]] = own
        self._works = len(works)
        self._by_formula = [
            (formula, np.array([(at, *work[1:]) for work, at in works.items() if work.formula is formula]).T)
            for formula in {work.formula for work in works}
        ]

    def at(self, days: Floats) -> dict[str, Floats]:
        """Return ``BasicEvent.time_factors`` of each of these events."""
        survivals = np.zeros((self._works + 1, len(days)))  # the last stands for no work at all
        for formula, (places, *columns) in self._by_formula:
            lead_days, *parameters = (column[:, None] for column in columns)
            survivals[places.astype(int)] = formula(np.maximum(days - lead_days, 0.0), *parameters)
        factors = exactly(self._sets, self._first, longer_survival(*survivals[self._pairs]))
        return {name: factors[terms] for name, terms in self._terms.items()}


def _parts(duration: Duration) -> tuple[_Work, ...]:
    """Return one or two times, of which the duration is the longer; or none if it has another form."""
    if isinstance(duration, Longer):
        one, other = _parts(duration.one), _parts(duration.other)
        return one + other if len(one) == len(other) == 1 else ()
    lead, work = (duration.lead_days, duration.work) if isinstance(duration, AfterLead) else (0.0, duration)
    if isinstance(work, Lognormal) and work.beta:
        return (_Work(lognormal_survival, lead, work.median, work.beta),)
    if isinstance(work, TruncatedNormal):
        return (_Work(truncated_normal_survival, lead, work.center, work.deviation),)
    return ()
