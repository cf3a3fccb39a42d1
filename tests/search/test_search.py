"""Whole searches on one embedded Ray."""

import importlib.util
import ipaddress
import math
import os
import re
import shutil
import subprocess
import sys
import webbrowser
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import networkx as nx
import psutil
import pytest

import hardsearch
from hardsearch.cluster.connecting import connected
from hardsearch.cluster.workers import Workers, started_workers
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.naming import numbered_from_zero, without_gaps
from hardsearch.search.history.pool import Pool
from hardsearch.views import site
from hardsearch.zoo import store
from hardsearch.zoo.confirming import PATIENCE
from tests.search.wiring import spaces_of

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


@pytest.fixture(scope="module", autouse=True)
def embedded_ray():
    home = os.environ.get("HOME")
    with connected(None, 2):
        assert os.environ.get("HOME") == home
        yield


@pytest.fixture(autouse=True)
def quick(monkeypatch, cli, quick_archiving):
    """Shorter trials, in an empty folder."""
    submit = Workers.submit
    monkeypatch.setattr(
        Workers, "submit", lambda w, tag, key, task, _, left: submit(w, tag, key, task, 0.2, left)
    )


@pytest.fixture
def patient(monkeypatch, quick):
    """For a test of a bound's width."""
    monkeypatch.setattr("hardsearch.zoo.confirming.SECONDS", 1.0)
    monkeypatch.setattr("hardsearch.zoo.confirming.PATIENCE", PATIENCE)


@pytest.mark.slow
def test_the_readmes_commands_leave_a_clone_with_just_the_users_finds(cli, monkeypatch):
    """It is here for the Ray that is running. The search has trials for its minute."""
    root, ids = Path(__file__).parents[2], store.curated_ids()
    strays = lambda _, names: [n for n in names if n.endswith(".json") and n[:-5] not in ids]  # noqa: E731
    clone = shutil.copytree(root / "instance_zoo", Path.cwd() / "instance_zoo", ignore=strays)
    for module in store, site:
        monkeypatch.setattr(module, "curated_folder", lambda: clone)
    monkeypatch.setattr("tempfile.tempdir", str(Path.cwd()))
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    before = {path: path.read_bytes() for path in clone.rglob("*.*") if not path.name.startswith(".")}
    shown = re.findall(r"^\$ hardsearch (.*?) *(?:#.*)?$", (root / "README.md").read_text("utf-8"), re.M)
    lines = [line for line in shown if "--address" not in line]
    assert {"search", "zoo", "rerun", "prove"} <= {line.split()[0] for line in lines}
    for line in ["zoo add planted --param pairs=3", *lines]:  # the search may only find what is curated
        done = cli(re.sub(r"--time \d+", "--trials 2 --seed 1", line))
        assert done.status == 0, (line, done.err)
    assert b"PROVED" in subprocess.check_output([sys.executable, "proof.py"])
    assert {path: path.read_bytes() for path in before} == before
    finds = {path.stem for path in clone.glob("*.json")} - ids
    assert finds and finds == store.finds_among(store.Zoo().entries())
    front = Path(url2pathname(urlparse(opened[0]).path)).read_text("utf-8")
    assert front.count('<td class="origin"><span class="badge yours">') == len(finds)


@pytest.mark.slow
def test_a_find_is_numbered_from_the_start_and_measured_in_its_own_class(cli):
    def bounds(**options):
        heard = []
        found = hardsearch.run_search(
            algorithm="mrg", max_vertices=8, trials=1, seed=1, progress=heard.append, **options
        )
        assert found.best.instance.labels == tuple(map(str, range(found.best.instance.vertices)))
        [record] = (line for line in heard if "record" in str(line))
        return {status.published for status in heard if not isinstance(status, str)}, record

    published, record = bounds(max_degree=3)
    cubic = hardsearch.Zoo().entries(algorithm="mrg", max_degree=3)[0]
    assert published == {None} and "(degree at most 3)" in record and cubic.id in record
    [run] = hardsearch.list_runs()
    assert all("degree at most 3" in cli(line).out for line in ("runs list", f"runs show {run.name}"))
    assert " on a class of graphs (degree at most 3):" in (run.folder / "report.html").read_text("utf-8")
    assert cli("runs list --json").json[0]["graphs"] == "general"
    assert bounds(graphs="bipartite")[0] == {0.66068}
    paw = replace(hardsearch.load("paw"), labels=("192", "193", "196", "197"))
    assert numbered_from_zero(paw).labels == tuple("0123")
    assert list(without_gaps(hardsearch.load("ec754fc2e651")).index) == ["U1", "V1"]


