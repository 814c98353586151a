"""Sums over the hazard take fewer nodes over the common variables. They are checked against sums that take many."""

import math

import numpy as np
import pytest
from scipy import stats

import shaketree
from shaketree.facility.dependence.unit_correlation import WHOLE
from shaketree.facility.study import Study

from support import lognormal, power_law

K0, K, RHO, BETA = 2e-4, 2.5, 0.5, 0.5
NAMES = [f"c{index}" for index in range(9)]  # one too many for a small group
Z = np.linspace(-14, 8, 221)


def grouped(hazard, medians, needed):
    return {
        "hazard": str(hazard),
        "components": {name: lognormal(m, BETA, 3, 0.4) for name, m in zip(NAMES, medians, strict=True)},
        "groups": {"all": {"components": NAMES, "correlation": RHO}},
        "gates": {"down": {"at_least": needed, "of": NAMES}},
        "top": "down",
        "shaking": ["0.5 g"],
        "times": ["0 d"],
    }


def rates_by_hand(medians, needed, still_out):
    """Count the failures given Z, and sum over Z and over the power law on even grids. Rows follow ``still_out``."""
    x = np.linspace(math.log(0.02), math.log(6), 641)
    weights = K * K0 * np.exp(-K * x) * (x[1] - x[0]) / 3 * np.r_[1, np.tile([4, 2], 319), 4, 1]
    weights[-1] += K0 * 6**-K
    counts = np.zeros((needed + 1, len(still_out), len(x), len(Z)))
    counts[0] = 1
    for median, out in zip(
        medians, np.broadcast_to(np.transpose(still_out), (9, len(still_out))), strict=True
    ):
        score = ((x[:, None] - math.log(median)) / BETA - RHO**0.5 * Z) / (1 - RHO) ** 0.5
        moved = counts[:-1] * (out[:, None, None] * stats.norm.cdf(score))
        counts[:-1] -= moved
        counts[1:] += moved
    return counts[-1] @ (stats.norm.pdf(Z) * (Z[1] - Z[0])) @ weights


@pytest.mark.parametrize(("median", "narrowed"), [(0.8, True), (400, False)])
def test_an_annual_rate_keeps_its_relative_accuracy_however_rare(tmp_path, median, narrowed):
    study = Study.of(shaketree.build(grouped(power_law(tmp_path, K0, K, [0.02, 6]), [median] * 9, 3)))
    assert study.rate(0.0) == pytest.approx(rates_by_hand([median] * 9, 3, [1.0])[0], rel=2e-4, abs=0)
    assert (study.engine._span != WHOLE) == narrowed


def test_assumptions_keep_their_relative_accuracy_where_a_chance_all_but_vanishes(tmp_path):
    medians = [0.5, *[3.0] * 8]
    model = grouped(power_law(tmp_path, K0, K, [0.02, 6]), medians, 1)
    model["components"]["c0"] = lognormal(0.5, BETA, 20, 0.2)
    for name in NAMES[1:]:
        model["components"][name]["source"] = "A shake-table test"
    rows = {row.kind: row for row in shaketree.assess(shaketree.build(model)).assumptions.varied}
    days = np.array([1.0, 7.0, 30.0])[:, None]
    for side, first, time in ((rows["repair_time"].halved, 0.5, 10), (rows["capacity"].doubled, 1.0, 20)):
        still_out = stats.norm.sf(np.log(days / [time, *[3] * 8]) / [0.2, *[0.4] * 8])
        expected = -np.expm1(-50 * rates_by_hand([first, *medians[1:]], 1, still_out))
        assert side.probabilities == pytest.approx(expected, rel=3e-4, abs=0)
    assert rows["repair_time"].halved.probabilities[-1] < 1e-5 * rows["capacity"].doubled.probabilities[-1]


def test_a_quick_variant_saves_nothing_by_its_rules_alone(tmp_path):
    model = shaketree.build(grouped(power_law(tmp_path, K0, K, [0.02, 6]), [0.8] * 9, 3))
    study, twin = Study.of(model), shaketree.build(grouped(tmp_path / "power.csv", [0.8] * 9, 3)).facility
    quick = study.variant(twin, like=[study])
    assert quick.annual_downtime != pytest.approx(study.annual_downtime, rel=1e-9)
    assert study.annual.saving(quick.annual)[0] == pytest.approx(0, abs=1e-12 * study.annual_downtime)
