"""The ways to simplify explicit lists. A step yields its candidates as functions that build them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Graph
from hardsearch.instances.naming import numbered_from_zero
from hardsearch.instances.optimum import maximum_matching
from hardsearch.kernels.values import Values

Numbers = NDArray[np.integer]
Candidates = Iterator[Callable[[], Graph]]


def steps(algorithm: Algorithm, keep_vertices: bool, in_limit: bool) -> list[Callable[[Graph], Candidates]]:
    chosen = {
        _drop_components: not keep_vertices,
        _drop_vertices: not keep_vertices,
        _drop_edges: True,
        _share_one_ranking: algorithm.uses_preferences,
        _round_weights: algorithm.uses_weights,
    }
    return [step for step, used in chosen.items() if used]


def _blocks(count: int) -> Iterator[slice]:
    """Halves, quarters and so on down to single items, so that a large graph falls quickly."""
    size = count // 2 if count > 64 else 1
    while size:
        yield from (slice(start, start + size) for start in range(0, count, size))
        size //= 2


def _drop_components(graph: Graph) -> Candidates:
    """The ratio is a mean over the components, so one of them alone is at least as hard."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = csr_array(
        (np.ones(2 * graph.edges), graph.neighbours, graph.starts), shape=(graph.vertices,) * 2
    )
    count, component = connected_components(matrix, directed=False)
    for block in _blocks(count if count > 1 else 0):
        yield partial(_without_components, graph, component, np.arange(count)[block])


def _without_components(graph: Graph, component: Numbers, gone: Numbers) -> Graph:
    return without_vertices(graph, np.flatnonzero(np.isin(component, gone)))


def _drop_vertices(graph: Graph) -> Candidates:
    """The two ends of a maximum matching's edge together, and then single vertices."""
    mates = maximum_matching(graph)
    pairs = np.array([(v, u) for v, u in enumerate(mates) if v < u])
    for groups in (pairs, np.arange(graph.vertices)):
        yield from (partial(without_vertices, graph, groups[block].ravel()) for block in _blocks(len(groups)))


def without_vertices(graph: Graph, vertices: Numbers) -> Graph:
    kept = ~np.isin(np.arange(graph.vertices), vertices)
    rest = graph.with_arcs(np.flatnonzero(kept[graph.owners] & kept[graph.neighbours]))
    number = np.cumsum(kept, dtype=np.int32) - 1
    return replace(
        rest,
        labels=tuple(label for label, keep in zip(graph.labels, kept, strict=True) if keep),
        starts=np.append(rest.starts[:-1][kept], rest.starts[-1]),
        neighbours=number[rest.neighbours],
        order=None if graph.order is None else number[graph.order[kept[graph.order]]],
        online=None if graph.online is None else graph.online[kept],
        vertex_weights=None if graph.vertex_weights is None else graph.vertex_weights[kept],
    )


def without_isolated(graph: Graph) -> Graph:
    """Vertices that are named by numbers are numbered from 0 again."""
    isolated = np.flatnonzero(np.diff(graph.starts) == 0)
    return numbered_from_zero(without_vertices(graph, isolated) if len(isolated) else graph).expand()


def _drop_edges(graph: Graph) -> Candidates:
    """Never those of a maximum matching, so that the optimum stays."""
    mates = maximum_matching(graph)
    arcs = graph.edge_arcs()
    arcs = arcs[mates[graph.owners[arcs]] != graph.neighbours[arcs]]
    return (partial(without_edges, graph, arcs[block]) for block in _blocks(len(arcs)))


def without_edges(graph: Graph, arcs: Numbers | list[int]) -> Graph:
    return graph.with_arcs(np.delete(np.arange(2 * graph.edges), np.r_[arcs, graph.reverse_arcs[arcs]]))


def _share_one_ranking(graph: Graph) -> Candidates:
    """Lists become "highest degree first": all of them, and then a few at a time."""
    yield partial(_by_degree, graph, slice(None))
    yield from (partial(_by_degree, graph, block) for block in _blocks(graph.vertices))


def _by_degree(graph: Graph, vertices: slice) -> Graph:
    chosen = np.zeros(graph.vertices, bool)
    chosen[vertices] = True
    ranking = -np.diff(graph.starts)[graph.neighbours] * graph.vertices + graph.neighbours
    return graph.with_arcs(
        np.where(chosen[graph.owners], ranking, np.arange(2 * graph.edges)).argsort(kind="stable")
    )


def _round_weights(graph: Graph) -> Candidates:
    if (weights := graph.vertex_weights) is not None:
        yield partial(replace, graph, vertex_weights=None)
        for digits in (1, 2):
            yield partial(
                replace, graph, vertex_weights=np.array([float(f"{w:.{digits}g}") for w in weights])
            )
    elif graph.weights is not None:
        yield partial(replace, graph, weights=None)
        arcs = graph.edge_arcs()
        for digits in (1, 2):
            for block in (slice(None), *_blocks(len(arcs))):
                yield partial(_rounded, graph, graph.weights, arcs[block], digits)


def _rounded(graph: Graph, weights: Values, arcs: Numbers, digits: int) -> Graph:
    weights = weights.copy()
    weights[arcs] = weights[graph.reverse_arcs[arcs]] = [float(f"{w:.{digits}g}") for w in weights[arcs]]
    return replace(graph, weights=weights)
