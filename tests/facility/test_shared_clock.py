"""The shared repair clock with several kinds of repair, against units simulated one by one."""

import numpy as np
import pytest
from scipy import stats

import shaketree

import reference
from support import CASES, LOS_ANGELES, assess, lognormal

N = 400_000
TIMES = [1, 6, 12, 25, 60]

ANCHORED = {
    **lognormal(1.2, 0.5, 10, 0.9),
    "count": 4,
    "fails_at": 2,
    "anchorage": {
        "fragility": {"median": "0.7 g", "beta": 0.5},
        "only_share": 0.6,
        "repair_time": {"median": "6 d", "beta": 0.5},
        "with_equipment": {"repair_time": {"median": "11 d", "beta": 0.2}},
    },
}


def anchored_units(rng, shaking, correlation=0.0, delay=None, strength=1.0, pace=1.0):
    """Downtimes of ``ANCHORED``, from each unit's own capacities and one percentile for all repairs."""

    def fails(median):
        z = correlation**0.5 * rng.standard_normal((N, 1))
        z = z + (1 - correlation) ** 0.5 * rng.standard_normal((N, 4))
        return strength * median * np.exp(0.5 * z) < np.reshape(shaking, (-1, 1))

    shaken, loose, spared = fails(1.2), fails(0.7), rng.random((N, 4)) < 0.6
    z = rng.standard_normal((N, 1))
    repair, anchors, wreck = 10 * np.exp(0.9 * z), 6 * np.exp(0.5 * z), 11 * np.exp(0.2 * z)
    # The longer of two independent repairs, at the same percentile, is read off a sample of them.
    sample = np.maximum(10 * np.exp(0.9 * rng.standard_normal(N)), 6 * np.exp(0.5 * rng.standard_normal(N)))
    both = np.sort(sample)[(stats.norm.cdf(z) * N).astype(int)]
    days = np.select([loose & ~spared, loose & shaken, loose, shaken], [wreck, both, anchors, repair])
    second = np.sort(days)[:, -2]
    waited = delay[0] * np.exp(delay[1] * rng.standard_normal(N)) if delay else 0
    return pace * np.where(second > 0, second + waited, 0)


def model_of(component, **more):
    return {"components": {"c": component}, "top": "c", "times": [f"{t} d" for t in TIMES], **more}


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
@pytest.mark.parametrize("delay", [None, (5, 0), (10, 0.8)])
def test_anchored_units_whose_repair_times_cross(correlation, delay):
    part = {**ANCHORED, "correlation": correlation}
    part |= {"delay": {"median": f"{delay[0]} d", "beta": delay[1]}} if delay else {}
    (scenario,) = assess(model_of(part), shaking=["1 g"]).scenarios
    days = anchored_units(np.random.default_rng(1), 1.0, correlation, delay)
    assert scenario.expected_downtime_days == pytest.approx(days.mean(), abs=4 * days.std() / N**0.5)
    found = [point.probability for point in scenario.downtime]
    assert found == pytest.approx([(days > t).mean() for t in TIMES], abs=2 / N**0.5)


def test_priorities_and_portfolios_use_the_same_clock(tmp_path):
    (tmp_path / "site.csv").write_text("pga_g,annual_rate\n0.5,0.01\n2,0.000625\n", encoding="utf-8")
    model = model_of(ANCHORED, hazard=str(tmp_path / "site.csv"))
    result, rng = assess(model), np.random.default_rng(2)
    shaking = np.minimum(0.5 / rng.random(N) ** 0.5, 2)
    stated, stronger, faster = (
        0.01 * anchored_units(rng, shaking, **change).mean()
        for change in ({}, {"strength": 1.5}, {"pace": 0.5})
    )
    (priority,) = result.priorities.components
    assert result.expected_annual_downtime_days == pytest.approx(stated, rel=0.01)
    assert priority.downtime_saved_if_stronger == pytest.approx(stated - stronger, rel=0.02)
    assert priority.downtime_saved_if_faster == pytest.approx(stated - faster, rel=0.02)
    (tmp_path / "list.csv").write_text(f"model\n{CASES / 'mixed-states.yaml'}\n", encoding="utf-8")
    (row,) = shaketree.assess_portfolio(tmp_path / "list.csv").rows
    assert row.expected_annual_downtime_days == pytest.approx(0.11383016, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_many_repair_times_that_cross_close_together(seed):
    rng = np.random.default_rng(seed)
    states = [lognormal(0.3 * 1.3**k, 0.4, rng.uniform(9.9, 10.1), rng.uniform(0.1, 1)) for k in range(6)]
    part, times = {"damage_states": states, "count": 5, "fails_at": 2}, np.linspace(9, 11, 60).round(6)
    (scenario,) = assess(model_of(part), shaking=["0.6 g"], times=[f"{t} d" for t in times]).scenarios
    found = [point.probability for point in scenario.downtime]
    assert found == pytest.approx(reference.event(part, 0.6, times), rel=1e-5)


def test_fixed_repair_times_that_nearly_coincide():
    states = [lognormal(median, 0.4, days, 0) for median, days in ((0.3, 10.002), (0.5, 10), (0.8, 10.001))]
    part = {"damage_states": states, "count": 3, "fails_at": 3}
    times = ["9 d", "10.0005 d", "10.0015 d", "11 d"]
    (scenario,) = assess(model_of(part), shaking=["0.5 g"], times=times).scenarios
    one, two, three = stats.lognorm(0.4, scale=[0.3, 0.5, 0.8]).cdf(0.5)
    expected = [one**3, (one - two + three) ** 3, (one - two) ** 3, 0]
    assert [point.probability for point in scenario.downtime] == pytest.approx(expected)


def test_stronger_anchors_do_no_harm():
    model = shaketree.load(CASES / "faults" / "stronger-anchors.yaml")
    before, after = (
        shaketree.assess(m) for m in (model, shaketree.with_options(model, ["stronger_anchors"]))
    )
    for result in (before, after):
        assert result.scenarios[0].downtime[0].probability == pytest.approx(0.484, abs=5e-4)
    assert before.options[0].benefit > 0


def test_a_baseline_counts_an_outage_of_exactly_the_time():
    hazus = [{"hazus": {"structure": "C2L", "design_level": "high", "occupancy": "COM5"}}]
    model = model_of(lognormal(1, 0.5, 5, 0.5), hazard=LOS_ANGELES, baselines=hazus)
    before, at, after = assess(model, times=["29.9 d", "30 d", "30.1 d"]).baselines[0].downtime_hazard
    assert before.probability == at.probability > 2 * after.probability


FIXED = {
    "repair": lambda days: lognormal(1, 0.5, days, 0),
    "workaround": lambda days: lognormal(1, 0.5, 90, 0.5, workaround={"median": f"{days} d", "beta": 0}),
    "anchorage": lambda days: (
        lognormal(1, 0.5, 2, 0.5)
        | {
            "anchorage": {
                "fragility": {"median": "1 g", "beta": 0.5},
                "only_share": 1,
                "repair_time": {"median": f"{days} d", "beta": 0},
            }
        }
    ),
}


@pytest.mark.parametrize("fixed", FIXED)
@pytest.mark.parametrize(("days", "warns"), [(25, True), (26, False)])
def test_warns_when_a_fixed_repair_time_is_a_reported_time(fixed, days, warns):
    warnings = assess(model_of(FIXED[fixed](days))).warnings
    assert any("last exactly 25 days" in warning for warning in warnings) == warns
