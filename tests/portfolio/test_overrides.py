"""Rows that change their model: overrides and options."""

import json

import numpy as np
import pytest
from portfolio_samples import (
    PLANT,
    PUMP,
    assert_equals_run,
    one,
    table,
    with_pump,
    write_model,
    write_plant,
)

import shaketree

from support import LOS_ANGELES, lognormal


@pytest.fixture(autouse=True)
def _a_plant_and_some_towns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant()


@pytest.mark.parametrize(
    ("cells", "keys"),
    [
        ({}, {}),
        ({"Planning period (yr)": 30}, {"planning_period": "30 yr"}),
        ({"times": "[1 d, 3 d]"}, {"times": ["1 d", "3 d"]}),
        ({"components.pump.count": 3.0}, with_pump(count=3)),
        (
            {"components.pump.fragility.median": "0,9 g"},
            with_pump(fragility={"median": "0.9 g", "beta": 0.5}),
        ),
        ({"components.pump.repair_cost": "null"}, with_pump(repair_cost=0)),
        ({"components.pump": {"location": "top"}}, with_pump(location="top")),
        (
            {"components.tank.1.amplification": 2},
            {"components": {"pump": PUMP, "tank.1": lognormal(0.75, 0.6, 3, 0.6)}},
        ),
        ({"targets.1.probability": "50%"}, {"targets": [{"downtime": "5 d", "probability": 0.5}]}),
        (
            {"targets": "{downtime: 1 d, probability: 99%, shaking: 1 g}"},
            {"targets": {"downtime": "1 d", "probability": 0.99, "shaking": "1 g"}},
        ),
        ({"gates.down": "{and: [pump, tank.1]}"}, {"gates": {"down": {"and": ["pump", "tank.1"]}}}),
        (
            {"overrides": "planning_period: 1 yr, components.pump.fails_at: 1"},
            {"planning_period": "1 yr", **with_pump(fails_at=1)},
        ),
    ],
)
def test_an_override_is_the_same_as_editing_the_model(cells, keys):
    assert_equals_run(one(**cells), shaketree.build(PLANT | keys))


def test_a_table_from_a_european_spreadsheet_with_a_row_of_units():
    text = "model;lat;lon;planning_period;components.pump.fragility.beta\n"
    text += ";(deg);(deg);(yr);\nplant.yaml;34,19;-118;2,5;0,25\n"
    (row,) = shaketree.assess_portfolio(table(text), hazard="towns.csv").rows
    keys = {"planning_period": "2.5 yr", "hazard": {"file": "towns.csv", "site": "Brook End"}}
    assert_equals_run(
        row, shaketree.build(PLANT | keys | with_pump(fragility={"median": "0.6 g", "beta": 0.25}))
    )


def test_overrides_reach_a_table_of_components_and_spare_an_alias():
    table(
        "name,fragility median (g),fragility beta,repair time median (d),repair time beta\nc,1,0.5,2,0.5\n",
        "parts.csv",
    )
    text = "components_from: parts.csv\ncomponents:\n  a: &same {}\n  b: *same\n"
    text += "gates: {{down: {{or: [a, b, c]}}}}\ntop: down\n"
    model = table(text.format(json.dumps(lognormal(1, 0.5, 2, 0.5))), "alias.yaml")
    row = one(
        model=model,
        hazard=LOS_ANGELES,
        overrides="components.a.amplification: 2, components.c.amplification: 4",
    )
    parts = {name: lognormal(median, 0.5, 2, 0.5) for name, median in zip("abc", (0.5, 1, 0.25), strict=True)}
    assert_equals_run(
        row,
        shaketree.build(
            {
                "hazard": LOS_ANGELES,
                "components": parts,
                "gates": {"down": {"or": list("abc")}},
                "top": "down",
            }
        ),
    )


def test_a_row_carries_out_options_and_has_its_own_long_outage():
    row = one(options="spares; brace", long_outage="30 d")
    alone = assert_equals_run(row, shaketree.with_options(shaketree.load("plant.yaml"), ["brace", "spares"]))
    assert row.name == alone.name
    assert row.long_outage.days == 30
    assert row.long_outage.probability == pytest.approx(alone.downtime_hazard[3].probability, rel=1e-3)


@pytest.mark.parametrize(
    ("overrides", "met"),
    [
        ("targets.1: null", False),
        ("targets.1: null, targets.2: null", True),
        ("targets.1: null, targets.2.probability: 1%", True),
        ("targets.2: null, targets.10: null, targets.11: null", True),
    ],
)
def test_positions_in_a_list_are_those_before_any_removal(overrides, met):
    """Only the second target cannot be met."""
    targets = [{"downtime": "5 d", "probability": 0.9999 if n == 2 else 0.1} for n in range(1, 12)]
    write_model("plant.yaml", PLANT | {"targets": targets})
    assert one(overrides=overrides).meets_targets is met


def test_values_may_be_arrays_or_mappings_or_begin_with_a_point():
    cells = {"planning_period (yr)": ".5", "times": np.array(["1 d", "2 d"])}
    row = one(**cells, overrides={"components.pump.repair_cost": None})
    keys = {"planning_period": "0.5 yr", "times": ["1 d", "2 d"], **with_pump(repair_cost=0)}
    assert_equals_run(row, shaketree.build(PLANT | keys))


def test_a_faulty_option_fails_only_a_row_that_carries_out_options():
    write_model("plant.yaml", PLANT | {"options": {"brace": {"components": {"pump": {"fails_at": 9}}}}})
    assert_equals_run(one(), shaketree.build(PLANT | {"hazard": LOS_ANGELES}))
    (row,) = shaketree.assess_portfolio([{"model": "plant.yaml", "options": "brace"}]).rows
    assert "'fails_at' 9" in row.error


@pytest.mark.parametrize(("gate", "warns"), [("or", True), ("and", False)])
def test_a_row_warns_if_it_is_down_with_no_shaking(gate, warns):
    starter = {"probability": 0.01, "repair_time": {"median": "1 d", "beta": 0.5}}
    model = {"components": {"pump": PUMP, "starter": starter}, "gates": {"down": {gate: ["pump", "starter"]}}}
    write_model("plant.yaml", model | {"top": "down", "hazard": "los-angeles.csv"})
    assert any("no shaking at all" in warning for warning in one().warnings) == warns
