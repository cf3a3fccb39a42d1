"""The walk on counts for few types.

Every inner loop runs over samples and has no branch, so that it is compiled to vector instructions.
"""

import numpy as np

from hardsearch.bits import lowest_bit
from hardsearch.compiling import inlined, kernel
from hardsearch.kernels.streams import ONE, Ids, U, below, stream_of
from hardsearch.kernels.values import Table, Values, Words

LANES = 32
W = np.uint32


@kernel
def sample_all(by_type: Table, pairs: Table, joins: Words, seed: U, first: int, sizes: Values) -> None:
    types = len(by_type)
    lanes = max(8, min(LANES, 8 * ((len(sizes) + 7) // 8)))
    free, joined = np.empty((types, lanes), W), np.empty((types, lanes), W)
    coupled = np.empty((types, lanes), W)  # both types of a couple use the row of the first
    homes = np.array([min(a, pairs[a]) if pairs[a] >= 0 else a for a in range(types)])
    streams, reach = np.empty(lanes, np.uint64), np.empty(lanes, np.uint64)
    rest, degree, in_couple, size = (
        np.empty(lanes, W),
        np.empty(lanes, W),
        np.empty(lanes, W),
        np.empty(lanes, W),
    )
    decider = np.empty(lanes, W)
    for done in range(0, len(sizes), lanes):
        for a in range(types):
            free[a, :], coupled[a, :] = by_type[a], by_type[a] * (pairs[a] >= 0)
        for s in range(lanes):
            streams[s], size[s] = stream_of(seed, first + done + s), 0
        step = 0
        while _count_deciders(free, coupled, homes, joins, joined, rest):
            for s in range(lanes):
                size[s] += W(rest[s] > 0)
                rest[s] = below(streams[s], 2 * step, rest[s])
                decider[s], degree[s], in_couple[s] = types, 0, 0
            for a in range(types):  # `rest` wraps round once it has found its vertex
                home = U(homes[a])
                for s in range(lanes):
                    place, couples, options, left = rest[s], coupled[home, s], joined[a, s], free[a, s]
                    active = left if options else couples
                    hit = W(place < active)
                    decider[s] = W(decider[s] - W(hit * W(types - a)))
                    in_couple[s] |= W(place < couples)
                    degree[s] |= options & W(-hit)
                    rest[s] = W(place - active)
            for s in range(lanes):
                place = W(below(streams[s], 2 * step + 1, W(degree[s] + in_couple[s])))
                rest[s] = W(place - in_couple[s])  # wraps round if it takes its pair
                reach[s] = 0
            for a in range(types):
                home = U(homes[a])
                pair = W(pairs[a])
                mask = joins[a]
                for s in range(lanes):
                    hit = W(decider[s] == W(a))
                    free[a, s] -= hit | W((decider[s] == pair) & (rest[s] == W(-1)))
                    coupled[home, s] -= hit & in_couple[s]
                    reach[s] |= mask & -U(hit)
            for b in range(types):
                home = U(homes[b])
                bit = ONE << U(b)
                for s in range(lanes):
                    place, left, couples = rest[s], free[b, s], coupled[home, s]
                    seen = W(-W(reach[s] & bit != 0))
                    free[b, s] = left - W(place < W(left & seen))
                    coupled[home, s] = couples - W(place < W(couples & seen))
                    rest[s] = W(place - W(left & seen))
            step += 1
        for s in range(min(lanes, len(sizes) - done)):  # no join is open, so every couple left will match
            sizes[done + s] = size[s]
            for a in range(types):
                sizes[done + s] += coupled[a, s] * (homes[a] == a)


@inlined
def _count_deciders(free: Ids, coupled: Ids, homes: Table, joins: Words, joined: Ids, total: Ids) -> np.bool_:
    """Count each type's free neighbours by joins, and in `total` the vertices with any free neighbour.

    Returns whether some sample still has a join with free vertices at both ends.
    """
    lanes = len(total)
    any_open = W(0)
    for s in range(lanes):
        total[s] = 0
    for a in range(len(joins)):
        mask = joins[a]
        home = U(homes[a])
        itself = W((mask >> U(a)) & ONE)
        for s in range(lanes):
            joined[a, s] = W(-W(itself & W(free[a, s] > 0)))
        while mask:
            b = U(lowest_bit(mask))
            mask &= mask - ONE
            for s in range(lanes):
                joined[a, s] += free[b, s]
        for s in range(lanes):
            left, couples, options = free[a, s], coupled[home, s], joined[a, s]
            total[s] += left if options else couples
            any_open = W(any_open | min(left, options))
    return any_open > 0
