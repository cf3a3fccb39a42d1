"""The tables of results in the README and the manual, against the curated zoo."""

import re
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import hardsearch
from hardsearch.algorithms import GREEDY, NAMES, ONLINE, get_algorithm
from hardsearch.algorithms.best import Best
from hardsearch.algorithms.written import WRITTEN
from hardsearch.instances.families import FAMILIES
from hardsearch.rounding import at_most
from hardsearch.zoo.classes import graph_class
from hardsearch.zoo.standings import records
from hardsearch.zoo.store import curated_ids

ROOT = Path(__file__).parents[1]
ZOO = hardsearch.Zoo(ROOT / "instance_zoo")
CURATED = [entry for entry in ZOO.entries() if entry.id in curated_ids()]
ENTRIES = [entry for entry in CURATED if not entry.sought]
GROWTH = {"vertices", "ring", "power", "copies", "copy_power"}
FOUND = [entry for entry in ENTRIES if not entry.origin.published]


def table(page, first_heading):
    """The rows, as dictionaries, of the table whose first column has this heading."""
    lines = re.search(rf"^\| {first_heading} \|.*?\n\n", (ROOT / page).read_text() + "\n", re.S | re.M)[0]
    head, _, *rows = (
        [re.sub(r"`|\*\*", "", cell).strip() for cell in line.split("|")[1:-1]]
        for line in lines.strip().split("\n")
    )
    return [dict(zip(head, row, strict=True)) for row in rows]


def rivals(name, bipartite):
    found = (e for e in FOUND if (e.result.algorithm, e.result.g) == (name, None))
    return [entry for entry in found if entry.result.bipartite or not bipartite]


def lowest(entries, bound):
    """As a cell: the bound and its entry, marked if that started at a published instance."""
    best = min(filter(bound, entries), key=bound, default=None)
    if best is None:
        return ""
    marks = " †" * bool(best.origin.starts) + ", exact" * (best.result.method == "exact")
    return f"{at_most(bound(best))} {best.id}{marks}"


def proved(entry):
    return entry.proved


def sampled(entry):
    return entry.result.upper_bound


def figure(bound):
    return bound.figure + bound.mark.replace("*", r"\*") if bound else ""


HEADLINES = table("README.md", "algorithm")
FEW_TYPES = table("docs/results.md", "types")


@pytest.mark.parametrize("row", HEADLINES + table("docs/results.md", "algorithm"), ids=str)
def test_a_row_is_the_zoos_best_beside_the_published_bounds(row):
    name = row["algorithm"]
    for bipartite in {"general": [False], "bipartite": [True], "either": [False, True]}[row["graphs"]]:
        bounds, entries = get_algorithm(name).bounds(bipartite), rivals(name, bipartite)
        assert row["ours, proved"] == lowest(entries, proved)
        assert row["ours, sampled"] == lowest(entries, sampled)
        published = bounds.guarantee, bounds.hardest, bounds.best_known
        assert [row["guarantee"], row["in the paper"], row["best known"]] == list(map(figure, published))


def test_each_online_rule_has_a_searched_entry_beside_its_guarantee():
    rows = table("docs/results.md", "online rule")
    assert [row["online rule"] for row in rows] == list(ONLINE)
    for row in rows:
        name = row["online rule"]
        assert row["guarantee"] == figure(get_algorithm(name).bounds(True).guarantee)
        assert row["ours"] == lowest(rivals(name, True), sampled)
        entry = ZOO.get(row["ours"].split()[1].rstrip(","))
        assert (entry.result.arrivals, entry.origin.kind) == (row["arrivals"], "search")


@pytest.mark.parametrize("row", FEW_TYPES, ids=lambda row: row["types"])
def test_the_table_of_few_types(row):
    for column in list(row)[1:]:
        name, graphs = column.lower().split(", ")
        entries = [
            e for e in rivals(name, graphs == "bipartite") if e.proved and e.types <= int(row["types"])
        ]
        above = [other[column] for other in FEW_TYPES[: FEW_TYPES.index(row) + 1] if other[column]]
        assert (above[-1] if above else "") == lowest(entries, proved)


