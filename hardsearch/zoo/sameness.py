"""Whether two instances are one and the same to an algorithm, whatever their labels.

An instance becomes a coloured digraph of just what the algorithm reads. Colour refinement tells nearly
all different ones apart, and an isomorphism confirms the rest. Where that would take too long the answer
is no, so a mistake can keep a copy but never lose an instance.

A user's vertex-iterative function may read anything, so for it only the labels may differ. A blueprint is
compared with explicit lists up to MAX_EXPANDED_EDGES.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from operator import eq

import numpy as np
import rustworkx
from numpy.typing import NDArray

from hardsearch.algorithms import Algorithm
from hardsearch.instances import Blueprint, Graph, Instance, Link
from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.connectivity import connected_parts
from hardsearch.instances.links import JOIN

MAX_EXPANDED_EDGES = 20_000
MAX_ROUNDS = 64
MAX_WALKED_VERTICES = 128
MAX_SEARCHED_NODES = 5_000
MAX_SEARCH_STEPS = 100_000

Colours = NDArray[np.uint64]


@dataclass(frozen=True)
class _Digraph:
    nodes: Colours
    tails: NDArray[np.integer]
    heads: NDArray[np.integer]
    arcs: Colours


def same_instance(first: Instance, second: Instance, algorithm: Algorithm) -> bool:
    """Whether a relabelling maps one onto the other, with the preferences, order and weights in use."""
    if (first.vertices, first.edges) != (second.vertices, second.edges):
        return False
    if first == second:
        return True
    by_types = not (algorithm.uses.numbers or algorithm.uses.sides)
    if by_types and isinstance(first, Blueprint) and isinstance(second, Blueprint):
        if _isomorphic(_of_types(first, algorithm), _of_types(second, algorithm)):
            return True
    if _too_large_to_expand(first, second):
        return False
    if algorithm.uses.numbers:
        return first.expand() == replace(second.expand(), labels=first.expand().labels)
    return _isomorphic(_of_vertices(first.expand(), algorithm), _of_vertices(second.expand(), algorithm))


def fingerprint(instance: Instance, algorithm: Algorithm) -> int:
    """A number that instances share if they are the same to the algorithm, and otherwise seldom."""
    if instance.edges > MAX_EXPANDED_EDGES:
        return 0
    graph = _of_vertices(instance.expand(), algorithm)
    if instance.vertices <= MAX_WALKED_VERTICES:
        graph = replace(graph, nodes=_mix(graph.nodes) + _by_walks(graph))
    return int(_mix(_refined(graph)).sum())


def _by_walks(graph: _Digraph) -> Colours:
    """A colour for each node, from its numbers of short walks, which tell regular graphs apart."""
    adjacent = np.zeros((len(graph.nodes), len(graph.nodes)), np.uint64)
    adjacent[graph.tails, graph.heads] = 1
    walks = adjacent
    colours = _mix(adjacent + 2 * np.eye(len(adjacent), dtype=np.uint64))
    for _ in range(4):
        walks = walks @ adjacent
        colours = _mix(colours + walks)
    return colours.sum(axis=1, dtype=np.uint64)


def same_shape(first: Instance, second: Instance) -> bool:
    """Whether they are near-copies: one graph with other choices of the adversary, or at other counts."""
    if isinstance(first, Blueprint) and isinstance(second, Blueprint):
        return _isomorphic(_of_types(first, None), _of_types(second, None))
    if (first.vertices, first.edges) != (second.vertices, second.edges) or _too_large_to_expand(
        first, second
    ):
        return False
    return _isomorphic(_of_vertices(first.expand(), None), _of_vertices(second.expand(), None))


def _too_large_to_expand(first: Instance, second: Instance) -> bool:
    return first.edges > MAX_EXPANDED_EDGES and Blueprint in (type(first), type(second))


def _of_vertices(graph: Graph, algorithm: Algorithm | None) -> _Digraph:
    """A node for each vertex. With no algorithm, the bare graph."""
    nodes, arcs = np.zeros(graph.vertices, np.uint64), np.zeros(len(graph.neighbours), np.uint64)
    if algorithm is None:
        return _Digraph(nodes, graph.owners, graph.neighbours, arcs)
    if algorithm.uses_order:
        nodes = np.argsort(graph.decision_order).astype(np.uint64)
    if algorithm.uses.sides and graph.sides is not None and len(connected_parts(graph)) > 1:
        nodes = graph.sides.astype(np.uint64)  # which it is told, and which the edges then leave open
    if algorithm.uses.online:  # and the offline vertices' places in the order do not count
        nodes = (nodes + 1) * online_vertices(graph)
    columns: list[NDArray[np.generic]] = []
    if algorithm.uses_preferences:
        columns.append(np.arange(len(arcs)) - graph.starts[graph.owners])
    if algorithm.uses_weights and graph.weights is not None and graph.weighted:
        columns.append(graph.weights)
    columns.append(np.ones(len(arcs)) if graph.probabilities is None else graph.probabilities)
    for column in columns:
        arcs = _mix(arcs + _bits(column))
    for scenario in sorted(graph.scenarios or (), key=lambda s: (s.probability, s.present.sum())):
        arcs = _mix(arcs + _bits(scenario.present * scenario.probability))
    return _Digraph(nodes, graph.owners, graph.neighbours, arcs)


def _of_types(blueprint: Blueprint, algorithm: Algorithm | None) -> _Digraph:
    """Nodes 2a and 2a + 1 for the low and high end of type a, so that a mirrored type is a relabelling.

    With no algorithm, the links alone: no counts, preferences, weights or order.
    """
    nodes = np.zeros((2 * len(blueprint.types), 2))
    marks: defaultdict[tuple[int, int], list[tuple[float, ...]]] = defaultdict(list)
    for a, vertex_type in enumerate(blueprint.types):
        low, high = 2 * a, 2 * a + 1
        nodes[low : high + 1, 0] = vertex_type.count if algorithm else 0
        marks[low, high].append((0,))
        marks[high, low].append((0,))
        for rank, link in enumerate(vertex_type.links):
            far = 2 * blueprint.index[link.to]
            ends = _tied_ends(link, low, far)
            weight = link.weight if algorithm and algorithm.uses_weights else 1
            place = rank if algorithm and algorithm.uses_preferences else 0
            for arc in ends:
                marks[arc].append((1, len(ends), weight, place, link.blocks))
            if algorithm and algorithm.uses_preferences and not link.pattern.single:
                for end in low, high:
                    marks[end, far + link.descending].append((2,))
    if algorithm and algorithm.uses_order:
        for place, turn in enumerate(blueprint.turns, 1):
            nodes[2 * blueprint.index[turn.type] + turn.descending, 1] = place
    if algorithm and algorithm.uses.online:
        nodes[:, 1] = (nodes[:, 1] + 1) * np.repeat([t.online for t in blueprint.types], 2)
    tails, heads = np.array(list(marks)).T
    arcs = np.array([_digest(sorted(found)) for found in marks.values()], np.uint64)
    return _Digraph(_mix(_mix(_bits(nodes[:, 0])) + _bits(nodes[:, 1])), tails, heads, arcs)


def _tied_ends(link: Link, low: int, far: int) -> list[tuple[int, int]]:
    """Arcs between the ends of two types, which the mirrorings that preserve the link preserve too."""
    high = low + 1
    pattern = link.pattern
    if pattern.stepped:  # between the two ends that see everything
        return [(low, far + 1)] if pattern.later else [(high, far)]
    if pattern is JOIN:
        return [(end, far + side) for end in (low, high) for side in (0, 1)]
    return [(low, far), (high, far + 1)]  # stretch p to stretch p


def _digest(marks: list[tuple[float, ...]]) -> int:
    # By their text, because Python's hash of a float wraps round: 1.0 and 2.0**61 collide.
    return hash(repr([tuple(map(float, mark)) for mark in marks])) % 2**64


def _bits(values: NDArray[np.generic]) -> Colours:
    return values.astype(np.float64).view(np.uint64)


def _mix(x: Colours) -> Colours:
    """SplitMix64's bijection."""
    x = x + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _refined(graph: _Digraph) -> Colours:
    """Colours that every isomorphism preserves, refined until no class splits."""
    colours = graph.nodes
    classes = 0
    for _ in range(MAX_ROUNDS):
        sums = _mix(colours)
        np.add.at(sums, graph.tails, _mix(_mix(colours[graph.heads]) + graph.arcs))
        np.add.at(sums, graph.heads, _mix(_mix(~colours[graph.tails]) + graph.arcs))
        colours = sums
        before = classes
        classes = len(np.unique(sums))
        if classes in (before, len(colours)):
            break
    return colours