def test_a_family_search_archives_prunes_and_extends(cli):
    first = cli("search --family double-bomb --trials 12 --seed 1 --name db --zoo z --json").json
    assert (first["run"], first["trials"]) == ("db", 12)
    assert first["best"]["ratio"] <= 0.6475
    assert first["best"]["id"] in [entry["id"] for entry in cli("zoo list --zoo z --json").json]
    trials = hardsearch.open_run("db").trials()
    assert {"complete", "pruned"} == set(trials["state"])
    assert first["best"]["seed"] not in set(trials["seed"])
    assert "exists" in cli("search --name db").err
    hardsearch.add_to_zoo("double-bomb", params={"n1": 120, "n2": 180}, samples=10_000, zoo="z")
    *report, last_line = cli("resume db --trials 3").out.splitlines()
    for words in (
        "the bound of 0.646 in Tang",
        "0.645834 in Mukherjee (2026), unrefereed",
        "double-bomb of Tang",
    ):
        assert words in "".join(report)
    assert cli(last_line.removeprefix("hardsearch ")).status == 0
    assert hardsearch.open_run("db").summary()["trials"] == 15
    assert cli("rerun --all --zoo z").status == 0


def test_ray_stays_on_loopback():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    ends = [end for p in processes for c in p.net_connections() for end in (c.laddr, c.raddr) if end]
    addresses = {ipaddress.ip_address(end.ip.removeprefix("::ffff:")) for end in ends}
    assert addresses and all(address.is_loopback for address in addresses)


def test_ray_runs_without_the_helpers_that_a_search_has_no_use_for():
    words = {Path(word).name for child in psutil.Process().children() for word in child.cmdline()}
    assert "raylet" in words and not words & {"dashboard.py", "log_monitor.py", "monitor.py"}


def test_a_worker_gets_what_the_same_trial_gets_here():
    [space] = spaces_of("rdo", max_vertices=10)
    task, ended = space.trial(space.first[0] | {"seconds": 0.5}, Pool(), 11), []
    with started_workers(None, 1, []) as workers:
        workers.submit("tag", "rdo graph", task, 0.2, math.inf)
        while not ended:
            ended = workers.collect(1)
    there, here = ended[0][1].outcome, task.run(0.2, math.inf)
    assert (vars(there.find), there.evaluations) == (vars(here.find), here.evaluations)
    assert there.find.instance.neighbours.flags.writeable  # or its kernels would be compiled again


def test_the_default_search_beats_the_paper_from_nothing():
    result = hardsearch.run_search(trials=8, seed=2, zoo="z")
    assert result.best.result.upper_bound < 0.625
    assert set(hardsearch.open_run(result.run).trials()["space"]) == {"graph", "blueprint", "gadget"}
    assert all(check.ok for check in hardsearch.rerun(zoo="z"))
    assert not result.best.origin.starts
    assert result.best.proved is None or result.best.proved < result.best.result.upper_bound


@pytest.mark.slow
def test_a_search_for_mrg_folds_uses_blocks_and_is_confirmed_tightly(patient):
    best = hardsearch.run_search(algorithm="mrg", graphs="bipartite", trials=4, seed=0, zoo="z").best
    assert best.result.bipartite and BLOCK_JOIN in best.instance.patterns
    assert best.result.upper_bound <= min(0.645, best.result.ratio + 0.0005)


@pytest.mark.slow
def test_a_search_for_the_limit_archives_a_proof_for_each_number_of_types(cli):
    found = cli("search --algorithm mrg --limit --max-types 6 --trials 8 --seed 0 --zoo z --json").json
    assert found["best"]["types"] <= 6 and found["best"]["proved"] <= 0.6459
    assert all(e["proved"] and e["types"] <= 6 for e in cli("zoo list --zoo z --json").json)
    assert cli("rerun --all --zoo z").status == 0
    assert "proved" in cli(f"resume {found['run']} --trials 0").out


