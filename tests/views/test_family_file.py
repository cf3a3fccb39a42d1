"""`zoo export --format family`: the file builds the entry's instance, and grows it as the search would."""

import ast
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hardsearch
from hardsearch import Blueprint, Graph, InputError, Link, Turn, VertexType
from hardsearch.algorithms import get_algorithm
from hardsearch.instances.families import FAMILIES
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.instances.resizing import scaled
from hardsearch.search.genomes.encoding import encode
from hardsearch.search.genomes.growth import Growth, build, stretched
from hardsearch.zoo.entry import Origin, read_entry
from hardsearch.zoo.store import curated_folder
from tests.search.genomes import random_genome
from tests.strategies import block_blueprints, blueprints, graphs

PROJECT = Path(__file__).parents[2] / "pyproject.toml"
HOSTILE = ['"""', "\\", "a\nimport os\n", '" + str(1 / 0) + "', "{1 / 0}", "'''\r\0\u202e", "é 中", "n: x"]


def curated(id):
    return read_entry(curated_folder() / f"{id}.json")


def loaded(text):
    names = {}
    exec(compile(text, "family.py", "exec"), names)
    return names["instance"]


def family_of(source, **keywords):
    return loaded(hardsearch.export(source, "family", **keywords))


def blocks_of(blueprint):
    return sorted({link.blocks for _, _, link in blueprint.each_link()})


def counts_of(blueprint):
    return {t.name: t.count for t in blueprint.types}


def without(blueprint, names):
    types = [
        replace(t, links=[link for link in t.links if link.to not in names])
        for t in blueprint.types
        if t.name not in names
    ]
    return Blueprint(types, blueprint.order and [turn for turn in blueprint.order if turn.type not in names])


