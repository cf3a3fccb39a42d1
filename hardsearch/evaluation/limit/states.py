"""The states of the equation, and where each one's mass flows when one of its vertices decides or is taken.

In the limit the parts of a copy evolve independently, so only connected sets are needed. The flows change
only when a type runs out, and are listed again then, for just the states that can still be reached.
"""

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import lean_helper, lean_inlined, signed
from hardsearch.evaluation.limit.memory import MAX_GADGET, Memory, States
from hardsearch.evaluation.limit.vectors import LANES, spread, store
from hardsearch.instances.arrays import LinkTable
from hardsearch.kernels.values import Values


@lean_helper
def begin(memory: Memory, states: States, table: LinkTable, sizes: Values) -> None:
    """Start with every copy of every gadget whole, and all of a gadget's mass in its first lane."""
    tally = memory.tally[0]
    types = memory.types
    for used in range(tally.slots):
        states.splits[states.slots[used]].mask = 0
    tally.gadgets = tally.states = tally.slots = tally.pieces = tally.phase = tally.work = tally.full = 0
    tally.types, placed = len(sizes), 0
    for a in range(len(sizes)):
        types[a].gadget, types[a].alive = -1, True
        types[a].owed[0] = types[a].owed[1] = 0
    for a in range(len(sizes)):
        if types[a].gadget < 0 and not tally.full:
            number = tally.gadgets
            placed += _gather_gadget(memory, table, a, placed)
            _register(memory, states, number, memory.gadgets[number].alive)
            memory.mass[number, 0], memory.listed[number].state = sizes[a], number
    tally.listed = tally.gadgets


@lean_inlined
def _gather_gadget(memory: Memory, table: LinkTable, root: int, first: int) -> int:
    """Make a gadget of the types that pair links connect to `root`, and return their number."""
    tally = memory.tally[0]
    types = memory.types
    members = memory.members
    members[first], types[root].gadget, types[root].bit = root, tally.gadgets, 1
    size, place = 1, 0
    while place < size:
        a = members[first + place]
        types[a].partners = 0
        for link in table.links[table.starts[a] : table.starts[a + 1]]:
            if link.by_index:
                other = types[link.target]
                if other.gadget < 0:
                    members[first + size], other.gadget, other.bit = link.target, tally.gadgets, 1 << size
                    size += 1
                types[a].partners |= other.bit
        place += 1
    gadget, whole = memory.gadgets[tally.gadgets], memory.segments[tally.gadgets, 0]
    gadget.first_member, gadget.size, gadget.alive, gadget.segments = first, size, (1 << size) - 1, 1
    whole.lane, whole.passed, whole.width = 0, 0, 1
    tally.gadgets += 1
    tally.full |= size > MAX_GADGET
    return size


@lean_helper
def list_flows(memory: Memory, states: States, table: LinkTable, uniform: bool) -> bool:
    """List the states that a new phase can reach, and their flows. Returns whether any join is open."""
    tally = memory.tally[0]
    listed = memory.listed
    known = states.known
    any_open = _aim(memory, table, uniform)
    before = tally.listed
    place = 0
    for k in range(before):
        states.earlier[k] = listed[k].state
    tally.phase += 1
    tally.listed = tally.flows = 0
    for number in range(tally.gadgets):
        gadget = memory.gadgets[number]
        for size in range(gadget.size + 1):
            states.queues[size] = -1
        while place < before and known[states.earlier[place]].gadget == number:
            if known[states.earlier[place]].mask & ~gadget.alive == 0:
                _enqueue(states, signed(states.earlier[place]), tally.phase)
            place += 1
        gadget.first_listed = tally.listed
        for size in range(gadget.size, 0, -1):  # mass flows to smaller states alone
            state = states.queues[size]
            while state >= 0 and not tally.full:
                _list_decisions(memory, states, table, state, uniform)
                state = known[state].next
        gadget.listed_end = tally.listed
    for b in range(tally.types):
        taken, gadget = memory.types[b], memory.gadgets[memory.types[b].gadget]
        taken.first_removal = tally.flows
        for place in range(gadget.first_listed, gadget.listed_end if taken.wanted else 0):
            if listed[place].mask & taken.bit:
                _reach(memory, states, signed(listed[place].state), listed[place].mask ^ taken.bit, 1.0)
        taken.removals_end = tally.flows
    tally.work += 4 * tally.flows + 10 * tally.types
    return any_open


@lean_inlined
def _aim(memory: Memory, table: LinkTable, uniform: bool) -> bool:
    """Set each type's targets: its favourite open join or, if `uniform`, all that are open.

    A uniform choice never falls on a pair link while a join is open, as that has infinitely more to offer.
    """
    types = memory.types
    count = 0
    for a in range(memory.tally[0].types):
        types[a].wanted = types[a].spent = False
        memory.gadgets[types[a].gadget].wanted = 0
    for a in range(memory.tally[0].types):
        asker = types[a]
        asker.first_target, asker.tried_first = count, 0
        for k in range(table.starts[a], table.starts[a + 1] if asker.alive else 0):
            link = table.links[k]
            other = types[link.target]
            if link.by_index:
                asker.tried_first |= other.bit
            elif other.alive:
                target = memory.targets[count]
                target.type, target.end, target.density = link.target, link.descending, 1 / link.blocks
                other.wanted = True
                memory.gadgets[other.gadget].wanted |= other.bit
                count += 1
                if not uniform:
                    break
        asker.targets_end = count
        if uniform and count > asker.first_target:
            asker.tried_first = 0
    return count > 0