@pytest.mark.slow
@pytest.mark.parametrize("wanted", ["--max-types 4", "--limit"])
def test_a_search_for_blueprints_has_one_after_a_single_trial(cli, wanted):
    found = cli(f"search --algorithm mrg {wanted} --trials 1 --seed 0 --zoo z --json").json
    assert found["trials"] == 1 and found["best"]["types"] >= 2


@pytest.mark.parametrize(("name", "lowest"), [("rdo", 31 / 48), ("mrg", 2 / 3)])
def test_a_family_is_searched_for_its_limit_and_that_is_proved(cli, name, lowest):
    flags = f"--algorithm {name} --limit --trials 30 --seed 0 --zoo z --json"
    best = cli(f"search --family double-bomb {flags}").json["best"]
    assert best["origin"]["name"] == "double-bomb" and best["proved"] <= lowest + 0.001
    assert cli("rerun --all --zoo z").status == 0


@pytest.mark.slow
def test_a_limit_without_a_proof_is_archived_beside_a_sampled_bound(cli):
    done = cli("search --algorithm harmonic-ranking --limit --max-types 8 --trials 6 --seed 0 --zoo z")
    best = min(hardsearch.Zoo("z").entries(), key=lambda entry: entry.limit.ratio)
    assert (best.proved, best.result.method) == (None, "sampled") and "prov" not in done.out + done.err
    assert best.limit.ratio < 0.735 and best.limit.ratio == pytest.approx(best.result.ratio, abs=0.003)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--limit --algorithm irp", "not for irp"),
        ("--limit --max-vertices 1000", "no cap"),
        ("--max-types 1", "at least 2"),
        ("--max-types 4 --max-vertices 12", "for blueprints"),
        ("--limit --from upper-triangular", "can start only from"),
    ],
)
def test_a_search_for_blueprints_that_cannot_be_is_refused(cli, flags, cause):
    done = cli(f"search {flags}")
    assert done.status == 2 and cause in done.err and not Path("runs").exists()


@pytest.mark.slow
def test_a_search_starts_at_a_published_instance_only_when_asked_and_then_credits_it():
    options = {"algorithm": "ranking", "max_types": 6, "trials": 3, "seed": 0}
    assert hardsearch.run_search(**options, zoo="y").best.origin.starts == ()
    best = hardsearch.run_search(**options, start="three-layer-bomb", zoo="z").best
    assert best.origin.credit == "three-layer-bomb, hardsearch's reconstruction of the graph of Chan et al."


@pytest.mark.slow
def test_a_rule_that_looks_at_degrees_is_trapped_from_nothing_with_a_close_bound(patient):
    found = hardsearch.run_search(algorithm="karp-sipser", graphs="bipartite", trials=8, seed=0, zoo="z")
    result = found.best.result
    assert result.ratio <= 0.58 and result.upper_bound <= result.ratio + 0.01  # 0.634 without growth
    assert (result.sampler, result.inequality, found.best.origin.starts) == ("groups", "betting", ())
    assert hardsearch.rerun(found.best)[0].check == "replay"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fewest", "most"), [("min-greedy", 10, 10), ("rdo", 100, 100)])
def test_the_floor_on_the_size_is_kept(name, fewest, most):
    sizes = {"min_vertices": fewest, "max_vertices": most}
    result = hardsearch.run_search(algorithm=name, **sizes, trials=3, seed=0, zoo="z")
    finds = hardsearch.open_run(result.run).finds(99)
    assert {found.instance.vertices for found in (*finds, *result.entries)} == {fewest}
    assert result.best.result.ratio < 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most", "published"), [("mrg", 3000, 0.68), ("franking", 8, 0.76), ("one-sided-greedy", 6, 0.8)]
)
def test_the_class_and_size_are_kept(name, most, published):
    result = hardsearch.run_search(
        algorithm=name, graphs="bipartite", max_vertices=most, trials=2, seed=0, zoo="z"
    )
    assert result.best.result.ratio < published
    assert all(entry.result.bipartite and entry.result.vertices <= most for entry in result.entries)


def test_a_search_from_an_entry_names_its_parent():
    [added] = hardsearch.add_to_zoo("planted", params={"pairs": 4}, zoo="z")
    best = hardsearch.run_search(start=added.entry.id, max_vertices=8, trials=2, seed=0, zoo="z").best
    assert best.origin.parent == added.entry.id
    assert best.result.ratio < added.entry.result.ratio


