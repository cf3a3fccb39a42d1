"""The differential equation that RDO and MRG follow on a blueprint as its counts grow.

Each free vertex decides at rate 1. A step of length h takes half of the expected demand across the joins,
lets every state decide, and owes the rest of the true demand to the next step; that is second order in h.
Steps end where a type runs out. Once no join is open, one endless step finishes the gadgets exactly.
"""

import math
from typing import Any

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import lean_helper, lean_kernel, unsigned
from hardsearch.evaluation.fluid_fronts import reset_lanes, take_from_end, take_share
from hardsearch.evaluation.fluid_lanes import LANES, load, spread, store, total
from hardsearch.evaluation.fluid_states import (
    ACTIVE,
    DESCENDING,
    FIRST_STATE,
    FLOWS_END,
    FULL,
    GADGET,
    JOINING,
    LAST_STATE,
    ORDER,
    ORDERED_MASK,
    TARGET,
    WORK,
    Fluid,
    begin,
    list_flows,
)

# The rows of Fluid.amounts. RATE and OWED have a cell for each end of each type, at 2 * type + descending.
FREE, ASKING, RATE, OWED, SUPPLY, STAY, STAY_NEW = range(7)
HELD, DECISIONS = range(2)  # the rows of Fluid.totals


@lean_kernel
def solve(fluid: Fluid, links: Any, sizes: Any, uniform: bool, pace: float) -> float:
    """The share of the vertices that get matched, or infinity where the states outgrow the workspace.

    `uniform` selects MRG. `pace` is the length of the first step; later ones are longer.
    """
    k, amounts = len(sizes), fluid.amounts
    begin(fluid, links, sizes)
    everything = 0.0
    for a in range(k):
        everything += sizes[a]
        amounts[OWED, 2 * a] = amounts[OWED, 2 * a + 1] = 0
        reset_lanes(fluid, a)
    alive, time = (1 << k) - 1, 0.0
    while True:
        taken = list_flows(fluid, links, alive, uniform)
        if fluid.counts[FULL]:
            return np.inf
        if taken == 0:
            break
        spent = 0
        _measure(fluid, k)
        while spent == 0:
            step, spent = _plan(fluid, links, alive, taken, uniform, pace, time, everything)
            _take(fluid, k, taken, 0, uniform)
            _decide(fluid, k, step)
            _owe(fluid, links, alive, uniform)
            time += step
        _take(fluid, k, taken & spent, spent, uniform)
        alive &= ~spent
    _decide(fluid, k, np.inf)
    stranded = 0.0
    for place in range(fluid.counts[ACTIVE]):
        stranded += fluid.totals[HELD, place]
    return 1 - stranded / everything


@lean_helper
def _sum_over(fluid: Fluid, a: int, masks: int, values: int) -> float:
    """The sum of a row of `totals` over the states whose mask in the row `masks` has type a."""
    gadget, result = fluid.types[GADGET, a], np.float32(0)
    for place in range(unsigned(fluid.types[FIRST_STATE, gadget]), unsigned(fluid.types[LAST_STATE, gadget])):
        result += fluid.totals[values, place] * np.float32(np.int32(fluid.states[masks, place] >> a & 1))
    return float(result)


@lean_helper
def _measure(fluid: Fluid, k: int) -> None:
    """Total each state over its lanes, and each type over its states."""
    blocks = fluid.mass.shape[1] // LANES
    for place in range(fluid.counts[ACTIVE]):
        held = spread(0)
        for block in range(blocks):
            held = held + load(fluid.mass, fluid.states[ORDER, place] * blocks + block)
        fluid.totals[HELD, place] = total(held)
    for a in range(k):
        fluid.amounts[FREE, a] = _sum_over(fluid, a, ORDERED_MASK, HELD) if fluid.types[TARGET, a] else 0


@lean_helper
def _direct(fluid: Fluid, links: Any, uniform: bool, into: int) -> None:
    """Add what each type is ASKING for to the row `into` of its targets; MRG divides it by their SUPPLY."""
    amounts = fluid.amounts
    for a in range(links.shape[1]):
        targets = fluid.types[TARGET, a]
        if targets and not uniform:
            b = lowest_bit(targets)
            amounts[into, 2 * b + links[DESCENDING, a, b]] += amounts[ASKING, a]
        elif targets:
            offered, rest = 1e-30, targets
            while rest:
                offered += amounts[SUPPLY, lowest_bit(rest)]
                rest &= rest - 1
            while targets:
                b = lowest_bit(targets)
                amounts[into, 2 * b] += amounts[ASKING, a] / offered * amounts[SUPPLY, b]
                targets &= targets - 1


