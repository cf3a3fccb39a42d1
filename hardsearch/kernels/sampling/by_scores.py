"""Probing edges by a falling score of their weight and their ends' ranks, without sorting them.

An edge that is the best at both its ends will be taken, whatever happens elsewhere. So the kernel follows
each vertex's best edge onward until two point at each other, and matches those. If the score never rises
with a rank, the best edge of a join goes to its free vertex of lowest rank, and joins need no lists.

The ranks are in the order of the stream's permutation, so a score that falls with both makes the very
matchings of Ranking on equal weights. A sample that meets a score of NaN has the value NaN.
"""

from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from hardsearch.bits import choose
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.kernels.calling import call
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling import lowest_rank
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import blaming, note_match
from hardsearch.kernels.streams import ONE, Ids, U, rank_vertices, rising_ranks, stream_of
from hardsearch.kernels.tables import counted_weights, link_weights, links_seen
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import (
    EdgeScore,
    FallingScore,
    VertexIterative,
)
from hardsearch.rules.edge_score import CompiledScore

UNDEFINED = "gave an edge the score NaN, or two different scores"


class Edges(NamedTuple):
    """Lists, as `lists` describes them; or else a blueprint's links, with a row of starts by type."""

    rows: Rows
    targets: Ids
    weights: Values
    offsets: Table  # empty for lists
    is_pair: np.ndarray


class AsRanking(SamplingKernel[FallingScore]):
    rules = (FallingScore,)

    def sampler(self, instance: Instance) -> Sampler | None:
        if self.rule.uses.weights and instance.weighted:
            return None
        self.rule.compiled(counted_weights(instance, self.rule))  # which tests that it falls
        ranking = VertexIterative(self.rule.order, self.rule.choice)
        return next(filter(None, (kernel(ranking).sampler(instance) for kernel in lowest_rank.KERNELS)))


class ScoringKernel(BlueprintKernel[EdgeScore]):
    """The score is tested at a blueprint's own weights, but for all of a search's candidates just once."""

    def on_blueprint(self, blueprint: Blueprint, arrays: Arrays) -> Sampler | None:
        self.score = self.rule.compiled(counted_weights(blueprint, self.rule))
        return super().on_blueprint(blueprint, arrays)

    @cached_property
    def score(self) -> CompiledScore:
        return self.rule.compiled(np.ones(1))


class OnTypes(ScoringKernel):
    rules = (FallingScore,)

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        offsets, (starts, links) = arrays
        targets, weights, is_pair = (links[field].copy() for field in ("target", "weight", "by_index"))
        edges = Edges(starts[None], targets, weights, offsets, is_pair)
        vertices = arrays.vertices
        run = blaming(self.rule.function.name, partial(_probe, self.score, edges), UNDEFINED)
        return Sampler(run, vertices, 50 + 30 * vertices + 6 * links_seen(arrays))


class OnLists(SamplingKernel[EdgeScore]):
    rules = EdgeScore, FallingScore

    def sampler(self, instance: Instance) -> Sampler:
        score = self.rule.compiled(counted_weights(instance, self.rule))
        graph = instance.expand()
        weights = link_weights(graph) if self.rule.uses.weights else np.ones(2 * graph.edges)
        no_types = np.empty(0, np.int64), np.empty(0, np.bool_)

        def run(rows: Rows, targets: Ids, weights: Values, *sample: Any) -> None:
            _probe(score, Edges(rows, targets, weights, *no_types), *sample)

        cost = 50 + 30 * graph.vertices + 12 * graph.edges
        return on_lists(graph, blaming(self.rule.function.name, run, UNDEFINED), by_arc=[weights], cost=cost)


class _Scratch(NamedTuple):
    by_rank: Ids
    rank_of: Ids  # a matched vertex has rank n
    ranks: Values
    path: Ids
    type_of: Ids  # this and the rest are empty for lists
    queues: Ids  # each type's vertices by rank
    heads: Table


