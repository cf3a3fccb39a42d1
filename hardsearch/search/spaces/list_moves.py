"""The single changes to a graph of explicit lists. If one side of it arrives, they keep the two sides."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Graph
from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.optimum import maximum_matching
from hardsearch.search.shrinking.simplify_graph import without_edges, without_vertices

Move = Callable[[Graph, Generator], Graph]


def moves_for(algorithm: Algorithm, graph: Graph, free: bool) -> list[Move]:
    """Those that keep the vertices, and change what the algorithm reads. Unless `free`, only the orders."""
    online = algorithm.uses.online
    allowed: dict[Move, bool] = {
        prefer: algorithm.uses_preferences,
        reorder_arrivals if online else reorder: algorithm.uses_order,
        reweigh_vertex if online else reweigh: algorithm.uses_weights and free,
        flip_edge: free and not graph.stochastic,
        move_edges: free and not graph.stochastic,
    }
    return [move for move, used in allowed.items() if used]


def prefer(graph: Graph, rng: Generator) -> Graph:
    places = np.arange(2.0 * graph.edges)
    arc = rng.integers(len(places))
    places[arc] = rng.uniform(graph.starts[graph.owners[arc]] - 1, graph.starts[graph.owners[arc] + 1])
    return graph.with_arcs(places.argsort(kind="stable"))


def reorder(graph: Graph, rng: Generator) -> Graph:
    source, target = rng.integers(graph.vertices, size=2)
    order = graph.decision_order
    return replace(graph, order=np.insert(np.delete(order, source), target, order[source]))


def reorder_arrivals(graph: Graph, rng: Generator) -> Graph:
    """The offline vertices keep their places in the decision order."""
    order = graph.decision_order.copy()
    places = np.flatnonzero(online_vertices(graph)[order])
    source, target = rng.integers(len(places), size=2)
    order[places] = np.insert(np.delete(order[places], source), target, order[places[source]])
    return replace(graph, order=order)


def reweigh_vertex(graph: Graph, rng: Generator) -> Graph:
    """An offline one. Its edges follow when the graph is given to an online rule."""
    weights = np.ones(graph.vertices) if graph.vertex_weights is None else graph.vertex_weights.copy()
    v = rng.choice(np.flatnonzero(~online_vertices(graph)))
    weights[v] = float(f"{weights[v] * np.exp(rng.normal(0, 0.2)):.4g}")
    return replace(graph, vertex_weights=weights)


def reweigh(graph: Graph, rng: Generator) -> Graph:
    weights = np.ones(2 * graph.edges) if graph.weights is None else graph.weights.copy()
    arc = rng.integers(len(weights))
    weights[[arc, graph.reverse_arcs[arc]]] = float(f"{weights[arc] * np.exp(rng.normal(0, 0.2)):.4g}")
    return replace(graph, weights=weights)


def flip_edge(graph: Graph, rng: Generator) -> Graph:
    """Remove an edge, or add one."""
    arc = int(rng.integers(2 * graph.edges))
    if rng.random() < 0.5 and graph.edges > 1:
        return without_edges(graph, [arc])
    v = int(rng.integers(graph.vertices))
    return _with_edge(graph, v, _stranger(graph, v, rng), arc, rng)


def move_edges(graph: Graph, rng: Generator) -> Graph:
    """Move one end of an edge to another vertex, which may give an edge back and so keep every degree."""
    arc = int(rng.integers(2 * graph.edges))
    v, old = int(graph.owners[arc]), int(graph.neighbours[arc])
    new = _stranger(graph, v, rng)
    grown = _with_edge(graph, v, new, arc, rng)
    dropped = [(v, old)]
    if grown is not graph and rng.random() < 0.5 and len(others := _near(graph, new)):
        fourth = int(rng.choice(others))
        grown = _with_edge(grown, fourth, old, arc, rng)
        dropped = [*dropped, (new, fourth)]
    if grown.edges != graph.edges + len(dropped):
        return graph
    return without_edges(grown, [grown.starts[a] + _near(grown, a).tolist().index(b) for a, b in dropped])


def add_vertices(graph: Graph, rng: Generator) -> Graph:
    """A new vertex with one edge or with another's neighbours, or a path of two that hangs on the graph."""
    old = int(rng.integers(graph.vertices))
    new = graph.vertices
    draw = rng.random()
    arc = int(rng.integers(2 * graph.edges))
    if draw < 0.3:
        grown = _with_vertex(graph, like=old, across=False)
        for u in _near(graph, old).tolist():
            grown = _with_edge(grown, new, u, arc, rng)
        return grown
    grown = _with_edge(_with_vertex(graph, like=old, across=True), old, new, arc, rng)
    return grown if draw < 0.7 else _with_edge(_with_vertex(grown, new, across=True), new, new + 1, arc, rng)


