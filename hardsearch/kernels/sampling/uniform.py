"""Sampling a uniformly random choice of neighbour: in a random order, as in MRG, or a given one, as in
IRP."""

from functools import partial

import numpy as np

from hardsearch.bits import choose
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import (
    BATCH,
    ONE,
    Ids,
    U,
    below,
    deal,
    keep_free,
    restack,
    stream_of,
)
from hardsearch.kernels.tables import Flat, flat, widest
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import Choice, VertexIterative


class OnLists(SamplingKernel[VertexIterative]):
    rules = VertexIterative.taking(Choice.UNIFORM)

    def sampler(self, instance: Instance) -> Sampler:
        cost = 30 + 14 * instance.vertices + 0.6 * instance.edges
        return on_lists(instance.expand(), _on_lists, self.order_of(instance), cost=cost)


class InPools(BlueprintKernel[VertexIterative]):
    rules = OnLists.rules

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        n = arrays.vertices
        return Sampler(partial(_on_blueprint, flat(arrays), order), n, 100 + n * (5 + 3 * widest(arrays)))


@inlined
def _deal_free(batch: Ids, deck: Ids, order: Ids, free: np.ndarray, stream: U, dealt: int) -> U:
    """Put the free ones of the next deciders into `batch`. Returns their number."""
    if len(order):
        return keep_free(batch, order, dealt, min(BATCH, len(order) - dealt), free)
    return keep_free(batch, deck, dealt, deal(deck, batch, stream, dealt), free)


@kernel
def _on_lists(
    rows: Rows, neighbours: Ids, order: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    deck, batch, options = np.empty(n, np.uint32), np.empty(BATCH, np.uint32), np.empty(n, np.uint32)
    free = np.empty(n, np.uint8)
    for sample in range(len(sizes)):
        stream = stream_of(seed, first + sample)
        starts = rows[min(sample, len(rows) - 1)]
        size = 0
        restack(deck)
        free[:] = 1
        for dealt in range(0, n, BATCH):
            for place in range(_deal_free(batch, deck, order, free, stream, dealt)):
                v, degree = U(batch[place]), U(0)
                for arc in range(U(starts[v]), choose(free[v], starts[v + ONE], starts[v])):
                    options[degree] = u = neighbours[arc]
                    degree += free[u]
                if degree:
                    u = options[below(stream, U(n) + v, degree)]
                    free[v] = free[u] = 0
                    size += 1
                    note_match(mates, sample, v, u)
        sizes[sample] = size


@kernel
def _on_blueprint(links: Flat, order: Ids, seed: U, first: int, sizes: Values, mates: Mates) -> None:
    """Each type keeps its free vertices at the front of its stretch of `pool`, so a draw from it is direct.

    A decider numbers its free neighbours: the paired ones, and then each joined type's in pool order.
    """
    type_of, offsets, shifts, joins = links
    n, types = len(type_of), len(joins)
    deck, batch, free = np.empty(n, np.uint32), np.empty(BATCH, np.uint32), np.empty(n, np.uint8)
    pool = np.empty(n, np.uint32)
    place_of = np.empty(n, np.uint32)
    left = np.zeros(types + 1, np.uint64)
    for sample in range(len(sizes)):
        stream = stream_of(seed, first + sample)
        size = 0
        restack(deck)
        restack(pool)
        restack(place_of)
        free[:] = 1
        for a in range(types):
            left[a] = offsets[a + 1] - offsets[a]
        for dealt in range(0, n, BATCH):
            hopeful = U(0)
            for place in range(_deal_free(batch, deck, order, free, stream, dealt)):
                batch[hopeful] = v = U(batch[place])
                hopeful += U(_degree(free, left, shifts, joins, v, type_of[v]) > 0)
            for place in range(hopeful):
                v = U(batch[place])
                if not free[v]:
                    continue
                t = type_of[v]
                _remove(free, pool, place_of, left, offsets, v, t)
                degree = _degree(free, left, shifts, joins, v, t)
                if not degree:
                    continue
                rest = below(stream, U(n) + v, degree)
                spot = U(0)
                for pair in range(shifts.shape[1]):  # `rest` wraps round once it has found its neighbour
                    u = v + U(shifts[t, U(pair)])
                    spot = choose(rest < free[u], place_of[u], spot)
                    rest -= free[u]
                for join in range(joins.shape[1]):
                    b = joins[t, U(join)]
                    spot = choose(rest < left[b], U(offsets[b]) + rest, spot)
                    rest -= left[b]
                u = U(pool[spot])
                _remove(free, pool, place_of, left, offsets, u, type_of[u])
                size += 1
                note_match(mates, sample, v, u)
        sizes[sample] = size


@inlined
def _degree(free: np.ndarray, left: np.ndarray, shifts: Table, joins: Ids, v: U, t: int) -> U:
    degree = U(0)
    for join in range(joins.shape[1]):
        degree += left[joins[t, U(join)]]
    for pair in range(shifts.shape[1]):
        degree += free[v + U(shifts[t, U(pair)])]
    return degree


@inlined
def _remove(
    free: np.ndarray, pool: Ids, place_of: Ids, left: np.ndarray, offsets: Table, v: U, t: int
) -> None:
    free[v] = 0
    left[t] -= ONE
    last, place = pool[U(offsets[t]) + left[t]], place_of[v]
    pool[place], place_of[last] = last, place
