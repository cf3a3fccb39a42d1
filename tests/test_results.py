"""The tables of results in the README and the manual, against the curated zoo."""

import re
from pathlib import Path

import pytest

import hardsearch
from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.zoo.listing import rounded_up

ROOT = Path(__file__).parents[1]
ZOO = hardsearch.Zoo(ROOT / "instance_zoo")
ENTRIES = ZOO.entries()
FOUND = [entry for entry in ENTRIES if entry.origin.kind == "search"]


def table(page, first_heading):
    """The rows, as dictionaries, of the table whose first column has this heading."""
    lines = re.search(rf"^\| {first_heading} \|.*?\n\n", (ROOT / page).read_text() + "\n", re.S | re.M)[0]
    head, _, *rows = (
        [cell.strip(" `*") for cell in line.split("|")[1:-1]] for line in lines.strip().split("\n")
    )
    return [dict(zip(head, row, strict=True)) for row in rows]


def rivals(name, bipartite):
    results = (entry.result for entry in FOUND)
    return [r for r in results if (r.algorithm, r.g) == (name, None) and (r.bipartite or not bipartite)]


@pytest.mark.parametrize(
    "row", table("README.md", "algorithm") + table("docs/results.md", "algorithm"), ids=str
)
def test_a_row_is_the_zoos_best_beside_the_published_bounds(row):
    result, bipartite = ZOO.get(row["zoo id"]).result, row["graphs"] == "bipartite"
    bounds = get_algorithm(row["algorithm"]).bounds(bipartite)
    assert result == min(rivals(row["algorithm"], bipartite), key=lambda r: r.upper_bound)
    assert row["ours, at most"] == rounded_up(result.upper_bound)
    assert row["vertices"] == f"{result.vertices:,}"
    assert row["proven guarantee"] == f"{bounds.guarantee.value:.4g}"
    assert row["published instance"] == (f"{bounds.hardest.value:.4g}" if bounds.hardest else "")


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


@pytest.mark.parametrize("row", table("docs/results.md", "g"), ids=lambda row: row["g"])
def test_the_table_of_other_g(row):
    result = ZOO.get(row["zoo id"]).result
    assert (result.algorithm, result.bipartite) == ("perturbed-greedy", True)
    assert row["ours, at most"] == rounded_up(result.upper_bound)


@pytest.mark.parametrize(
    ("name", "bipartite", "most"),
    [("rdo", False, 0.595), ("rdo", True, 0.6405), ("mrg", False, 0.6545), ("ranking", False, 0.7245)],
)
def test_the_headline_bounds_hold(name, bipartite, most):
    assert min(result.upper_bound for result in rivals(name, bipartite)) <= most


def test_a_rounded_figure_is_not_beaten_by_its_own_instance():
    published = get_algorithm("ranking").bounds(True).hardest
    assert not published.beaten_by(0.7237) and published.beaten_by(0.7234)


def test_every_algorithm_has_a_searched_entry():
    assert {entry.result.algorithm for entry in FOUND} == set(NAMES)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.id)
def test_a_curated_entry_holds_on_a_few_new_samples(entry):
    """The full replay is `hardsearch rerun --all`, which takes minutes."""
    options = (
        {}
        if entry.result.method == "exact"
        else {"samples": max(32, 10**6 // entry.result.vertices), "seed": 1}
    )
    [check] = hardsearch.rerun(entry.id, zoo=ZOO, **options)
    assert check.ok, check.faults
