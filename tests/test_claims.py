"""No number or sentence that the product prints says more than its evidence."""

import csv
import html
import io
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import hardsearch
from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.published import BOUNDS
from hardsearch.errors import CheckError
from hardsearch.evaluation.evaluate import _against_guarantee
from hardsearch.evaluation.printing import limit_figures
from hardsearch.evidence.checker.pieces import verdicts
from hardsearch.evidence.proof import certify
from hardsearch.instances import Blueprint, Link, VertexType
from hardsearch.rounding import at_least, at_most, outward
from hardsearch.views.index import index_files
from hardsearch.views.site import build_site
from hardsearch.views.surveys import read_surveys
from hardsearch.views.theorem import theorem
from hardsearch.zoo.classes import graph_class
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.standings import lowest_within
from hardsearch.zoo.store import Zoo, curated_folder
from tests.evidence.scripts import run

ON_7_AND_7 = "bb9049a25893"  # 5788247/7408800 = 0.78126647...
ON_K8 = "7d6a015b7f20"
CHAIN = "497bc507ad69"  # whose limit is 0.567820, with an error of about 1.1e-4
TOO_LARGE_TO_SAMPLE = "e89e23ac13f6"  # whose limit is 0.6458366, with an error of 2.4e-6
SAMPLED_FOR_MRG = "90dbbd34dc1b", "6eccfaba3275", "9a4bea8be905"  # the second alone is bipartite
PAIRS = Blueprint((VertexType("a", 10, (Link("b", "pair"),)), VertexType("b", 10, (Link("a", "pair"),))))
SIDES = Blueprint(
    (
        VertexType("a", 10, (Link("d", "join"), Link("b", "pair"))),
        VertexType("b", 10, (Link("a", "pair"), Link("c", "join"))),
        VertexType("c", 10, (Link("b", "join"), Link("d", "pair"))),
        VertexType("d", 10, (Link("c", "pair"), Link("a", "join"))),
    )
)


def curated(*ids):
    return [Zoo(curated_folder()).get(id) for id in ids]


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page.read_text())).split())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    zoo = Zoo(tmp_path_factory.mktemp("zoo"))
    for entry in curated(ON_7_AND_7, ON_K8, TOO_LARGE_TO_SAMPLE, *SAMPLED_FOR_MRG):
        zoo.save(replace(entry, origin=replace(entry.origin, published=False)))
    return zoo.folder


@pytest.fixture(scope="module")
def site(folder, tmp_path_factory):
    return build_site(Zoo(folder), tmp_path_factory.mktemp("site"))


@given(st.floats(-1e6, 1e6) | st.fractions(-2, 2), st.integers(0, 12))
@example(0.7812664669, 6)
@example(0.1, 1)
@example(1e-300, 6)
@example(-1e-300, 6)
@example(Fraction(1, 2) + Fraction(1, 10**30), 6)
def test_outward_gives_the_nearest_figure_on_the_safe_side(value, digits):
    exact = value if isinstance(value, Fraction) else Fraction(repr(value))
    low, high = (outward(value, up=up, digits=digits) for up in (False, True))
    unit = Fraction(1, 10**digits)
    assert exact - unit < Fraction(low) <= exact <= Fraction(high) < exact + unit
    assert len(low.partition(".")[2]) == len(high.partition(".")[2]) == digits


@given(st.floats(-1, 2))
@example(1.000001)
def test_a_bound_on_a_ratio_is_printed_within_0_and_1(value):
    assert min(value, 1) <= float(at_most(value)) <= 1
    assert 0 <= float(at_least(value)) <= max(value, 0)


@given(st.fractions(0, 1))
def test_the_stand_alone_checker_rounds_alike(value):
    assert verdicts.at_most(value) == at_most(value)


@given(st.floats(0.5, 1.001), st.floats(0, 0.1))
def test_a_limit_has_the_digits_of_its_error_and_never_a_smaller_error(ratio, error):
    shown, margin = limit_figures(ratio, error)
    assert float(margin) >= max(error, 1e-6) and float(shown) <= 1 and len(shown) == len(margin)


