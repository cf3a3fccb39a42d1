"""Maximum matchings: computed, or shown by a perfect matching or a vertex cover that is checked here."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import rustworkx
from numpy.typing import NDArray

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.graph import Graph, decimal
from hardsearch.instances.sides import lasting_side

SMALL = 1_000  # rustworkx is cubic at worst, and the faster solvers take longer to import than this needs
MAX_WEIGHTED_VERTICES = 50_000


def optimum(instance: Instance, weighted: bool = False) -> Fraction:
    """The size of a maximum matching or, if `weighted`, the weight of a maximum-weight matching.

    Edge probabilities are ignored: this is the optimum with every edge present.
    """
    weighted = weighted and instance.weighted
    if isinstance(instance, Blueprint) and (pairs := perfect_type_pairs(instance, weighted)) is not None:
        return _pairs_value(instance, pairs, weighted)
    if isinstance(instance, Blueprint) and (value := _by_flow(instance, weighted)) is not None:
        return value
    try:
        graph = instance.expand()
    except TooLargeError as error:
        raise TooLargeError(f"the types do not pair off into a maximum matching, and {error}") from error
    mates = maximum_matching(graph, weighted)
    if weighted and graph.weights is not None:
        return sum(map(decimal, graph.weights[mates[graph.owners] == graph.neighbours]), Fraction()) / 2
    return Fraction(int((mates >= 0).sum()), 2)


def growing_optimum(blueprint: Blueprint, weighted: bool) -> Fraction:
    """The optimum in the limit of growing counts, scaled back to these counts.

    It is the best fractional matching of the types. Every link holds the edges from i to i, and a join takes
    any vertices that are left, so that can be reached unless the other links close an odd cycle.
    """
    weighted = weighted and blueprint.weighted
    if (pairs := perfect_type_pairs(blueprint, weighted)) is not None:
        return _pairs_value(blueprint, pairs, weighted)
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    links = list(blueprint.each_link())
    gadgets: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    gadgets.extend_from_edge_list([(a, b) for a, b, link in links if link.pattern.by_index])
    if not rustworkx.is_bipartite(gadgets):
        raise InputError(
            "the limit needs types that pair off into a perfect matching, for its optimum, where pair links "
            "make an odd cycle"
        )
    weights = np.array([link.weight if weighted else 1.0 for _, _, link in links])
    ends = np.array([(a, b) for a, b, _ in links]).ravel()
    uses = coo_array(
        (np.ones(len(ends)), (ends, np.arange(len(ends)) // 2)), (len(blueprint.types), len(links))
    )
    shares = np.array([t.count / blueprint.vertices for t in blueprint.types])
    best = linprog(-weights / weights.max(), uses, shares)
    # The solver's tolerance lets its prices fall short of a weight, and its matching overdraw a type.
    short = (weights / weights.max() + uses.T @ best.ineqlin.marginals).clip(0)
    doubt = short @ shares[ends].reshape(-1, 2).min(axis=1) + (uses @ best.x - shares).clip(0).sum()
    if doubt > -1e-7 * best.fun:
        raise InputError("the counts or weights are too far apart to find the optimum of the limit")
    return Fraction(-best.fun * weights.max()) * blueprint.vertices


def maximum_matching(graph: Graph, weighted: bool = False) -> NDArray[np.int32]:
    """Each vertex's partner, or -1, in a matching of maximum size or, if `weighted`, weight."""
    weights = graph.weights if weighted and graph.weighted else None
    if weights is None and ((graph.owners ^ 1) == graph.neighbours).sum() == graph.vertices:
        return np.arange(graph.vertices, dtype=np.int32) ^ 1  # planted as 0-1, 2-3, ...
    if weights is None and graph.vertices > SMALL:
        return _large_matching(graph)
    if graph.vertices > MAX_WEIGHTED_VERTICES:
        raise TooLargeError(f"a maximum-weight matching is limited to {MAX_WEIGHTED_VERTICES:,} vertices")
    arcs = graph.edge_arcs()
    values = [1] * len(arcs) if weights is None else _whole([decimal(w) for w in weights[arcs]])
    edges = list(zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), values, strict=True))
    mates = np.full(graph.vertices, -1, dtype=np.int32)
    for v, u in _heaviest(graph.vertices, edges):
        mates[v], mates[u] = u, v
    return mates


