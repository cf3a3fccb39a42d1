"""Ranking: one random permutation is both the decision order and every vertex's preference order.

The kernels also take a fixed decision order, for FRanking. A sample depends on the stream's permutation
alone, and is the same on a blueprint as on its lists.

It is slower than RDO, which stops shuffling once no join has a free vertex at both ends. Ranking needs every
rank before its first choice, which takes a quarter of its time, and then each choice waits for the last.
"""

from functools import partial

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm, Falling, Mates, Provable, Sampler, Values
from hardsearch.algorithms.engines import any_links, rank_orders
from hardsearch.algorithms.engines.components import Words
from hardsearch.algorithms.engines.engine import Engine, Flat, first_fitting, fitting, flat, widest
from hardsearch.algorithms.engines.lists import RANDOM_ORDER, Rows, on_lists
from hardsearch.algorithms.engines.streams import BATCH, ONE, Ids, U, shuffle, stream_of
from hardsearch.algorithms.published import BOUNDS
from hardsearch.bits import choose, equal_bits, lowest_bit
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.links import JOIN, PAIR


def sampler(instance: Instance, order: Ids = RANDOM_ORDER) -> Sampler:
    if isinstance(instance, Graph):
        return on_lists(instance, _on_lists, order, cost=30 + 14 * instance.vertices + 0.5 * instance.edges)
    return first_fitting(instance, *engines(order))


def engines(order: Ids) -> list[Engine]:
    return [Engine(frozenset({PAIR, JOIN}), partial(_on_bits, order)), any_links.by_rank(order)]


def on_arrays(arrays: Arrays, turns: Ids) -> Sampler:
    return fitting(arrays, engines(RANDOM_ORDER))


def _on_bits(order: Ids, arrays: Arrays) -> Sampler:
    n, types = int(arrays.offsets[-1]), len(arrays.offsets) - 1
    fixed = order if len(order) else None  # None compiles a kernel of its own, without the look-ups
    return Sampler(partial(_on_blueprint, flat(arrays), fixed), n, 100 + n * (6 + widest(arrays) + types / 8))


@kernel
def _on_lists(
    rows: Rows, neighbours: Ids, order: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    by_rank, rank_of = np.empty(n, np.uint32), np.empty(n, np.uint32)  # a matched vertex has rank n
    picks = np.empty(BATCH, np.uint32)
    for sample in range(len(sizes)):
        starts, size = rows[min(sample, len(rows) - 1)], 0
        shuffle(by_rank, picks, stream_of(seed, first + sample))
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
def _on_blueprint(links: Flat, order: Ids | None, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    """The free vertices are a bitset over the ranks, so that the lowest rank in a join is one instruction.

    A type's cursor rests on the first word with a free vertex joined to it, and `sees` has the joined ranks
    of that word. The word after the last is never empty, and stands for "no one". Turns come 64 at a time:
    one loop looks up their pairs and drops the hopeless, and leaves little for the loop that must wait.
    """
    type_of, _, shifts, joins = links
    n, types, words, width = len(type_of), len(joins), U((len(type_of) + 63) // 64), shifts.shape[1]
    by_rank, rank_of, picks = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(BATCH, np.uint32)
    free, type_at = np.empty(words + ONE, np.uint64), np.full((words + ONE, 64), types + 1, np.uint16)
    cursors, sees = np.empty(types, np.uint64), np.empty(types, np.uint64)
    owns, paired = np.zeros(64, np.uint32), np.empty((width, 64), np.uint32)  # ranks, for the turns in hand
    type_by_rank, nobody, across = type_at.reshape(-1), words * U(64), shifts.T.copy()
    for sample in range(len(sizes)):
        size = 0
        shuffle(by_rank, picks, stream_of(seed, first + sample))
        for rank in range(n):
            v = U(by_rank[U(rank)])
            rank_of[v], type_by_rank[U(rank)] = rank, type_of[v]
        free[:] = ~U(0)
        free[words - ONE] >>= U(-n % 64)
        for a in range(types):
            cursors[a], sees[a] = U(0), _joined_ranks(type_at, U(0), joins, U(a))
        for block in range(words):
            start, turns, hopeful = U(block) * U(64), free[block], U(0)
            if order is None:
                for a in range(types):
                    hopeful |= choose(cursors[a] != words, turns & equal_bits(type_at, block, a), 0)
            else:
                turns = U(0)
                for k in range(min(64, n - 64 * int(block))):
                    owns[k] = own = U(rank_of[order[start + U(k)]])
                    turns |= _has(free, own) << U(k)
                    hopeful |= (_has(free, own) & U(cursors[type_by_rank[own]] != words)) << U(k)
            for pair in range(width):
                rest, ranks, shift_of = turns, paired[pair], across[pair]
                while rest:
                    turn = U(lowest_bit(rest))
                    own = start + turn if order is None else U(owns[turn])
                    ranks[turn] = other = U(rank_of[U(by_rank[own]) + U(shift_of[type_by_rank[own]])])
                    hopeful |= (_has(free, other) & U(other != own)) << turn
                    rest &= rest - ONE
            while hopeful:
                turn = U(lowest_bit(hopeful))
                own = start + turn if order is None else U(owns[turn])
                t, bit = U(type_by_rank[own]), ONE << (own & U(63))
                if order is None:  # `turns` is this word of `free`, which spares a trip through memory
                    decides, turns = True, turns & ~bit
                    free[block] = turns
                else:
                    decides = free[own >> U(6)] & bit != 0
                    free[own >> U(6)] &= ~bit  # if it finds no one, no one can take it either
                word, seen = cursors[t], sees[t]
                while not free[word] & seen:
                    word += ONE
                    cursors[t] = word
                    sees[t] = seen = _joined_ranks(type_at, word, joins, t) | U(word == words)
                best = word * U(64) + U(lowest_bit(free[word] & seen))
                best = _lower_if_free(free, U(paired[0, turn]), best)
                for pair in range(1, width):
                    best = _lower_if_free(free, U(paired[U(pair), turn]), best)
                matched, taken = decides & (best != nobody), ONE << (best & U(63))
                free[best >> U(6)] ^= choose(matched, taken, 0)
                hopeful &= hopeful - ONE
                if order is None:  # the one taken loses its turn
                    stays = ~choose(best - start < U(64), taken, 0)
                    hopeful, turns = hopeful & stays, turns & stays
                size += matched
                if len(mates) and matched:
                    mates[sample, by_rank[own]], mates[sample, by_rank[best]] = by_rank[best], by_rank[own]
        sizes[sample] = size


@inlined
def _has(bitset: Words, place: U) -> U:
    return (bitset[place >> U(6)] >> (place & U(63))) & ONE


@inlined
def _lower_if_free(free: Words, rank: U, best: U) -> U:
    return choose(_has(free, rank) & U(rank < best), rank, best)


@inlined
def _joined_ranks(type_at: np.ndarray, word: U, joins: Ids, t: U) -> U:
    """The ranks in this word whose vertices are joined to type t."""
    ranks = U(0)
    for join in range(joins.shape[1]):
        ranks |= equal_bits(type_at, word, joins[t, U(join)])
    return ranks


ALGORITHM = Algorithm(
    name="ranking",
    summary="One random permutation is the decision order and every vertex's preference order.",
    sampler=sampler,
    exact=partial(rank_orders.expected_size, True),
    published=BOUNDS["ranking"],
    on_arrays=lambda: on_arrays,
    limit=Falling("rank"),
    in_bulk=partial(rank_orders.in_bulk, True),
    turns="by rank",
    one_vertex_lemma=True,
    proof=Provable.RANKING,
)
