"""An entry as a theorem in LaTeX: true as it is printed, and text where a user wrote it."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import hardsearch
from hardsearch.errors import CheckError, InputError
from hardsearch.instances import Blueprint, Link, VertexType
from hardsearch.instances.resizing import proportions


def hub_with_cliques(count, blocks, name="A"):
    return Blueprint(
        (
            VertexType(name, count, (Link(name, "join", blocks=blocks), Link("B", "join"))),
            VertexType("B", count, (Link(name, "join"), Link("b", "pair"))),
            VertexType("b", count, (Link("B", "pair"),)),
        )
    )


@pytest.mark.parametrize(("count", "blocks", "unit"), [(100, 1, 2), (12, 3, 6), (400, 4, 8)])
def test_every_graph_of_the_theorem_has_a_perfect_matching(count, blocks, unit):
    blueprint = hub_with_cliques(count, blocks)
    assert proportions(blueprint) == (unit, [1, 1, 1])
    assert f"$m = {unit}n$" in hardsearch.export(blueprint, "latex", algorithm="mrg")
    for n in 1, 2, 3:
        assert (
            2 * hardsearch.evaluate(blueprint.with_counts([unit * n] * 3), samples=2).optimum == 3 * unit * n
        )


def test_the_command_that_it_names_proves_its_bound(cli):
    text = cli("zoo export two-hubs --algorithm mrg --param scale=2 --format latex").out
    command = re.search(r"texttt\{hardsearch (.*)\} writes", text)[1].replace("-{}-", "--")
    assert (
        "bipartite graphs is at most $0.660681$" in text
        and cli(command + " --json").json["bound"] == 0.660681
    )


def test_a_stored_number_is_checked_before_it_is_stated(tmp_path):
    exact = hardsearch.add_to_zoo("paw", "rdo", zoo=tmp_path)[0].entry
    assert r"\frac{5}{8}" in hardsearch.export(exact, "latex")
    sampled = hardsearch.add_to_zoo("bomb", "franking", samples=500, zoo=tmp_path)[0].entry  # has no proof
    for entry, change in (exact, {"ratio": 0.6, "fraction": "3/5"}), (sampled, {"ratio": 0.5}):
        with pytest.raises(CheckError, match="contradicts"):
            hardsearch.export(replace(entry, result=replace(entry.result, **change)), "latex")


def test_another_algorithm_does_not_borrow_the_evidence_of_an_entry(tmp_path):
    entry = hardsearch.add_to_zoo("paw", "rdo", zoo=tmp_path)[0].entry
    assert r"\frac{19}{24}" in hardsearch.export(entry, "latex", algorithm="mrg")
    with pytest.raises(InputError, match="the instance alone"):
        hardsearch.export(entry, "json", algorithm="mrg")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_compiles_whatever_the_names(tmp_path):
    text = hardsearch.export(hub_with_cliques(12 * 10**20, 3 * 10**9, r"[\x_%&}"), "latex", algorithm="mrg")
    head = r"\documentclass{article}\newtheorem{theorem}{Theorem}\begin{document}"
    Path(tmp_path, "main.tex").write_text(f"{head}\n{text}\\end{{document}}")
    assert subprocess.run(["pdflatex", "-halt-on-error", "main.tex"], cwd=tmp_path).returncode == 0


def test_it_names_no_checker_that_would_be_refused(tmp_path):
    sides = VertexType("L", 3000, (Link("R", "join"),)), VertexType("R", 9000, (Link("L", "join"),))
    [added] = hardsearch.add_to_zoo(Blueprint(sides), "ranking", samples=32, zoo=tmp_path)
    assert f"hardsearch rerun {added.entry.id}" in hardsearch.export(added.entry, "latex")
    assert "check.py} writes a check" in hardsearch.export("paw", "latex", algorithm="irp")
