"""Vertex-iterative algorithms on links of every pattern, in O(log n) for each link tried.

A binary tree over the vertices holds at each node the number of free vertices under it or, for a choice by
rank, their lowest rank. A sample is the same as on the explicit lists.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from hardsearch.compiling import inlined, kernel, signed
from hardsearch.instances import Instance
from hardsearch.instances.arrays import Arrays, lower_lists
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR, STAIRCASE, STAIRCASE_BACK
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.outcomes import note_match
from hardsearch.kernels.streams import BATCH, Ids, U, below, rank_vertices, shuffle, stream_of
from hardsearch.kernels.tables import widest
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import Choice, Order, VertexIterative

SPANNED = frozenset({PAIR, JOIN, BLOCK_JOIN, STAIRCASE, STAIRCASE_BACK})  # what `span` understands


class ByCount(BlueprintKernel[VertexIterative]):
    rules = VertexIterative.taking(Choice.FAVOURITE, Choice.UNIFORM)
    patterns = SPANNED

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        return _sampler(_by_count, arrays, order, self.rule.choice is Choice.UNIFORM)


class ByCountOnLists(SamplingKernel[VertexIterative]):
    """For the one rule that has no randomness, and so no use for a tuned kernel on explicit lists."""

    rules = (VertexIterative(Order.GIVEN, Choice.FAVOURITE),)

    def sampler(self, instance: Instance) -> Sampler | None:
        if instance.stochastic:
            return None
        return _sampler(_by_count, lower_lists(instance.expand()), self.order_of(instance), False)


class ByRank(BlueprintKernel[VertexIterative]):
    rules = VertexIterative.taking(Choice.LOWEST_RANK)
    patterns = SPANNED

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        return _sampler(_by_rank, arrays, order)


def _sampler(run: Callable[..., None], arrays: Arrays, *options: object) -> Sampler:
    n = arrays.vertices
    return Sampler(
        partial(run, arrays, arrays.type_of(), *options), n, n * n.bit_length() * (4 + widest(arrays))
    )


@inlined
def span(offsets: Table, link: np.record, t: int, v: int) -> tuple[int, int]:
    """The vertices low <= u < high that vertex v of type t sees by one link. It is `Link.seen`, compiled."""
    first = offsets[link.target]
    end = offsets[link.target + 1]
    own = v - offsets[t]
    if link.by_index:
        return (first if link.earlier else first + own), (end if link.later else first + own + 1)
    if link.blocks == 1:
        return first, end
    block = own * signed(link.blocks) // (offsets[t + 1] - offsets[t])
    width = (end - first) // signed(link.blocks)
    return first + block * width, first + (block + 1) * width


@kernel
def _by_count(
    arrays: Arrays,
    type_of: Ids,
    order: Ids,
    at_random: bool,
    seed: U,
    first: int,
    sizes: Values,
    mates: Mates,
) -> None:
    offsets, (starts, links) = arrays
    n = len(type_of)
    leaves = 1
    while leaves <= n:
        leaves *= 2
    deck = np.empty(n, np.uint32)
    tree = np.zeros(2 * leaves, np.int32)
    before, seen = np.empty(len(links), np.int64), np.empty(len(links), np.int64)
    picks = np.empty(BATCH, np.uint32)
    for sample in range(len(sizes)):
        stream = stream_of(seed, first + sample)
        shuffle(deck, picks, stream)
        tree[leaves : leaves + n] = 1
        for node in range(leaves - 1, 0, -1):
            tree[node] = tree[2 * node] + tree[2 * node + 1]
        sizes[sample] = 0
        for v in order if len(order) else deck:
            if not tree[leaves + v]:
                continue
            _uncount(tree, leaves + v)
            t = type_of[v]
            degree = 0
            for link in range(starts[t], starts[t + 1]):
                low, high = span(offsets, links[link], t, v)
                before[link] = _free_before(tree, leaves + low)
                seen[link] = _free_before(tree, leaves + high) - before[link]
                degree += seen[link]
            if degree == 0:
                continue
            link = starts[t]
            place = np.int64(below(stream, n + v, degree)) if at_random else 0
            while place >= seen[link]:
                place -= seen[link]
                link += 1
            place = seen[link] - 1 - place if links[link].descending else place
            u = _free_leaf(tree, before[link] + place) - leaves
            _uncount(tree, leaves + u)
            sizes[sample] += 1
            note_match(mates, sample, v, u)


@inlined
def _uncount(tree: Mates, node: int) -> None:
    while node:
        tree[U(node)] -= 1
        node >>= 1


@inlined
def _free_before(tree: Mates, node: int) -> int:
    count = 0
    while node > 1:
        count += tree[U(node - 1)] * (node & 1)
        node >>= 1
    return count


@inlined
def _free_leaf(tree: Mates, place: int) -> int:
    """The free leaf that has `place` free ones before it."""
    node = 1
    while 2 * node < len(tree):
        left = tree[U(2 * node)]
        right = place >= left
        place -= left * right
        node = 2 * node + right
    return node


@kernel
def _by_rank(
    arrays: Arrays, type_of: Ids, order: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    offsets, (starts, links) = arrays
    n = len(type_of)
    ranked, tree = np.empty(n, np.uint32), np.empty(2 * n, np.int32)  # a matched vertex has rank n
    picks = np.empty(BATCH, np.uint32)
    for sample in range(len(sizes)):
        rank_vertices(ranked, tree[n:], picks, stream_of(seed, first + sample))
        for node in range(n - 1, 0, -1):
            tree[node] = min(tree[2 * node], tree[2 * node + 1])
        sizes[sample] = 0
        for v in order if len(order) else ranked:
            if tree[n + v] == n:
                continue
            unrank(tree, n + v, n)
            t = type_of[v]
            best = n
            for link in range(starts[t], starts[t + 1]):
                low, high = span(offsets, links[link], t, v)
                best = min(best, lowest_rank(tree, n + low, n + high))
            if best == n:
                continue
            u = ranked[best]
            unrank(tree, n + u, n)
            sizes[sample] += 1
            note_match(mates, sample, v, u)


@inlined
def unrank(tree: Mates, node: int, rank: int) -> None:
    while node:
        tree[U(node)] = rank
        rank = min(rank, tree[U(node ^ 1)])
        node >>= 1


@inlined
def lowest_rank(tree: Mates, low: int, high: int) -> int:
    best = len(tree)
    while low < high:  # both end nodes lie inside the range, so taking them always does no harm
        best = min(best, tree[U(low)], tree[U(high - 1)])
        low, high = (low + 1) >> 1, high >> 1
    return best
