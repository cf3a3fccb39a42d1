"""Taking vertices across a join: evenly over the copies of a gadget, or from one end.

RDO takes a type's free vertices from one end, so a *front* moves along the copies. The copies are cut into
*segments*, one in each lane of a vector. A front always stops on a cut: the segment that it ends in is
split there, and when the lanes run out the two narrowest neighbours that no front separates are merged.
Fixed slices would blur two fronts that move together, an error that a search would exploit.

A segment has its `lane`, its `width` as a share of the copies, and the mask of the types whose front has
`passed` it.
"""

import numpy as np

from hardsearch.compiling import lean_helper, lean_inlined, unsigned
from hardsearch.evaluation.limit.memory import Memory
from hardsearch.evaluation.limit.vectors import LANES, load, spread, store


@lean_inlined
def take_share(memory: Memory, b: int, share: float) -> None:
    """Take this share of type b's free vertices, evenly over the copies."""
    for vector in range(memory.mass.shape[1] // LANES):
        store(memory.by_lane[0], vector, spread(share))
    _remove(memory, b)


@lean_helper
def take_from_end(memory: Memory, b: int, descending: bool, amount: float) -> None:
    """Take this much of type b's free vertices, from the lowest index or from the highest."""
    number, bit = memory.types[b].gadget, memory.types[b].bit
    gadget, segments = memory.gadgets[number], memory.segments[number]
    shares = memory.by_lane[0]
    free = memory.by_lane[1]
    vectors = memory.mass.shape[1] // LANES
    spare = gadget.segments if gadget.segments < len(shares) else _merge(memory, number)
    for vector in range(vectors):
        held = spread(0)
        for place in range(unsigned(gadget.first_listed), unsigned(gadget.listed_end)):
            row = memory.listed[place]
            held = held + spread(row.mask & bit != 0) * load(memory.mass, row.state * vectors + vector)
        store(free, vector, held)
        store(shares, vector, spread(0))
    used = gadget.segments
    for step in range(used):
        position = used - 1 - step if descending else step
        segment = segments[position]
        if free[segment.lane] > amount:
            part = amount / free[segment.lane]
            _move(memory, number, segment.lane, spare, part)
            width, segment.width = part * segment.width, (1 - part) * segment.width
            _insert(memory, number, position + descending, spare, segment.passed | bit, width)
            shares[spare] = 1
            break
        amount -= free[segment.lane]
        shares[segment.lane] = 1
        segment.passed |= bit
    else:  # nothing was left to split, and the spare lane must stay accounted for
        _insert(memory, number, used, spare, segments[used - 1].passed, 0.0)
    _remove(memory, b)


@lean_inlined
def _remove(memory: Memory, b: int) -> None:
    """In each lane, remove the share `by_lane[0]` of type b from every state that holds it."""
    mass = memory.mass
    taken = memory.types[b]
    vectors = memory.mass.shape[1] // LANES
    gadget = memory.gadgets[taken.gadget]
    for vector in range(vectors):
        share = load(memory.by_lane[0], vector)
        for k in range(unsigned(taken.first_removal), unsigned(taken.removals_end)):
            flow = memory.flows[k]
            source, target = flow.source * vectors + vector, flow.target * vectors + vector
            store(mass, target, load(mass, target) + share * load(mass, source))
        for place in range(unsigned(gadget.first_listed), unsigned(gadget.listed_end)):
            row = memory.listed[place]
            kept = spread(1) - share * spread(row.mask & taken.bit != 0)
            store(mass, row.state * vectors + vector, load(mass, row.state * vectors + vector) * kept)
    states = gadget.listed_end - gadget.first_listed
    memory.tally[0].work += vectors * (taken.removals_end - taken.first_removal + 5 * states) + 40


@lean_inlined
def _insert(memory: Memory, number: int, position: int, lane: int, passed: int, width: float) -> None:
    gadget, segments = memory.gadgets[number], memory.segments[number]
    for later in range(gadget.segments, position, -1):
        segments[later] = segments[later - 1]
    segments[position].lane, segments[position].passed, segments[position].width = lane, passed, width
    gadget.segments += 1


@lean_inlined
def _move(memory: Memory, number: int, source: int, target: int, share: float) -> None:
    """Move this share of one lane's mass into another."""
    mass = memory.mass
    gadget = memory.gadgets[number]
    for place in range(unsigned(gadget.first_listed), unsigned(gadget.listed_end)):
        state = memory.listed[place].state
        moved = mass[state, unsigned(source)] * np.float32(share)
        mass[state, unsigned(source)] -= moved
        mass[state, unsigned(target)] += moved


@lean_inlined
def _merge(memory: Memory, number: int) -> int:
    """Merge two neighbouring segments, and return the lane that this frees."""
    gadget, segments = memory.gadgets[number], memory.segments[number]
    best = 0
    lowest = np.inf
    for position in range(gadget.segments - 1):
        left, right = segments[position], segments[position + 1]
        blur = left.width * right.width * (left.width + right.width)
        if left.passed != right.passed:
            blur = min(left.width, right.width)
        if blur < lowest:
            best, lowest = position, blur
    kept, gone = segments[best], segments[best + 1]
    freed: int = gone.lane
    if gone.width > kept.width:
        kept.passed = gone.passed
    kept.width += gone.width
    _move(memory, number, freed, kept.lane, 1.0)
    gadget.segments -= 1
    for position in range(best + 1, gadget.segments):
        segments[position] = segments[position + 1]
    return freed
