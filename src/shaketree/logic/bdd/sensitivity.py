"""∂P_top/∂p for every event over a whole grid, from one backward sweep at each point."""

import numpy as np

from shaketree.arrays import Floats, Indices
from shaketree.jit import inner_kernel, kernel
from shaketree.logic.bdd.diagram import FIRST_EVENT, Diagram
from shaketree.logic.bdd.grid import Factors, blocked, empty_slots, load_events, run_steps
from shaketree.logic.bdd.vectors import BLOCK, filled, load, store, summed
from shaketree.threads import share


def slopes(diagram: Diagram, factors: Factors, against: Floats) -> tuple[Floats, Floats]:
    """The slopes of the first root, summed over the columns against functions given for each term.

    ``against`` has shape (sets, terms, columns). Returns Σ_column slope[event, row, column]·against[set,
    term, column] as (sets, rows, terms); and for the events with tables, the slopes themselves.
    """
    first = FIRST_EVENT + diagram.events
    results = np.arange(first, first + diagram.nodes, dtype=np.int32)
    # The way back needs every value, but a slope lives no longer than its value does on the way forward.
    slots, roots, count = diagram.packed
    steps = np.column_stack([diagram.test, diagram.high, diagram.low, results, slots[:, 4]])
    given, weights = factors.arrays(), np.stack([blocked(one) for one in against], axis=1)
    sums, tabled = np.zeros((len(against), *factors.left.shape)), np.zeros(factors.tables.shape)

    def task(start: int, stop: int) -> None:
        values, pulls = empty_slots(first + diagram.nodes), empty_slots(count)
        _sweep(
            steps, slots, roots[0], diagram.events, values, pulls, *given, weights, sums, tabled, start, stop
        )

    share(task, len(factors.left), len(weights) * BLOCK * 4 * (diagram.nodes + len(factors.right)))
    return sums, tabled


@inner_kernel
def _backward(steps: Indices, slots: Indices, values: Floats, pulls: Floats) -> None:
    """Hand each node's slope on to its test, its high and its low, and clear it."""
    for step in range(len(steps) - 1, -1, -1):
        p, high, low = (
            load(values, steps[step, 0]),
            load(values, steps[step, 1]),
            load(values, steps[step, 2]),
        )
        slope, adds = load(pulls, slots[step, 3]), steps[step, 4]
        store(pulls, slots[step, 0], load(pulls, slots[step, 0]) + slope * (high if adds else high - low))
        store(pulls, slots[step, 1], load(pulls, slots[step, 1]) + slope * p)
        store(
            pulls,
            slots[step, 2],
            load(pulls, slots[step, 2]) + (slope if adds else slope * (filled(1.0) - p)),
        )
        store(pulls, slots[step, 3], filled(0.0))


@kernel
def _sweep(
    steps: Indices,
    slots: Indices,
    root: int,
    events: int,
    values: Floats,
    pulls: Floats,
    slot_of: Indices,
    left: Floats,
    right: Floats,
    tabled: Indices,
    tables: Floats,
    against: Floats,
    sums: Floats,
    of_tables: Floats,
    first: int,
    last: int,
) -> None:
    for block in range(len(right)):
        for row in range(first, last):
            load_events(values, slot_of, left, right, tabled, tables, row, block)
            run_steps(steps, values)
            for slot in range(FIRST_EVENT + events):
                store(pulls, slot, filled(0.0))
            store(pulls, root, filled(1.0))
            _backward(steps, slots, values, pulls)
            for which in range(len(sums)):
                slope, totals = filled(0.0), sums[which, row]
                for term in range(len(slot_of) - 1, -1, -1):
                    if slot_of[term]:
                        slope = load(pulls, slot_of[term])
                    totals[term] += summed(slope * load(against[block, which], term))
            for table in range(len(tabled)):
                target = of_tables[table, row, block * BLOCK : (block + 1) * BLOCK]
                for j in range(len(target)):
                    target[j] = pulls[tabled[table] * BLOCK + j]
