"""The order in which a rule probes the arcs, in each of many samples.

A sampler may spend its random numbers as it likes, so with a vertex deleted its samples are unrelated ones.
Here every random number belongs to a vertex or to an arc, as in the paper's proofs. In particular a uniform
choice is a random preference list, which is drawn in advance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.analysis.sharing import draw_ranks
from hardsearch.compiling import kernel
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrivals import online_vertices
from hardsearch.kernels.calling import call
from hardsearch.kernels.sampling.drawn_orders import checked
from hardsearch.kernels.sampling.lists import Flags
from hardsearch.kernels.sampling.outcomes import blaming
from hardsearch.kernels.streams import U, stream_of, uniform
from hardsearch.kernels.tables import counted_weights, first_side
from hardsearch.kernels.values import Table, Values
from hardsearch.rules import (
    ByWeights,
    Choice,
    DrawnOrders,
    EdgeScore,
    OnlineScore,
    Order,
    RandomEdge,
    VertexIterative,
)
from hardsearch.rules.edge_score import CompiledScore

OF_ARCS = 1 << 42  # the word of a sample's stream at which the arcs' numbers start


class Samples(NamedTuple):
    """A range of `size` samples of a `seed`, from number `first` on."""

    seed: int
    first: int
    size: int

    def ranks(self, vertices: int) -> Values:
        """A row for each sample. They are the very ranks that the samplers draw."""
        return _ranks(vertices, U(self.seed), self.first, self.size)

    def uniforms(self, arcs: int) -> Values:
        return _uniforms(arcs, U(self.seed), self.first, self.size)


def probe_order(graph: Graph, algorithm: Algorithm, samples: Samples, present: Flags) -> tuple[Values, Table]:
    """Each sample's ranks, and its arcs in the order of probing. An arc that is never probed is -1.

    `present` says which arcs exist in each sample.
    """
    rule = algorithm.rule
    ranks = samples.ranks(graph.vertices)
    owners = graph.owners
    neighbours = graph.neighbours
    listed = np.arange(2 * graph.edges)
    weights = graph.weights if algorithm.uses_weights and graph.weights is not None else np.ones(len(listed))
    own, far = ranks[:, owners], ranks[:, neighbours]
    turns = turns_of(graph, algorithm, ranks)[:, owners]
    if algorithm.uses.online:
        present = present & online_vertices(graph)[owners]
    keys: list[NDArray]  # the first that differs decides
    if isinstance(rule, VertexIterative) and rule.choice is Choice.UNIFORM:
        keys = [turns, samples.uniforms(len(listed))]
    elif isinstance(rule, VertexIterative):
        keys = [turns, far if rule.choice is Choice.LOWEST_RANK else listed]
    elif isinstance(rule, ByWeights):
        present = present & (first_side(graph)[owners] if rule.order is Order.ONE_SIDE else True)
        keys = [-perturbed(rule, weights, own), turns, -weights, listed]
    elif isinstance(rule, EdgeScore):
        low = np.minimum(own, far)
        high = np.maximum(own, far)
        keys = [-edge_scores(graph, algorithm, weights, low, high), low, high]
    elif isinstance(rule, OnlineScore):
        score = rule.compiled(counted_weights(graph, rule))
        arguments = weights, far, turns, _seen(graph, turns, present)
        keys = [turns, -_scores(_online_scores, score, graph, algorithm, *arguments), far]
    elif isinstance(rule, RandomEdge):
        keys = [samples.uniforms(len(listed))]
    elif isinstance(rule, DrawnOrders):
        ranks, places = _drawn(graph, algorithm, samples)
        keys = [ranks[:, owners], places]
    else:
        raise InputError(
            f"{algorithm.name} has no executions to show, as it probes in no order that is known"
        )
    order = np.lexsort([np.broadcast_to(key, own.shape) for key in reversed(keys)])
    return ranks, np.where(np.take_along_axis(present, order, axis=1), order, -1)


def turns_of(instance: Instance, algorithm: Algorithm, ranks: Values) -> Values:
    """When each vertex decides or arrives, from 0 to 1. Of n in a given order, the k-th does at (k - 1/2) /
    n."""
    rule = algorithm.rule
    if not (rule.order is Order.GIVEN if isinstance(rule, ByWeights) else algorithm.uses_order):
        return ranks
    order = instance.decision_order
    if algorithm.uses.online:
        order = order[online_vertices(instance)[order]]
    turns = np.ones(instance.vertices)
    turns[order] = (np.arange(len(order)) + 0.5) / len(order)
    return np.broadcast_to(turns, ranks.shape)


def perturbed(rule: ByWeights, weights: Values, ranks: Values) -> Values:
    """The weights times 1 - g(y)."""
    return weights * (1 - (np.interp(ranks, *np.array(rule.g).T) if rule.g else np.exp(ranks - 1)))


def edge_scores(
    instance: Instance, algorithm: Algorithm, weights: Values, low: Values, high: Values
) -> Values:
    """The algorithm's scores of edges with these weights, whose ends have these `low` and `high` ranks."""
    rule = algorithm.rule
    assert isinstance(rule, EdgeScore)
    score = rule.compiled(counted_weights(instance, rule))
    return _scores(_edge_scores, score, instance, algorithm, weights, low, high)