@pytest.mark.parametrize("row", table("docs/results.md", "at most"), ids=lambda row: row["at most"])
def test_the_table_of_sizes_has_a_graph_of_about_each_size(row):
    most = int(row["at most"].replace(",", ""))
    for column in list(row)[1:]:
        name, graphs = column.lower().split(", ")
        entries = [e for e in rivals(name, graphs == "bipartite") if e.result.vertices <= most]
        assert row[column] == lowest(entries, sampled)
        assert ZOO.get(row[column].split()[1].rstrip(",")).result.vertices > 0.8 * most


def test_the_exact_table_has_the_hardest_of_every_even_size():
    rows = table("docs/results.md", "vertices")
    assert [int(row["vertices"]) for row in rows] == list(range(4, 25, 2))
    for row in rows:
        for graphs in ("general", "bipartite"):
            results = [e.result for e in ENTRIES if (e.result.algorithm, e.result.method) == ("rdo", "exact")]
            fitting = [
                r
                for r in results
                if r.vertices == int(row["vertices"]) and r.bipartite >= (graphs == "bipartite")
            ]
            result = ZOO.get(row[f"{graphs} id"]).result
            assert result in fitting and result.ratio == min(r.ratio for r in fitting)
            assert row[graphs] == f"{result.ratio:.6f}"


CLASSES = {
    "all": graph_class(),
    **{
        str(c): c
        for c in (*(graph_class(max_degree=d) for d in (3, 4)), graph_class(girth=4), graph_class("forest"))
    },
}


@pytest.mark.parametrize(
    "row", table("docs/results.md", "class"), ids=lambda row: f"{row['class']} {row['vertices']}"
)
def test_the_table_of_minima(row):
    within = CLASSES[row["class"]]
    for name in filter(row.get, NAMES):
        if row["evidence"] == "searched":
            best = ZOO.get(row[name].split()[-1]).result
            ratio = f"{best.ratio:.6f}" if best.method == "exact" else f"≤ {at_most(best.upper_bound)}"
            assert row[name].startswith(f"{ratio} on {best.vertices},")
            members = [e for e in ENTRIES if e.result.algorithm == name and within.has(e.instance)]
            assert best.upper_bound == min(map(sampled, members))
            continue
        own = [e for e in ENTRIES if (e.result.algorithm, e.result.vertices) == (name, int(row["vertices"]))]
        [(entry, sweep)] = [(e, sweep) for e in own for sweep in e.exhaustive if sweep.within == within]
        assert (row["evidence"], row[name]) == (f"exhaustive: {sweep.graphs:,}", f"{entry.result.ratio:.6f}")
        connected = [
            e for e in own if within.has(e.instance) and nx.is_connected(hardsearch.to_networkx(e.instance))
        ]
        assert entry.result.ratio == min(e.result.ratio for e in connected)


@pytest.mark.parametrize("row", table("docs/results.md", "g"), ids=lambda row: row["g"])
def test_the_table_of_other_g(row):
    result = ZOO.get(row["zoo id"]).result
    assert (result.algorithm, result.bipartite) == ("perturbed-greedy", True)
    assert row["ours, at most"] == at_most(result.upper_bound)
    alike = [e for e in ENTRIES if (e.result.algorithm, e.result.g) == (result.algorithm, result.g)]
    assert result.upper_bound == min(sampled(e) for e in alike if e.result.bipartite)
    if row["g"].startswith("e^"):
        assert row["g"].endswith(f", in {len(result.g) - 1} straight pieces")


@pytest.mark.parametrize("page", ["README.md", "docs/results.md"])
def test_every_entry_that_is_named_exists(page):
    assert set(re.findall(r"`([0-9a-f]{12})`", (ROOT / page).read_text())) <= {entry.id for entry in CURATED}


