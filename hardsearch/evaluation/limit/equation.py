"""The differential equation that RDO and MRG follow on a blueprint as its counts grow.

Each free vertex decides at rate 1. It takes a paired neighbour, or it *asks* across a join, and what a type
is asked for is removed from the states that hold it. `memory` defines the words and the variables.

A step of length h takes half of the expected demand, lets every state decide, and owes the rest of the true
demand to the next step; that is second order in h. Steps end where a type runs out. Once no join is open,
one endless step finishes the gadgets exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from hardsearch.bits import count_bits
from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, unsigned
from hardsearch.evaluation.limit.memory import Memory, States
from hardsearch.evaluation.limit.states import begin, list_flows
from hardsearch.evaluation.limit.taking import take_from_end, take_share
from hardsearch.evaluation.limit.vectors import LANES, load, spread, store, total
from hardsearch.instances.arrays import LinkTable
from hardsearch.kernels.values import Values

LATEST = 30.0  # the time after which nothing that still decides has any mass to speak of


class Rule(NamedTuple):
    uniform: bool  # a vertex takes any free neighbour, and not one by its favourite link
    from_end: bool  # a join is read by index, and not in a random order
    pace: float  # the length of the first step; later ones are longer


@lean_kernel
def solve(memory: Memory, states: States, table: LinkTable, sizes: Values, rule: Rule) -> float:
    """The share of the vertices that get matched, or infinity where the states outgrow the memory."""
    tally = memory.tally[0]
    everything = 0.0
    time = 0.0
    for size in sizes:
        everything += size
    negligible = 1e-4 * rule.pace * everything / len(sizes)
    begin(memory, states, table, sizes)
    while not tally.full and list_flows(memory, states, table, rule.uniform) and not tally.full:
        time = _run_phase(memory, rule, time, negligible)
    if tally.full:
        return np.inf
    _decide(memory, np.inf)
    stranded = 0.0
    for place in range(tally.listed):
        stranded += memory.listed[place].held
    return 1 - stranded / everything


@lean_kernel
def trace(
    memory: Memory, states: States, table: LinkTable, sizes: Values, rule: Rule, times: Values, free: Values
) -> int:
    """The same solve, which fills a row of `free` with each type's mass whenever it passes one of the
    `times`.

    Each time is replaced by the one that was reached, and the last row is for the end. Returns the number of
    rows, or 0 where the states outgrow the memory.
    """
    tally = memory.tally[0]
    everything = 0.0
    time = 0.0
    rows = 0
    for size in sizes:
        everything += size
    negligible = 1e-4 * rule.pace * everything / len(sizes)
    begin(memory, states, table, sizes)
    while not tally.full and list_flows(memory, states, table, rule.uniform) and not tally.full:
        _total_lanes(memory)
        _total_types(memory)
        last = False
        while not last:
            step, last = _step(memory, rule, time, negligible)
            time += step
            rows = _note(memory, time, times, free, rows)
        _end_phase(memory)
    if tally.full:
        return 0
    while time < times[len(times) - 2]:
        _decide(memory, rule.pace)
        time += rule.pace
        rows = _note(memory, time, times, free, rows)
    _decide(memory, np.inf)
    return _note(memory, np.inf, times, free, rows)


@lean_helper
def _note(memory: Memory, time: float, times: Values, free: Values, row: int) -> int:
    if time < times[row]:
        return row
    times[row] = time
    for a in range(memory.tally[0].types):
        vertex_type = memory.types[a]
        gadget = memory.gadgets[vertex_type.gadget]
        mass = -(vertex_type.owed[0] + vertex_type.owed[1]) * vertex_type.wanted
        for place in range(gadget.first_listed, gadget.listed_end):
            mass += memory.listed[place].held * (memory.listed[place].mask & vertex_type.bit != 0)
        free[row, a] = mass
    return row + 1


@lean_helper
def _run_phase(memory: Memory, rule: Rule, time: float, negligible: float) -> float:
    """Step on until some type runs out, and return the time then."""
    _total_lanes(memory)
    _total_types(memory)
    last = False
    while not last:
        step, last = _step(memory, rule, time, negligible)
        time += step
    _end_phase(memory)
    return time


@lean_inlined
def _step(memory: Memory, rule: Rule, time: float, negligible: float) -> tuple[float, bool]:
    """Returns its length, and whether it is the last of its phase."""
    step, last = _plan(memory, rule, time, negligible)
    _pay(memory, rule)
    _decide(memory, step)
    _total_types(memory)
    _owe(memory, last)
    return step, last


@lean_inlined
def _end_phase(memory: Memory) -> None:
    for b in range(memory.tally[0].types):
        vertex_type = memory.types[b]
        if vertex_type.spent:
            if vertex_type.wanted:
                take_share(memory, b, 1.0)
            vertex_type.alive = False
            memory.gadgets[vertex_type.gadget].alive &= ~vertex_type.bit


@lean_inlined
def _total_lanes(memory: Memory) -> None:
    vectors = memory.mass.shape[1] // LANES
    for place in range(unsigned(memory.tally[0].listed)):
        row = memory.listed[place]
        held = spread(0)
        for vector in range(vectors):
            held = held + load(memory.mass, row.state * vectors + vector)
        row.held = total(held)


@lean_inlined
def _total_types(memory: Memory) -> None:
    """Sum the states' masses and decisions for each type that has an open join."""
    for a in range(unsigned(memory.tally[0].types)):
        vertex_type = memory.types[a]
        gadget = memory.gadgets[vertex_type.gadget]
        is_open = vertex_type.targets_end > vertex_type.first_target
        free = joining = decided = np.float32(0)
        for place in range(unsigned(gadget.first_listed), unsigned(gadget.listed_end if is_open else 0)):
            row = memory.listed[place]
            holds, asks = (
                np.float32(row.mask & vertex_type.bit != 0),
                np.float32(row.joining & vertex_type.bit != 0),
            )
            free += holds * row.held
            joining += asks * row.held
            decided += asks * row.decisions
        vertex_type.free, vertex_type.joining, vertex_type.decided = free, joining, decided


