"""Sampling an online rule by its score, on explicit lists and on links of every pattern.

Every vertex draws a rank as for an edge score, and a random arrival's time is its rank. So a rule that takes
the lowest rank makes the very matchings of Ranking or FRanking. Both kernels give the same samples, on a
blueprint and on its lists. A sample that meets a score of NaN has the value NaN.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import lowest_bit
from hardsearch.compiling import kernel, lean_kernel, signed
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays, lower, lower_lists
from hardsearch.instances.arrivals import online_vertices
from hardsearch.kernels.calling import call
from hardsearch.kernels.sampling.any_links import SPANNED, lowest_rank, span, unrank
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.outcomes import blaming, note_match
from hardsearch.kernels.streams import BATCH, ONE, Ids, U, rank_vertices, rising_ranks, stream_of
from hardsearch.kernels.tables import counted_weights, links_seen
from hardsearch.kernels.values import Mates, Sampler, Values
from hardsearch.rules import FallingOnlineScore, OnlineScore
from hardsearch.rules.edge_score import CompiledScore

UNDEFINED = "gave a neighbour the score NaN"


class Sides(NamedTuple):
    """`weights` has what each link counts for. `order` has the arrivals, and is empty if they are random."""

    arrays: Arrays
    type_of: Ids
    online: NDArray[np.bool_]
    weights: Values
    order: Ids


class OnlineKernel(BlueprintKernel[OnlineScore]):
    """The score is tested at an instance's own weights, but for all of a search's candidates just once."""

    patterns = SPANNED

    @abstractmethod
    def plan(self, arrays: Arrays) -> tuple[Callable[..., None], float] | None:
        """The compiled loop and the cost of a sample, or None if the kernel cannot run the rule."""

    def sampler(self, instance: Instance) -> Sampler | None:
        self.score = self.rule.compiled(counted_weights(instance, self.rule))
        arrays = lower_lists(instance) if isinstance(instance, Graph) else lower(instance)
        return self._sampler(arrays, online_vertices(instance), self.order_of(instance))

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler | None:
        """Of a search's candidate, the even types arrive."""
        return self._sampler(arrays, arrays.type_of() % 2 == 0, order)

    @cached_property
    def score(self) -> CompiledScore:
        return self.rule.compiled(np.ones(1))

    def _sampler(self, arrays: Arrays, online: NDArray[np.bool_], order: Ids) -> Sampler | None:
        if (plan := self.plan(arrays)) is None:
            return None
        (loop, cost), links = plan, arrays.table.links
        weights = links["weight"].copy() if self.rule.uses.weights else np.ones(len(links))
        sides = Sides(arrays, arrays.type_of(), online, weights, order[online[order]])
        run = blaming(self.rule.function.name, partial(loop, self.score, sides), UNDEFINED)
        return Sampler(run, arrays.vertices, 100 + 25 * arrays.vertices + cost)


class BestOfEachLink(OnlineKernel):
    """For a score that ranks the vertices of one type alike at every arrival.

    A tree over the vertices gives the first free one in a link's range, and only that one is scored.
    """

    rules = OnlineScore, FallingOnlineScore

    def plan(self, arrays: Arrays) -> tuple[Callable[..., None], float] | None:
        depth = arrays.vertices.bit_length()
        cost = 2 * depth * arrays.vertices + (4 + depth) * links_seen(arrays) / 2
        if isinstance(self.rule, FallingOnlineScore):
            return partial(_by_tree, None), cost
        return (partial(_by_tree, True), cost + 3 * depth * arrays.vertices) if self.rule.is_static else None


class EveryNeighbour(OnlineKernel):
    rules = (OnlineScore,)

    def plan(self, arrays: Arrays) -> tuple[Callable[..., None], float]:
        links = arrays.table.links
        counts = arrays.counts
        reached = counts[links["target"]] / np.where(links["by_index"], 2, links["blocks"])
        degrees = np.where(links["by_index"] & ~links["earlier"] & ~links["later"], 1, reached)
        edges = counts[arrays.table.owners] @ degrees / 2
        return _by_scanning, 3 * links_seen(arrays) + 2.5 * float(edges)


class _Drawn(NamedTuple):
    """A vertex's *place* is its number in the order of the ranks, from 0."""

    by_place: Ids
    place_of: Ids
    sorted_ranks: Values
    rank_of: Values
    arrivals: Ids
    times: Values


# The two loops are compiled again for a user's score in every process. So what needs no score is apart.
@kernel
def _room(sides: Sides) -> _Drawn:
    n = len(sides.online)
    count = sides.online.sum()
    arrivals = sides.order.copy() if len(sides.order) else np.empty(count, np.uint32)
    times = (np.arange(count) + 0.5) / count
    return _Drawn(np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n), np.empty(n), arrivals, times)