def test_published_figures_are_rounded_outward():
    for bounds in filter(None, (bounds for pair in BOUNDS.values() for bounds in pair)):
        assert all(float(bound.figure) >= bound.value for bound in bounds.instances)
        assert all(float(bound.figure) <= bound.value for bound in bounds.guarantees if bound.value)
    assert BOUNDS["one-sided-greedy"][0].guarantee.figure == "0.63212"  # 1 - 1/e is 0.6321205...
    assert BOUNDS["rdo"][0].later.figure == "0.645834"  # 31/48
    assert get_algorithm("perturbed-greedy", "0:0,1:0.6").bounds(True).guarantee.figure == "0.285714"  # 2/7
    assert get_algorithm("perturbed-greedy", "0:0,1:0.8").bounds(True).guarantee.figure == "0.166666"  # 1/6


@pytest.mark.parametrize(("name", "blueprint"), [("mrg", PAIRS), ("ranking", PAIRS), ("mrg", SIDES)])
def test_a_proof_claims_no_more_than_1_and_still_checks(name, blueprint):
    proof = hardsearch.prove(blueprint, name)
    assert proof.bound == 1 and 'CLAIM = "1.0"' in proof.script
    assert run(proof.script).endswith("has a limit superior of at most 1.0\n")
    assert r"\le 1.000000$" in hardsearch.export(blueprint, "latex", algorithm=name)
    assert certify(blueprint, get_algorithm(name), 1.000001).bound == 1  # as older entries store it


@pytest.mark.slow
def test_a_bound_on_every_algorithm_is_rounded_up_everywhere(cli, folder, site):
    page = site.parent / "entries" / ON_7_AND_7
    commands = "zoo list", "zoo list --latex", f"zoo show {ON_7_AND_7}", "algorithms"
    texts = [cli(command, "--zoo", folder).out for command in commands]
    texts += [words(site), words(page / "index.html"), (page / f"{ON_7_AND_7}.theorem.tex").read_text()]
    texts += [(page / f"{ON_7_AND_7}.py").read_text(), (curated_folder() / "README.md").read_text()]
    for text in texts:
        assert "0.781267" in text and not re.search(r"0\.781266\b", text)


@pytest.mark.slow
def test_a_limit_has_one_error_everywhere(cli, folder, site):
    shown = cli("zoo show", TOO_LARGE_TO_SAMPLE).out
    assert "0.645837 as the counts grow (numerical error about 0.000003)" in shown
    assert "Limit0.645837 ± 0.000003" in words(site.parent / "entries" / TOO_LARGE_TO_SAMPLE / "index.html")
    assert "0.645837 ± 0.000003 in the limit" in words(site)


def test_no_list_has_a_limit_without_its_error(cli):
    assert "0.56782 as the counts grow (numerical error about 0.00012)" in cli("zoo show", CHAIN).out
    assert "0.56782 ± 0.00012" in cli("zoo list --algorithm franking").out
    assert r"$0.56782 \pm 0.00012$" in cli("zoo list --algorithm franking --latex").out
    [row] = (line for line in cli("zoo list --latex").out.splitlines() if TOO_LARGE_TO_SAMPLE in line)
    assert row.endswith(r"&  & limit &  & $0.645837 \pm 0.000003$ & 0.645837 \\")