def drop_vertex(graph: Graph, rng: Generator) -> Graph:
    return without_vertices(graph, rng.integers(graph.vertices, size=1))


def _with_vertex(graph: Graph, like: int, across: bool) -> Graph:
    """With an isolated vertex that decides last. If one side arrives, it is on that of `like` or `across`."""
    label = next(name for name in map(str, count(graph.vertices)) if name not in graph.labels)
    return replace(
        graph,
        labels=(*graph.labels, label),
        starts=np.append(graph.starts, graph.starts[-1]),
        order=None if graph.order is None else np.append(graph.order, graph.vertices),
        online=None if graph.online is None else np.append(graph.online, graph.online[like] != across),
        vertex_weights=None if graph.vertex_weights is None else np.append(graph.vertex_weights, 1.0),
    )


def _near(graph: Graph, v: int) -> NDArray[np.int32]:
    return graph.neighbours[graph.starts[v] : graph.starts[v + 1]]


def _stranger(graph: Graph, v: int, rng: Generator) -> int:
    """Any vertex, or one a short walk away, as a sparse graph would otherwise never gain a short cycle.

    Where one side arrives, it is any vertex of the other side.
    """
    if graph.online is not None:
        return int(rng.choice(np.flatnonzero(graph.online != graph.online[v])))
    if rng.random() < 0.5 or not len(_near(graph, v)):
        return int(rng.integers(graph.vertices))
    for _ in range(rng.integers(2, 5)):
        v = int(rng.choice(_near(graph, v)))
    return v


def _with_edge(graph: Graph, v: int, u: int, arc: int, rng: Generator) -> Graph:
    """With a new edge that weighs as `arc` does, anywhere in both lists."""
    v, u = sorted((v, u))
    if v == u or u in _near(graph, v):
        return graph
    places = [rng.integers(graph.starts[end], graph.starts[end + 1] + 1) for end in (v, u)]
    numbers = np.arange(graph.vertices + 1)
    return replace(
        graph,
        starts=graph.starts + (numbers > v) + (numbers > u),
        neighbours=np.insert(graph.neighbours, places, [u, v]),
        weights=None if graph.weights is None else np.insert(graph.weights, places, graph.weights[arc]),
    )


def like_hard_instances(graph: Graph, strength: float, hubs: float, needed: float, rng: Generator) -> Graph:
    """Rewrite a share `strength` of the lists as hard instances have them.

    The perfect partner comes last. First come the neighbours that have many other options, by the weight
    `hubs`, or whose own partner has few, by the weight `needed`.
    """
    mates = maximum_matching(graph)
    spread = np.log1p(np.diff(graph.starts))
    appeal = hubs * spread - needed * np.where(mates < 0, spread.max(), spread[mates])
    keys = rng.normal(0, 0.1, graph.vertices)[graph.neighbours] - appeal[graph.neighbours]
    keys += 1e3 * (mates[graph.owners] == graph.neighbours)
    rewritten = (rng.random(graph.vertices) < strength)[graph.owners]
    return graph.with_arcs(np.where(rewritten, keys, np.arange(len(keys))).argsort(kind="stable"))