@kernel
def _draw(drawn: _Drawn, sides: Sides, seed: U, sample: int) -> None:
    stream = stream_of(seed, sample)
    count = 0
    rank_vertices(drawn.by_place, drawn.place_of, np.empty(BATCH, np.uint32), stream)
    rising_ranks(drawn.sorted_ranks, stream)
    for place, v in enumerate(drawn.by_place):
        drawn.rank_of[v] = drawn.sorted_ranks[place]
        if sides.online[v] and not len(sides.order):
            drawn.arrivals[count], drawn.times[count] = v, drawn.sorted_ranks[place]
            count += 1


@kernel
def _by_scanning(
    score: CompiledScore, sides: Sides, seed: U, first: int, values: Values, mates: Mates
) -> None:
    offsets, (starts, links) = sides.arrays
    drawn = _room(sides)
    n = len(sides.online)
    rank_of, place_of = drawn.rank_of, drawn.place_of
    free, seen = np.empty(n // 64 + 1, np.uint64), np.empty(n, np.int64)
    for sample in range(len(values)):
        _draw(drawn, sides, seed, first + sample)
        free[:], seen[:] = ~U(0), 0
        total, undefined = 0.0, False
        for k in range(len(drawn.arrivals)):
            v = signed(drawn.arrivals[k])
            time = drawn.times[k]
            t = sides.type_of[v]
            best = -np.inf
            lowest = n
            gain = 0.0
            for arc in range(starts[t], starts[t + 1]):
                (low, high), weight = span(offsets, links[arc], t, v), sides.weights[arc]
                for word in range(low >> 6, (high + 63) >> 6):
                    from_low = ~U(0) << U(max(0, low - 64 * word))
                    bits = free[U(word)] & from_low & ~U(0) >> U(max(0, 64 * word + 64 - high))
                    while bits:
                        u = U(64 * word) + U(lowest_bit(bits))
                        bits &= bits - ONE
                        value = np.float64(call(score, weight, rank_of[u], time, seen[u]))
                        seen[u] += 1  # a matched vertex is never scored again, so its count may stop
                        if not value < best:
                            undefined |= value != value
                            if value > best or place_of[u] < lowest:
                                best = value
                                lowest = signed(place_of[u])
                                gain = weight
            if lowest < n:
                taken = U(drawn.by_place[lowest])
                free[taken >> U(6)] ^= ONE << (taken & U(63))
                total += gain
                note_match(mates, sample, v, taken)
        values[sample] = np.nan if undefined else total


@kernel
def _by_tree(
    static: bool | None, score: CompiledScore, sides: Sides, seed: U, first: int, values: Values, mates: Mates
) -> None:
    """The vertices are ranked by their scores if those are `static`. None leaves that part uncompiled."""
    starts = sides.arrays.table.starts
    drawn = _room(sides)
    n = len(sides.online)
    tree = np.empty(2 * n, np.int32)
    scores = np.zeros(n)
    for sample in range(len(values)):
        _draw(drawn, sides, seed, first + sample)
        total = 0.0
        undefined = False
        ranked = drawn.by_place
        if static is not None:
            for place in range(n):
                u = drawn.by_place[place]
                arc = starts[sides.type_of[u]]
                scores[place] = -np.inf
                if not sides.online[u] and arc < starts[sides.type_of[u] + 1]:
                    scores[place] = call(score, sides.weights[arc], drawn.rank_of[u], 0.5, signed(0))
                    undefined |= scores[place] != scores[place]
            ranked = _highest_first(drawn.by_place, scores)
        _plant(tree, ranked)
        for k in range(len(drawn.arrivals)):
            v = signed(drawn.arrivals[k])
            t = signed(sides.type_of[v])
            best = -np.inf
            lowest = n
            gain = 0.0
            for arc in range(starts[t], starts[t + 1]):
                leader = _first_free(tree, sides.arrays, arc, t, v)
                if leader < n:
                    u, weight = ranked[leader], sides.weights[arc]
                    value = np.float64(call(score, weight, drawn.rank_of[u], drawn.times[k], signed(0)))
                    undefined |= value != value
                    if value > best or (value == best and drawn.place_of[u] < lowest):
                        best = value
                        lowest = signed(drawn.place_of[u])
                        gain = weight
            if lowest < n:
                taken = signed(drawn.by_place[lowest])
                _take(tree, taken)
                total += gain
                note_match(mates, sample, v, taken)
        values[sample] = np.nan if undefined else total


@kernel
def _highest_first(by_place: Ids, scores: Values) -> Ids:
    return by_place[np.argsort(-scores, kind="mergesort")]


@lean_kernel
def _plant(tree: Mates, ranked: Ids) -> None:
    """Each node gets the first position in `ranked` of the vertices under it."""
    n = len(ranked)
    for position in range(n):
        tree[n + ranked[position]] = position
    for node in range(n - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@lean_kernel
def _first_free(tree: Mates, arrays: Arrays, arc: int, t: int, v: int) -> int:
    """The first position of a free vertex that v sees by this link. It is at least n if there is none."""
    low, high = span(arrays.offsets, arrays.table.links[arc], t, v)
    return lowest_rank(tree, len(tree) // 2 + low, len(tree) // 2 + high)


@lean_kernel
def _take(tree: Mates, u: int) -> None:
    unrank(tree, len(tree) // 2 + u, len(tree) // 2)
