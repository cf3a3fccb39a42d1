"""The states of the limit's differential equation, and where each one's mass flows.

Pair links tie the types into *gadgets*, and a blueprint is many copies of each. A *state* is a connected
set of a copy's free vertices, as a bit mask of types. In the limit the parts of a copy evolve
independently, so only connected sets are needed. The flows change only when a type runs out, and are
listed again then, for just the states that can still be reached.
"""

from typing import Any, NamedTuple

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, lean_helper, signed
from hardsearch.evaluation.fluid_lanes import LANES, spread, store

# The planes of a `links` array, each indexed [type, other type], and the values of the first.
KIND, RANK, DESCENDING = range(3)
NONE, PAIR, JOIN = range(3)

MAX_TYPES = 62

# The rows of Fluid.types.
PAIRS, JOINS, TARGET, AHEAD, GADGET, REMOVALS, FIRST_STATE, LAST_STATE = range(8)
# The rows of Fluid.states: by state, then by place in this phase's order.
MASK, PHASE, NEXT, ORDER, ORDERED_MASK, JOINING, FLOWS_END = range(7)
# The cells of Fluid.counts.
STATES, ACTIVE, SLOTS, PIECES, FLOWS, PHASES, FULL, WORK = range(8)


class Fluid(NamedTuple):
    """The solver's memory, reused from one solve to the next."""

    types: Any
    states: Any
    counts: Any
    table: Any  # a hash table of rows (mask, start, end): the mask's connected pieces in `pieces`
    slots: Any  # the table's rows in use
    pieces: Any
    flows: Any  # rows (from state, to state): the decisions, and then the removals type by type
    shares: Any  # each decision flow's share of one vertex's decisions
    queue: Any  # by size, the head of a list of states waiting to be listed
    mass: Any  # [state, lane]
    inflow: Any
    totals: Any  # by place: a state's mass over all lanes; the decisions of each of its vertices in a step
    lanes: Any  # [gadget]: see fluid_fronts
    widths: Any
    scratch: Any  # two rows of lanes
    amounts: Any  # rows by type: see fluid


def workspace(states: int, lanes: int) -> Fluid:
    """Room for this many states, each with this many lanes (a multiple of 16)."""
    room = MAX_TYPES + 1
    return Fluid(
        types=np.zeros((8, room), np.int64),
        states=np.zeros((7, states), np.int64),
        counts=np.zeros(8, np.int64),
        table=np.zeros((1 << (8 * states - 1).bit_length(), 3), np.int64),
        slots=np.zeros(6 * states, np.int64),
        pieces=np.zeros(24 * states, np.uint32),
        flows=np.zeros((48 * states, 2), np.uint32),
        shares=np.zeros(48 * states, np.float32),
        queue=np.zeros(room + 1, np.int64),
        mass=_aligned(states, lanes),
        inflow=_aligned(states, lanes),
        totals=np.zeros((2, states), np.float32),
        lanes=np.zeros((room, 2, lanes + 1), np.int64),
        widths=np.zeros((room, lanes)),
        scratch=_aligned(2, lanes),
        amounts=np.zeros((7, 2 * room)),
    )


def _aligned(rows: int, lanes: int) -> Any:
    """Zeros that start on a cache line, so that no vector straddles two."""
    flat = np.zeros(rows * lanes + LANES, np.float32)
    start = -flat.ctypes.data % 64 // 4
    return flat[start : start + rows * lanes].reshape(rows, lanes)


@inlined
def connected_part(pairs: Any, mask: int) -> int:
    """The types of `mask` that pair links connect to its lowest."""
    part = frontier = mask & -mask
    while frontier:
        found = pairs[PAIRS, lowest_bit(frontier)] & mask & ~part
        frontier = frontier & (frontier - 1) | found
        part |= found
    return part


@inlined
def _slot(table: Any, mask: int) -> int:
    slot = (mask * 0x1E3779B97F4A7C15 >> 40 ^ mask >> 32) & (len(table) - 1)
    while table[slot, 0] != mask and table[slot, 0] != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@lean_helper