def test_the_standings_name_the_evidence_of_each_bound(cli):
    rows = [re.split(" {2,}", line) for line in cli("algorithms").out.splitlines()]
    ours = {(row[0], row[1], row[-3], row[-2]) for row in rows if len(row) >= 5}
    listed = [line.split() for line in cli("zoo list").out.splitlines()]
    index = (curated_folder() / "README.md").read_text()
    for name, figure, family in (
        ("best-oblivious", "0.750000", "hidden-bomb"),
        ("best-informed", "0.837088", "random-bipartite"),
    ):
        for graphs in "general", "bipartite":
            assert (name, graphs, figure, "written proof") in ours
            assert [name, graphs, figure, "written", family] in listed
            assert re.search(rf"\| {name} \| {graphs} \|.*\| {figure} \| written proof \|", index)
    assert ("best-oblivious", "bipartite", "0.781267", "exact value") in ours
    assert ("mrg", "bipartite", "0.639877", "proof by program") in ours
    assert ("mrg", "bipartite", "0.642324", "samples, K=11") in ours
    assert all("unrefereed" in cli(command).out for command in ("algorithms", "zoo list"))


def test_the_tables_for_programs_and_papers_have_the_written_proofs(cli, folder):
    found = {algorithm["name"]: algorithm for algorithm in cli("algorithms --json").json}
    for graphs in "general", "bipartite":
        written = {name: one[graphs]["written"] for name, one in found.items() if one[graphs]}
        values = {name: proof["value"] for name, proof in written.items() if proof and proof["unrefereed"]}
        assert values == {"best-oblivious": 0.75, "best-informed": 0.837088}
    evidence = {"best": "exact value", "proved": None, "written": "written proof"}
    assert found["best-oblivious"]["general"]["evidence"] == evidence
    by_id = {e["id"]: (e["evidence"], e["written_bound"]) for e in cli("zoo list --json --zoo", folder).json}
    assert by_id[ON_7_AND_7] == ("exact value", 0.75)
    assert by_id[TOO_LARGE_TO_SAMPLE] == ("proof by program", None)
    assert by_id["9a4bea8be905"] == ("samples; proof by program", None)
    rows = csv.DictReader(io.StringIO(cli("zoo list --csv --zoo", folder).out))
    assert {row["id"]: row["written_bound"] for row in rows}[ON_K8] == "0.837088"
    latex = cli("zoo list --latex --zoo", folder).out
    assert all(text in latex for text in ("unrefereed", "above 0.75, even", "above 0.837088, even"))
    assert "written" not in cli("zoo list --latex --algorithm mrg").out


@pytest.mark.slow
def test_the_site_names_the_evidence_of_each_bound(site):
    text = words(site)
    assert text.count("≤ 0.750000 written proof, unrefereed") == 2
    assert text.count("≤ 0.837088 written proof, unrefereed") == 2
    for bound in "0.781267 exact value", "0.645837 proved by program", "0.657321 samples, K=3":
        assert f"≤ {bound}" in text


def test_a_lowest_sampled_bound_counts_those_that_it_was_chosen_from(cli, folder):
    [mrg] = (one for one in cli("algorithms --json --zoo", folder).json if one["name"] == "mrg")
    assert (mrg["general"]["sampled_bounds"], mrg["bipartite"]["sampled_bounds"]) == (3, 1)
    entries = [replace(entry, proved=None) for entry in curated(*SAMPLED_FOR_MRG)]
    record = lowest_within(entries, graph_class())
    assert (record.entry.id, record.evidence, record.among) == ("9a4bea8be905", "sampled", 3)
    assert lowest_within(curated(*SAMPLED_FOR_MRG), graph_class())[1:3] == (0.656824, "proved")
    index = index_files(entries, read_surveys(curated_folder()))["README.md"]
    assert "| samples, K=3 |" in index
    for text in index, *(cli(line).out for line in ("zoo list", "zoo list --all", "algorithms")):
        assert "the lowest of K with up to K x 1e-9" in text
    assert r"lowest of $K$ with up to $K \cdot 10^{-9}$" in cli("zoo list --latex").out


@pytest.mark.slow
def test_a_search_says_how_often_a_lowest_fails(cli):
    for entry in curated(*SAMPLED_FOR_MRG):
        Zoo("z").save(replace(entry, proved=None))
    done = cli("search --family bomb --param n=40..50 --algorithm mrg --trials 1 --workers 1 --zoo z")
    assert "at most 0.657321: entry 9a4bea8be905 (the lowest of 3 sampled bounds fails" in done.err
    assert "the lowest sampled bound of K searches fails with probability up to K x 1e-9" in done.out