@pytest.mark.parametrize(
    ("name", "bipartite", "bound", "most"),
    [
        ("rdo", False, proved, 0.5945),
        ("rdo", True, proved, 0.64),
        ("mrg", True, proved, 0.64),
        ("mrg", True, sampled, 0.6425),
        ("ranking", True, proved, 0.7236),
        ("ranking", False, sampled, 0.7245),
        ("franking", True, proved, 0.5686),
        ("online-huang", True, sampled, 0.7115),
    ],
)
def test_the_headline_bounds_hold(name, bipartite, bound, most):
    assert min(filter(None, map(bound, rivals(name, bipartite)))) <= most


@pytest.mark.parametrize("row", table("docs/results.md", "bound on"), ids=lambda row: row["zoo id"])
def test_the_table_of_bounds_on_every_algorithm(row):
    entry = ZOO.get(row["zoo id"])
    assert row["ratio"].split()[-1] == at_most(entry.result.upper_bound) and not entry.origin.starts
    assert row["ratio"].startswith(entry.result.fraction) or "/" not in row["ratio"]
    assert (entry.result.algorithm, entry.result.bipartite) == (row["bound on"], row["graphs"] == "bipartite")


@pytest.mark.parametrize("page", ["README.md", "docs/results.md"])
def test_the_table_of_written_proofs_and_exact_values(page):
    names = {"is oblivious": "best-oblivious", "knows independent probabilities": "best-informed"}
    rows = table(page, "every algorithm that")
    assert len(rows) == 4
    for row in rows:
        name, bipartite = names[row["every algorithm that"]], row["graphs"] == "bipartite"
        assert row["published"] == figure(get_algorithm(name).bounds(bipartite).best_known)
        assert row["ours, written proof"] == at_most(WRITTEN[name].value)
        assert row["ours, exact value"] == lowest(rivals(name, bipartite), sampled).removesuffix(", exact")


def test_the_pages_count_the_sampled_bounds_behind_a_record():
    most = max(record.among for record in records(ENTRIES))
    for page in "README.md", "docs/results.md":
        assert f"at most {most} in the zoo" in (ROOT / page).read_text()


def test_no_page_says_more_of_a_search_or_of_a_source_than_is_so():
    pages = {path.name: path.read_text() for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
    for name, text in pages.items():
        assert not re.search(r"from\s+nothing|no\s+chance\s+of\s+error|the\s+graph\s+of\s+Chan", text), name
        assert all(
            "authors" in line or "another g" in line
            for line in text.splitlines()
            if re.search(r"0\.659\b", line)
        )
    assert "## What a search knows in advance" in pages["search.md"]
    questions = pages["results.md"].partition("## Open questions")[2].split("### ")[1:]
    assert all(re.search(r"^\*\*(Proved|Sampled)\.", text, re.M) for text in questions)


def test_the_double_cover_of_paws_is_easier_for_mrg():
    paw = nx.lollipop_graph(3, 1)
    cover = nx.tensor_product(paw, nx.complete_graph(2))
    assert [round(hardsearch.evaluate(graph, "mrg").ratio, 4) for graph in (paw, cover)] == [0.7917, 0.8163]


def test_a_rounded_figure_is_not_beaten_by_its_own_instance():
    published = get_algorithm("ranking").bounds(True).hardest
    assert not published.beaten_by(0.7237) and published.beaten_by(0.7234)


@pytest.mark.parametrize("name", GREEDY)
def test_an_algorithm_has_entries_that_were_searched_with_no_starting_instance(name):
    """One is bipartite, and one is from a search of general graphs, which may end at a bipartite one too."""
    searched = [e for e in rivals(name, False) if e.origin.kind == "search" and not e.origin.starts]
    assert any(entry.result.bipartite for entry in searched)
    general = any(not entry.result.bipartite or "general" in entry.origin.run for entry in searched)
    assert general or get_algorithm(name).bipartite_only


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.id)
def test_an_origin_is_one_that_the_product_writes(entry):
    origin = entry.origin
    if origin.kind == "family":
        assert FAMILIES[origin.name](**origin.parameters) == entry.instance
    elif origin.kind == "search":
        if isinstance(get_algorithm(entry.result.algorithm), Best):
            assert set(origin.parameters) in ({"start", "heat"}, {"start", "kinds", "vertices"})
        else:
            assert set(origin.parameters) - GROWTH == {"start", "pairs", "pick", "heat", "seconds"}
        assert origin.run and origin.trial is not None
        assert origin.starts or origin.parent in curated_ids() or origin.parameters["start"] != "given"
    elif origin.kind == "sweep":
        mixtures = entry.exhaustive[0].mixtures
        swept = {"vertices": mixtures.vertices, "mixtures": True} if mixtures else {}
        assert origin.parameters == {"vertices": entry.result.vertices} | swept and origin.run
    else:
        assert origin.note and (origin.kind == "user" or (origin.kind, origin.parameters) == ("file", {}))