def _scores(
    loop: Callable[..., None], score: CompiledScore, on: Instance, algorithm: Algorithm, *arguments: NDArray
) -> Values:
    alike = np.broadcast_arrays(*arguments)
    values = np.empty(alike[0].size)
    run = algorithm.watched(blaming(algorithm.name, loop, "gave an edge the score NaN"), on)
    run(score, *(np.array(argument).ravel() for argument in alike), values, None)
    return values.reshape(alike[0].shape)


def _seen(graph: Graph, turns: Values, present: Flags) -> Table:
    """For each arc from an arrival, the number of earlier arrivals that are adjacent to its other end."""
    order = np.lexsort(np.broadcast_arrays(turns, graph.neighbours))
    counted = np.take_along_axis(present, order, axis=1)
    before: Table = np.cumsum(counted, axis=1) - counted
    seen = np.empty_like(order)
    # In that order the arcs into a vertex stand where its own list does.
    np.put_along_axis(seen, order, before - before[:, graph.starts[graph.owners]], axis=1)
    return seen


def _drawn(graph: Graph, algorithm: Algorithm, samples: Samples) -> tuple[Values, Table]:
    """The orders that the user's function draws on the whole graph. A rank is a place in the decision
    order."""
    rule = algorithm.rule
    assert isinstance(rule, DrawnOrders)
    ranks, places = (
        np.empty((samples.size, graph.vertices)),
        np.empty((samples.size, 2 * graph.edges), np.int64),
    )

    def draw_all(_values: Values, _mates: None) -> None:
        draw = rule.function.in_python(graph)
        for row in range(samples.size):
            rng = np.random.Generator(np.random.PCG64([samples.seed, samples.first + row]))
            order, places[row] = checked(graph, draw(rng))
            ranks[row, order] = (np.arange(graph.vertices) + 0.5) / graph.vertices

    algorithm.watched(blaming(algorithm.name, draw_all), graph)(np.zeros(0), None)
    return ranks, places


@kernel
def _ranks(vertices: int, seed: U, first: int, count: int) -> Values:
    ranks = np.empty((count, vertices))
    for sample in range(count):
        drawn = draw_ranks(vertices, seed, first + sample)
        for v in range(vertices):
            ranks[sample, v] = drawn[v]
    return ranks


@kernel
def _uniforms(arcs: int, seed: U, first: int, count: int) -> Values:
    numbers = np.empty((count, arcs))
    for sample in range(count):
        stream = stream_of(seed, first + sample)
        for arc in range(arcs):
            numbers[sample, arc] = uniform(stream, OF_ARCS + arc)
    return numbers


@kernel
def _edge_scores(
    score: CompiledScore, weights: Values, low: Values, high: Values, values: Values, _: None
) -> None:
    for k in range(len(values)):
        values[k] = call(score, weights[k], low[k], high[k])


@kernel
def _online_scores(
    score: CompiledScore, weights: Values, ranks: Values, times: Values, seen: Table, values: Values, _: None
) -> None:
    for k in range(len(values)):
        values[k] = call(score, weights[k], ranks[k], times[k], seen[k])
