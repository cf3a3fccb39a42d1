"""The rules by weights: probe edges in descending order of weight times a factor of one end.

The next edge belongs to the vertex with the greatest factor times heaviest free edge, so edges are never
sorted. A tournament tree over the ranks finds that vertex. Its key may be stale, which only makes it too
high, and is then lowered. Ties go to the lower rank, then the heavier edge, then the preference.

Explicit lists are read as a blueprint with a type for each vertex. The first free vertex of a join or a
staircase comes from pointers that skip the matched ones, so a blueprint is never expanded.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import choose
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays, Records, lower_lists
from hardsearch.kernels.kernel import RANDOM_ORDER
from hardsearch.kernels.sampling.any_links import SPANNED, span
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.lists import Flags, Rows, arcs_present, probing_cost, realised_lists
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import BATCH, Ids, U, rising_ranks, shuffle, stream_of
from hardsearch.kernels.tables import first_side, links_seen, two_sides
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import (
    ByWeights,
    HeaviestFirst,
    Order,
    PerturbedOnOneSide,
    PerturbedWeights,
)


class InATournament(BlueprintKernel[ByWeights]):
    rules = HeaviestFirst, PerturbedWeights, PerturbedOnOneSide
    patterns = SPANNED

    def sampler(self, instance: Instance) -> Sampler | None:
        if isinstance(instance, Graph):
            return self.on_blueprint(instance, lower_lists(instance))
        return super().sampler(instance)

    def on_blueprint(self, instance: Instance, arrays: Arrays) -> Sampler:
        probed = instance.expand() if instance.stochastic else None
        ranked = first_side(instance) if self.rule.order is Order.ONE_SIDE else None
        return self.on_arrays(arrays, self.order_of(instance), ranked, probed)

    def on_candidate(self, arrays: Arrays, turns: Ids) -> Sampler | None:
        if self.rule.order is Order.ONE_SIDE:
            ranked = np.repeat(two_sides(arrays.table, turns) == 0, arrays.counts)
            return self.on_arrays(arrays, RANDOM_ORDER, ranked)
        return super().on_candidate(arrays, turns)

    def on_arrays(
        self, arrays: Arrays, order: Ids, ranked: Flags | None = None, probed: Graph | None = None
    ) -> Sampler:
        """A `ranked` vertex (any, by default) has the factor 1 - g(y). Given an `order`, that ranks instead.

        `probed` is the graph that the arrays stand for, if its edges are uncertain.
        """
        n = arrays.vertices
        type_of, (offsets, (starts, listed)) = arrays.type_of(), arrays
        by_weight = np.lexsort((-listed["weight"], arrays.table.owners))
        links = listed.take(by_weight)
        g = np.array(self.rule.g, np.float64).reshape(-1, 2)
        order, ranked = (order, np.ones(n, np.bool_)) if ranked is None else (RANDOM_ORDER, ranked)

        def run(seed: U, first: int, values: Values, mates: Mates) -> None:
            rows = starts[None]
            kept = links
            if probed is not None:
                present = arcs_present(probed, seed, first, len(values))
                rows, arcs = realised_lists(probed, present[:, by_weight])
                kept = links.take(arcs)
            _probe(type_of, offsets, rows, kept, order, g, ranked, seed, first, values, mates)

        tried = links_seen(arrays)
        return Sampler(
            run,
            n,
            n * (20 + 5 * n.bit_length()) + 2 * tried + (0 if probed is None else probing_cost(probed)),
        )


@kernel
def _probe(
    type_of: Ids,
    offsets: Table,
    rows: Rows,
    links: Records,
    order: Ids,
    g: Values,
    ranked: Flags,
    seed: U,
    first: int,
    values: Values,
    mates: Mates,
) -> None:
    n = len(type_of)
    by_rank = order.copy() if len(order) else np.empty(n, np.uint32)
    rank_of = np.empty(n, np.uint32)
    factors = np.ones(n)
    picks = np.empty(BATCH, np.uint32)
    tried, skips = np.empty(n, np.int64), np.empty((2, n + 2), np.uint32)
    # Positive floats are ordered like their bits. Key 0 means "out", so 1 is added to the others.
    keys, winners = np.zeros(2 * n, np.uint64), np.zeros(2 * n, np.uint64)
    for sample in range(len(values)):
        starts = rows[min(sample, len(rows) - 1)]
        if not len(order):
            stream = stream_of(seed, first + sample)
            shuffle(by_rank, picks, stream)
            _draw_factors(factors, g, stream)
        for place in range(n + 2):
            skips[0, place] = skips[1, place] = place
        for rank in range(n):
            v = by_rank[rank]
            rank_of[v], tried[v], winners[n + rank] = rank, starts[type_of[v]], rank
            playing = ranked[v] and tried[v] < starts[type_of[v] + 1]
            keys[n + rank] = _key(factors[rank] * links[tried[v]].weight) if playing else U(0)
        for node in range(n - 1, 0, -1):
            left, right = U(2 * node), U(2 * node + 1)
            best = choose(_beats(keys[left], winners[left], keys[right], winners[right]), left, right)
            keys[node], winners[node] = keys[best], winners[best]
        total = 0.0
        while keys[1]:
            top = winners[1]
            v = by_rank[top]
            t = type_of[v]
            link = tried[v]
            u = -1
            while link < starts[t + 1]:
                u = _first_free(skips, offsets, links[U(link)], t, v)
                if u >= 0:
                    break
                link += 1
            tried[v] = link
            key = _key(factors[top] * links[U(link)].weight) if u >= 0 else U(0)
            if key == keys[1]:
                total += links[U(link)].weight
                skips[0, v + 1], skips[1, v + 1], skips[0, u + 1], skips[1, u + 1] = v + 2, v, u + 2, u
                note_match(mates, sample, v, u)
                _replay(keys, winners, U(rank_of[U(u)]), U(0))
                key = U(0)
            _replay(keys, winners, top, key)
        values[sample] = total


@inlined
def _draw_factors(factors: Values, g: Values, stream: U) -> None:
    """1 - g(y) for uniform ranks in rising order."""
    rising_ranks(factors, stream)
    piece, factor = 0, 1.0
    for rank in range(len(factors)):
        y = factors[rank]
        if len(g):
            while piece + 2 < len(g) and y >= g[piece + 1, 0]:
                piece += 1
            along = (y - g[piece, 0]) / max(g[piece + 1, 0] - g[piece, 0], 1e-300)
            value = g[piece, 1] + along * (g[piece + 1, 1] - g[piece, 1])
        else:
            value = math.exp(y - 1)
        factors[rank] = factor = max(0.0, min(factor, 1 - value))  # rounding must not make it rise


@inlined
def _key(perturbed_weight: float) -> U:
    return np.float64(perturbed_weight).view(np.uint64) + U(1)


@inlined
def _beats(key: U, rank: U, other_key: U, other_rank: U) -> np.bool_:
    return key + U(rank < other_rank) > other_key


@inlined
def _replay(keys: NDArray[np.uint64], winners: NDArray[np.uint64], rank: U, key: U) -> None:
    """Give a rank a new key, and play its games again up to the root."""
    node = U(len(keys) // 2) + rank
    keys[node] = key
    while node > U(1):
        other_key, other_rank = keys[node ^ U(1)], winners[node ^ U(1)]
        wins = _beats(key, rank, other_key, other_rank)
        key, rank = choose(wins, key, other_key), choose(wins, rank, other_rank)
        node >>= U(1)
        keys[node], winners[node] = key, rank


@inlined
def _first_free(skips: Ids, offsets: Table, link: np.record, t: int, v: int) -> int:
    """The favourite free neighbour of v, which has type t, by one link, or -1.

    Vertex u stands at place u + 1 of `skips`. If it is matched, row 0 points up from it and row 1 down.
    """
    low, high = span(offsets, link, t, v)
    if high == low + 1:
        return low if skips[0, U(low + 1)] == low + 1 and low != v else -1
    row = 1 if link.descending else 0
    place = high if row else low + 1
    while True:
        while skips[row, U(place)] != place:
            skips[row, U(place)] = skips[row, skips[row, U(place)]]
            place = skips[row, U(place)]
        if place != v + 1:
            return place - 1 if low < place <= high else -1
        place += 1 - 2 * row
