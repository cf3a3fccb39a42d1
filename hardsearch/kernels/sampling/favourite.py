"""Sampling RDO's rule: a random order, and the favourite free neighbour.

Mispredicted branches are the main cost of a plain scan. So both kernels deal deciders in small batches and
drop the matched ones without a branch. A sample depends on the stream's permutation alone, and is the
same on a blueprint as on its lists.
"""

from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hardsearch.bits import choose, count_bits, highest_bit, lowest_bit
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import BATCH, ONE, Ids, U, deal, keep_free, restack, stream_of
from hardsearch.kernels.tables import padded, widest
from hardsearch.kernels.values import Mates, Sampler, Table, Values, Words
from hardsearch.rules import (
    Choice,
    Order,
    VertexIterative,
)


class OnLists(SamplingKernel[VertexIterative]):
    rules = (VertexIterative(Order.RANDOM, Choice.FAVOURITE),)

    def sampler(self, instance: Instance) -> Sampler:
        return on_lists(instance.expand(), _on_lists, cost=30 + 10 * instance.vertices + 0.4 * instance.edges)


class OnBits(BlueprintKernel[VertexIterative]):
    rules = OnLists.rules

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        n = arrays.vertices
        return Sampler(partial(_on_blueprint, _plan(arrays)), n, 100 + n * (2.5 + widest(arrays) / 2))


