import io
import sys
from pathlib import Path

import networkx as nx
import pytest

import hardsearch
from hardsearch.algorithms import NAMES, ONLINE

RESULT_KEYS = {
    "algorithm",
    "vertices",
    "edges",
    "bipartite",
    "optimum",
    "ratio",
    "stderr",
    "method",
    "fraction",
}
RESULT_KEYS |= {"samples", "seed", "seconds"}
PAW_EDGES = "a b\nb c\nc a\nc d\n"


def test_the_paw(cli):
    result = cli("eval paw --exact --json").json
    assert result.keys() >= RESULT_KEYS
    assert (result["fraction"], result["method"], result["optimum"]) == ("5/8", "exact", 2)
    assert "0.625000 = 5/8, exact" in cli("eval paw").out


def test_the_command_and_the_function_agree_and_the_bound_is_rounded_up(cli):
    result = hardsearch.evaluate("double-bomb", params={"n1": 10, "n2": 15}, samples=500, seed=3)
    line = "eval double-bomb --param n1=10 --param n2=15 --samples 500 --seed 3"
    assert cli(line + " --json").json["ratio"] == result.ratio
    printed = float(cli(line).out.partition("at most")[2].split()[0])
    assert result.upper_bound <= printed < result.upper_bound + 1e-6


def test_a_limit_stands_beside_a_finite_result(cli):
    result = cli("eval bomb --algorithm mrg --limit --samples 100 --json").json
    assert (result["method"], result["finite"]["samples"]) == ("limit", 100)
    assert result["ratio"] == pytest.approx(2 / 3, abs=1e-3)
    assert {"ratio", "limit"} <= {
        row.split()[0] for row in cli("eval bomb --limit --samples 100").out.splitlines()
    }


def test_all_algorithms(cli):
    results = cli("eval paw --algorithm all --samples 200 --json").json
    assert {r["algorithm"] for r in results} == set(NAMES) - {"one-sided-greedy", *ONLINE}
    assert [r["ratio"] for r in results] == [r.ratio for r in hardsearch.compare("paw", samples=200)]


def test_many_graphs_on_standard_input_are_ranked(cli, monkeypatch):
    graphs = [nx.complete_graph(4), nx.empty_graph(3), nx.path_graph(4), nx.cycle_graph(6)]
    data = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    done = cli("eval - --algorithm mrg --json")
    assert [(r["edges"], r["fraction"]) for r in done.json] == [(3, "7/8"), (6, "11/12"), (6, "1/1")]
    assert "read 3 graphs" in done.err and "skipped 1 graph" in done.err
    Path("some.g6").write_bytes(data)
    done = cli("eval some.g6 --algorithm one-sided-greedy --samples 10")
    assert len(done.out.splitlines()) == 3 and "left out 1 " in done.err
    assert [row.result.edges for row in hardsearch.rank_graphs("some.g6", "mrg")] == [3, 6, 6]
    assert [row.name for row in hardsearch.rank_graphs(graphs[::2], "mrg")] == ["graph #2", "graph #1"]


def test_a_file_without_preferences_says_so_and_offers_a_search(cli):
    Path("my graph.txt").write_text("x y\n" + PAW_EDGES)
    done = cli("eval --header --json", "my graph.txt")
    assert done.json["edges"] == 4
    assert "4 vertices and 4 edges" in done.err
    assert "hardsearch search --from 'my graph.txt' --fixed-graph --header" in done.err
    assert cli("eval --no-header --json", "my graph.txt").json["edges"] == 5
    assert "--fixed-graph" not in cli("eval --header --algorithm mrg", "my graph.txt").err


def test_any_source_takes_the_reserved_parameters(cli):
    Path("bomb.json").write_text(hardsearch.export(hardsearch.load("bomb", params={"n": 4}), "json"))
    assert cli("eval bomb.json --param scale=2.5 --json").json["vertices"] == 20
    line = "eval bomb.json --json --param perturb={} --param perturb_seed={}"
    plain, same, first, again, other = (
        cli(text).json["fraction"]
        for text in ["eval bomb.json --json", *(line.format(*p) for p in [(0, 1), (1, 1), (1, 1), (1, 2)])]
    )
    assert plain == same != first == again != other


def test_python_takes_networkx_graphs_and_dictionaries():
    paw = hardsearch.load("paw")
    for source in (paw, hardsearch.to_networkx(paw), paw.preferences()):
        assert hardsearch.evaluate(source).fraction == "5/8"


def test_the_catalogues(cli):
    families = {family["name"]: family for family in cli("families --json").json}
    assert {"n1", "n2"} <= {parameter["name"] for parameter in families["double-bomb"]["parameters"]}
    assert all(name in cli("families").out for name in families)
    added = cli("zoo add paw --zoo z --json").json
    rdo = next(a for a in cli("algorithms --zoo z --json").json if a["name"] == "rdo")
    assert (rdo["general"]["guarantee"]["value"], rdo["general"]["best"]["id"]) == (0.531, added["id"])
    assert rdo["bipartite"]["best"] is None
    assert added["id"] in cli("algorithms --zoo z").out


def test_no_samples_give_the_limit_alone(cli):
    both = cli("eval double-bomb --limit --samples 100 --json").json
    alone = cli("eval double-bomb --limit --samples 0 --json").json
    assert both["finite"]["samples"] == 100 and alone["finite"] is None and alone["notes"] == []
    assert (alone["ratio"], alone["stderr"]) == (both["ratio"], both["stderr"])
    assert "limit" in cli("eval double-bomb --limit --samples 0").out
    for flags in ("--samples 0", "--samples 0 --exact", "--limit --samples 1", "--limit --samples -1"):
        refused = cli(f"eval double-bomb {flags}")
        assert refused.status == 2 and "samples must be" in refused.err


def test_one_edge_is_singular(cli):
    Path("edge.prefs").write_text("a: b\nb: a\n")
    assert "2 vertices, 1 edge, bipartite" in cli("eval edge.prefs").out