@pytest.mark.parametrize("top", ["", "--top 1", "--top 9"])
def test_a_ranking_of_sampled_graphs_says_how_often_its_lowest_fails(cli, top):
    Path("three.g6").write_text("CN\nC~\nCr\n")
    warning = "the lowest of 3 sampled bounds fails with probability up to 3 x 1e-9"
    assert warning in cli(f"eval three.g6 --samples 50 {top}").err
    assert "1e-9" not in cli(f"eval three.g6 {top}").err


def test_with_uncertain_edges_the_theorem_is_of_the_ratio_of_the_means():
    """The expected ratio on this path is another number, and one outcome has no edge to divide by."""
    lists = {"a": ["b"], "b": ["c", "a"], "c": ["b", "d"], "d": ["c"]}
    path = hardsearch.Graph.from_preferences(
        lists, probabilities=dict.fromkeys(zip("abc", "bcd", strict=True), 0.5)
    )
    text = hardsearch.export(path, "latex", algorithm="rdo")
    assert (
        r"the ratio $\mathrm{E}[\mathrm{ALG}] / \mathrm{E}[\mathrm{OPT}]$ of \textsc{rdo} is $\frac{17}{18}$"
        in text
    )
    assert "expected ratio" not in text and "independently" in text
    assert "The ratio is E[ALG] / E[OPT]." in hardsearch.export(path, "checker", algorithm="rdo")
    sampled = hardsearch.evaluate(path, "rdo", samples=100)
    experiment = theorem(path, get_algorithm("rdo"), sampled, Origin("user"), "check.py")
    assert r"\mathrm{E}[\mathrm{OPT}]" in experiment and not re.search("(expected|mean) ratio", experiment)
    assert "the expected ratio" in hardsearch.export("paw", "latex")


def test_a_verdict_says_why_a_lower_figure_is_not_below_a_rounded_one():
    paper = BOUNDS["rdo"][0].hardest
    named = "below the bound of 0.646 in Tang, Wu and Zhang (STOC 2020), a rounded experiment"
    reason = "before rounding, that may have been as low as 0.6455"
    assert paper.verdict(0.64584) == f"this is not shown to be {named}: {reason}"
    assert paper.verdict(0.6454) == f"this is {named}"
    assert paper.verdict(0.647) == f"this is not shown to be {named}"
    assert BOUNDS["ranking"][0].hardest.verdict(0.72357).endswith("as low as 0.7235")


def test_a_verdict_says_that_a_bound_equals_an_exact_one():
    paper = BOUNDS["rdo"][1].hardest
    assert paper.verdict(5 / 8).startswith("this equals the bound of 0.625 in Tang")
    assert paper.verdict(0.6250001).startswith("this is not shown to be below")


def test_prove_gives_that_reason(cli):
    assert "a rounded experiment: before rounding" in cli("prove 21d7aaa552fd").out


def test_best_informed_has_its_published_guarantees(cli):
    [informed] = (one for one in cli("algorithms --json").json if one["name"] == "best-informed")
    for graphs, values in ("general", [0.573, 0.5469]), ("bipartite", [0.696, 0.641]):
        bounds = informed[graphs]["guarantee"], *informed[graphs]["other_guarantees"]
        assert [bound["value"] for bound in bounds] == values


def test_a_guarantee_for_independent_edges_does_not_refuse_correlated_ones():
    [entry] = curated(ON_K8)
    low, algorithm = replace(entry.result, ratio=0.56, upper_bound=0.56), get_algorithm("best-informed")
    with pytest.raises(CheckError, match=r"guarantee of 0\.573"):
        _against_guarantee(low, algorithm, False)
    assert "contradicts the guarantee of 0.635" in _against_guarantee(low, algorithm, False, True).notes[-1]
