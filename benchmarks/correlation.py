"""Correlated models, as ratios to the same model without correlation, with priorities and options on.

Each case is a whole `shaketree run --json` of a changed data center. Name some cases to run only those.
"""

import copy
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ruamel.yaml import YAML

from harness import CASES as CASES_FOLDER
from harness import SHAKETREE, finish, process, report

PAIRS = [
    ("ups_a", "ups_b"),
    ("pdu_a", "pdu_b"),
    ("switchgear_a", "switchgear_b"),
    ("ups_batteries_a", "ups_batteries_b"),
    ("carrier_north", "carrier_south"),
    ("chilled_water_pumps", "condenser_pumps"),
    ("chillers", "cooling_towers"),
    ("generators", "service_transformers"),
    ("cooling_controls", "fire_panel"),
    ("transfer_switches", "motor_controls"),
    ("day_tanks", "fuel_pumps"),
    ("racks", "core_switches"),
]
AIR_HANDLERS_LOST = {8: 3, 20: 6, 500: 150, 5000: 1500}
DEMANDS = (
    "shaking (g),floor,amplification,beta\n0.1,1,1.7,0.3\n1.5,1,1.3,0.4\n0.1,2,2.3,0.3\n1.5,2,1.6,0.45\n"
)


def data_center(groups=0, units=8, correlation=None, scatter=False, members=()):
    """The air handlers are anchored, and each is on its own repair clock."""
    model = YAML(typ="safe").load(CASES_FOLDER / "data-center.yaml")
    components = model["components"] = copy.deepcopy(model["components"])
    components["air_handlers"] |= {"count": units, "fails_at": AIR_HANDLERS_LOST[units]}
    if correlation:
        components["air_handlers"]["correlation"] = correlation
    if groups:
        model["groups"] = {
            f"{a}_group": {"components": [a, b], "correlation": 0.5} for a, b in PAIRS[:groups]
        }
    if members:
        model["groups"] = {
            "large": {"components": list(components if members == "all" else members), "correlation": 0.5}
        }
    if scatter:
        model["demands"] = "demands.csv"
        for component in components.values():
            if "location" in component:
                component["floor"] = {"middle": 1, "top": 2}[component.pop("location")]
    return model


CASES = {f"{groups} groups": {"groups": groups} for groups in (1, 2, 6, 12)}
CASES |= {f"{units} units": {"units": units, "correlation": 0.5} for units in (8, 20, 500)}
CASES |= {f"12 groups, {n} units": {"groups": 12, "units": n, "correlation": 0.5} for n in (8, 20, 500)}
SIX_ANCHORED = [name for pair in (PAIRS[0], PAIRS[1], PAIRS[3]) for name in pair]
UNTARGETED = {
    "six anchored components in a group": {"members": SIX_ANCHORED},
    "every component in one group": {"members": "all"},
    "5,000 units": {"units": 5000, "correlation": 0.5},
    "500 units under scatter": {"units": 500, "correlation": 0.5, "scatter": True},
}
"""The heaviest models that the exact engine takes. Each is run once."""
UNCERTAIN = {f"scatter, {n} groups": {"groups": n, "scatter": True} for n in (2, 6, 12)}


def write(folder, model):
    shutil.copy(CASES_FOLDER / "los-angeles.csv", folder)
    (folder / "demands.csv").write_text(DEMANDS, encoding="utf-8")
    (folder / "model.json").write_text(json.dumps(model), encoding="utf-8")
    return folder / "model.json"


def run(model, *flags, repeats=3):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder), model)
        return process(
            [*SHAKETREE, "run", path, "--json", "--engine", "exact", *flags],
            repeats,
            stderr=subprocess.DEVNULL,
        )


def main(chosen):
    run(data_center(2, 20, 0.5), repeats=1)  # compiles the kernels
    independent = {}
    for name, keys in CASES.items():
        if name in chosen:
            if (units := keys.get("units", 8)) not in independent:
                independent[units] = run(data_center(units=units))
                report(f"no correlation, {units} units", independent[units][0], "s")
            seconds, memory = run(data_center(**keys))
            report(f"{name}: time", seconds / independent[units][0], "times", at_most=5)
            report(f"{name}: memory", memory / independent[units][1], "times", at_most=2)
    for name, keys in UNTARGETED.items():
        if name in chosen:
            plain = run(
                data_center(units=keys.get("units", 8), scatter=keys.get("scatter", False)), repeats=1
            )
            seconds, memory = run(data_center(**keys), repeats=1)
            report(f"{name}: time, {seconds:.0f} s", seconds / plain[0], "times")
            report(f"{name}: memory", memory / plain[1], "times")
    for name, keys in UNCERTAIN.items():
        if name in chosen:
            seconds, _ = run(data_center(**keys), "--uncertainty", "200")
            report(f"{name}, 200 uncertainty samples and a budget", seconds, "s", at_most=20)
    finish()


if __name__ == "__main__":
    main(sys.argv[1:] or [*CASES, *UNTARGETED, *UNCERTAIN])
