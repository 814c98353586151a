"""The exact engine fits its rules to totals, with as few nodes as it can. Rare and minor figures must not suffer."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import shaketree
from shaketree.facility.dependence.unit_correlation import WHOLE
from shaketree.facility.model.options import facility_with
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
    assert (study.engine._rules.span != WHOLE) == narrowed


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


def test_an_assumption_may_make_an_all_but_impossible_outage_likely(tmp_path):
    """Few nodes miss the tank's long outages altogether, which must not spoil the pump's."""
    (tmp_path / "floors.csv").write_text(
        "shaking (g),floor,amplification,beta\n0.1,1,1,0.3\n1,1,1,0.3\n", "utf-8"
    )
    parts = {
        "pump": lognormal(0.5, 0.4, 18, 0, floor=1),
        "tank": lognormal(300, 0.3, 90, 0.3, floor=1, source="Tests"),
    }
    model = {"components": parts, "gates": {"down": {"or": list(parts)}}, "top": "down"}
    model |= {"hazard": str(power_law(tmp_path, K0, K, [0.01, 20])), "demands": str(tmp_path / "floors.csv")}
    rows = {row.kind: row for row in shaketree.assess(shaketree.build(model)).assumptions.varied}
    rate = K0 * 0.5**-K * math.exp(K**2 * (0.4**2 + 0.3**2) / 2)
    assert rows["repair_time"].doubled.probabilities[-1] == pytest.approx(-math.expm1(-50 * rate), rel=2e-4)


@pytest.mark.parametrize("rho", [0.5, 1])
def test_the_search_values_a_set_as_its_full_assessment_does(tmp_path, rho):
    model = grouped(power_law(tmp_path, K0, K, [0.02, 6]), [0.6] * 9, 2)
    model["groups"]["all"]["correlation"] = rho
    model["options"] = {
        name: {"price": 1, "components": {name: {"fragility": {"median": median}}}}
        for name, median in (("c0", "1 g"), ("c1", "1.5 g"))
    }
    study = Study.of(built := shaketree.build(model))
    like = [study, *(study.variant(facility_with(built, [name])) for name in built.options)]
    both = facility_with(built, list(built.options))
    quick, full = (study.annual.saving(study.variant(both, each).annual)[0] for each in (like, ()))
    assert quick == pytest.approx(full, rel=1e-3)


def test_an_option_that_makes_outages_very_rare_gets_the_whole_range(tmp_path):
    (tmp_path / "floors.csv").write_text(
        "shaking (g),floor,amplification,beta\n0.1,1,1,0.5\n1,1,1,0.5\n", "utf-8"
    )
    model = {"components": {"pump": lognormal(0.5, 0.2, 2, 0, floor=1)}, "top": "pump"}
    model |= {"hazard": str(power_law(tmp_path, K0, K, [0.02, 1])), "demands": str(tmp_path / "floors.csv")}
    model["options"] = {"brace": {"components": {"pump": {"fragility": {"median": "50 g"}}}}}
    fails = stats.lognorm(math.hypot(0.2, 0.5), scale=50).cdf
    rate = K0 * fails(1) + integrate.quad(lambda r: K * K0 * r ** (-K - 1) * fails(r), 0.02, 1, epsabs=0)[0]
    (option,) = shaketree.assess(shaketree.build(model)).options
    assert option.expected_annual_downtime_days == pytest.approx(2 * rate, rel=1e-3, abs=0)


def beside_a_major_component(folder, parts, **more):
    """Also returns the annual rate at which a minor one of 4 g fails alone."""
    parts = parts | {"major": lognormal(0.8, 0.25, 180, 0.5)}
    model = {"components": parts, "gates": {"down": {"or": list(parts)}}, "top": "down", "shaking": ["3 g"]}
    result = shaketree.assess(
        shaketree.build(model | more | {"hazard": str(power_law(folder, K0, K, [0.02, 6]))})
    )
    minor, major = stats.lognorm(0.6, scale=4).cdf, stats.lognorm(0.25, scale=0.8).sf
    return result, integrate.quad(lambda r: K * K0 * r ** (-K - 1) * minor(r) * major(r), 0.02, 6, epsabs=0)[
        0
    ]


def halving(name, key, days):
    return {"price": 1, "components": {name: {key: {"median": f"{days / 2} d"}}}}


@pytest.mark.parametrize(("days", "beta"), [(0.5, 0), (1.78, 0), (1.78, 0.02), (0.5, 0.05)])
@pytest.mark.parametrize("key", ["repair_time", "workaround"])
def test_a_minor_outage_that_ends_abruptly_and_shows_in_no_scenario(tmp_path, key, days, beta):
    minor = lognormal(4, 0.6, 200, 0.5) | {key: {"median": f"{days} d", "beta": beta}}
    result, rate = beside_a_major_component(
        tmp_path, {"minor": minor}, options={"o": halving("minor", key, days)}
    )
    saved = rate * days * math.exp(beta**2 / 2)
    assert result.priorities.components[1].downtime_saved_if_never_fails == pytest.approx(saved, rel=1e-3)
    assert result.options[0].downtime_saved_days == pytest.approx(saved / 2, rel=1e-3)


def test_the_best_set_among_minor_options_is_the_one_that_saves_more(tmp_path):
    days = {"a": 1.2, "b": 1.3}
    parts = {name: lognormal(4, 0.6, own, 0.02) for name, own in days.items()}
    options = {name: halving(name, "repair_time", own) for name, own in days.items()}
    result, _ = beside_a_major_component(tmp_path, parts, options=options, budget=1, objective="downtime")
    assert result.best_set.retrofit.names == ("b",)


@pytest.mark.parametrize(("most", "warns"), [(2, False), (1, True)])
def test_too_many_fixed_times_to_follow_draw_a_warning(tmp_path, monkeypatch, most, warns):
    monkeypatch.setattr("shaketree.facility.exact.rules._MOST_FIXED", most)
    result, _ = beside_a_major_component(
        tmp_path, {"a": lognormal(4, 0.6, 2, 0), "b": lognormal(4, 0.6, 3, 0)}
    )
    assert ("not-converged" in result.warning_codes) == warns
