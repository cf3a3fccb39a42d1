"""Sampling the choice of the lowest rank: in the order of the ranks, as in Ranking, or in a given one.

A sample depends on the stream's permutation alone, and is the same on a blueprint as on its lists.

It is slower than RDO, which stops shuffling once no join has a free vertex at both ends. Ranking needs every
rank before its first choice, which takes a quarter of its time, and then each choice waits for the last.
"""

from functools import partial

import numpy as np

from hardsearch.bits import choose, equal_bits, lowest_bit
from hardsearch.compiling import inlined, kernel, lean_inlined
from hardsearch.instances import Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling import any_links
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import BATCH, ONE, Ids, U, rank_vertices, shuffle, stream_of
from hardsearch.kernels.tables import Flat, flat, widest
from hardsearch.kernels.values import Mates, Sampler, Values, Words
from hardsearch.rules import (
    Choice,
    VertexIterative,
)


class OnLists(SamplingKernel[VertexIterative]):
    rules = VertexIterative.taking(Choice.LOWEST_RANK)

    def sampler(self, instance: Instance) -> Sampler:
        cost = 30 + 14 * instance.vertices + 0.5 * instance.edges
        return on_lists(instance.expand(), _on_lists, self.order_of(instance), cost=cost)


class OnBits(BlueprintKernel[VertexIterative]):
    rules = OnLists.rules

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        n = arrays.vertices
        types = len(arrays.offsets) - 1
        fixed = order if len(order) else None  # None compiles a kernel of its own, without the look-ups
        cost = 100 + n * (6 + widest(arrays) + types / 8)
        return Sampler(partial(_on_blueprint, flat(arrays), fixed), n, cost)


KERNELS: tuple[type[SamplingKernel[VertexIterative]], ...] = OnBits, any_links.ByRank, OnLists


@kernel
def _on_lists(
    rows: Rows, neighbours: Ids, order: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    by_rank, rank_of, picks = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(BATCH, np.uint32)
    for sample in range(len(sizes)):
        rank_vertices(by_rank, rank_of, picks, stream_of(seed, first + sample))
        starts = rows[min(sample, len(rows) - 1)]
        deciders = order if len(order) else by_rank
        sizes[sample] = match_by_rank(deciders, by_rank, rank_of, starts, neighbours, mates, sample)


@lean_inlined
def match_by_rank(
    order: Ids, by_rank: Ids, rank_of: Ids, starts: Rows, neighbours: Ids, mates: Mates, sample: int
) -> int:
    """The size of the matching. A matched vertex gets the rank n."""
    n = np.uint32(len(rank_of))
    size = 0
    for decider in order:
        v = U(decider)
        best = n
        for arc in range(U(starts[v]), choose(rank_of[v] < n, starts[v + ONE], starts[v])):
            best = min(best, rank_of[neighbours[arc]])
        if best < n:
            u = U(by_rank[best])
            rank_of[v] = rank_of[u] = n
            size += 1
            note_match(mates, sample, v, u)
    return size


@kernel
def _on_blueprint(links: Flat, order: Ids | None, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    """The free vertices are a bitset over the ranks, so that the lowest rank in a join is one instruction.

    A type's cursor rests on the first word with a free vertex joined to it, and `sees` has the joined ranks
    of that word. The word after the last is never empty, and stands for "no one". Turns come 64 at a time:
    one loop looks up their pairs and drops the hopeless, and leaves little for the loop that must wait.
    """
    type_of, _, shifts, joins = links
    n = len(type_of)
    types = len(joins)
    words = U((len(type_of) + 63) // 64)
    width = shifts.shape[1]
    by_rank, rank_of, picks = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(BATCH, np.uint32)
    free = np.empty(words + ONE, np.uint64)
    type_at = np.full((words + ONE, 64), types + 1, np.uint16)
    cursors, sees = np.empty(types, np.uint64), np.empty(types, np.uint64)
    owns, paired = np.zeros(64, np.uint32), np.empty((width, 64), np.uint32)  # ranks, for the turns in hand
    type_by_rank = type_at.reshape(-1)
    nobody = words * U(64)
    across = shifts.T.copy()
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
            start = U(block) * U(64)
            turns = free[block]
            hopeful = U(0)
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
                rest = turns
                ranks = paired[pair]
                shift_of = across[pair]
                while rest:
                    turn = U(lowest_bit(rest))
                    own = start + turn if order is None else U(owns[turn])
                    ranks[turn] = other = U(rank_of[U(by_rank[own]) + U(shift_of[type_by_rank[own]])])
                    hopeful |= (_has(free, other) & U(other != own)) << turn
                    rest &= rest - ONE
            while hopeful:
                turn = U(lowest_bit(hopeful))
                own = start + turn if order is None else U(owns[turn])
                t = U(type_by_rank[own])
                bit = ONE << (own & U(63))
                if order is None:  # `turns` is this word of `free`, which spares a trip through memory
                    decides = True
                    turns = turns & ~bit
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