@pytest.mark.parametrize("fixed", [True, False])
def test_any_graph_can_be_searched_and_a_fixed_one_keeps_its_edges(fixed):
    graph = nx.Graph(["ab", "ac", "bc", "cd"])
    graph.add_node("odd one")  # so that there is no perfect matching
    best = hardsearch.run_search(start=graph, fixed_graph=fixed, trials=2, seed=0, zoo="z").best
    assert best.result.ratio <= 5 / 8 < hardsearch.evaluate(graph).ratio
    assert not fixed or nx.utils.edges_equal(hardsearch.to_networkx(best.instance).edges, graph.edges)


@pytest.mark.slow
def test_the_documented_family_and_algorithm_run_on_workers(cli):
    family, algorithm = f"{EXAMPLES}/my_family.py:windmill", f"{EXAMPLES}/my_algorithm.py:low_degree_first"
    found = cli("search --trials 20 --zoo z --json --family", family).json
    assert (found["trials"], found["best"]["fraction"]) == (16, "5/8")
    found = cli("search --trials 2 --max-vertices 8 --zoo z --json --algorithm", algorithm).json
    assert found["best"]["algorithm"] == "user-low-degree-first"
    last_line = cli(f"resume {found['run']} --trials 0").out.splitlines()[-1]
    assert cli(last_line.removeprefix("hardsearch ")).status == 0


def test_a_file_imports_the_modules_beside_it_and_they_travel_with_it(cli):
    family = (
        (EXAMPLES / "my_family.py").read_text().replace("list(range(2 * triangles))", "parts.of(triangles)")
    )
    for folder, body in ("old", "1 / 0"), ("new", "list(range(2 * n))"):
        Path(folder).mkdir()
        Path(folder, "mine.py").write_text(f"{family}\nimport parts\n")
        Path(folder, "parts.py").write_text(f"def of(n):\n    return {body}\n")
    assert "division by zero" in cli("eval old/mine.py:windmill").err
    found = cli("search --family new/mine.py:windmill --param triangles=1..2 --trials 9 --zoo z --json").json
    assert (found["trials"], found["best"]["fraction"]) == (4, "5/8")