@lean_helper
def _plan(
    fluid: Fluid,
    links: Any,
    alive: int,
    taken: int,
    uniform: bool,
    pace: float,
    time: float,
    everything: float,
) -> tuple[float, int]:
    """The next step's length and the types that run out in it. Half of its demand becomes owed now."""
    k, amounts = links.shape[1], fluid.amounts
    for a in range(k):
        free = amounts[FREE, a]
        amounts[SUPPLY, a] = left = max(0.0, free - amounts[OWED, 2 * a] - amounts[OWED, 2 * a + 1])
        amounts[ASKING, a] = _sum_over(fluid, a, JOINING, HELD) * left / free if free > 0 else 0
        amounts[RATE, 2 * a] = amounts[RATE, 2 * a + 1] = 0
    _direct(fluid, links, uniform, RATE)
    step, near, spent = min(pace * math.exp(time), 4 * pace), pace / 4, 0
    for b in range(k):
        if fluid.types[TARGET, b]:
            lasts = amounts[SUPPLY, b] / (amounts[RATE, 2 * b] + amounts[RATE, 2 * b + 1] + 1e-30)
            if not min(amounts[SUPPLY, b], amounts[FREE, b]) > 1e-4 * pace * everything / k or time > 30:
                spent |= 1 << b
            else:  # come close first: the shorter the last step, the better its end is predicted
                step = min(step, lasts if lasts < near else 0.85 * lasts)
    for b in range(k):
        rate = amounts[RATE, 2 * b] + amounts[RATE, 2 * b + 1]
        if taken >> b & 1 and amounts[SUPPLY, b] <= rate * step * 1.02:
            spent |= 1 << b
        amounts[OWED, 2 * b] += amounts[RATE, 2 * b] * step / 2
        amounts[OWED, 2 * b + 1] += amounts[RATE, 2 * b + 1] * step / 2
        amounts[SUPPLY, b] = max(0.0, amounts[SUPPLY, b] - rate * step / 2)
        amounts[RATE, 2 * b] *= step / 2
        amounts[RATE, 2 * b + 1] *= step / 2
    return step, spent


@lean_helper
def _take(fluid: Fluid, k: int, taken: int, spent: int, uniform: bool) -> None:
    """Take what is owed of the types in `taken`, and all that is left of those in `spent`."""
    amounts = fluid.amounts
    while taken:
        b = lowest_bit(taken)
        taken &= taken - 1
        if spent >> b & 1:
            take_share(fluid, b, 1.0)
            continue
        for end in range(2):
            owed = amounts[OWED, 2 * b + end]
            if owed > 0:
                amounts[OWED, 2 * b + end] = 0
                if uniform:
                    take_share(fluid, b, min(1.0, owed / amounts[FREE, b]))
                else:
                    take_from_end(fluid, b, end == 1, owed)


@lean_helper
def _decide(fluid: Fluid, k: int, step: float) -> None:
    """Let the states decide for this long, largest first, with inflow taken as even over the step."""
    amounts, states, flows, mass, inflow = fluid.amounts, fluid.states, fluid.flows, fluid.mass, fluid.inflow
    amounts[STAY, 0] = amounts[STAY_NEW, 0] = 1
    decay = math.exp(-step)
    for rate in range(1, k + 1):
        amounts[STAY, rate] = amounts[STAY, rate - 1] * decay * (amounts[STAY, rate - 1] > 1e-12)
        amounts[STAY_NEW, rate] = (1 - amounts[STAY, rate]) / (rate * step) if step > 1e-9 else 1
    blocks, active = mass.shape[1] // LANES, fluid.counts[ACTIVE]
    for place in range(active):
        fluid.totals[HELD, place] = fluid.totals[DECISIONS, place] = 0
    for block in range(blocks):
        flow = unsigned(0)
        for place in range(unsigned(active)):
            row, size = states[ORDER, place] * blocks + block, count_bits(states[ORDERED_MASK, place])
            rate = unsigned(size * ((size > 1) | (states[JOINING, place] != 0)))
            old, new = load(mass, row), load(inflow, row)
            left = old * spread(amounts[STAY, rate]) + new * spread(amounts[STAY_NEW, rate])
            each = (old + new - left) * spread(np.float32(1) / np.float32(size))
            store(mass, row, left)
            store(inflow, row, spread(0))
            fluid.totals[HELD, place] += total(left)
            fluid.totals[DECISIONS, place] += total(each)
            while flow < unsigned(states[FLOWS_END, place]):
                target = flows[flow, 1] * blocks + block
                store(inflow, target, load(inflow, target) + each * spread(fluid.shares[flow]))
                flow += unsigned(1)
    fluid.counts[WORK] += blocks * (states[FLOWS_END, max(0, active - 1)] + 8 * active) + 20 * k


@lean_helper
def _owe(fluid: Fluid, links: Any, alive: int, uniform: bool) -> None:
    """Owe the step's true demand, less the half that was taken ahead of it."""
    k, amounts = links.shape[1], fluid.amounts
    for a in range(k):
        open_join = fluid.types[TARGET, a] != 0
        amounts[ASKING, a] = _sum_over(fluid, a, JOINING, DECISIONS) if open_join else 0
        amounts[FREE, a] = _sum_over(fluid, a, ORDERED_MASK, HELD) if open_join else 0
        amounts[SUPPLY, a] = (amounts[SUPPLY, a] + amounts[FREE, a]) / 2
        amounts[OWED, 2 * a] -= amounts[RATE, 2 * a]
        amounts[OWED, 2 * a + 1] -= amounts[RATE, 2 * a + 1]
    _direct(fluid, links, uniform, OWED)
