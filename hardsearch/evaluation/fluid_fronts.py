"""Taking vertices across a join, in the limit.

RDO takes a type's free vertices from one end, so a *front* moves along the copies of a gadget. The copies
are cut into stretches, one in each vector lane. A front always stops on a cut: the stretch that it ends
in is split there, and when the lanes run out the two narrowest neighbours that no front separates are
merged. Fixed slices would blur two fronts that move together, an error that a search would exploit.

`lanes[gadget, ROW]` lists the lanes in the order of the copies, with their number in the last cell.
`lanes[gadget, PASSED]` has, for each lane, the types whose front has passed it.
"""

from typing import Any

import numpy as np

from hardsearch.compiling import lean_helper, unsigned
from hardsearch.evaluation.fluid_lanes import LANES, load, spread, store
from hardsearch.evaluation.fluid_states import (
    FIRST_STATE,
    GADGET,
    LAST_STATE,
    ORDER,
    ORDERED_MASK,
    REMOVALS,
    WORK,
    Fluid,
)

ROW, PASSED = range(2)
FREE, TAKE = range(2)  # the rows of Fluid.scratch


@lean_helper
def reset_lanes(fluid: Fluid, gadget: int) -> None:
    fluid.lanes[gadget, ROW, -1] = 1
    fluid.lanes[gadget, ROW, 0] = fluid.lanes[gadget, PASSED, 0] = 0
    fluid.widths[gadget, 0] = 1


@lean_helper
def take_share(fluid: Fluid, b: int, share: float) -> None:
    """Take this share of type b's free vertices, evenly over the copies."""
    for block in range(fluid.mass.shape[1] // LANES):
        store(fluid.scratch[TAKE], block, spread(share))
    _remove(fluid, b)


@lean_helper
def take_from_end(fluid: Fluid, b: int, descending: bool, amount: float) -> None:
    """Take this much of type b's free vertices, from the lowest index or from the highest."""
    gadget = fluid.types[GADGET, b]
    lanes, free, take = fluid.lanes[gadget], fluid.scratch[FREE], fluid.scratch[TAKE]
    spare = lanes[ROW, -1] if lanes[ROW, -1] < len(take) else _merge(fluid, gadget)
    blocks = len(take) // LANES
    for block in range(blocks):
        held = spread(0)
        for place in range(fluid.types[FIRST_STATE, gadget], fluid.types[LAST_STATE, gadget]):
            holds = spread(fluid.states[ORDERED_MASK, place] >> b & 1)
            held = held + holds * load(fluid.mass, fluid.states[ORDER, place] * blocks + block)
        store(free, block, held)
        store(take, block, spread(0))
    used = lanes[ROW, -1]
    for step in range(used):
        position = used - 1 - step if descending else step
        lane = lanes[ROW, position]
        if free[lane] > amount:
            _split(fluid, gadget, lane, spare, amount / free[lane])
            _insert(lanes, position + descending, spare)
            take[spare] = 1
            lanes[PASSED, spare] = lanes[PASSED, lane] | 1 << b
            break
        amount -= free[lane]
        take[lane] = 1
        lanes[PASSED, lane] |= 1 << b
    else:  # nothing was left to split, and the spare lane must stay accounted for
        _insert(lanes, used, spare)
        fluid.widths[gadget, spare], lanes[PASSED, spare] = 0, lanes[PASSED, lanes[ROW, used - 1]]
    _remove(fluid, b)


@lean_helper
def _remove(fluid: Fluid, b: int) -> None:
    """In each lane, remove the share `scratch[TAKE]` of type b from every state that holds it."""
    mass, flows, types = fluid.mass, fluid.flows, fluid.types
    gadget, blocks = types[GADGET, b], mass.shape[1] // LANES
    first, last = types[FIRST_STATE, gadget], types[LAST_STATE, gadget]
    for block in range(blocks):
        take = load(fluid.scratch[TAKE], block)
        for flow in range(unsigned(types[REMOVALS, b]), unsigned(types[REMOVALS, b + 1])):
            source, target = flows[flow, 0] * blocks + block, flows[flow, 1] * blocks + block
            store(mass, target, load(mass, target) + take * load(mass, source))
        for place in range(unsigned(first), unsigned(last)):
            row = fluid.states[ORDER, place] * blocks + block
            store(
                mass,
                row,
                load(mass, row) * (spread(1) - take * spread(fluid.states[ORDERED_MASK, place] >> b & 1)),
            )
    fluid.counts[WORK] += blocks * (types[REMOVALS, b + 1] - types[REMOVALS, b] + 5 * (last - first)) + 40


@lean_helper
def _insert(lanes: Any, position: int, lane: int) -> None:
    for later in range(lanes[ROW, -1], position, -1):
        lanes[ROW, later] = lanes[ROW, later - 1]
    lanes[ROW, position] = lane
    lanes[ROW, -1] += 1


@lean_helper
def _split(fluid: Fluid, gadget: int, source: int, target: int, share: float) -> None:
    """Move this share of one lane into another."""
    mass, widths = fluid.mass, fluid.widths
    for place in range(unsigned(fluid.types[FIRST_STATE, gadget]), unsigned(fluid.types[LAST_STATE, gadget])):
        state = unsigned(fluid.states[ORDER, place])
        moved = mass[state, unsigned(source)] * np.float32(share)
        mass[state, unsigned(source)] -= moved
        mass[state, unsigned(target)] += moved
    moved_width = widths[gadget, source] * share
    widths[gadget, source] -= moved_width
    widths[gadget, target] = moved_width


@lean_helper
def _merge(fluid: Fluid, gadget: int) -> int:
    """Merge two neighbouring stretches, and return the lane that this frees."""
    lanes, widths = fluid.lanes[gadget], fluid.widths[gadget]
    best, lowest = 0, np.inf
    for position in range(lanes[ROW, -1] - 1):
        left, right = lanes[ROW, position], lanes[ROW, position + 1]
        blur = widths[left] * widths[right] * (widths[left] + widths[right])
        if lanes[PASSED, left] != lanes[PASSED, right]:
            blur = min(widths[left], widths[right])
        if blur < lowest:
            best, lowest = position, blur
    kept, freed = lanes[ROW, best], lanes[ROW, best + 1]
    width = widths[kept] + widths[freed]
    if widths[freed] > widths[kept]:
        lanes[PASSED, kept] = lanes[PASSED, freed]
    _split(fluid, gadget, freed, kept, 1.0)
    widths[kept] = width
    lanes[ROW, -1] -= 1
    for position in range(best + 1, lanes[ROW, -1]):
        lanes[ROW, position] = lanes[ROW, position + 1]
    return freed