def test_an_imported_module_travels_without_its_file(monkeypatch):
    Path("mine.py").write_text(
        (EXAMPLES / "my_family.py").read_text().replace("list(range(2 * triangles))", "tips_of(triangles)")
        + "\ndef tips_of(n):\n    return list(range(2 * n))\n"
    )
    spec = importlib.util.spec_from_file_location("mine", "mine.py")
    monkeypatch.setitem(sys.modules, "mine", module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    Path("mine.py").unlink()
    result = hardsearch.run_search(family=module.windmill, params={"triangles": (1, 2)}, trials=9, zoo="z")
    assert (result.trials, result.best.result.fraction) == (4, "5/8")
    with pytest.raises(hardsearch.InputError, match="give it again"):
        hardsearch.resume(result.run)


def test_an_error_fails_its_trial_and_a_dead_worker_costs_only_its_own():
    driver = os.getpid()

    @hardsearch.family(n=(1, 6))
    def fragile(n=1):
        if n == 2 and os.getpid() != driver:
            os.kill(os.getpid(), 9)
        return nx.path_graph(2 * n + 0 // (n - 3))

    result = hardsearch.run_search(family=fragile, trials=6, zoo="z")
    trials = hardsearch.open_run(result.run).trials().set_index("params_n").sort_index()
    assert list(trials["state"] == "failed") == [False, True, True, False, False, False]
    assert "worker was lost" in trials["note"][2] and "ZeroDivisionError" in trials["note"][3]
    assert trials["score"][[2, 3]].isna().all()


@pytest.mark.parametrize("trials", [3, 1000])
def test_a_search_in_which_all_fail_stops_and_says_why(trials):
    broken = hardsearch.family(x=(0.0, 1.0))(lambda x: {}[x > 1])
    with pytest.raises(hardsearch.InputError, match=r"trials.* failed, the last because .*KeyError"):
        hardsearch.run_search(family=broken, trials=trials, name="broken", zoo="z")
    assert hardsearch.open_run("broken").summary()["trials"] < 30


@pytest.mark.slow
def test_the_time_ends_a_search_whose_trial_hangs():
    driver = os.getpid()

    @hardsearch.family(n=(1, 1000))
    def hanging(n=1):
        while n > 1 and os.getpid() != driver:
            __import__("time").sleep(1)
        return nx.star_graph(n)  # all as easy, or the driver would take up a harder neighbour itself

    result = hardsearch.run_search(family=hanging, time=4, zoo="z")
    assert (result.trials, result.interrupted) == (1, False)


@pytest.mark.slow
def test_a_search_finds_the_lowest_ratio_of_the_users_adaptive_rule(cli, quick_archiving):
    rule = "def min_greedy(degree, other):\n    return degree, 1 / degree\n"
    Path("mine.py").write_text(f"import hardsearch\n@hardsearch.adaptive\n{rule}")
    found = cli("search --algorithm mine.py:min_greedy --max-vertices 6 --trials 2 --zoo z --json").json
    assert (found["best"]["algorithm"], found["best"]["fraction"]) == ("user-min-greedy", "5/6")
    assert cli("rerun --all --algorithm mine.py:min_greedy --zoo z").status == 0


def test_a_search_from_a_single_edge_grows():
    best = hardsearch.run_search(start=nx.path_graph(2), max_vertices=6, trials=6, seed=0, zoo="z").best
    assert best.result.fraction == "5/8"
    assert hardsearch.run_search(start=nx.path_graph(2), trials=1, zoo="z").trials == 1
    assert (
        hardsearch.run_search(start=nx.path_graph(2), fixed_graph=True, trials=1, zoo="z").best.result.ratio
        == 1
    )


def is_cubic(graph):
    return all(degree == 3 for _, degree in graph.degree)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "within", "check", "lowest"),
    [
        ("mrg", {"max_degree": 3}, lambda g: max(dict(g.degree).values()) <= 3, 0.778182045),
        ("mrg", {"girth": 4}, lambda g: nx.girth(g) >= 4, 0.779826776),
        ("mrg", {"graphs": "forest"}, nx.is_forest, 0.834077381),
        ("random-edge", {"where": nx.is_planar}, nx.is_planar, 13 / 18),
        ("mrg", {"where": is_cubic}, is_cubic, 3431 / 4050),
    ],
)
def test_a_search_keeps_to_its_class_and_reaches_the_sweeps_minimum(name, within, check, lowest):
    result = hardsearch.run_search(algorithm=name, **within, max_vertices=10, trials=4, seed=0, zoo="z")
    finds = hardsearch.open_run(result.run).finds(99)
    assert all(check(hardsearch.to_networkx(found.instance)) for found in (*finds, *result.entries))
    assert result.best.result.ratio <= lowest
    assert all(entry.classes[0].narrow for entry in result.entries)


@pytest.mark.slow
def test_a_large_forest_is_harder_than_any_small_one(cli):
    found = cli("search --algorithm mrg --graphs forest --trials 4 --seed 1 --name f --zoo z --json").json[
        "best"
    ]
    assert found["vertices"] >= 100 and found["upper_bound"] < 0.825  # the hardest tree of 14 has 0.8287
    assert nx.is_forest(hardsearch.to_networkx(hardsearch.load(found["id"], zoo="z")))
    assert cli("resume f --trials 1 --json").json["best"]["classes"] == [{"graphs": "forest"}]


def test_a_search_from_a_large_cubic_graph_keeps_every_degree(cli):
    Path("mine.py").write_text("def cubic(g):\n    return all(d == 3 for _, d in g.degree)")
    start = nx.random_regular_graph(3, 100, seed=0)
    result = hardsearch.run_search(start=start, where="mine.py:cubic", trials=2, seed=0, zoo="z")
    assert is_cubic(hardsearch.to_networkx(result.best.instance))
    assert result.best.result.upper_bound < hardsearch.evaluate(start).ratio
    Path("mine.py").unlink()
    assert "no file" in cli(f"resume {result.run} --trials 0").err


def test_a_family_is_searched_where_it_meets_the_class():
    result = hardsearch.run_search(family="bomb", max_degree=3, trials=3, zoo="z")
    assert result.best.result.vertices <= 6