def perfect_type_pairs(blueprint: Blueprint, weighted: bool = False) -> list[tuple[int, int]] | None:
    """Pairs of types whose i-to-i edges are a perfect matching (of maximum weight), or None if none is found.

    Every kind of link between two types of one count holds those edges. A type that is left over is
    paired with itself, if it is made of cliques of even size.
    """
    types = blueprint.types
    # Pair links win ties, because they are what a reader takes for the perfect matching.
    links = [(a, b, k) for a, b, k in blueprint.each_link() if a != b and types[a].count == types[b].count]
    gains = _whole([decimal(k.weight if weighted else 1) * types[a].count for a, _, k in links])
    edges = [(a, b, g * len(types) + k.pattern.single) for (a, b, k), g in zip(links, gains, strict=True)]
    pairs = sorted((min(pair), max(pair)) for pair in _heaviest(len(types), edges))
    paired = {a for pair in pairs for a in pair}
    pairs += [
        (a, b)
        for a, b, link in blueprint.each_link()
        if a == b and a not in paired and types[a].count // link.blocks % 2 == 0
    ]
    if len({a for pair in pairs for a in pair}) < len(types):
        return None
    if weighted and not _covered(blueprint, pairs):
        return None
    return pairs


def _pairs_value(blueprint: Blueprint, pairs: list[tuple[int, int]], weighted: bool) -> Fraction:
    weight = {(a, b): decimal(link.weight if weighted else 1) for a, b, link in blueprint.each_link()}
    return sum((weight[a, b] * blueprint.types[a].count / (1 + (a == b)) for a, b in pairs), Fraction())


def _by_flow(blueprint: Blueprint, weighted: bool) -> Fraction | None:
    """The optimum of a large blueprint without blocks whose types have two sides, or else None.

    No matching beats the best flow between the sides. That flow is a matching: by Koenig's edge colouring its
    part on each gadget splits into one matching of types for each index, and joins take any vertices left.
    """
    links = list(blueprint.each_link())
    if blueprint.vertices <= SMALL or any(link.blocks > 1 for _, _, link in links):
        return None
    if (names := lasting_side(blueprint)) is None:
        return None
    import networkx as nx

    left, network = {blueprint.index[name] for name in names}, nx.DiGraph()
    values = [decimal(link.weight if weighted else 1) for _, _, link in links]
    for (a, b, _), whole in zip(links, _whole(values), strict=True):
        network.add_edge(*((a, b) if a in left else (b, a)), weight=-whole)
    for a, t in enumerate(blueprint.types):
        network.add_edge(*(("hub", a) if a in left else (a, "hub")), capacity=t.count)
    cost = nx.network_simplex(network)[0]
    return Fraction(-cost, math.lcm(*(value.denominator for value in values)))


def _covered(blueprint: Blueprint, pairs: list[tuple[int, int]]) -> bool:
    """Whether prices on the types exist that cover every link and are tight on `pairs`.

    By LP duality they prove the pairs' matching heaviest. Tightness makes each cover constraint,
    p[a] + p[b] >= w, the difference p[mate of b] - p[a] <= w[b's pair] - w, so Bellman-Ford finds the
    prices in exact arithmetic; averaging with the mirrored solution restores tightness.
    """
    weight = {(a, b): decimal(link.weight) for a, b, link in blueprint.each_link()}
    weight |= {(b, a): w for (a, b), w in weight.items()}
    mate = {a: b for pair in pairs for a, b in (pair, pair[::-1])}
    ceiling = {a: weight[a, b] for a, b in mate.items()}
    price = dict(ceiling)
    for _ in mate:
        before = dict(price)
        for (a, b), w in weight.items():
            price[mate[b]] = min(price[mate[b]], price[a] + ceiling[b] - w)
        if price == before:
            break
    price = {a: (price[a] + ceiling[a] - price[b]) / 2 for a, b in mate.items()}
    return min(price.values()) >= 0 and all(price[a] + price[b] >= w for (a, b), w in weight.items())


def _whole(values: Sequence[Fraction]) -> list[int]:
    """Whole numbers in exactly the same proportions."""
    scale = math.lcm(*(value.denominator for value in values))
    return [int(value * scale) for value in values]


def _heaviest(vertices: int, edges: list[tuple[int, int, int]]) -> set[tuple[int, int]]:
    """rustworkx counts in 128 bits. Longer weights go to networkx, which is slow but never rounds."""
    if any(weight >> 112 for _, _, weight in edges):
        import networkx as nx

        return set(nx.max_weight_matching(nx.Graph((v, u, {"weight": w}) for v, u, w in edges)))
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    graph.add_nodes_from(range(vertices))
    graph.add_edges_from(edges)
    return rustworkx.max_weight_matching(graph, weight_fn=int)


def _large_matching(graph: Graph) -> NDArray[np.int32]:
    if graph.sides is None:
        from hardsearch.instances.blossom import blossom_matching

        return blossom_matching(graph.starts, graph.neighbours)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    left = graph.sides[graph.owners] == 0
    ends = graph.owners[left], graph.neighbours[left]
    matrix = csr_array((np.ones(graph.edges, np.int8), ends), shape=(graph.vertices, graph.vertices))
    mates: NDArray[np.int32] = maximum_bipartite_matching(matrix, perm_type="column").astype(np.int32)
    matched = np.flatnonzero(mates >= 0)
    mates[mates[matched]] = matched
    return mates
