import networkx as nx
import numpy as np
import pytest

import hardsearch
from hardsearch import Blueprint, Link, VertexType
from hardsearch.algorithms import GREEDY, ONLINE, get_algorithm
from hardsearch.analysis import timeline
from hardsearch.analysis.executions import in_batches
from hardsearch.instances.resizing import scaled
from tests.analysis.test_executions import by_both_degrees, far_apart, shuffled, two_sided

BLOCKS = Blueprint(
    (
        VertexType("core", 48, (Link("core", "join", blocks=2), Link("leaf", "join", blocks=8))),
        VertexType("leaf", 48, (Link("core", "join", blocks=8), Link("tip", "pair"))),
        VertexType("tip", 48, (Link("leaf", "pair"),)),
        VertexType("alone", 8, ()),
    )
)


def shares(followed):
    return np.array(list(followed.timeline.free.values()))


def by_type(blueprint, followed):
    return np.add.reduceat(shares(followed), blueprint.offsets[:-1]) / np.diff(blueprint.offsets)[:, None]


def test_the_ends_of_one_edge_are_free_until_the_lower_rank():
    found = hardsearch.explain(nx.path_graph(2), "rdo", samples=20_000, timeline=True).timeline
    assert found.clock == "rank"
    assert found.free["0"] == pytest.approx((1 - np.array(found.times)) ** 2, abs=0.015)


@pytest.mark.parametrize("name", [*GREEDY, *ONLINE, far_apart, shuffled])
def test_it_falls_from_one_to_the_unmatched_rate_in_the_order_of_the_executions(name):
    graph, algorithm = two_sided(3), get_algorithm(name)
    found = hardsearch.explain(graph, algorithm, samples=3000, timeline=True)
    free = np.array(list(found.timeline.free.values()))
    assert (free[:, 0] == 1).all() and (np.diff(free) <= 1e-12).all()
    assert free[:, -1].tolist() == list(found.unmatched.values())
    assert found.ratio == pytest.approx(
        hardsearch.evaluate(graph, algorithm, samples=20_000).ratio, abs=0.015
    )
    ((_, partners, steps),) = in_batches(algorithm.given(graph), algorithm, 3000, 0)
    assert free[:, -1] == pytest.approx((partners < 0).mean(axis=0), abs=0.05)
    if found.timeline.clock == "matches":  # two of at most five have been made at the time 0.4
        assert free[:, 40] == pytest.approx(1 - ((partners >= 0) & (steps < 2)).mean(axis=0), abs=1e-9)


@pytest.mark.parametrize(
    "name", ["karp-sipser", "min-greedy", "random-edge", by_both_degrees, "mrg", far_apart]
)
def test_on_its_types_a_blueprint_has_the_timeline_of_its_lists(name):
    algorithm = get_algorithm(name)
    on_types, on_lists = (timeline.on_samples(one, algorithm, 150, 1) for one in (BLOCKS, BLOCKS.expand()))
    assert shares(on_types) == pytest.approx(by_type(BLOCKS, on_lists), abs=0.03)
    assert on_types.unmatched["alone"] == 1 and on_types.errors[3] == 0
    assert on_types.errors[:3].max() < 0.01 and (on_types.errors[2] > 0) == (on_types.unmatched["tip"] > 1e-9)


@pytest.mark.parametrize(
    ("source", "name", "factor"),
    [("60453ff28ffc", "rdo", 1), ("9a4bea8be905", "mrg", 1), ("1b37e3cf86c1", "mrg", 30)],
)
def test_the_equation_gives_what_large_samples_do(source, name, factor):
    blueprint, algorithm = scaled(hardsearch.load(source), factor), get_algorithm(name)
    sampled = timeline.on_samples(blueprint, algorithm, 30 // factor + 2, 1)
    assert shares(timeline.in_the_limit(blueprint, algorithm)) == pytest.approx(shares(sampled), abs=0.02)


def test_the_equation_takes_rdo_through_blocks():
    core = VertexType("core", 20_000, (Link("core", "join", blocks=4), Link("leaf", "pair")))
    blueprint = Blueprint((core, VertexType("leaf", 20_000, (Link("core", "pair"),))))
    sampled = timeline.on_samples(blueprint, get_algorithm("rdo"), 6, 1)
    assert shares(timeline.in_the_limit(blueprint, get_algorithm("rdo"))) == pytest.approx(
        shares(sampled), abs=0.01
    )


@pytest.mark.parametrize(("id", "has_samples"), [("5d87df76adc8", True), ("c9e1da4bef44", False)])
def test_a_large_entry_is_explained_as_it_is(cli, tmp_path, id, has_samples):
    found, stored = cli(f"explain {id} --timeline t.svg --json").json, hardsearch.Zoo().get(id).result
    assert found["measured_on"] == stored.vertices and bool(found["samples"]) == has_samples
    matched = sum(count * (1 - found["unmatched"][name]) for name, count in found["counts"].items())
    assert matched / stored.vertices == pytest.approx(stored.ratio, abs=5e-4) == found["ratio"]
    assert found["gains"] is None and found["execution"] is None
    assert found["timeline"]["free"].keys() == found["counts"].keys()
    assert "U1" in (tmp_path / "t.svg").read_text()


def test_a_file_that_cannot_be_drawn_is_refused_before_the_work(cli):
    assert "must end in .png, .svg or .pdf" in cli("explain paw --timeline t.txt").err
    assert "has no timeline" in cli("explain paw --algorithm best-oblivious --timeline t.png").err
    assert cli("explain paw --json").json["timeline"] is None