def _register(fluid: Fluid, mask: int) -> None:
    """Enter a new mask in the table, with a state for each of its pieces that has none."""
    counts, table = fluid.counts, fluid.table
    size = count_bits(mask)
    if counts[STATES] + size > fluid.states.shape[1] or counts[SLOTS] + size + 1 > len(fluid.slots):
        counts[FULL] = 1
    if counts[PIECES] + size > len(fluid.pieces) or counts[FULL]:
        counts[FULL] = 1
        return
    counts[WORK] += 20 + 4 * size
    start, rest = counts[PIECES], mask
    blocks = fluid.mass.shape[1] // LANES
    while rest:
        part = connected_part(fluid.types, rest)
        rest ^= part
        slot = _slot(table, part)
        if table[slot, 0]:
            state = signed(fluid.pieces[table[slot, 1]])
        else:
            state = counts[STATES]
            counts[STATES] += 1
            fluid.states[MASK, state], fluid.states[PHASE, state] = part, 0
            for block in range(blocks):
                store(fluid.mass, state * blocks + block, spread(0))
            _fill(fluid, slot, part, counts[PIECES], counts[PIECES] + 1)
        fluid.pieces[counts[PIECES]] = state
        counts[PIECES] += 1
    if counts[PIECES] - start > 1:
        _fill(fluid, _slot(table, mask), mask, start, counts[PIECES])


@lean_helper
def _fill(fluid: Fluid, slot: int, mask: int, start: int, end: int) -> None:
    fluid.table[slot, 0], fluid.table[slot, 1], fluid.table[slot, 2] = mask, start, end
    fluid.slots[fluid.counts[SLOTS]] = slot
    fluid.counts[SLOTS] += 1


@lean_helper
def _enqueue(fluid: Fluid, state: int) -> None:
    states = fluid.states
    if states[PHASE, state] != fluid.counts[PHASES]:
        states[PHASE, state] = fluid.counts[PHASES]
        size = count_bits(states[MASK, state])
        states[NEXT, state], fluid.queue[size] = fluid.queue[size], state


@lean_helper
def _reach(fluid: Fluid, source: int, mask: int, share: float) -> None:
    """Queue the pieces of `mask` and, unless the share is 0, list a flow from `source` to each."""
    if mask == 0:
        return
    slot = _slot(fluid.table, mask)
    if fluid.table[slot, 0] == 0:
        _register(fluid, mask)
        slot = _slot(fluid.table, mask)
    flow = fluid.counts[FLOWS]
    if fluid.counts[FULL] or flow + MAX_TYPES > len(fluid.flows):
        fluid.counts[FULL] = 1
        return
    fluid.counts[WORK] += 6
    for piece in range(fluid.table[slot, 1], fluid.table[slot, 2]):
        state = signed(fluid.pieces[piece])
        _enqueue(fluid, state)
        fluid.flows[flow, 0], fluid.flows[flow, 1], fluid.shares[flow] = source, state, share
        flow += share > 0
    fluid.counts[FLOWS] = flow


@lean_helper
def begin(fluid: Fluid, links: Any, sizes: Any) -> None:
    """Start with every copy of every gadget whole, and all of a gadget's mass in its first lane."""
    k, types, counts = len(sizes), fluid.types, fluid.counts
    for used in range(counts[SLOTS]):
        fluid.table[fluid.slots[used], 0] = 0
    for cell in range(len(counts)):
        counts[cell] = 0
    for a in range(k):
        pairs = joins = 0
        for b in range(k):
            pairs |= signed(links[KIND, a, b] == PAIR) << b
            joins |= signed(links[KIND, a, b] == JOIN) << b
        types[PAIRS, a], types[JOINS, a] = pairs, joins
    _register(fluid, (1 << k) - 1)
    counts[ACTIVE] = counts[STATES]
    for gadget in range(counts[STATES]):
        mask = fluid.states[MASK, gadget]
        fluid.states[ORDER, gadget] = gadget
        fluid.mass[gadget, 0] = sizes[lowest_bit(mask)]
        while mask:
            types[GADGET, lowest_bit(mask)] = gadget
            mask &= mask - 1


