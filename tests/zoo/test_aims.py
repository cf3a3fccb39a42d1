"""Entries that were sought for a gap or a value."""

import json
from dataclasses import replace

import networkx as nx
import pytest

import hardsearch
from hardsearch.evaluation.sought import Gap
from hardsearch.zoo.entry import parse_entry

MINE = """
import hardsearch

@hardsearch.adaptive
def crowded(degree, other):
    return -degree, 1

def size(instance):
    return 1e-12 * (instance.edges - 100 * (instance.vertices >= 3 and not instance.bipartite))
"""
SAMPLED = (
    "zoo add bipartite-bomb --param n=20 --algorithm mrg --versus ranking --samples 2000 --seed 3 --zoo z"
)


@pytest.fixture
def added(cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return cli(SAMPLED + " --json").json


def test_a_gap_is_bounded_by_an_upper_and_a_lower_bound(added):
    other = added["versus"]
    assert other["algorithm"] == "ranking" and other["seed"] != added["seed"]
    assert added["gap"] == added["ratio"] - other["ratio"] < added["gap_upper_bound"] < added["gap"] + 0.03
    assert added["gap_upper_bound"] == added["upper_bound"] - other["lower_bound"]


@pytest.mark.parametrize("name", ["mrg", "karp-sipser", "perturbed-greedy"])
@pytest.mark.parametrize("samples", [2, 30, 20_000])
def test_a_lower_bound_is_under_the_exact_ratio_and_closes_in(name, samples):
    for seed in range(8):
        graph = nx.gnm_random_graph(10, 15, seed=seed)
        exact, sampled = hardsearch.evaluate(graph, name), hardsearch.evaluate(graph, name, samples=samples)
        assert exact.ratio - (0.01 if samples > 30 else 0.5) <= sampled.lower_bound <= exact.lower_bound
        assert exact.lower_bound == exact.ratio


def test_with_uncertain_edges_too():
    graph = hardsearch.Graph.from_preferences(
        nx.path_graph(4).adj, probabilities={(0, 1): 0.7, (1, 2): 0.9, (2, 3): 0.6}
    )
    exact, sampled = hardsearch.evaluate(graph, "mrg"), hardsearch.evaluate(graph, "mrg", samples=100_000)
    assert exact.ratio - 0.03 < sampled.lower_bound < exact.ratio


def test_it_never_passes_for_a_record(cli, added):
    zoo = hardsearch.Zoo("z")
    assert zoo.entries(records=True) == [] and cli("zoo list --records --zoo z --json").json == []
    assert added["id"] not in cli("algorithms --zoo z --json").out
    plain = cli(SAMPLED.replace("--versus ranking", "") + " --json").json
    assert plain["outcome"] == "added" and plain["id"] != added["id"] and "gap" not in plain
    assert [entry.id for entry in zoo.entries(algorithm="mrg")] == [plain["id"], added["id"]]
    assert [entry.id for entry in zoo.entries(records=True)] == [plain["id"]]
    assert [row["id"] for row in cli("zoo list --versus ranking --zoo z --json").json] == [added["id"]]
    assert "mrg versus ranking" in cli("zoo list --zoo z").out
    assert zoo.frame()["gap"].isna().tolist() == [True, False]


def test_a_rerun_replays_both_and_sees_a_forgery_of_either(cli, added):
    zoo = hardsearch.Zoo("z")
    entry = zoo.get(added["id"])
    (again,) = cli(f"rerun {entry.id} --zoo z --json").json
    assert (again["ok"], again["check"], again["gap"]) == (True, "replay", added["gap"])
    assert cli(f"rerun {entry.id} --seed 8 --zoo z --json").json[0]["check"] == "statistical"
    other = entry.versus
    moved = {key: getattr(other, key) + 0.02 for key in ("ratio", "upper_bound", "lower_bound")}
    higher = replace(other, **moved, interval=tuple(end + 0.02 for end in other.interval))
    for forged in higher, replace(other, lower_bound=other.ratio):
        for keywords in {}, {"seed": 8}:
            (rerun,) = hardsearch.rerun(replace(entry, sought=Gap(forged)), **keywords)
            assert rerun.ok is False and any(fault.startswith("ranking: ") for fault in rerun.faults)


def test_the_file_holds_it_and_its_id_covers_the_other_algorithm(added):
    data = json.loads((entry := hardsearch.Zoo("z").get(added["id"])).to_json())
    assert parse_entry(data) == entry
    for edited in data | {"versus": data["versus"] | {"algorithm": "rdo"}}, data | {"versus": None}:
        with pytest.raises(hardsearch.InputError, match="was edited"):
            parse_entry(edited)


def test_a_key_of_that_name_that_was_added_to_an_older_entry_is_kept():
    data = json.loads(hardsearch.Zoo().get("60453ff28ffc").to_json()) | {"versus": "my notes"}
    assert json.loads(parse_entry(data).to_json())["own-versus"] == "my notes"


def test_it_is_copied_merged_and_strengthened_whole(cli, added):
    assert cli(f"zoo add z/{added['id']}.json --samples 100 --zoo copy --json").json["gap"] == added["gap"]
    stronger = cli(SAMPLED.replace("2000", "9000") + " --json").json
    assert (stronger["id"], stronger["versus"]["samples"]) == (added["id"], 9000)
    assert cli("zoo merge z --zoo copy --json").json[0]["outcome"] == "improved"
    assert hardsearch.Zoo("copy").get(added["id"]).gap == stronger["gap"]


@pytest.mark.parametrize(("flag", "name"), [("--versus", "crowded"), ("--minimise", "size")])
def test_the_users_code_must_be_given_again_and_an_edit_is_seen(cli, added, tmp_path, flag, name):
    id = cli(f"zoo add paw {flag} mine.py:{name} --zoo z --json").json["id"]
    assert f"give {flag} FILE.py:NAME" in cli(f"rerun {id} --zoo z").err
    assert {row["id"]: row["check"] for row in cli("rerun --all --zoo z --json").json}[id] == "skipped"
    assert cli(f"rerun {id} {flag} mine.py:{name} --zoo z --json").json[0]["ok"]
    assert cli(f"zoo merge z/{id}.json --zoo other").status == 2
    given = "--algorithm" if flag == "--versus" else flag
    assert cli(f"zoo merge z/{id}.json {given} mine.py:{name} --zoo other").status == 0
    (tmp_path / "mine.py").write_text(MINE.replace("-degree", "degree").replace("100", "200"))
    edited = cli(f"rerun {id} {flag} mine.py:{name} --zoo z")
    assert edited.status == 1 and "the function has changed" in edited.out


def test_an_edit_that_the_version_cannot_show_is_suggested_as_the_cause(cli, tmp_path):
    (tmp_path / "late.py").write_text("def edges(graph):\n    return graph.edges\n")
    id = cli("zoo add planted --param pairs=4 --minimise late.py:edges --zoo z --json").json["id"]
    (tmp_path / "late.py").write_text("def edges(graph):\n    return graph.edges + (graph.vertices > 6)\n")
    edited = cli(f"rerun {id} --minimise late.py:edges --zoo z")
    assert edited.status == 1 and "may have been edited" in edited.out


def test_a_function_with_unseeded_noise_is_refused(tmp_path):
    calls = iter(range(10**6))
    with pytest.raises(hardsearch.InputError, match="seed its random numbers"):
        hardsearch.add_to_zoo("paw", minimise=lambda _: next(calls), zoo=tmp_path)


def test_shrinking_keeps_the_gap_or_the_value(cli, added):
    graph = nx.disjoint_union(nx.complete_graph(4), nx.path_graph(4))
    graph.add_edge(3, 4)
    nx.write_edgelist(graph, "g.edges", data=False)
    id = cli("zoo add g.edges --algorithm mrg --versus min-greedy --zoo z --json").json["id"]
    shrunk = cli(f"shrink {id} --time 2 --add --zoo z --json").json
    assert shrunk["gap"] <= shrunk["before"]["gap"] + 0.001 and shrunk["vertices"] < 8
    entry = hardsearch.Zoo("z").get(shrunk["id"])
    assert entry.versus.algorithm == "min-greedy"
    assert entry.instance.labels == tuple(map(str, range(shrunk["vertices"])))
    triangle = cli("shrink g.edges --minimise mine.py:size --time 2 --json").json
    assert (triangle["vertices"], triangle["edges"], triangle["value"]) == (3, 3, 1e-12 * -97)


def test_the_site_leads_with_what_was_sought(cli, added, tmp_path, quick_pages):
    valued = cli("zoo add paw --minimise mine.py:size --zoo z --json").json
    assert cli("zoo browse --zoo z --out site").status == 0
    gap, value = ((tmp_path / f"site/entries/{one['id']}/index.html").read_text() for one in (added, valued))
    assert "<h1>MRG versus Ranking: gap at most" in gap and "value -9.6e-11</h1>" in value
    assert all("Not a record" in page and 'class="badge">below' not in page for page in (gap, value))
    assert "Gaps and functions" in (tmp_path / "site/index.html").read_text()
    assert 'id="timeline"' in gap


def test_a_plain_entry_that_is_made_from_it_takes_none_of_its_claims(cli):
    bomb = "zoo add bomb --param n=20 --algorithm mrg --versus ranking --samples 100 --note compared"
    id = cli(f"{bomb} --zoo z --json").json["id"]
    proved = hardsearch.prove(id, add=True, zoo="z").entry
    assert (proved.sought, proved.origin.note, proved.origin.parent) == (None, None, id)
