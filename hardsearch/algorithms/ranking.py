"""Ranking: one random permutation is both the decision order and every vertex's preference order.

The kernels also take a fixed decision order, for FRanking. A sample depends on the stream's permutation
alone, and is the same on a blueprint as on its lists.
"""

from functools import partial

import numpy as np

from hardsearch.algorithms.algorithm import PAPER, Algorithm, Bound, Bounds, Mates, Sampler, Values
from hardsearch.algorithms.shared import rank_orders, staircases
from hardsearch.algorithms.shared.layout import Flat, flat, has_staircase, widest
from hardsearch.algorithms.shared.lists import RANDOM_ORDER, Rows, on_lists
from hardsearch.algorithms.shared.streams import ONE, Ids, U, deal, restack, shuffle, stream_of
from hardsearch.bits import choose, lowest_bit
from hardsearch.compiling import kernel
from hardsearch.instances import Graph, Instance

MAX_BITS = 2**30  # of the blueprint kernel's table, which has one for each type and vertex


def sampler(instance: Instance, order: Ids = RANDOM_ORDER) -> Sampler:
    if isinstance(instance, Graph):
        return on_lists(instance, _on_lists, order, cost=30 + 14 * instance.vertices + 0.5 * instance.edges)
    if has_staircase(instance) or len(instance.types) * instance.vertices > MAX_BITS:
        return staircases.by_rank(instance, order)
    cost = 100 + instance.vertices * (6 + widest(instance) + len(instance.types) / 8)
    return Sampler(partial(_on_blueprint, flat(instance), order), instance.vertices, cost)


@kernel
def _on_lists(
    rows: Rows, neighbours: Ids, order: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    by_rank, rank_of = np.empty(n, np.uint32), np.empty(n, np.uint32)  # a matched vertex has rank n
    for sample in range(len(sizes)):
        starts, size = rows[min(sample, len(rows) - 1)], 0
        shuffle(by_rank, stream_of(seed, first + sample))
        for rank in range(n):
            rank_of[by_rank[rank]] = rank
        for v in order if len(order) else by_rank:
            best = np.uint32(n)
            for arc in range(U(starts[v]), choose(rank_of[v] < n, starts[v + ONE], starts[v])):
                best = min(best, rank_of[neighbours[arc]])
            if best < n:
                u = by_rank[best]
                rank_of[v] = rank_of[u] = n
                size += 1
                if len(mates):
                    mates[sample, v], mates[sample, u] = u, v
        sizes[sample] = size


@kernel
def _on_blueprint(links: Flat, order: Ids, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    """Bitsets over the ranks hold the free vertices and each type's members.

    A type's cursor rests on the first word with a free vertex that is joined to it, and `sees` has the
    joined ranks of that word. The word after the last is never empty, and stands for "no one".
    """
    type_of, _, shifts, joins, _ = links
    n, types, words = len(type_of), len(joins), (len(type_of) + 63) // 64
    by_rank, rank_of = np.empty(n, np.uint32), np.empty(n, np.uint32)
    free, members = np.empty(words + 1, np.uint64), np.empty((words, types + 1), np.uint64)
    cursors, sees = np.empty(types, np.uint64), np.empty(types, np.uint64)
    nobody = U(64 * words)
    for sample in range(len(sizes)):
        stream, size = stream_of(seed, first + sample), 0
        restack(by_rank)
        members[:] = 0
        for rank in range(n):
            by_rank[U(rank)] = v = deal(by_rank, stream, rank)
            rank_of[v] = rank
            members[U(rank >> 6), type_of[v]] |= ONE << U(rank & 63)
        free[:] = ~U(0)
        free[words - 1] >>= U(-n % 64)
        for a in range(types):
            cursors[a], sees[a] = (words, 1) if joins[a, 0] == types else (0, 0)
            for join in range(joins.shape[1]):
                sees[a] |= members[0, joins[a, join]]
        for block in range(words):
            turns = ~U(0) >> U(max(0, 64 * block + 64 - n)) if len(order) else free[block]
            while turns:
                turn = U(64 * block + lowest_bit(turns))
                turns &= turns - ONE
                own = U(rank_of[order[turn]]) if len(order) else turn
                v = U(by_rank[own])
                t, bit = type_of[v], ONE << (own & U(63))
                decides = free[own >> U(6)] & bit != 0
                free[own >> U(6)] &= ~bit  # if it finds no one, no one can take it either
                word, seen = cursors[t], sees[t]
                while not free[word] & seen:
                    word += ONE
                    seen = U(word == U(words))
                    for join in range(joins.shape[1] if word < U(words) else 0):
                        seen |= members[word, joins[t, U(join)]]
                    cursors[t], sees[t] = word, seen
                best = word * U(64) + U(lowest_bit(free[word] & seen))
                for pair in range(shifts.shape[1]):
                    other = U(rank_of[v + U(shifts[t, U(pair)])])
                    other = choose((free[other >> U(6)] >> (other & U(63))) & ONE, other, nobody)
                    best = choose(other < best, other, best)
                matched = decides & (best != nobody)
                free[best >> U(6)] ^= U(matched) << (best & U(63))
                size += matched
                if len(mates) and matched:
                    mates[sample, v], mates[sample, by_rank[best]] = by_rank[best], v
        sizes[sample] = size


DERAKHSHAN_YU = "Derakhshan and Yu (arXiv 2604.00331)"
CHAN = Bound(0.724, f"{PAPER}, after Chan et al.")

ALGORITHM = Algorithm(
    name="ranking",
    summary="One random permutation is the decision order and every vertex's preference order.",
    sampler=sampler,
    exact=partial(rank_orders.expected_size, True),
    bipartite=Bounds(Bound(0.696, f"{PAPER}, after Mahdian and Yan"), CHAN),
    general=Bounds(Bound(0.560, DERAKHSHAN_YU), CHAN),
)