def rechecked(entry, vertices):
    """On new samples of about so many vertices in all. The full replay, `rerun --all`, takes minutes."""
    samples = {"samples": max(2, vertices // entry.result.vertices), "seed": 1}
    return hardsearch.rerun(entry, **samples if entry.result.method == "sampled" else {})[0]


@pytest.mark.slow
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.id)
def test_a_curated_entry_holds(entry):
    if isinstance(get_algorithm(entry.result.algorithm), Best) and entry.result.seconds > 2:
        # Its recursion is left to `rerun --all`. Here it must lie just above a lower bound.
        lower = hardsearch.evaluate(entry, "ranking", samples=10**6, seed=1)
        assert -4 * lower.stderr < entry.result.ratio - lower.ratio < 0.006
        return
    check = rechecked(entry, 5 * 10**4 if entry.result.edges > 10**5 and not entry.limit else 10**6)
    assert check.ok, check.faults


@pytest.mark.slow
@pytest.mark.parametrize("row", HEADLINES, ids=lambda row: row["ours, sampled"])
def test_a_sampled_headline_holds_and_would_not_with_an_error_of_0_003(row):
    entry = replace(ZOO.get(row["ours, sampled"].split()[1]), proved=None, limit=None)
    assert rechecked(entry, 2 * 10**7).ok
    for error in (-0.003, 0.003):
        ratio, bound = entry.result.ratio + error, entry.result.upper_bound + error
        interval = tuple(end + error for end in entry.result.interval)
        forged = replace(
            entry, result=replace(entry.result, ratio=ratio, upper_bound=bound, interval=interval)
        )
        assert [fault[:6] for fault in rechecked(forged, 2 * 10**7).faults] == ["ratio:"]


def test_a_proved_headline_would_not_hold_with_an_error_of_0_00001():
    entry = ZOO.get(HEADLINES[0]["ours, proved"].split()[1])
    assert rechecked(replace(entry, proved=entry.proved - 1e-5), 10**6).faults[0].startswith("proof:")


def test_the_gaps_are_the_curated_entries():
    def cells(entry):
        first, second = entry.result, entry.versus
        return {
            "loser": first.algorithm,
            "winner": second.algorithm,
            "graph": ("bipartite" if first.bipartite else "general")
            + f", {first.vertices:,} vertices"
            + f", {entry.types} types" * bool(entry.types),
            "their ratios": f"{first.ratio:.4f} and {second.ratio:.4f}",
            "gap at most": entry.sought.bound_figure(first) + ", exact" * (first.method == "exact"),
            "zoo id": entry.id,
        }

    wanted = [cells(entry) for entry in CURATED if entry.versus]
    assert sorted(table("docs/results.md", "loser"), key=str) == sorted(wanted, key=str)