@kernel
def _on_lists(rows: Rows, neighbours: Ids, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    n = rows.shape[1] - 1
    deck, batch, free = np.empty(n, np.uint32), np.empty(BATCH, np.uint32), np.empty(n, np.uint8)
    for sample in range(len(sizes)):
        stream = stream_of(seed, first + sample)
        starts = rows[min(sample, len(rows) - 1)]
        size = 0
        restack(deck)
        free[:] = 1
        for dealt in range(0, n, BATCH):
            for place in range(keep_free(batch, deck, dealt, deal(deck, batch, stream, dealt), free)):
                v = U(batch[place])
                arc = U(starts[v])
                end = choose(free[v], starts[v + ONE], 0)
                while arc + U(4) <= end and not _any_of_four(free, neighbours, arc):
                    arc += U(4)
                while arc < end and not free[neighbours[arc]]:
                    arc += ONE
                if arc < end:
                    u = neighbours[arc]
                    free[v] = free[u] = 0
                    size += 1
                    note_match(mates, sample, v, u)
        sizes[sample] = size


@inlined
def _any_of_four(free: np.ndarray, neighbours: Ids, arc: U) -> int:
    first_two = free[neighbours[arc]] | free[neighbours[arc + ONE]]
    return first_two | free[neighbours[arc + U(2)]] | free[neighbours[arc + U(3)]]


class _Plan(NamedTuple):
    """A blueprint over a bitset of free vertices, in which every type starts at a new word.

    A type goes through *phases*, one for each of its joins, moving on when the joined type is used up, and
    a last phase with no join. In a phase, a decider takes the first free one of the paired neighbours that
    it ranks above the join, and failing that the first free vertex of the join.
    """

    counts: Table  # by type
    full: Words  # by word: all free; the last word is never empty, and stands for "no join"
    type_of: Ids  # by word
    first_vertex: Table  # by word
    first_word: Table  # by type, and then the last word
    first_phase: Ids  # by type
    scans: Table  # by phase: the join's first word, the word past its last, and the step, 1 or -1
    shifts: Table  # by phase: the words to each of those paired neighbours, or 0
    joined: Table  # the two types of each join
    in_couples: bool  # no type has two pair links


def _plan(arrays: Arrays) -> _Plan:
    counts = arrays.counts.tolist()
    words = [-(-count // 64) for count in counts]
    bounds = [0, *accumulate(words)]
    first_phase, shifts, joined = [], [], []
    scans: list[tuple[int, int, int]] = []
    for a, row in enumerate(arrays.table.rows()):
        first_phase.append(len(scans))
        above: list[int] = []
        for b, is_pair, descending in row[["target", "by_index", "descending"]].tolist():
            low, high = bounds[b], bounds[b + 1]
            if is_pair:
                above = [low - bounds[a], *above]  # the favourite is tried last, and so prevails
            else:
                scans.append((high - 1, low - 1, -1) if descending else (low, high, 1))
                shifts.append(above)
                if a <= b:
                    joined.append((a, b))
        scans.append((bounds[-1], 0, 1))
        shifts.append(above)
    type_of = np.repeat(np.arange(len(counts), dtype=np.uint32), words)
    gaps = 64 * np.array(bounds[:-1]) - arrays.offsets[:-1]
    full = np.full(bounds[-1] + 1, 2**64 - 1, np.uint64)
    full[np.array(bounds[1:]) - 1] = [(2**64 - 1) >> (-count % 64) for count in counts]
    return _Plan(
        np.array(counts),
        full,
        type_of,
        64 * np.arange(bounds[-1]) - gaps[type_of],
        np.array(bounds),
        np.array(first_phase, np.uint32),
        np.array(scans),
        padded(shifts),
        np.array(joined, np.int64).reshape(-1, 2),
        max(map(len, shifts)) <= 1,
    )


@kernel
def _on_blueprint(plan: _Plan, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    counts, full, type_of, first_vertex, first_word, first_phase, scans, shifts, joined, in_couples = plan
    n = counts.sum()
    no_join = U(len(full) - 1)
    width = shifts.shape[1]
    deck = np.empty(n, np.uint32)
    batch = np.zeros(BATCH + 1, np.uint32)
    free = np.empty(len(full), np.uint64)
    phases, cursors = np.empty(len(counts), np.uint64), np.empty(len(counts), np.uint64)
    steps, nearest = np.empty(len(counts), np.int64), np.empty(len(counts), np.uint64)  # of the current phase
    lowest = np.empty(len(counts), np.int64)  # by type: no word before this one has a free vertex
    for sample in range(len(sizes)):
        stream = stream_of(seed, first + sample)
        size = 0
        open_join = 0
        filled = 0
        for k in range(len(full)):
            free[U(k)] = full[U(k)]
        for a in range(len(counts)):
            phases[a], cursors[a], lowest[a] = first_phase[a], scans[first_phase[a], 0], first_word[a]
            steps[a], nearest[a] = scans[phases[a], 2], shifts[phases[a], 0]
            start = 64 * first_word[a]
            for k in range(counts[a]):
                deck[U(filled + k)] = start + k
            filled += counts[a]
        for dealt in range(0, n, BATCH):
            waiting = U(0)
            for k in range(deal(deck, batch, stream, dealt)):
                batch[waiting] = v = U(deck[U(dealt + k)])
                waiting += (free[v >> U(6)] >> (v & U(63))) & ONE
            batch[waiting] = 0
            following = U(batch[0])
            next_type = type_of[following >> U(6)]
            for place in range(waiting):
                v, t, following = following, next_type, U(batch[place + ONE])  # loaded a step ahead
                next_type = type_of[following >> U(6)]
                home = v >> U(6)
                bit = ONE << (v & U(63))
                decides = free[home] & bit != 0
                free[home] &= ~bit  # if it finds no one, no one can take it either
                word = cursors[t]
                while not free[word]:
                    word += U(steps[t])
                    if word == U(scans[phases[t], 1]):
                        phases[t] = phase = phases[t] + ONE
                        word, steps[t], nearest[t] = U(scans[phase, 0]), scans[phase, 2], shifts[phase, 0]
                    cursors[t] = word
                options = free[word]
                other = home + nearest[t]
                taken = choose(steps[t] < 0, ONE << U(highest_bit(options)), options & -options)
                word, taken = choose(free[other] & bit, other, word), choose(free[other] & bit, bit, taken)
                for pair in range(1, width):
                    other = home + U(shifts[phases[t], U(pair)])
                    paired = free[other] & bit
                    word, taken = choose(paired, other, word), choose(paired, bit, taken)
                matched = decides & (word != no_join)
                free[word] ^= choose(matched, taken, 0)
                size += matched
                if len(mates) and matched:
                    x, y = first_vertex[home] + lowest_bit(bit), first_vertex[word] + lowest_bit(taken)
                    mates[sample, x], mates[sample, y] = y, x
            if in_couples and not len(mates):
                while open_join < len(joined) and (
                    _used_up(free, lowest, first_word, joined[open_join, 0])
                    or _used_up(free, lowest, first_word, joined[open_join, 1])
                ):
                    open_join += 1
                if open_join == len(joined):  # every couple that is still free will match, so stop dealing
                    size += _free_couples(free, first_word, first_phase, shifts)
                    break
        sizes[sample] = size


@inlined
def _used_up(free: Words, lowest: Table, first_word: Table, a: int) -> bool:
    while lowest[a] < first_word[a + 1] and not free[lowest[a]]:
        lowest[a] += 1
    return lowest[a] == first_word[a + 1]


@inlined
def _free_couples(free: Words, first_word: Table, first_phase: Ids, shifts: Table) -> int:
    couples = 0
    for a in range(len(first_phase)):
        shift = shifts[(first_phase[a + 1] if a + 1 < len(first_phase) else len(shifts)) - 1, 0]
        for word in range(first_word[a], first_word[a + 1] if shift > 0 else 0):
            couples += count_bits(free[U(word)] & free[U(word + shift)])
    return couples
