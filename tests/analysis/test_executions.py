import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hardsearch
from hardsearch.algorithms import GREEDY, ONLINE, get_algorithm
from hardsearch.analysis import executions as module
from hardsearch.analysis.probe_orders import Samples
from hardsearch.instances import Graph


@hardsearch.edge_score
def far_apart(weight, y, z):
    return weight * (z - y)


@hardsearch.adaptive
def by_both_degrees(degree, other):
    return (degree + other) // 3, 1 / other


@hardsearch.vertex_iterative
def shuffled(graph, rng):
    return rng.permutation(graph.vertices), rng.permutation(graph.vertices)


@hardsearch.online(arrivals="random")
def seldom_seen(weight, rank, time, seen):
    return weight * (1 - rank * time) - seen


OWN = far_apart, by_both_degrees, shuffled, seldom_seen
EVERY = pytest.mark.parametrize("name", [*GREEDY, *ONLINE, *OWN], ids=lambda one: getattr(one, "name", one))


def two_sided(seed, size=5):
    rng = np.random.default_rng(seed)
    graph = nx.bipartite.random_graph(size, size, 0.45, seed=seed)
    graph.add_edges_from((v, v + size) for v in range(size))
    for v in graph:
        graph.nodes[v].update(online=v < size, weight=1.0 if v < size else float(rng.integers(1, 4)))
    for v, u in graph.edges:
        graph.edges[v, u]["weight"] = graph.nodes[max(v, u)]["weight"]
    return hardsearch.load(graph)


def values(runs, algorithm):
    graph = runs.graph
    weights = np.zeros((graph.vertices, graph.vertices + 1))
    weights[graph.owners, graph.neighbours] = graph.weights if algorithm.uses_weights else 1
    return weights[np.arange(graph.vertices), runs.partners].sum(axis=1) / 2


def assert_maximal_matchings(runs):
    lists = runs.graph.lists()
    for row in runs.partners[:50].tolist():
        for v, u in enumerate(row):
            assert u < 0 or (row[u] == v and u in lists[v] and v not in runs.deleted)
            assert u >= 0 or v in runs.deleted or all(row[w] >= 0 or w in runs.deleted for w in lists[v])


@EVERY
def test_they_are_executions_of_the_algorithm_with_a_vertex_and_without_it(name):
    graph, algorithm = two_sided(3), get_algorithm(name)
    runs = hardsearch.executions(graph, algorithm, samples=6000, seed=2)
    gone = np.flatnonzero((graph.owners != 7) & (graph.neighbours != 7))
    for these, instance in (runs, graph), (runs.without(7), graph.with_arcs(gone)):
        assert_maximal_matchings(these)
        result, found = hardsearch.evaluate(instance, algorithm, samples=50_000), values(these, algorithm)
        assert abs(found.mean() - result.ratio * result.optimum) <= 4.5 * found.std() / math.sqrt(5000) + 1e-9
        assert (these.ranks == runs.ranks).all()


@pytest.mark.parametrize(
    "name", ["rdo", "ranking", "franking", "perturbed-greedy", "online-huang", far_apart]
)
def test_they_are_the_very_samples_that_eval_draws(name):
    graph = two_sided(5)
    drawn = get_algorithm(name).sampler(graph, matchings=True).matchings(9, 0, 200)
    assert (hardsearch.executions(graph, name, samples=200, seed=9).partners == drawn).all()


@given(st.integers(0, 10**6), st.integers(0, 7))
def test_rdo_follows_its_ranks_as_a_plain_loop_does(seed, deleted):
    graph = hardsearch.load(nx.gnm_random_graph(8, 13, seed=seed))
    runs, lists = hardsearch.executions(graph, "rdo", samples=5, seed=seed).without(deleted), graph.lists()
    for ranks, partners in zip(runs.ranks, runs.partners.tolist(), strict=True):
        mates = {deleted: -1}
        for v in np.argsort(ranks).tolist():
            if v not in mates and (free := [u for u in lists[v] if u not in mates]):
                mates[v], mates[free[0]] = free[0], v
        assert partners == [mates.get(v, -1) for v in range(8)]


