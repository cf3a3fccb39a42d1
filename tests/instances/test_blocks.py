"""Block joins as instances: their edges, sides, optimum, sizes, words and errors."""

import json
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hardsearch
from hardsearch import Blueprint, InputError, Link, VertexType
from hardsearch.algorithms import get_algorithm
from hardsearch.instances.optimum import optimum
from hardsearch.instances.resizing import miniature, scaled, unrolled
from hardsearch.instances.serial import from_data, to_data
from hardsearch.instances.sides import vertex_sides
from hardsearch.views.words import describe
from hardsearch.zoo.sameness import same_instance
from tests.strategies import block_blueprints, blueprints

RDO = get_algorithm("rdo")


def joined(here=2, there=2, counts=(4, 6), kind="join"):
    a, b = Link("B", kind, blocks=here), Link("A", kind, blocks=there)
    return Blueprint((VertexType("A", counts[0], (a,)), VertexType("B", counts[1], (b,))))


def test_stretch_j_is_joined_to_stretch_j():
    assert joined().expand().lists() == [[4, 5, 6]] * 2 + [[7, 8, 9]] * 2 + [[0, 1]] * 3 + [[2, 3]] * 3
    cliques = Blueprint((VertexType("A", 6, (Link("A", "join", True, blocks=2),)),))
    assert cliques.expand().lists() == [[2, 1], [2, 0], [1, 0], [5, 4], [5, 3], [4, 3]]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"there": 1}, "2 blocks at one end and 1 at the other"),
        ({"here": 4, "there": 4}, "4 blocks, which does not divide the count of 'B', 6"),
        ({"here": 0, "there": 0}, "whole number of blocks"),
        ({"here": 2.0}, "whole number of blocks"),
        ({"here": True}, "whole number of blocks"),
        ({"kind": "pair", "counts": (4, 4)}, "only a join has blocks"),
    ],
)
def test_wrong_blocks_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        joined(**changes)


def test_the_numbers_of_blocks_must_divide_one_another():
    with pytest.raises(InputError, match="2 does not divide 3"):
        Blueprint((*joined().types, VertexType("C", 6, (Link("C", "join", blocks=3),))))


@settings(max_examples=300)
@given(block_blueprints(max_types=3, counts=(2, 4, 8)) | blueprints(max_types=3, counts=(1, 2)))
def test_counts_and_sides_are_those_of_the_expansion(blueprint):
    graph, sides = blueprint.expand(), vertex_sides(blueprint)
    assert (blueprint.edges, blueprint.bipartite) == (graph.edges, graph.bipartite)
    assert sides is None or sides.tolist() == graph.sides.tolist()


@given(block_blueprints(weighted=True, counts=(4, 6)), st.booleans())
def test_the_optimum_is_that_of_the_expansion(blueprint, weighted):
    assert optimum(blueprint, weighted) == optimum(blueprint.expand(), weighted)


@given(block_blueprints())
def test_blocks_are_stored_and_plain_joins_stay_as_they_were(blueprint):
    text = json.dumps(to_data(blueprint))
    assert from_data(json.loads(text)) == blueprint and '"blocks": 1}' not in text


@given(block_blueprints(kinds=("pair", "join")))
def test_unrolling_keeps_the_graph_and_its_preferences(blueprint):
    part = unrolled(blueprint)
    copies = blueprint.vertices // part.vertices
    assert all(link.blocks == 1 for _, _, link in part.each_link())
    graphs = hardsearch.to_networkx(blueprint), nx.disjoint_union_all([hardsearch.to_networkx(part)] * copies)
    assert sorted(d for _, d in graphs[0].degree) == sorted(d for _, d in graphs[1].degree)
    assert copies > 1 or part.expand().lists() == blueprint.expand().lists()


def test_scaling_keeps_the_blocks_and_a_miniature_has_as_many_as_fit():
    large = joined(16, 16, (1600, 3200))
    assert scaled(large, 0.033) == joined(16, 16, (48, 112))
    assert [t.count for t in scaled(large, 1e30).types] == [10**30 * t.count for t in large.types]
    assert miniature(large, [5, 10]) == joined(1, 1, (5, 10))
    with pytest.raises(InputError, match="fewer vertices than its 16 blocks"):
        scaled(large, 0.001)


def test_sameness_tells_blocks_apart_but_not_names():
    def triple(first, second, names="ABC"):
        a, b, c = names
        middle = VertexType(b, 4000, (Link(a, "join", blocks=first), Link(c, "join", blocks=second)))
        ends = (VertexType(name, 4000, (Link(b, "join", blocks=k),)) for name, k in ((a, first), (c, second)))
        return Blueprint((middle, *ends))

    assert same_instance(triple(2, 4), triple(2, 4, "XYZ"), RDO)
    assert same_instance(triple(2, 4), triple(4, 2), get_algorithm("mrg"))
    assert not same_instance(triple(2, 4), triple(4, 2), RDO)
    first, *rest = triple(2, 4).types  # read from the other end, which no mirroring undoes alone
    turned = replace(first, links=(replace(first.links[0], descending=True), first.links[1]))
    assert not same_instance(triple(2, 4), Blueprint((turned, *rest)), RDO)


def test_words_drawings_and_explanations_show_the_blocks():
    assert "all of its own block of B (one of 2)" in describe(joined())[1]
    assert "block join" in hardsearch.export(joined(), "svg") and "/2" in hardsearch.export(joined(), "tikz")
    assert hardsearch.explain(joined(), "mrg").unmatched == pytest.approx({"A": 0, "B": 1 / 3})