@pytest.mark.slow
def test_every_curated_entry_makes_a_short_and_clean_family(tmp_path):
    entries = [read_entry(path) for path in sorted(curated_folder().glob("*.json"))]
    assert sum(entry.types is not None for entry in entries) > 80
    for entry in entries:
        own = entry.instance
        text = hardsearch.export(entry, "family", out=tmp_path / f"entry_{entry.id}.py")
        family = loaded(text)
        [n] = family.parameters
        assert family() == own, entry.id
        assert (n.name, n.default) == ("n", own.vertices) and n.about
        assert n.low <= n.default <= n.high and n.low < n.high
        if (entry.types or 0) > 100:  # its types are made by a loop
            assert text.count("\n") <= 80, entry.id
        else:  # each link is written out, and the densest entries have hundreds
            links = sum(len(one.links) for one in own.types) if entry.types else 0
            assert text.count("\n") <= max(220, 80 + links), entry.id
        assert family(n=1).edges
        for size in n.low, 3 * n.low, (n.low + n.default) // 2, 2 * n.default + 1, n.high:
            member = family(n=size)
            assert abs(member.vertices - size) <= max(size / 4, 0 if entry.types else own.vertices), entry.id
            assert member.weighted == own.weighted
            if entry.types and entry.types < 100 and perfect_type_pairs(own):
                assert perfect_type_pairs(member), entry.id
    lint = [sys.executable, "-m", "ruff", "check", "--no-cache", "--config", str(PROJECT), "."]
    done = subprocess.run(lint, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@given(
    st.one_of(
        blueprints(weighted=True, counts=(1, 2, 9, 100, 3**70)),
        block_blueprints(counts=(4, 12, 400, 10**4, 7**30 * 4)),
        block_blueprints(counts=(7**30, 7**31), blocks=(1, 7, 7**29)),
    ),
    st.sampled_from(["rdo", "mrg", "min-greedy"]),
    st.floats(-3, 3),
)
def test_any_blueprint_comes_back_whole_and_has_other_sizes(blueprint, algorithm, digits):
    family = family_of(blueprint, algorithm=algorithm)
    assert family() == blueprint
    member = family(n=math.ceil(blueprint.vertices * 10**digits))
    assert member.order == blueprint.order
    for grown, own in zip(member.types, blueprint.types, strict=True):
        assert [replace(k, blocks=1) for k in grown.links] == [replace(k, blocks=1) for k in own.links]


@given(st.booleans().flatmap(lambda weighted: graphs(max_vertices=6, weighted=weighted)))
def test_a_small_graph_comes_back_whole_and_then_in_copies(graph):
    family = family_of(graph)
    assert family() == graph
    assert (family(n=3 * graph.vertices).vertices, family(n=3 * graph.vertices).edges) == (
        3 * graph.vertices,
        3 * graph.edges,
    )


@pytest.mark.slow
@pytest.mark.parametrize("id", ["95506b20939d", "9d4230527032", "1d7dbd16870e"])
def test_copies_of_a_graph_have_its_ratio(id):
    graph = curated(id).instance
    doubled = family_of(graph)(n=2 * graph.vertices)
    assert (doubled.weighted, doubled.stochastic) == (graph.weighted, graph.stochastic)
    one, two = (hardsearch.evaluate(g, "rdo", method="exact").fraction for g in (graph, doubled))
    assert one == two


def has_links_between_copies(grown, copies):
    """Whether more edges than its own come with each copy, so that copies are not merely side by side."""
    return grown(2 * copies).edges != 2 * grown(copies).edges


@pytest.mark.slow
@given(
    seed=st.integers(0, 10**6),
    algorithm=st.sampled_from(["franking", "irp", "rdo", "perturbed-greedy"]),
    pairs=st.integers(1, 3),
    cover=st.booleans(),
)
def test_a_chain_at_another_length_is_the_one_that_the_search_grows(seed, algorithm, pairs, cover):
    genome = random_genome(seed, algorithm, pairs, 0.3, reach=2, every_kind=True)

    def grown(copies):
        growth = Growth(600.0 * copies, copies=copies, pace=0.5, double_cover=cover)
        return build(genome, growth, get_algorithm(algorithm))

    family = family_of(grown(20), algorithm=algorithm)
    assert family() == grown(20)
    if has_links_between_copies(grown, 20):
        longer = family(n=round(grown(20).vertices * 2 ** (1 / 0.6)))
        assert longer.with_counts([t.count for t in grown(40).types]) == grown(40)


@pytest.mark.slow
@given(
    seed=st.integers(0, 10**6),
    algorithm=st.sampled_from(["franking", "rdo", "perturbed-greedy"]),
    pairs=st.integers(1, 4),
    ring=st.booleans(),
)
def test_a_tiled_graph_at_another_size_is_the_one_that_the_search_grows(seed, algorithm, pairs, ring):
    genome = random_genome(seed, algorithm, pairs, 1.0, reach=4, whole=True)

    def grown(copies, ring=ring):
        return build(genome, Growth(copies=copies, ring=ring), get_algorithm(algorithm))

    family = family_of(grown(20))
    assert family() == grown(20)
    if has_links_between_copies(lambda copies: grown(copies, False), 20):
        assert family(n=grown(33).vertices) == grown(33)


@pytest.mark.parametrize("id", ["32bc550a8586", "c47860ad3234", "e67bffb01a5a"])
def test_a_tiled_forest_stays_one(id):
    own = curated(id).instance
    larger = family_of(id)(n=4 * own.vertices)
    parts = [networkx.number_connected_components(hardsearch.to_networkx(g)) for g in (own, larger)]
    assert networkx.is_forest(hardsearch.to_networkx(larger))
    assert parts[0] == parts[1] and larger.vertices > 3.9 * own.vertices


def test_a_chain_takes_the_power_that_the_search_chose():
    entry = curated("497bc507ad69")
    slower = replace(entry.origin, parameters=entry.origin.parameters | {"copy_power": 0.3})
    n = entry.instance.vertices // 32
    assert len(family_of(entry)(n=n).types) == 2 * round(499 / 32**0.6)
    assert len(family_of(replace(entry, origin=slower))(n=n).types) == 2 * round(499 / 32**0.3)


def test_what_shrinking_changed_in_a_chain_is_kept_at_its_own_length():
    chain = family_of("497bc507ad69")(n=20_000)
    length, types = len(chain.types), list(without(chain, {"U10", "V10"}).types)
    types[4] = replace(types[4], links=types[4].links[::-1])
    types[10:12] = (replace(t, count=200) for t in types[10:12])
    shrunk = Blueprint(types, [Turn(t.name) for t in types])
    text = hardsearch.export(shrunk, "family", algorithm="franking")
    assert loaded(text)() == shrunk and text.count("\n") < 80
    longer = loaded(text)(n=4 * shrunk.vertices)
    assert len(longer.types) > 2 * length and len(set(counts_of(longer).values())) == 1


def test_a_chain_may_be_listed_by_kind_and_decide_backwards():
    def chain(groups, n):
        own = FAMILIES["group-chain"](groups=groups, n=n)
        return replace(own, order=[Turn(t.name, t.name[0] == "U") for t in own.types[::-1]])

    family = family_of(chain(10, 50), algorithm="franking")
    assert family() == chain(10, 50)
    assert family(n=32 * 1000) == chain(80, 200)


def test_a_few_like_layers_or_a_chain_with_a_special_type_keep_their_types():
    layers = FAMILIES["layered-bomb"](layers=5, outer=1, reach=1)
    assert family_of(layers)(n=4 * layers.vertices) == scaled(layers, 4)
    rows = {
        f"layer{i}": (9 if i == 1 else 5, [Link(f"layer{j}", "join") for j in (i - 1, i + 1) if 0 < j <= 20])
        for i in range(1, 21)
    }
    special = Blueprint([VertexType(name, *row) for name, row in rows.items()])
    assert family_of(special)(n=4 * special.vertices) == scaled(special, 4)


@pytest.mark.parametrize("id", ["60453ff28ffc", "26d141e696c9", "fe9975f5a897", "c9e1da4bef44"])
def test_a_find_of_the_limit_keeps_its_proportions_and_blocks(id):
    own = curated(id).instance
    assert family_of(id)(n=7 * own.vertices) == scaled(own, 7)


@pytest.mark.parametrize("id", ["29287cf156f9", "5d87df76adc8"])
def test_blocks_and_small_types_grow_as_in_the_race(id):
    entry = curated(id)
    size, algorithm = entry.instance.vertices, get_algorithm(entry.result.algorithm)
    power = 1 + entry.origin.parameters["power"] * math.log(64, size)
    genome = stretched(encode(entry.instance, algorithm, 2, True), power, sizes_too=True)
    raced, member = build(genome, Growth(64.0 * size), algorithm), family_of(entry)(n=64 * size)
    for numbers in blocks_of, lambda blueprint: sorted(counts_of(blueprint).values()):
        for ours, theirs in zip(numbers(member), numbers(raced), strict=True):
            assert 1 / 2 < ours / theirs < 2  # as the search rounds to powers of two
    assert blocks_of(member)[-1] > 8 * blocks_of(entry.instance)[-1]


@pytest.mark.parametrize("n", [4_000, 9_000, 123_456, 4_000_000])
def test_hubs_that_outnumber_a_block_do_so_at_any_size(n):
    member = family_of("fb3aa4175838")(n=n)
    counts = counts_of(member)
    block = counts["C1"] // blocks_of(member)[-1]
    assert block + 2 <= counts["H1"] <= 1.03 * block + 2


def test_a_single_vertex_stays_single_and_an_even_clique_even():
    hub = VertexType("hub", 1, [Link("clique", "join"), Link("tail", "pair")])
    clique = VertexType("clique", 20, [Link("hub", "join"), Link("clique", "join")])
    family = family_of(Blueprint([hub, clique, VertexType("tail", 1, [Link("hub", "pair")])]))
    for n in range(100, 110):
        counts = counts_of(family(n=n))
        assert (counts["hub"], counts["tail"], counts["clique"] % 2) == (1, 1, 0) and counts["clique"] > 85


@pytest.mark.slow
@pytest.mark.parametrize("id", ["29287cf156f9", "fb3aa4175838", "36a125a2273a"])
def test_the_ratio_falls_to_the_entrys_as_n_grows(id):
    entry = curated(id)
    family, size = family_of(entry), entry.instance.vertices
    smallest, smaller, own = (
        hardsearch.evaluate(family(n=size // part), entry.result.algorithm, samples=4 * part, seed=1).ratio
        for part in (16, 4, 1)
    )
    assert own == pytest.approx(entry.result.ratio, abs=0.002)
    assert own < smaller < smallest < own + 0.1


@given(st.lists(st.sampled_from(HOSTILE) | st.text(), min_size=2, max_size=2, unique=True))
def test_names_stay_text(names):
    a, b = names
    blueprint = Blueprint(
        [VertexType(a, 2, [Link(b, "pair")]), VertexType(b, 2, [Link(a, "pair")])], [Turn(b), Turn(a)]
    )
    graph = Graph.from_preferences({a: [b], b: [a]}, order=[b, a], probabilities={(a, b): 0.5})
    assert family_of(blueprint)() == blueprint
    assert family_of(graph)() == graph and family_of(graph)(n=6).edges == 3


@given(st.lists(st.sampled_from([*HOSTILE, '"', " "]) | st.text(), max_size=30).map("".join))
def test_notes_and_the_names_of_runs_and_rules_change_only_the_first_docstring(words):
    entry = curated("90dbbd34dc1b")

    def code(text):
        origin = Origin("search", text, {text: text, "power": text, "heat": 1}, run=text, note=text)
        changed = replace(entry, origin=origin, result=replace(entry.result, algorithm="own" + text))
        tree = ast.parse(hardsearch.export(changed, "family").replace(changed.id, "ID"))
        return [ast.dump(statement) for statement in tree.body[1:]]

    assert code(words) == code("plain")


def test_it_says_where_it_is_from_and_whose_it_is():
    def told(id):
        return " ".join(ast.get_docstring(ast.parse(hardsearch.export(id, "family"))).split())

    published = told("295d0828ccaa")
    assert "Entry 295d0828ccaa" in published and "0.645929" in published
    assert "Tang, Wu and Zhang" in published and "built-in family double-bomb" in published
    assert "reconstruction of the graph of Chan et al." in told("327480ff9870")
    assert "run mrg-six-types, trial 2" in told("c9e1da4bef44") and "--limit" in told("c9e1da4bef44")
    assert '"0.0:0.0, 1.0:1.0"' in told("52efd196b759")
    changed = hardsearch.export("295d0828ccaa", "family", params={"scale": 2})
    assert "0.6459" not in changed and "Tang, Wu and Zhang" in changed


def test_long_lists_without_a_pattern_are_refused_with_the_alternatives():
    with pytest.raises(InputError, match=r"repeat no pattern.*family perturbed-double-bomb.*--format json"):
        hardsearch.export("perturbed-double-bomb", "family", params={"n1": 30, "n2": 40})
    with pytest.raises(InputError, match="counting those of each scenario"):
        hardsearch.export("hidden-bomb", "family")


def test_the_command_writes_a_file_that_eval_takes_and_never_replaces_it(cli):
    assert cli("zoo export 95506b --format family --out found.py").status == 0
    assert cli("eval found.py:instance --json").json["fraction"] == "5/8"
    refused = cli("eval found.py:instance --param n=0")
    assert refused.status == 2 and "n must be at least 1" in refused.err
    again = cli("zoo export 90dbbd --format family --out found.py")
    assert again.status == 2 and "95506b" in Path("found.py").read_text()