@lean_inlined
def _divide_demand(memory: Memory) -> None:
    """Set what each type is `asked` for. A type's `asking` goes to its targets by density times supply."""
    types = memory.types
    targets = memory.targets
    count = unsigned(memory.tally[0].types)
    for b in range(count):
        types[b].asked[0] = types[b].asked[1] = 0
    for a in range(count):
        first, end = unsigned(types[a].first_target), unsigned(types[a].targets_end)
        if end == first + unsigned(1):
            types[targets[first].type].asked[targets[first].end] += types[a].asking
        elif end > first:
            offered = 1e-200
            for k in range(first, end):
                offered += targets[k].density * types[targets[k].type].supply
            each = types[a].asking / offered
            for k in range(first, end):
                other = types[targets[k].type]
                other.asked[0] += each * (targets[k].density * other.supply)
            memory.tally[0].work += 2 * (end - first)


@lean_inlined
def _plan(memory: Memory, rule: Rule, time: float, negligible: float) -> tuple[float, bool]:
    """The next step's length, and whether some type is spent in it. Half of its demand becomes owed now."""
    types = memory.types
    count = unsigned(memory.tally[0].types)
    for a in range(count):
        vertex_type = types[a]
        vertex_type.supply = max(0.0, vertex_type.free - vertex_type.owed[0] - vertex_type.owed[1])
        vertex_type.asking = (
            vertex_type.joining * vertex_type.supply / vertex_type.free if vertex_type.free > 0 else 0
        )
    _divide_demand(memory)
    step = min(rule.pace * math.exp(time), 4 * rule.pace)
    near = rule.pace / 4
    last = False
    for b in range(count):
        vertex_type = types[b]
        if vertex_type.targets_end > vertex_type.first_target:
            vertex_type.spent = not min(vertex_type.supply, vertex_type.free) > negligible or time > LATEST
            if (
                not vertex_type.spent
            ):  # come close first: the shorter the last step, the better its end is predicted
                lasts = vertex_type.supply / (vertex_type.asked[0] + vertex_type.asked[1] + 1e-30)
                step = min(step, lasts if lasts < near else 0.85 * lasts)
    for b in range(count):
        vertex_type = types[b]
        vertex_type.spent |= (
            vertex_type.wanted
            and vertex_type.supply <= (vertex_type.asked[0] + vertex_type.asked[1]) * step * 1.02
        )
        last |= vertex_type.spent
        for end in range(2):
            vertex_type.advance[end] = vertex_type.asked[end] * step / 2
            vertex_type.owed[end] += vertex_type.advance[end]
    return step, last