@lean_inlined
def _list_decisions(memory: Memory, states: States, table: LinkTable, state: int, uniform: bool) -> None:
    """List a state, with a flow for each way in which one of its vertices decides."""
    tally, gadget = memory.tally[0], memory.gadgets[states.known[state].gadget]
    mask = rest = states.known[state].mask
    joining = 0
    while rest:
        a = memory.members[gadget.first_member + lowest_bit(rest)]
        bit = rest & -rest
        decider = memory.types[a]
        rest ^= bit
        options = decider.tried_first & mask
        if options == 0 and decider.targets_end > decider.first_target:
            joining |= bit
        if (joining | gadget.wanted) & bit:  # what is left when it is taken must be listed too
            _reach(memory, states, state, mask ^ bit, 1.0 if joining & bit else 0.0)
        if options & (options - 1) and not uniform:
            options = _favourite(memory, table, a, options)
        share = 1 / max(1, count_bits(options))
        while options:
            _reach(memory, states, state, mask ^ bit ^ (options & -options), share)
            options &= options - 1
    row = memory.listed[tally.listed]
    row.state, row.mask, row.joining, row.flows_end = state, mask, joining, tally.flows
    tally.listed += 1


@lean_inlined
def _favourite(memory: Memory, table: LinkTable, a: int, options: int) -> int:
    """The bit of type a's favourite among these paired neighbours."""
    k = table.starts[a]
    while not (table.links[k].by_index and memory.types[table.links[k].target].bit & options):
        k += 1
    return signed(memory.types[table.links[k].target].bit)


@lean_inlined
def _reach(memory: Memory, states: States, source: int, mask: int, share: float) -> None:
    """Queue the pieces of `mask` and, unless the share is 0, list a flow from `source` to each."""
    if mask == 0:
        return
    tally = memory.tally[0]
    gadget = states.known[source].gadget
    split = states.splits[_slot(states, gadget, mask)]
    if split.mask == 0:
        _register(memory, states, gadget, mask)
        split = states.splits[_slot(states, gadget, mask)]
    count = tally.flows
    tally.full |= count + MAX_GADGET > len(memory.flows)
    if tally.full:
        return
    for piece in range(split.first_piece, split.pieces_end):
        flow = memory.flows[count]
        flow.source, flow.target, flow.share = source, states.pieces[piece], share
        _enqueue(states, signed(flow.target), tally.phase)
        count += share > 0
    tally.flows = count
    tally.work += 6


@lean_inlined
def _enqueue(states: States, number: int, phase: int) -> None:
    state = states.known[number]
    if state.phase != phase:
        size = count_bits(state.mask)
        state.phase, state.next, states.queues[size] = phase, states.queues[size], number


@lean_helper
def _register(memory: Memory, states: States, gadget: int, mask: int) -> None:
    """Split a new mask into its connected pieces, with a new, empty state for each that has none."""
    tally = memory.tally[0]
    size = count_bits(mask)
    vectors = memory.mass.shape[1] // LANES
    tally.full |= tally.states + size > len(states.known) or tally.slots + size >= len(states.slots)
    tally.full |= tally.pieces + size > len(states.pieces)
    if tally.full:
        return
    tally.work += 20 + 4 * size
    first = tally.pieces
    rest = mask
    while rest:
        piece = _connected_part(memory, gadget, rest)
        rest ^= piece
        split = states.splits[_slot(states, gadget, piece)]
        if split.mask:
            states.pieces[tally.pieces] = states.pieces[split.first_piece]
        else:
            state = states.known[tally.states]
            states.pieces[tally.pieces] = tally.states
            state.gadget, state.mask, state.phase = gadget, piece, 0
            for vector in range(vectors):
                store(memory.mass, tally.states * vectors + vector, spread(0))
            tally.states += 1
            _enter(states, tally, gadget, piece, tally.pieces, tally.pieces + 1)
        tally.pieces += 1
    if tally.pieces - first > 1:
        _enter(states, tally, gadget, mask, first, tally.pieces)


@lean_inlined
def _connected_part(memory: Memory, gadget: int, mask: int) -> int:
    """The types of `mask` that pair links connect to its lowest."""
    first = memory.gadgets[gadget].first_member
    part = frontier = mask & -mask
    while frontier:
        found = memory.types[memory.members[first + lowest_bit(frontier)]].partners & mask & ~part
        frontier = frontier & (frontier - 1) | found
        part |= found
    return part


@lean_inlined
def _enter(
    states: States, tally: np.record, gadget: int, mask: int, first_piece: int, pieces_end: int
) -> None:
    states.slots[tally.slots] = slot = _slot(states, gadget, mask)
    tally.slots += 1
    split = states.splits[slot]
    split.gadget, split.mask, split.first_piece, split.pieces_end = gadget, mask, first_piece, pieces_end


@lean_inlined
def _slot(states: States, gadget: int, mask: int) -> int:
    """Where the hash table has this mask, or would put it."""
    splits = states.splits
    key = mask + 1021 * gadget
    slot = (key * 0x1E3779B97F4A7C15 >> 40 ^ key >> 32) & (len(splits) - 1)
    while splits[slot].mask and (splits[slot].mask != mask or splits[slot].gadget != gadget):
        slot = (slot + 1) & (len(splits) - 1)
    return slot
