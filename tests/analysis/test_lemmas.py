"""The paper's lemmas, as properties of the compiled samplers that `eval` and `search` run."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.perturbed_greedy import PAPERS_G
from hardsearch.analysis.gains import counted_weights, setting_for
from hardsearch.analysis.sharing import draw, draw_ranks, execute, share
from hardsearch.evaluation.losses import one_matching
from hardsearch.instances import Graph
from tests.strategies import blueprints, graphs

SEEDS = st.integers(0, 2**32)
STEEP_G = ((0, 0), (1, 0.9))  # makes the ranks outweigh the weights far more often than the paper's
EACH_ALGORITHM = pytest.mark.parametrize(
    "algorithm",
    [get_algorithm("rdo"), get_algorithm("perturbed-greedy"), get_algorithm("perturbed-greedy", STEEP_G)],
    ids=["rdo", "perturbed-greedy", "steep"],
)


def instances(**kinds):
    return graphs(weighted=True, **kinds) | blueprints(counts=(1, 2, 3), weighted=True, **kinds)


def weights_of(graph, algorithm):
    arcs = zip(graph.owners.tolist(), graph.neighbours.tolist(), strict=True)
    return dict(zip(arcs, counted_weights(graph, algorithm), strict=True))


def removals(instance, algorithm, seed):
    """M(y), each M_v(y) with the same ranks, and when an edge is probed."""
    graph = instance.expand()
    ranks, weight = draw_ranks(graph.vertices, np.uint64(seed), 0), weights_of(graph, algorithm)

    def time(v, u):
        if u < 0:
            return (np.inf,)
        y = min(ranks[v], ranks[u])
        return (np.interp(y, *zip(*(algorithm.g or PAPERS_G), strict=True)) - 1) * weight[v, u], y

    without = []
    for v in range(graph.vertices):
        arcs = np.flatnonzero((graph.owners != v) & (graph.neighbours != v))
        nobody = np.full(graph.vertices, -1)
        without.append(one_matching(graph.with_arcs(arcs), algorithm, seed, 0) if len(arcs) else nobody)
    return one_matching(instance, algorithm, seed, 0), without, time


def matching_with_ranks(graph, algorithm, seed, places):
    """The matching when vertex v has the rank at `places[v]` of 2n + 1. Isolated vertices hold the rest."""
    size, lists = 2 * graph.vertices + 1, graph.lists()
    seats = np.argsort(draw_ranks(size, np.uint64(seed), 0))[places].tolist()
    preferences = {seat: [] for seat in range(size)}
    preferences |= {seats[v]: [seats[u] for u in row] for v, row in enumerate(lists)}
    weights = {(seats[v], seats[u]): w for (v, u), w in weights_of(graph, algorithm).items()}
    mates = one_matching(Graph.from_preferences(preferences, weights=weights), algorithm, seed, 0)
    return [seats.index(mates[seat]) if mates[seat] >= 0 else -1 for seat in seats]


@EACH_ALGORITHM
@given(graph=graphs(weighted=True), seed=SEEDS, data=st.data())
def test_monotonicity(algorithm, graph, seed, data):
    v = data.draw(st.integers(0, graph.vertices - 1))
    places = 2 * np.array(data.draw(st.permutations(range(graph.vertices)))) + 1
    matchings, active = [], []
    for place in range(0, 2 * graph.vertices + 1, 2):
        places[v] = place
        matchings.append(mates := matching_with_ranks(graph, algorithm, seed, places))
        active.append(mates[v] >= 0 and place < places[mates[v]])
    threshold = sum(active)
    assert all(active[:threshold])
    assert all(mates == matchings[-1] for mates in matchings[threshold:])
    weights = [weights_of(graph, algorithm)[v, mates[v]] for mates in matchings[:threshold]]
    assert weights == sorted(weights, reverse=True)
    if algorithm.name == "rdo" and (chooser := matchings[-1][v]) >= 0:
        assert 2 * threshold - 1 == places[chooser]


@EACH_ALGORITHM
@given(instance=instances(), seed=SEEDS)
def test_removing_a_vertex_changes_one_alternating_path_in_order_of_time(algorithm, instance, seed):
    mates, without, time = removals(instance, algorithm, seed)
    for v, others in enumerate(without):
        path = [v]
        while (following := (mates if len(path) % 2 else others)[path[-1]]) >= 0:
            assert following not in path
            path.append(int(following))
        assert set(np.flatnonzero(mates != others)) == (set(path) if mates[v] >= 0 else set())
        times = list(map(time, path, path[1:]))
        assert times == sorted(times)


def delayed_neighbours(instance, algorithm, seed):
    """The (v, u) for which inserting v makes its neighbour u matched later, or not at all."""
    mates, without, time = removals(instance, algorithm, seed)
    lists = instance.expand().lists()
    return [(v, u) for v, row in enumerate(lists) for u in row if time(u, mates[u]) > time(u, without[v][u])]


@EACH_ALGORITHM
@given(instance=instances(bipartite=True), seed=SEEDS)
def test_insertion_never_delays_a_neighbour_in_a_bipartite_graph(algorithm, instance, seed):
    assert not delayed_neighbours(instance, algorithm, seed)


def test_insertion_does_delay_a_neighbour_in_a_triangle():
    triangle = Graph.from_preferences({0: [1, 2], 1: [2, 0], 2: [0, 1]})
    assert delayed_neighbours(triangle, get_algorithm("rdo"), 0)


@EACH_ALGORITHM
@given(instance=instances(), seed=SEEDS)
def test_gains_sum_to_the_samplers_matching(algorithm, instance, seed):
    graph = instance.expand()
    setting, sampler = setting_for(instance, graph, algorithm), algorithm.sampler(instance)
    for sample, (value, mates) in enumerate(
        zip(sampler(seed, 0, 5), sampler.matchings(seed, 0, 5), strict=True)
    ):
        ranks, probes = draw(setting, np.uint64(seed), sample)
        taken, victims = execute(setting, probes)
        gains, _ = share(setting, ranks, taken, victims)
        assert (mates[graph.owners[taken]] == graph.neighbours[taken]).all()
        assert 2 * len(taken) == (mates >= 0).sum()
        assert gains.sum() == pytest.approx(value)
        assert algorithm.g or gains.min() >= 0
