"""Stochastic probing: the realisations of a graph whose edges exist by chance, and their optima."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np
import rustworkx

from hardsearch.algorithms.algorithm import Values
from hardsearch.algorithms.engines.lists import Flags, Rows, arcs_present, realised_lists
from hardsearch.compiling import kernel
from hardsearch.instances import Graph
from hardsearch.instances.blossom import Ints, blossom_matching
from hardsearch.instances.graph import decimal, exact_scenarios


def count_realisations(graph: Graph) -> int:
    return len(graph.scenarios) if graph.scenarios else 2 ** len(_uncertain_arcs(graph))


def realisations(graph: Graph) -> Iterator[tuple[Fraction, Flags]]:
    """Every outcome: its probability, and which arcs exist."""
    if graph.probabilities is None:
        yield from exact_scenarios(graph)
        return
    arcs = _uncertain_arcs(graph)
    chances = [decimal(p) for p in graph.probabilities[arcs]]
    for coins in product((False, True), repeat=len(arcs)):
        present = graph.probabilities == 1
        present[arcs] = present[graph.reverse_arcs[arcs]] = coins
        factors = (p if coin else 1 - p for p, coin in zip(chances, coins, strict=True))
        yield math.prod(factors, start=Fraction(1)), present


def sampled_optima(graph: Graph, weighted: bool, seed: int, first: int, count: int) -> Values:
    """The optimum in each of these samples, on the same edges as the algorithm's samplers draw."""
    present = arcs_present(graph, seed, first, count)
    if weighted and graph.weights is not None:
        return _maximum_weights(graph, graph.weights, present)
    rows, arcs = realised_lists(graph, present)
    return _maximum_sizes(rows, graph.neighbours[arcs])


def optimum_cost(graph: Graph, weighted: bool) -> float:
    """A fixed model of the nanoseconds that `sampled_optima` takes for a sample."""
    size = graph.vertices + graph.edges
    return 5_000 + size * (1_000 + 30 * graph.vertices) if weighted else 300 + 60 * size


def _uncertain_arcs(graph: Graph) -> Rows:
    assert graph.probabilities is not None
    arcs = graph.edge_arcs()
    return arcs[(graph.probabilities[arcs] > 0) & (graph.probabilities[arcs] < 1)]


@kernel
def _maximum_sizes(rows: Rows, neighbours: Ints) -> Values:
    sizes = np.zeros(len(rows))
    for sample in range(len(rows)):
        for mate in blossom_matching(rows[sample], neighbours):
            sizes[sample] += 0.5 * (mate >= 0)
    return sizes


def _maximum_weights(graph: Graph, weights: Values, present: Flags) -> Values:
    """rustworkx takes whole weights, so it gets 96 bits of each, and 0 for an edge that is missing."""
    arcs = graph.edge_arcs()
    ends = list(zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), strict=True))
    number = {edge: k for k, (v, u) in enumerate(ends) for edge in ((v, u), (u, v))}
    solver: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    solver.add_nodes_from(range(graph.vertices))
    solver.add_edges_from([(v, u, k) for k, (v, u) in enumerate(ends)])

    def heaviest(row: Values) -> float:
        if not row.any():
            return 0.0
        whole = list(map(int, np.ldexp(row, 96 - math.frexp(row.max())[1]).tolist()))
        matching = rustworkx.max_weight_matching(solver, weight_fn=whole.__getitem__)
        return math.fsum(row[number[edge]] for edge in matching)

    distinct, which = np.unique(present[:, arcs], axis=0, return_inverse=True)
    return np.array([heaviest(weights[arcs] * exists) for exists in distinct])[which.ravel()]
