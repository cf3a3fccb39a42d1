from pathlib import Path

import pytest
from hypothesis import given, settings

import hardsearch
from hardsearch import Graph
from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.instances.families import FAMILIES
from hardsearch.search.local.measuring import exact_score
from hardsearch.search.shrinking import shrink_instance
from tests.strategies import blueprints, graphs

RDO = get_algorithm("rdo")


@settings(max_examples=25)
@given(graphs(weighted=True) | blueprints(max_types=4, counts=(1, 2), weighted=True))
def test_the_ratio_stays_within_the_tolerance(instance):
    for algorithm in RDO, get_algorithm("weighted-greedy"):
        simple = shrink_instance(instance, algorithm, 0.01, 60)
        assert simple.edges <= instance.edges
        assert exact_score(simple, algorithm) <= exact_score(instance, algorithm) + 0.01 + 1e-12


def test_padding_falls_off_the_paw(cli):
    lists = FAMILIES["paw"]().preferences() | {"x": ["y"], "y": ["x"], "alone": []}
    hardsearch.export(Graph.from_preferences(lists), out="padded.prefs")
    result = cli("shrink padded.prefs --tolerance 0 --add --zoo z --out small.json --json").json
    assert (result["fraction"], result["vertices"], result["before"]["fraction"]) == ("5/8", 4, "3/4")
    assert hardsearch.load("small.json") == hardsearch.Zoo("z").get(result["id"]).instance


def test_only_the_hardest_component_stays(cli):
    path = {0: [1], 1: [2, 0], 2: [1, 3], 3: [2]}
    hardsearch.export(Graph.from_preferences(path | FAMILIES["paw"]().preferences()), out="two.prefs")
    assert "one.prefs" in cli("shrink two.prefs --tolerance 0 --out one.prefs").err
    assert Path("one.prefs").read_text().count(":") == 4
    assert hardsearch.evaluate("one.prefs").fraction == "5/8"


def test_a_blueprint_is_merged_and_rounded():
    split = FAMILIES["double-bomb"](n1=2013, n2=3007, join=3005, c="bD")
    simple = shrink_instance(split, RDO, 0.001, 60)
    assert len(simple.types) == 6
    assert {t.count % 100 for t in simple.types} == {0}
    assert limit_ratio(simple, "rdo")[0] <= limit_ratio(split, "rdo")[0] + 0.00102


def test_a_sampled_ratio_is_kept_too():
    bomb, ranking = FAMILIES["three-layer-bomb"](n=13), get_algorithm("ranking")
    simple = shrink_instance(bomb, ranking, 0.02, 60)
    before, after = (hardsearch.evaluate(b, "ranking", samples=20_000, seed=5).ratio for b in (bomb, simple))
    assert simple.vertices < bomb.vertices and after <= before + 0.0205


@pytest.mark.parametrize("flags", ["--tolerance -1", "--time 0", "--algorithm one-sided-greedy"])
def test_bad_options_are_refused(cli, flags):
    done = cli(f"shrink paw {flags}")
    assert (done.status, done.err.count("\n")) == (2, 1)