def _isomorphic(first: _Digraph, second: _Digraph) -> bool:
    if not np.array_equal(np.sort(first.arcs), np.sort(second.arcs)):
        return False
    ours, theirs = _refined(first), _refined(second)
    if not np.array_equal(np.sort(ours), np.sort(theirs)):
        return False
    if np.array_equal(_in_colour_order(first, ours), _in_colour_order(second, theirs)):
        return True
    return len(ours) <= MAX_SEARCHED_NODES and rustworkx.is_isomorphic(
        _searchable(first, ours),
        _searchable(second, theirs),
        node_matcher=eq,
        edge_matcher=eq,
        id_order=False,
        call_limit=MAX_SEARCH_STEPS,
    )


def _in_colour_order(graph: _Digraph, colours: Colours) -> Colours:
    """The digraph with its nodes renumbered by colour: canonical where no two share one."""
    order = np.argsort(colours, kind="stable")
    number = np.argsort(order)
    keys = (number[graph.tails] * len(order) + number[graph.heads]).astype(np.uint64)
    arcs = np.argsort(keys)
    return np.concatenate([graph.nodes[order], keys[arcs], graph.arcs[arcs]])


def _searchable(graph: _Digraph, colours: Colours) -> rustworkx.PyDiGraph[int, int]:
    result: rustworkx.PyDiGraph[int, int] = rustworkx.PyDiGraph()
    result.add_nodes_from(colours.tolist())
    result.add_edges_from(zip(graph.tails.tolist(), graph.heads.tolist(), graph.arcs.tolist(), strict=True))
    return result