@lean_inlined
def _pay(memory: Memory, rule: Rule) -> None:
    """Take what is owed of each type that is wanted."""
    for b in range(memory.tally[0].types):
        vertex_type = memory.types[b]
        if vertex_type.wanted and rule.from_end:
            for end in range(2):
                if vertex_type.owed[end] > 0:
                    take_from_end(memory, b, end == 1, vertex_type.owed[end])
                    vertex_type.owed[end] = 0
        elif vertex_type.wanted and vertex_type.owed[0] + vertex_type.owed[1] > 0:
            take_share(memory, b, min(1.0, (vertex_type.owed[0] + vertex_type.owed[1]) / vertex_type.free))
            vertex_type.owed[0] = vertex_type.owed[1] = 0


@lean_helper
def _decide(memory: Memory, step: float) -> None:
    """Let the states decide for this long, largest first, with inflow taken as even over the step."""
    tally = memory.tally[0]
    listed = memory.listed
    survival = memory.survival
    mass = memory.mass
    inflow = memory.inflow
    vectors = memory.mass.shape[1] // LANES
    largest = 0
    stays = 1.0
    decay = math.exp(-step)
    for number in range(tally.gadgets):
        largest = max(largest, memory.gadgets[number].size)
    survival[0, 0] = survival[0, 1] = 1
    for deciders in range(1, largest + 1):
        survival[deciders, 0] = stays = stays * decay * (stays > 1e-12)
        survival[deciders, 1] = (1 - stays) / (deciders * step) if step > 1e-9 else 1
    for place in range(unsigned(tally.listed)):
        listed[place].held = listed[place].decisions = 0
    for vector in range(vectors):
        k = unsigned(0)
        for place in range(unsigned(tally.listed)):
            row = listed[place]
            cell = row.state * vectors + vector
            size = count_bits(row.mask)
            active = unsigned(size * ((size > 1) | (row.joining != 0)))
            old, new = load(mass, cell), load(inflow, cell)
            left = old * spread(survival[active, 0]) + new * spread(survival[active, 1])
            each = (old + new - left) * spread(np.float32(1) / np.float32(size))
            store(mass, cell, left)
            store(inflow, cell, spread(0))
            row.held += total(left)
            row.decisions += total(each)
            while k < row.flows_end:
                target = memory.flows[k].target * vectors + vector
                store(inflow, target, load(inflow, target) + each * spread(memory.flows[k].share))
                k += unsigned(1)
    tally.work += vectors * (listed[max(0, tally.listed - 1)].flows_end + 8 * tally.listed) + 20 * tally.types


@lean_inlined
def _owe(memory: Memory, last: bool) -> None:
    """Owe the step's true demand, less the half that was taken ahead of it.

    It is divided by the supplies in the middle of the step. But a type that is spent gives up all that it
    has, so a phase's last step keeps the division that planned it, and nothing is removed unasked.
    """
    types = memory.types
    count = unsigned(memory.tally[0].types)
    for a in range(count):
        vertex_type = types[a]
        vertex_type.asking = vertex_type.decided
        if not last:
            vertex_type.supply = (
                max(0.0, vertex_type.supply - vertex_type.advance[0] - vertex_type.advance[1])
                + vertex_type.free
            ) / 2
    _divide_demand(memory)
    for b in range(count):
        for end in range(2):
            types[b].owed[end] += types[b].asked[end] - types[b].advance[end]