@inlined
def _favourite(links: Any, a: int, options: int) -> int:
    best = 1 << 30
    while options:
        b = lowest_bit(options)
        best = min(best, signed(links[RANK, a, b]) << 6 | b)
        options &= options - 1
    return best & 63


@lean_helper
def _aim(fluid: Fluid, links: Any, alive: int, uniform: bool) -> int:
    """Set the types that each type takes across a join, and the pair links that it tries first.

    Returns all the types that are being taken. A uniform choice never falls on a pair link while a
    join is open, because that offers infinitely many more neighbours.
    """
    types, taken = fluid.types, 0
    for a in range(links.shape[1]):
        target, ahead = types[JOINS, a] & alive if alive >> a & 1 else 0, types[PAIRS, a]
        if target and uniform:
            ahead = 0
        elif target:
            b = _favourite(links, a, target)
            target, rest = 1 << b, ahead
            while rest:
                ahead ^= (rest & -rest) * (links[RANK, a, lowest_bit(rest)] > links[RANK, a, b])
                rest &= rest - 1
        types[TARGET, a], types[AHEAD, a] = target, ahead
        taken |= target
    return taken


@lean_helper
def _list_state(fluid: Fluid, links: Any, state: int, taken: int, uniform: bool) -> None:
    types, states = fluid.types, fluid.states
    mask = rest = states[MASK, state]
    joining = 0
    while rest:
        a, bit = lowest_bit(rest), rest & -rest
        rest ^= bit
        options = types[AHEAD, a] & mask
        if options == 0 and types[TARGET, a]:
            joining |= bit
        if (joining | taken) & bit:
            _reach(fluid, state, mask ^ bit, 1.0 if joining & bit else 0.0)
        if options and not uniform:
            options = 1 << _favourite(links, a, options)
        share = 1 / max(1, count_bits(options))
        while options:
            _reach(fluid, state, mask ^ bit ^ (options & -options), share)
            options &= options - 1
    place = fluid.counts[ACTIVE]
    states[ORDER, place], states[ORDERED_MASK, place] = state, mask
    states[JOINING, place], states[FLOWS_END, place] = joining, fluid.counts[FLOWS]
    fluid.counts[ACTIVE] += 1


@lean_helper
def list_flows(fluid: Fluid, links: Any, alive: int, uniform: bool) -> int:
    """Order the reachable states, gadget by gadget and largest first, and list their flows.

    Returns the types that are being taken across joins.
    """
    k, types, states, counts = links.shape[1], fluid.types, fluid.states, fluid.counts
    taken = _aim(fluid, links, alive, uniform)
    before = counts[ACTIVE]
    for place in range(before):
        fluid.totals[0, place] = states[ORDER, place]  # the new order overwrites the old as it grows
    counts[PHASES] += 1
    counts[ACTIVE] = counts[FLOWS] = place = gadget = 0
    while place < before:
        largest = 0
        for size in range(k + 1):
            fluid.queue[size] = -1
        while place < before:
            state = signed(fluid.totals[0, place])
            if types[GADGET, lowest_bit(states[MASK, state])] != gadget:
                break
            if states[MASK, state] & ~alive == 0:
                _enqueue(fluid, state)
                largest = max(largest, count_bits(states[MASK, state]))
            place += 1
        types[FIRST_STATE, gadget] = counts[ACTIVE]
        for size in range(largest, 0, -1):
            state = fluid.queue[size]
            while state >= 0:
                if counts[FULL]:
                    return taken
                _list_state(fluid, links, state, taken, uniform)
                state = states[NEXT, state]
        types[LAST_STATE, gadget] = counts[ACTIVE]
        gadget += 1
    for b in range(k):
        types[REMOVALS, b] = counts[FLOWS]
        if taken >> b & 1:
            for place in range(types[FIRST_STATE, types[GADGET, b]], types[LAST_STATE, types[GADGET, b]]):
                if states[ORDERED_MASK, place] >> b & 1:
                    _reach(fluid, states[ORDER, place], states[ORDERED_MASK, place] ^ 1 << b, 1.0)
    types[REMOVALS, k] = counts[FLOWS]
    counts[WORK] += 4 * counts[FLOWS] + 10 * k
    return taken