# `_probe` is compiled again for a user's score in every process. So what needs no score is in other kernels.
@kernel
def _scratch(edges: Edges) -> _Scratch:
    offsets = edges.offsets
    n = offsets[-1] if len(offsets) else edges.rows.shape[1] - 1
    type_of = np.empty(n if len(offsets) else 0, np.uint32)
    for t in range(len(offsets) - 1):
        type_of[offsets[t] : offsets[t + 1]] = t
    by_rank, rank_of, path = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n + 1, np.uint32)
    return _Scratch(by_rank, rank_of, np.full(n + 1, 0.5), path, type_of, type_of.copy(), offsets.copy())


@kernel
def _draw(scratch: _Scratch, offsets: Table, seed: U, sample: int) -> None:
    by_rank, rank_of, ranks, path, type_of, queues, heads = scratch
    stream = stream_of(seed, sample)
    n = len(by_rank)
    rank_vertices(by_rank, rank_of, path, stream)  # which needs room, and the path is not yet in use
    rising_ranks(ranks[:n], stream)
    for t in range(len(offsets) - 1):
        heads[t] = offsets[t + 1]
    for rank in range(len(type_of) - 1, -1, -1):
        vertex = by_rank[U(rank)]
        heads[type_of[vertex]] -= 1
        queues[U(heads[type_of[vertex]])] = vertex


@kernel
def _probe(score: CompiledScore, edges: Edges, seed: U, first: int, values: Values, mates: Mates) -> None:
    rows, targets, weights, offsets, is_pair = edges
    by_rank, rank_of, ranks, path, type_of, queues, heads = scratch = _scratch(edges)
    n = U(len(by_rank))
    for sample in range(len(values)):
        _draw(scratch, offsets, seed, first + sample)
        starts = rows[min(sample, len(rows) - 1)]
        total = 0.0
        path[0], undefined, visits = n, False, U(0)
        for root in by_rank:
            path[1], depth = root, U(rank_of[root] < n)
            while depth:
                v = U(path[depth])
                own = ranks[rank_of[v]]
                row = U(type_of[v]) if len(offsets) else v
                best = -np.inf
                lowest = n
                chosen = U(0)
                for arc in range(U(starts[row]), U(starts[row + ONE])):
                    if not len(offsets):
                        other = U(rank_of[targets[arc]])
                    elif is_pair[arc]:
                        other = U(rank_of[np.int64(v) - offsets[row] + offsets[targets[arc]]])
                    else:
                        other = _lowest_free(queues, heads, offsets, rank_of, targets[arc], v)
                    y = ranks[other]
                    value = (
                        np.float64(call(score, weights[arc], min(own, y), max(own, y)))
                        if other < n
                        else -np.inf
                    )
                    undefined |= value != value
                    better = (value > best) | ((value == best) & (other < lowest))
                    best = max(best, value)
                    lowest = choose(better, other, lowest)
                    chosen = choose(better, arc, chosen)
                if lowest == n:
                    depth -= ONE
                elif by_rank[lowest] == path[depth - ONE]:
                    u = by_rank[lowest]
                    rank_of[v] = rank_of[u] = n
                    total += weights[chosen]
                    depth -= U(2)
                    note_match(mates, sample, v, u)
                elif depth < n and visits < n:
                    depth, visits = depth + ONE, visits + ONE
                    path[depth] = by_rank[lowest]
                else:  # only scores that change from call to call can lead in a circle
                    undefined = True
                    depth = U(0)
        values[sample] = np.nan if undefined else total


@inlined
def _lowest_free(queues: Ids, heads: Table, offsets: Table, rank_of: Ids, b: int, v: U) -> U:
    """The lowest rank among the free vertices of type b other than v, or n."""
    n = len(rank_of)
    end = offsets[b + 1]
    while heads[b] < end and rank_of[queues[heads[b]]] == n:
        heads[b] += 1
    place = heads[b]
    if place < end and queues[place] == v:
        place += 1
        while place < end and rank_of[queues[place]] == n:
            place += 1
        heads[b] = place - 1  # v moves up behind the matched ones, so that they are passed only once
        queues[place - 1] = v
    return U(rank_of[queues[place]] if place < end else n)
