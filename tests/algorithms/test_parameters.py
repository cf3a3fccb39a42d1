"""The parameters of a user's rule: declared on its decorator, given by `--set`, and part of every result."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numba.core import event

import hardsearch
from hardsearch import InputError
from hardsearch.algorithms import get_algorithm

RULES = """
import numpy as np
import hardsearch

@hardsearch.edge_score(falling=True, a=(0.0, 1.0))
def product(weight, y, z, a=0.5):
    return weight * (1 - a * y) * (1 - a * z)

@hardsearch.adaptive(cap=(1, 5), prefers=["low", "high"])
def capped(degree, other, cap=2, *, prefers="low"):
    return min(degree, cap) * (1 if prefers == "low" else -1), 1
"""
WEIGHTED = hardsearch.Blueprint(
    (
        hardsearch.VertexType(
            "A", 30, (hardsearch.Link("A", "join", weight=1.3), hardsearch.Link("B", "pair"))
        ),
        hardsearch.VertexType("B", 30, (hardsearch.Link("A", "pair"),)),
    )
)
IRREGULAR = hardsearch.load("planted", params={"pairs": 20})


@pytest.fixture
def rules(cli):
    Path("rules.py").write_text(RULES)
    return cli


def score(weight, y, z, a=0.5, power=1, shape="product"):
    return weight * (1 - a * y) ** power * ((1 - a * z) if shape == "product" else 1.0)


def mixed(graph, rng, share=0.0):
    keys = rng.random(graph.vertices) + share * np.diff(graph.starts)
    return np.argsort(keys), None


def by_degrees(degree, other, cap=2):
    return min(degree, cap), 1


SCORE = {"a": (0.0, 1.0), "power": (1, 3), "shape": ["product", "lower"]}
product = hardsearch.edge_score(falling=True, **SCORE)(score)


@pytest.mark.parametrize(
    ("declared", "values", "fixed", "instance"),
    [
        (
            product,
            {"a": 0.9, "power": 2, "shape": "lower"},
            hardsearch.edge_score(falling=True)(lambda weight, y, z: score(weight, y, z, 0.9, 2, "lower")),
            WEIGHTED,
        ),
        (
            hardsearch.vertex_iterative(share=(0.0, 1.0))(mixed),
            {"share": 0.5},
            hardsearch.vertex_iterative(lambda graph, rng: mixed(graph, rng, 0.5)),
            IRREGULAR,
        ),
        pytest.param(
            hardsearch.vertex_iterative(compiled=True, share=(0.0, 1.0))(mixed),
            {"share": 0.5},
            hardsearch.vertex_iterative(compiled=True)(lambda graph, rng: mixed(graph, rng, 0.5)),
            IRREGULAR,
            marks=pytest.mark.slow,
        ),
        (
            hardsearch.adaptive(cap=(1, 5))(by_degrees),
            {"cap": 1},
            hardsearch.adaptive(lambda degree, other: (1, 1)),
            IRREGULAR,
        ),
    ],
    ids=["score", "orders", "compiled orders", "degrees"],
)
def test_a_value_gives_the_samples_of_the_rule_that_has_it_built_in(declared, values, fixed, instance):
    ours = hardsearch.evaluate(instance, declared, set=values, samples=200, seed=1)
    assert ours.ratio == hardsearch.evaluate(instance, fixed, samples=200, seed=1).ratio
    usual = hardsearch.evaluate(instance, declared, samples=200, seed=1)
    assert ours.algorithm_parameters == values != usual.algorithm_parameters
    assert ours.ratio != usual.ratio and ours.code != usual.code
    copy = pickle.loads(pickle.dumps(get_algorithm(declared, values=values)))
    assert hardsearch.evaluate(instance, copy, samples=200, seed=1).ratio == ours.ratio


@pytest.mark.slow
def test_a_new_value_compiles_nothing_and_reaches_the_limit(fewer_particles):
    def limit(**values):
        return hardsearch.evaluate(WEIGHTED, product, set=values, method="limit", samples=20).ratio

    limit()
    with event.install_recorder("numba:compile") as recorder:
        greedy, steep = limit(a=0.0), limit(a=1.0, power=3)
        sampled = hardsearch.evaluate(
            WEIGHTED, product, set={"a": 1, "power": 3}, params={"scale": 300}, samples=50
        )
    assert recorder.buffer == []
    assert greedy == pytest.approx(0.65, abs=1e-3) and steep == pytest.approx(sampled.ratio, abs=2e-3)


def test_each_value_is_tested_to_fall():
    with pytest.raises(InputError, match="rises with a rank"):
        hardsearch.evaluate(WEIGHTED, product, set={"a": -1}, samples=10)


def test_the_values_are_part_of_an_entry_and_are_shown_with_it(rules):
    add = "zoo add paw --algorithm rules.py:capped --zoo z --json"
    for flags in "", " --set cap=2", " --set cap=1", " --set prefers=high --set cap=3":
        assert rules(add + flags).status == 0
    entries = {e.algorithm_label.partition(" ")[2]: e for e in hardsearch.Zoo("z").entries()}
    assert {label: entry.result.fraction for label, entry in entries.items()} == {
        "(cap=2, prefers=low)": "1/1",
        "(cap=1, prefers=low)": "3/4",
        "(cap=3, prefers=high)": "2/3",
    }
    high = entries["(cap=3, prefers=high)"]
    for line in (
        "zoo list --all",
        f"zoo show {high.id}",
        "zoo list --all --latex",
        f"rerun {high.id} --algorithm rules.py:capped",
    ):
        assert "(cap=3, prefers=high)" in rules(f"{line} --zoo z").out
    assert hardsearch.Zoo("z").frame().set_index("id").loc[high.id, "algorithm_parameters"]["cap"] == 3
    assert hardsearch.Zoo("z").entries(algorithm=high.algorithm_label.partition(" ")[0]) == [high]

    assert [one["ok"] for one in rules("rerun --all --algorithm rules.py:capped --zoo z --json").json] == [
        True
    ] * 3
    [other] = rules(f"rerun {high.id} --algorithm rules.py:capped --set cap=1 --zoo z --json").json
    assert (other["check"], other["algorithm_parameters"]) == (
        "other algorithm",
        {"cap": 1, "prefers": "high"},
    )
    assert len(hardsearch.merge_into_zoo("z", algorithms=["rules.py:capped"], zoo="y")) == 3
    assert len(hardsearch.Zoo("y").entries()) == 3

    data = json.loads(high.to_json())
    data["result"]["algorithm_parameters"]["cap"] = 4
    Path("forged.json").write_text(json.dumps(data))
    assert "no longer has the id" in rules("rerun forged.json --algorithm rules.py:capped").err


@pytest.mark.slow
def test_runs_keep_the_values(rules, quick_archiving):
    own = "--algorithm rules.py:capped --set cap=1 --json"
    assert rules(f"sweep --vertices 4 --zoo z {own}").json["best"]["fraction"] == "3/4"
    assert rules(f"scan bomb --param n=2,3 {own}").json[0]["algorithm_parameters"]["cap"] == 1
    assert rules(f"explain paw --samples 2000 {own}").json["unmatched"]["d"] > 0.4
    explained = rules("explain paw --samples 100 --algorithm rules.py:capped --set cap=1").out
    assert "Left unmatched by user-capped with cap=1, prefers=" in explained
    search = "search --max-vertices 6 --trials 1 --zoo z --name s"
    assert rules(f"{search} {own}").json["best"]["algorithm_parameters"]["cap"] == 1
    assert rules("resume s --trials 1 --json").json["best"]["algorithm_parameters"]["cap"] == 1
    assert "set was" in rules(f"{search} --algorithm rules.py:capped").err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--algorithm rules.py:product --set b=1", "unknown parameter of user-product 'b'"),
        ("--algorithm rules.py:product --set a=high", "a must be a number"),
        ("--algorithm rules.py:product --set a=nan", "a must be a number"),
        ("--algorithm rules.py:product --set a", "--set takes KEY=VALUE"),
        ("--algorithm rules.py:product --set a=0 --set a=1", "--set a is given twice"),
        ("--algorithm rules.py:capped --set cap=1.5", "cap must be a whole number"),
        ("--algorithm rules.py:capped --set prefers=none", "unknown value of prefers"),
        ("--algorithm mrg --set a=1", "mrg has no parameters"),
        ("--algorithm all --set a=1", "belongs to one algorithm"),
    ],
)
def test_a_bad_value(rules, flags, cause):
    done = rules(f"eval paw {flags}")
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({"b": (0, 1)}, "unknown argument of score 'b'"),
        ({"a": (1, 0)}, "must be a tuple"),
        ({"weight": (0, 1)}, "goes on a function of"),
        ({"shape": [min, max]}, "must be numbers or text"),
        ({"shape": ["other"]}, "unknown value of shape"),
    ],
)
def test_a_bad_declaration(ranges, cause):
    with pytest.raises(InputError, match=cause):
        hardsearch.edge_score(**ranges)(score)
