"""Sweeps for a gap or a function, against plain loops over the atlas."""

from fractions import Fraction
from itertools import permutations, product

import networkx as nx
import pytest

import hardsearch
from hardsearch import Graph
from tests.zoo.test_aims import MINE


@hardsearch.adaptive
def most_neighbours(degree, other):
    return -degree, 1


def connected(vertices):
    return [graph for graph in nx.graph_atlas_g() if len(graph) == vertices and nx.is_connected(graph)]


def gap(instance, first, second):
    one, other = (
        Fraction(hardsearch.evaluate(instance, a, method="exact").fraction) for a in (first, second)
    )
    return one - other


@pytest.fixture
def sweep(tmp_path):
    return lambda *given, **more: hardsearch.sweep(
        *given, zoo=tmp_path / "zoo", runs=tmp_path / "runs", **more
    )


@pytest.mark.parametrize(
    ("first", "second"),
    [("karp-sipser", "ranking"), ("mrg", "min-greedy"), ("min-greedy", "mrg"), ("ranking", most_neighbours)],
)
def test_the_widest_gaps_on_six_vertices(sweep, first, second):
    wanted = sorted(gap(hardsearch.load(graph), first, second) for graph in connected(6))
    found = sweep(6, first, versus=second, top=4)
    assert [row.sought.fraction(row.result) for row in found.top] == wanted[:4]
    assert (found.graphs, found.best.gap, found.best.gap_upper_bound) == (112, *[float(wanted[0])] * 2)


def test_the_first_algorithms_preferences_are_covered(sweep):
    def instances(graph):
        for rows in product(*(permutations(graph[v]) for v in graph)):
            yield Graph.from_preferences(dict(zip(graph, rows, strict=True)))

    wanted = min(gap(one, "rdo", "mrg") for graph in connected(4) for one in instances(graph))
    assert sweep(4, "rdo", versus="mrg").best.gap == float(wanted)


@pytest.mark.parametrize(("first", "second"), [("franking", "mrg"), ("ranking", "irp"), ("irp", "franking")])
def test_either_algorithms_decision_orders_are_covered(sweep, first, second):
    instances = (
        Graph.from_preferences(g.adj, order=order) for g in connected(4) for order in permutations(g)
    )
    assert sweep(4, first, versus=second).best.gap == float(min(gap(one, first, second) for one in instances))


def test_two_online_rules_meet_the_same_arrivals(sweep):
    def instances(graph):
        for side in nx.bipartite.sets(graph):
            for order in permutations(side):
                yield Graph.from_preferences(graph.adj, online=side, order=[*order, *set(graph) - side])

    pair = "online-uniform", "online-ranking-random"
    wanted = min(gap(one, *pair) for g in connected(6) if nx.is_bipartite(g) for one in instances(g))
    assert sweep(6, pair[0], versus=pair[1]).best.gap == float(wanted)


@pytest.mark.parametrize("scale", [1e-14, -3e11])
def test_a_function_on_any_scale(sweep, scale):
    def spread(instance):
        return scale * (nx.wiener_index(hardsearch.to_networkx(instance)) - 0.7 * instance.edges) ** 2

    wanted = sorted(spread(hardsearch.load(graph)) for graph in connected(6))
    found = sweep(6, minimise=spread, top=5)
    assert [row.sought.value for row in found.top] == wanted[:5] and found.best.value == wanted[0]


def test_a_function_is_called_only_within_the_class(sweep):
    def side(instance):
        return min(map(len, nx.bipartite.sets(hardsearch.to_networkx(instance))))

    assert sweep(6, minimise=side, graphs="bipartite").best.value == 1


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (
            lambda g: float("nan") if g.edges == 6 else 1,
            r"returned NaN, on a graph of 4 vertices and 6 edges",
        ),
        (lambda g: 1 / (g.edges - 6), r"raised ZeroDivisionError.*test_aims.py, line.*edges 0-1 0-2"),
        (lambda g: None, "must return a number, and returned a NoneType"),
        (lambda g: float("inf"), "infinite on all 6 graphs"),
    ],
)
def test_a_function_that_fails_shows_the_instance(sweep, function, cause):
    with pytest.raises(hardsearch.InputError, match=cause):
        sweep(4, minimise=function)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("mrg", "rdo", "preferences that are best for rdo"),
        ("rdo", "franking", "anew for each order"),
        ("mrg", "perturbed-greedy", "weights that it uses"),
        ("mrg", "best-oblivious", "is no rule"),
        ("mrg", "mrg", "with itself"),
    ],
)
def test_a_pair_that_cannot_be_swept_is_refused_with_the_reason(sweep, tmp_path, first, second, cause):
    with pytest.raises(hardsearch.InputError, match=cause):
        sweep(5, first, versus=second)
    assert not list(tmp_path.glob("runs/*"))


@pytest.mark.slow
@pytest.mark.parametrize("aim", ["--versus mine.py:crowded", "--minimise mine.py:size"])
def test_on_workers_the_users_code_travels_and_the_sweep_is_the_same(cli, tmp_path, monkeypatch, aim):
    (tmp_path / "mine.py").write_text(MINE)
    here = cli(f"sweep --vertices 6 --algorithm mrg {aim} --zoo z --json").json
    monkeypatch.setattr("hardsearch.sweeps.run.HERE_SECONDS", -1.0)
    there = cli(f"sweep --vertices 6 --algorithm mrg {aim} --name w --zoo z --json").json
    assert there["best"]["id"] == here["best"]["id"] == cli("resume w --json").json["best"]["id"]
    (tmp_path / "mine.py").write_text(MINE.replace("-degree", "degree").replace("100", "200"))
    assert "has changed since the sweep 'w' began" in cli("resume w").err
