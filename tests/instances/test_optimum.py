from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hardsearch import from_networkx, to_networkx
from hardsearch.errors import TooLargeError
from hardsearch.instances import Blueprint, Link, VertexType
from hardsearch.instances.blossom import blossom_matching
from hardsearch.instances.families import FAMILIES
from hardsearch.instances.optimum import _by_flow, maximum_matching, optimum, perfect_type_pairs
from tests.strategies import blueprints, graphs


def oracle(instance, weighted):
    graph = to_networkx(instance)
    matching = nx.max_weight_matching(graph, weight="weight" if weighted else None)
    return sum(graph.edges[edge].get("weight", 1) if weighted else 1 for edge in matching)


def checked_size(graph, mates):
    lists = graph.lists()
    assert all(u < 0 or (mates[u] == v and u in lists[v]) for v, u in enumerate(mates))
    return (mates >= 0).sum() // 2


@settings(max_examples=150)
@given(graphs(weighted=True) | blueprints(weighted=True))
def test_optimum_agrees_with_networkx(instance):
    assert optimum(instance) == oracle(instance, False)
    assert optimum(instance, weighted=True) == pytest.approx(oracle(instance, True))


def test_blossom_kernel_agrees_with_networkx():
    for seed in range(300):
        n = 6 + seed % 50
        graph = from_networkx(nx.gnm_random_graph(n, n * (2 + seed % 4) // 3, seed=seed))
        assert checked_size(graph, blossom_matching(graph.starts, graph.neighbours)) == oracle(graph, False)


@pytest.mark.parametrize(("cycle", "size"), [(3, 600), (4, 1200)])
def test_large_graphs_get_a_maximum_matching(cycle, size):
    cycles = nx.disjoint_union_all([nx.cycle_graph(cycle)] * 600)
    shuffled = nx.Graph()
    shuffled.add_nodes_from(np.random.default_rng(0).permutation(len(cycles)).tolist())
    shuffled.add_edges_from(cycles.edges)
    graph = from_networkx(shuffled)
    assert checked_size(graph, maximum_matching(graph)) == size


def test_a_huge_blueprint_needs_no_edges():
    assert optimum(FAMILIES["double-bomb"](n1=1_000_000, n2=1_500_000)) == 4_000_000


@pytest.mark.parametrize(("core", "proven"), [(2.0, True), (2.5, False)])
def test_a_perfect_matching_counts_as_heaviest_only_with_a_cover(core, proven):
    clique = VertexType("K", 4, (Link("K", "join", weight=core), Link("P", "pair")))
    blueprint = Blueprint((clique, VertexType("P", 4, (Link("K", "pair"),))))
    assert (perfect_type_pairs(blueprint, weighted=True) is not None) == proven
    assert optimum(blueprint, weighted=True) == 2 * core


@settings(max_examples=150)
@given(blueprints(bipartite=True, weighted=True), st.booleans())
def test_the_flow_between_two_sides_of_types_is_the_optimum(blueprint, weighted):
    with mock.patch("hardsearch.instances.optimum.SMALL", 0):
        assert _by_flow(blueprint, weighted) == optimum(blueprint.expand(), weighted)


def test_only_an_optimum_that_cannot_be_shown_is_refused():
    left = VertexType("L", 10**5, (Link("R", "join", weight=0.3),))
    right = VertexType("R", 10**6, (Link("L", "join", weight=0.3),))
    assert optimum(Blueprint((left, right)), weighted=True) == 30_000
    with pytest.raises(TooLargeError, match="do not pair off"):
        optimum(Blueprint((left, VertexType("R", 10**6, (*right.links, Link("R", "join"))))))
