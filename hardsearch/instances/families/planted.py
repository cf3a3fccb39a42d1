"""Random graphs around a planted perfect matching."""

from dataclasses import replace
from typing import cast

import numpy as np

from hardsearch.instances.caps import check_size
from hardsearch.instances.families.family import at_least, family, within_unit
from hardsearch.instances.graph import Graph

GRAPHS = ["general", "bipartite"]


@family(pairs=(2, 100), degree=(0.5, 10.0), graphs=GRAPHS, partner=["last", "anywhere"], seed="seed")
def planted(
    pairs: int = 10, degree: float = 3.0, graphs: str = "general", partner: str = "last", seed: int = 0
) -> Graph:
    """A perfect matching 0-1, 2-3, ... with about `degree` more random edges at each vertex.

    pairs: the edges of the planted matching
    degree: the mean number of other edges at a vertex
    graphs: whether those edges keep the graph bipartite
    partner: where a vertex ranks its planted partner; its other preferences are random
    seed: the seed of the edges and the preferences
    """
    at_least(1, pairs=pairs)
    at_least(0, degree=degree, seed=seed)
    n = 2 * pairs
    extra = round(degree * pairs)
    check_size(n, pairs + extra)
    rng = np.random.default_rng(seed)
    v, u = rng.integers(n, size=(2, extra))
    if graphs == "bipartite":
        v, u = v & ~1, u | 1
    everyone = np.arange(n)
    owners, neighbours = np.divmod(np.unique(np.r_[v * n + u, u * n + v, everyone * n + (everyone ^ 1)]), n)
    owners, neighbours = owners[owners != neighbours], neighbours[owners != neighbours]
    places = rng.random(len(owners)) + (partner == "last") * (owners ^ 1 == neighbours)
    starts = np.searchsorted(owners, np.arange(n + 1))
    return Graph(tuple(map(str, range(n))), starts, neighbours[np.lexsort((places, owners))])


@family(pairs=(2, 20), degree=(0.5, 6.0), graphs=GRAPHS, lowest=(0.0, 1.0), spread=(1.0, 4.0), seed="seed")
def planted_probing(
    pairs: int = 4,
    degree: float = 2.0,
    graphs: str = "general",
    lowest: float = 0.3,
    spread: float = 1.0,
    seed: int = 0,
) -> Graph:
    """`planted` for stochastic probing: edge probabilities from `lowest` to 1, weights from 1 to `spread`.

    pairs: the edges of the planted matching
    degree: the mean number of other edges at a vertex
    graphs: whether those edges keep the graph bipartite
    lowest: the lowest probability of an edge
    spread: the highest weight
    seed: the seed of the edges, preferences, probabilities and weights
    """
    within_unit(lowest=lowest)
    at_least(1, spread=spread)
    graph = cast(Graph, planted(pairs=pairs, degree=degree, graphs=graphs, seed=seed))
    rng = np.random.default_rng([seed, 1])
    edge = np.minimum(np.arange(2 * graph.edges), graph.reverse_arcs)
    probabilities = rng.uniform(lowest, 1, len(edge)).round(2).clip(0.01)[edge]
    weights = rng.uniform(1, spread, len(edge)).round(2)[edge] if spread > 1 else None
    return replace(graph, probabilities=probabilities, weights=weights)
