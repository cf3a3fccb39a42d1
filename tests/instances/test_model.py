import json

import networkx as nx
import pytest
from hypothesis import given

from hardsearch import from_networkx, to_networkx
from hardsearch.errors import InputError
from hardsearch.instances import Blueprint, Graph, Link, Turn, VertexType
from hardsearch.instances.perturb import perturb
from hardsearch.instances.serial import from_data, to_data
from tests.strategies import blueprints, graphs

PATH = {"a": ["b"], "b": ["c", "a"], "c": ["b"]}
STOCHASTIC = [
    Graph.from_preferences(PATH, probabilities={("b", "a"): 0.25}),
    Graph.from_preferences(PATH, scenarios=[(0.5, [("a", "b")]), (0.5, [("c", "b"), ("a", "b")])]),
]


@given(blueprints(weighted=True))
def test_a_blueprint_expands_to_what_its_links_say(blueprint):
    rule = {
        "pair": int.__eq__,
        "join": lambda i, j: True,
        "staircase": int.__le__,
        "staircase-back": int.__ge__,
    }
    counts = {t.name: t.count for t in blueprint.types}
    expected = {
        f"{t.name}.{i}": [
            f"{link.to}.{j}"
            for link in t.links
            for j in sorted(range(counts[link.to]), reverse=link.descending)
            if rule[link.kind](i, j) and (link.to, j) != (t.name, i)
        ]
        for t in blueprint.types
        for i in range(t.count)
    }
    graph = blueprint.expand()
    assert graph.preferences() == expected
    assert (blueprint.vertices, blueprint.edges) == (graph.vertices, graph.edges)
    assert blueprint.bipartite == graph.bipartite == nx.is_bipartite(to_networkx(graph))


@given(graphs(weighted=True) | blueprints(weighted=True))
def test_json_and_networkx_keep_everything(instance):
    assert from_data(json.loads(json.dumps(to_data(instance)))) == instance
    assert from_networkx(to_networkx(instance)) == instance.expand()


@pytest.mark.parametrize("graph", STOCHASTIC)
def test_json_and_networkx_keep_probabilities(graph):
    assert from_data(to_data(graph)) == graph == from_networkx(to_networkx(graph))


@given(graphs(weighted=True))
def test_a_perturbation_changes_only_the_preferences(graph):
    assert perturb(graph, 0) == graph
    assert perturb(graph, 0.7, seed=3) == perturb(graph, 0.7, seed=3)
    assert nx.utils.edges_equal(*(to_networkx(g).edges(data=True) for g in (graph, perturb(graph, 1))))


@pytest.mark.parametrize(
    ("preferences", "options", "cause"),
    [
        ({"a": ["b"], "b": []}, {}, "one-sided preference: 'a' lists 'b'"),
        ({"a": ["b"]}, {}, "one-sided preference"),
        ({"a": ["b", "b"], "b": ["a"]}, {}, "repeated preference: 'a' lists 'b'"),
        ({"a": ["a"]}, {}, "lists itself"),
        ({"a": []}, {}, "no edges"),
        ({1: ["1"], "1": [1]}, {}, "two vertices are called '1'"),
        (PATH, {"order": ["a", "b"]}, "every vertex once"),
        (PATH, {"weights": {("a", "b"): -1}}, "weight of edge 'a'-'b'"),
        (PATH, {"weights": {("a", "b"): float("nan")}}, "weight of edge"),
        (PATH, {"weights": {("a", "b"): 1, ("b", "a"): 2}}, "another weight"),
        (PATH, {"weights": {("a", "c"): 1}}, "not an edge"),
        (PATH, {"probabilities": {("a", "b"): 1.5}}, "from 0 to 1"),
        (PATH, {"scenarios": [(0.4, [("a", "b")])]}, "sum to 1"),
    ],
)
def test_bad_lists_are_refused_by_cause(preferences, options, cause):
    with pytest.raises(InputError, match=cause):
        Graph.from_preferences(preferences, **options)


@pytest.mark.parametrize(
    ("there", "back", "count", "order", "cause"),
    [
        (["pair"], [], 2, None, "one-sided"),
        (["join", "pair"], ["join"], 2, None, "repeated"),
        (["pair"], ["pair"], 3, None, "same count"),
        (["staircase"], ["staircase"], 2, None, "staircase-back"),
        (["ladder"], ["ladder"], 2, None, "unknown kind"),
        (["join"], ["join"], -1, None, "at least 1"),
        (["join"], ["join"], 10**101, None, "past the limit"),
        (["join"], ["join"], 2, (Turn("A"),), "every type once"),
        ([], [], 2, None, "no edges"),
    ],
)
def test_bad_blueprints_are_refused_by_cause(there, back, count, order, cause):
    with pytest.raises(InputError, match=cause):
        a = VertexType("A", 2, tuple(Link("B", kind) for kind in there))
        Blueprint((a, VertexType("B", count, tuple(Link("A", kind) for kind in back))), order)
