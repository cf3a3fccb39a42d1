"""Searches for a gap or a function, and `shrink --max-types`."""

import math

import numpy as np
import pytest

import hardsearch
from hardsearch.algorithms import get_algorithm
from hardsearch.search.annealing import Annealer
from hardsearch.search.genomes import odds
from hardsearch.search.genomes.genome import bare
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.search.scorers import SCORERS, gap
from hardsearch.search.scoring import Effort, Scoring
from hardsearch.zoo.aims import Versus

MINE = """
import hardsearch

@hardsearch.edge_score
def far_apart(weight, y, z):
    return z - y

def tiny(instance):
    return 1e-15 * (abs(instance.edges - 11) + abs(instance.vertices - 7) + 3)

def huge(instance):
    return 1e12 * (abs(instance.edges - 11) + abs(instance.vertices - 7) - 3)

def broken(instance):
    return float("nan") if instance.edges > 6 else -instance.edges
"""


@pytest.fixture
def mine(cli, tmp_path, quick_archiving):
    (tmp_path / "mine.py").write_text(MINE)


@pytest.mark.parametrize(
    ("first", "second", "vertices", "kind", "error"),
    [
        ("rdo", "mrg", 0, gap.ExactGap, 1e-9),
        ("ranking", "mrg", 0, gap.SampledGap, 0.01),
        ("karp-sipser", "ranking", 600, gap.SampledGap, 0.01),
        pytest.param("mrg", "karp-sipser", 0, gap.ExactGap, 1e-9, marks=pytest.mark.slow),
        pytest.param("mrg", "rdo", 20_000, gap.EquationGap, 0.003, marks=pytest.mark.slow),
        pytest.param("rdo", "ranking", 20_000, gap.ParticleGap, 0.01, marks=pytest.mark.slow),
        pytest.param("perturbed-greedy", "ranking", 20_000, gap.ParticleGap, 0.01, marks=pytest.mark.slow),
    ],
)
def test_a_walks_score_is_the_difference_of_two_plain_evaluations(first, second, vertices, kind, error):
    scoring = Scoring(get_algorithm(first), tuple(SCORERS), aim=Versus(get_algorithm(second)))
    scorer, pair = scoring.for_genomes(Growth(float(vertices))), scoring.algorithm
    assert type(scorer) is kind
    walk = Annealer(bare(3), odds.moves_for(pair, 0.3 if vertices else 1.0, False), scorer, 1)
    genome = walk.cool(5e-3, 1e-3, 0.3).genome
    instance = build(genome, scorer.growth, pair)
    one, other = (hardsearch.evaluate(instance, name).ratio for name in (first, second))
    state = scorer.state(genome, 1e-4, 10**9, np.random.default_rng(0))
    assert state.score(*genome, math.inf)[0] == pytest.approx(one - other, abs=error)
    assert scoring.value(instance, Effort(0, 0.1)).ratio == pytest.approx(one - other, abs=error)
    assert one - other < -0.005


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--algorithm mrg --versus rdo --limit", "--limit cannot be used with --versus"),
        ("--versus mrg --from known", "--from known cannot be used"),
        ("--versus mrg --minimise mine.py:tiny", "cannot be used together"),
        ("--minimise mine.py:tiny --max-types 4 --max-vertices 99", "explicit lists"),
        ("--minimise tiny", "takes FILE.py:NAME"),
        ("--versus best-informed", "is no rule"),
    ],
)
def test_what_does_not_fit_is_refused(cli, mine, tmp_path, flags, cause):
    done = cli(f"search {flags}")
    assert done.status == 2 and cause in done.err and not list(tmp_path.glob("runs/*"))


@pytest.mark.slow
def test_a_search_reaches_the_sweeps_gap_and_is_resumed_for_it(cli, mine):
    swept = min(hardsearch.sweep(n, "rdo", versus="mrg", zoo="swept").best.gap for n in (4, 6))
    found = cli("search --versus mrg --max-vertices 6 --trials 6 --seed 1 --name g --zoo z --json").json
    assert found["best"]["gap"] == swept and found["best"]["versus"]["algorithm"] == "mrg"
    assert cli("resume g --trials 1 --json").json["best"]["gap"] == swept
    (row,) = (row for row in cli("runs list --json").json if row["run"] == "g")
    assert (row["best_ratio"], row["best_gap"], row["algorithm"]) == (None, swept, "rdo versus mrg")
    shown = cli("runs show g").out
    assert "best gap" in shown and "verdict" not in shown
    assert "that cannot change" in cli("resume g --versus ranking").err


@pytest.mark.slow
def test_a_family_is_searched_against_the_users_rule(cli, mine, tmp_path):
    line = "search --family double-bomb --max-vertices 300 --preferences --versus mine.py:far_apart"
    best = cli(f"{line} --trials 4 --seed 1 --name f --zoo z --json").json["best"]
    assert best["gap"] < best["gap_upper_bound"] < -0.02 and best["origin"]["name"] == "double-bomb"
    assert "its gap is" in cli("runs show f").out
    (tmp_path / "mine.py").write_text(MINE.replace("z - y", "y * z"))
    assert "your other algorithm has changed" in cli("resume f --trials 1").err


@pytest.mark.slow
@pytest.mark.parametrize(("name", "lowest"), [("tiny", 1e-15 * 3), ("huge", -3e12)])
def test_a_function_is_minimised_on_any_scale(cli, mine, tmp_path, name, lowest):
    best = cli(f"search --minimise mine.py:{name} --trials 6 --seed 1 --name m --zoo z --json").json["best"]
    assert (best["value"], best["vertices"], best["edges"]) == (lowest, 7, 11)
    assert cli("resume m --trials 0 --json").json["best"]["id"] == best["id"]
    assert cli("runs show m").status == 0
    (tmp_path / "mine.py").write_text(MINE.replace("- 11", "- 2"))
    assert "your function has changed" in cli("resume m --trials 1").err


@pytest.mark.slow
def test_a_function_is_minimised_over_a_family(mine):
    def near_fourteen(instance):
        return 1e-13 * abs(instance.vertices - 14.5)

    found = hardsearch.run_search(
        family="bipartite-bomb", params={"n": (1, 9)}, minimise=near_fourteen, trials=50, zoo="z"
    )
    assert found.trials == 9 * 2  # each size under each value of `prefers`, so no member is left to luck
    assert found.best.instance.vertices == 16


@pytest.mark.slow
def test_a_function_that_returns_nan_ends_the_search_with_the_instance(cli, mine):
    done = cli("search --minimise mine.py:broken --time 60 --seed 1 --zoo z")
    assert done.status == 2 and "the function broken returned NaN" in done.err
    assert eval(done.err.partition("That graph is ")[2]).edges > 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("id", "types", "most"),
    [("c6b6ecc785f4", 4, 0.626), ("966c30a63973", 8, 0.6465), ("4e03987f18e6", 6, 0.647)],
)
def test_shrinking_to_few_types_keeps_it_as_hard_as_they_allow(id, types, most):
    shrunk = hardsearch.shrink(id, max_types=types, time=12, seed=1)
    assert len(shrunk.instance.types) <= types and shrunk.before.ratio - 0.001 < shrunk.after.ratio < most
    assert shrunk.after.bipartite >= shrunk.before.bipartite
