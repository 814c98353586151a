"""The probability that at least m of n independent units are out."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import betainc, expit

from shaketree.arrays import Floats
from shaketree.jit import kernel

_FEW = 64  # units, for which the series is quick
_LOWEST, _HIGHEST = -40.0, 25.0  # log odds
_USES = 8  # calls that are expected to share the cost of a table
_ZERO = -660.0  # the logarithm of a probability that is taken as none


def binomial_tail(count: int, needed: int, p: Floats) -> Floats:
    """P(Binomial(count, p) ≥ needed), accurate however small."""
    p = np.minimum(p, 1.0)
    if count > _FEW:
        step = 0.05 / math.sqrt(count)
        if p.size * _USES * step < _HIGHEST - _LOWEST:
            return np.asarray(betainc(needed, count - needed + 1, p))
        return _interpolated(p.ravel(), *_logarithms(count, needed, step), step, needed).reshape(p.shape)
    return _series(p.ravel(), _ways(count, needed), needed).reshape(p.shape)


@lru_cache(maxsize=128)
def _ways(count: int, needed: int) -> Floats:
    """Count the ways for the needed-th failure to come after exactly j survivors, from the largest j down."""
    return np.array([math.comb(needed - 1 + j, j) for j in range(count - needed, -1, -1)], dtype=float)


@kernel
def _series(p: Floats, ways: Floats, needed: int) -> Floats:
    out = np.zeros(len(p))
    for first in range(0, len(p), 512):
        some, sums = p[first : first + 512], out[first : first + 512]
        for way in ways:
            for i in range(len(some)):
                sums[i] = sums[i] * (1 - some[i]) + way
        for _ in range(needed):
            for i in range(len(some)):
                sums[i] = sums[i] * some[i]
        for i in range(len(some)):
            sums[i] = min(sums[i], 1.0)
    return out


@lru_cache(maxsize=32)
def _logarithms(count: int, needed: int, step: float) -> tuple[Floats, float, float]:
    """Tabulate the logarithm of the tail at evenly spaced log odds. Also find where it leaves 0 and reaches 1."""
    p = expit(_LOWEST + step * np.arange(int((_HIGHEST - _LOWEST) / step)))
    logs = np.log(np.maximum(betainc(needed, count - needed + 1, p), 1e-300))
    return logs, float(p[logs < _ZERO].max(initial=0.0)), float(p[logs > -1e-15].min(initial=1.0))


@kernel
def _interpolated(p: Floats, logs: Floats, never: float, surely: float, step: float, needed: int) -> Floats:
    """Cubics follow the table to about 1e-8. Below it, the tail is proportional to p to the power m."""
    out = np.zeros(len(p))
    for i in range(len(p)):
        if p[i] <= never or p[i] >= surely:
            out[i] = p[i] >= surely
            continue
        at = min((math.log(p[i] / (1 - p[i])) - _LOWEST) / step, len(logs) - 3.0)
        if at < 1:
            value = logs[1] + needed * (at - 1) * step
        else:
            k = int(at)
            x, a, b, c, d = at - k, logs[k - 1], logs[k], logs[k + 1], logs[k + 2]
            value = b + x * (c - b + (x - 1) * ((2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)) / 6)
        if value > _ZERO:
            out[i] = math.exp(min(value, 0.0))
    return out