@given(st.integers(0, 10**6), st.sampled_from(["min-greedy", "karp-sipser", by_both_degrees]))
def test_an_adaptive_rule_follows_its_clocks_as_a_plain_loop_does(seed, name):
    graph, algorithm = hardsearch.load(nx.gnm_random_graph(8, 13, seed=seed)), get_algorithm(name)
    table, arcs = algorithm.rule.function.table(7), list(zip(graph.owners, graph.neighbours, strict=True))
    clocks = dict(zip(arcs, -np.log1p(-Samples(seed, 0, 1).uniforms(len(arcs))[0]), strict=True))
    mates = [-1] * 8
    while left := [(v, u) for v, u in arcs if mates[v] == mates[u] == -1]:
        degrees = np.bincount([v for v, _ in left], minlength=8)
        cells = {(v, u): (degrees[v], min(degrees[u], table.chances.shape[1] - 1)) for v, u in left}
        lowest = min(table.priorities[cell] for cell in cells.values())
        rates = {arc: table.chances[cell] for arc, cell in cells.items() if table.priorities[cell] == lowest}
        wait, (v, u) = min((clocks[arc] / rate, arc) for arc, rate in rates.items())
        clocks |= {arc: clocks[arc] - wait * rate for arc, rate in rates.items()}
        mates[v], mates[u] = u, v
    assert hardsearch.executions(graph, algorithm, samples=1, seed=seed).partners[0].tolist() == mates


@pytest.mark.parametrize(
    "name", ["rdo", "mrg", "ranking", "irp", "random-edge", "perturbed-greedy", shuffled]
)
def test_deleting_a_vertex_changes_one_alternating_path(name):
    """The paper's lemma. It fails if a choice is drawn anew among the neighbours that are left."""
    runs = hardsearch.executions(nx.gnm_random_graph(12, 30, seed=1), name, samples=200, seed=4)
    for v in 0, 5:
        for with_it, without in zip(runs.partners.tolist(), runs.without(v).partners.tolist(), strict=True):
            path, rows = [v], (with_it, without)
            while (onward := rows[(len(path) - 1) % 2][path[-1]]) >= 0:
                path.append(onward)
            assert all(with_it[u] == without[u] for u in range(12) if u not in path)


def test_uncertain_edges_exist_in_the_same_samples_after_a_deletion():
    path = {"a": ["b"], "b": ["a"], "c": ["d"], "d": ["c"]}
    graph = Graph.from_preferences(path, probabilities={("a", "b"): 0.5, ("c", "d"): 0.3})
    runs = hardsearch.executions(graph, "mrg", samples=2000)
    assert (runs.partners[:, 2] >= 0).mean() == pytest.approx(0.3, abs=0.04)
    assert (runs.without("a").partners[:, 2:] == runs.partners[:, 2:]).all()
    assert (runs.without("a").without(2).partners == -1).all()


@pytest.mark.parametrize("name", ["mrg", "min-greedy"])
def test_a_sample_depends_on_the_seed_and_its_number_alone(name, monkeypatch):
    whole = hardsearch.executions("paw", name, samples=40, seed=1).partners
    monkeypatch.setattr(module, "AT_ONCE", 24)
    assert (hardsearch.executions("paw", name, samples=25, seed=1).partners == whole[:25]).all()


def test_what_cannot_be_done_is_refused():
    runs = hardsearch.executions("paw", samples=3)
    for vertex in 4, -1, "e", 1.0:
        with pytest.raises(hardsearch.InputError, match="is no vertex: give a column from 0 to 3"):
            runs.without(vertex)
    with pytest.raises(ValueError, match="read-only"):
        runs.partners[0, 0] = 1
    for keywords, cause in (
        ({"algorithm": "best-oblivious"}, "no executions"),
        ({"algorithm": "online-ranking"}, "needs a bipartite graph"),
        ({"samples": 0}, "samples must be"),
        ({"samples": 10**9}, "take fewer samples"),
    ):
        with pytest.raises(hardsearch.InputError, match=cause):
            hardsearch.executions("paw", **keywords)
