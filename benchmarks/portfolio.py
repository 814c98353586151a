"""Time and memory of ``shaketree portfolio``: one design over a map, and many facilities on one core and two.

Each time is the shortest of three runs.
"""

import contextlib
import itertools
import os
import random
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from harness import SHAKETREE, exact_data_center, finish, process, report

ONE_THREAD = dict.fromkeys(
    ("SHAKETREE_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
TWO_THREADS = {"SHAKETREE_THREADS": "2"}


def hazard_map(path, sites):
    """An OpenQuake export of 30 levels, whose quiet sites end in zeros and whose busy ones start at 1."""
    levels, side = np.geomspace(0.002, 5, 30), int(sites**0.5) + 1
    east, north = np.divmod(np.arange(sites), side) / np.float64(side)
    faults = np.exp(-8 * np.abs(east - 0.3 - 0.2 * np.sin(5 * north))) + 0.5 * np.exp(
        -12 * np.hypot(east - 0.8, north - 0.6)
    )
    scaled = levels / ((0.04 + 0.7 * faults) * np.random.default_rng(0).lognormal(0, 0.05, sites))[:, None]
    poes = -np.expm1(-50 * 3e-3 * scaled**-1.1 * np.exp(-0.6 * scaled))
    heading = "#,\"kind='mean', investigation_time=50.0, imt='PGA'\"\nlon,lat," + ",".join(
        f"poe-{r:.7f}" for r in levels
    )
    table = np.column_stack([-124 + 10 * east, 33 + 8 * north, poes * (poes > 1e-12)])
    np.savetxt(path, table, ["%.5f"] * 2 + ["%.6E"] * len(levels), ",", header=heading, comments="")
    return path


def facilities(example, count):
    """A table of data centers, each in a file of its own with its medians and anchorage changed."""
    rng, text = random.Random(0), example.read_text(encoding="utf-8")
    for number in range(count):
        own = re.sub(
            r"(median|sds): ([\d.]+)", lambda m: f"{m[1]}: {float(m[2]) * rng.uniform(0.9, 1.1):.4f}", text
        )
        example.with_name(f"{number}.yaml").write_text(own, encoding="utf-8")
    table = example.with_name(f"table-{count}.csv")
    table.write_text("model\n" + "".join(f"{number}.yaml\n" for number in range(count)), encoding="utf-8")
    return table


def run(folder, *arguments, environment=None):
    """From an empty folder: seconds, and the peak memory in MB of the command and its workers together."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    command = [*SHAKETREE, "portfolio", *map(str, arguments), "--out", str(folder / "out")]
    start, peak = time.perf_counter(), 0
    with (folder / "log").open("w") as log:
        child = psutil.Popen(command, stdout=log, stderr=log, env=os.environ | (environment or {}))
        for tick in itertools.count():
            if child.poll() is not None:
                break
            with contextlib.suppress(psutil.Error):  # a worker has just ended
                if tick % 10 == 0:  # listing processes takes time from the workers that are being timed
                    family = [child, *child.children()]
                peak = max(peak, sum(p.memory_info().rss for p in family))
            time.sleep(0.05)
    if child.returncode:
        sys.exit((folder / "log").read_text(encoding="utf-8"))
    return time.perf_counter() - start, peak / 1e6


def main(folder):
    example = exact_data_center(folder)
    run(folder, facilities(example, 2))  # compiles the kernels, and builds the font cache
    alone, _ = process([*SHAKETREE, "run", example, "--json", "--no-decisions"], 2)
    times = {}
    for sites in (10_000, 100_000):
        hazard = hazard_map(folder / "map.csv", sites)
        times[sites], memory = min(run(folder, example, "--all-sites", "--hazard", hazard) for _ in range(3))
    report("the data center at 100,000 sites, with every file written", times[100_000], "s", at_most=8)
    report("  against shaketree run at one site", times[100_000] / alone, "times")
    report("  peak memory, workers included", memory, "MB", at_most=1000)
    report("  against 10,000 sites", times[100_000] / times[10_000], "times", at_most=12)

    few, many = facilities(example, 50), facilities(example, 500)
    one, _ = min(run(folder, many, "--workers", 1, environment=ONE_THREAD) for _ in range(3))
    two, memory = min(run(folder, many, "--workers", 2, environment=TWO_THREADS) for _ in range(3))
    tenth, _ = min(run(folder, few, "--workers", 2, environment=TWO_THREADS) for _ in range(3))
    report("500 distinct facilities on one core", one, "s", at_most=30)
    report("  on two workers", two, "s")
    report("  speed-up", one / two, "times", at_least=1.6)
    report("  peak memory, workers included", memory, "MB")
    report("  against 50 facilities", two / tenth, "times", at_most=12)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
    finish()
