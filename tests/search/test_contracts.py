"""What every scorer and every space must do, the toys from outside the package among them."""

import ast
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from optuna.trial import create_trial
from ray import cloudpickle

import hardsearch
from hardsearch.algorithms import get_algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.limit import limit_ratio
from hardsearch.instances.families import FAMILIES
from hardsearch.search.annealing import Annealer
from hardsearch.search.genomes.genome import bare
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.search.genomes.odds import moves_for
from hardsearch.search.history.pool import Pool
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scorers.exact import ON_GENOMES
from hardsearch.search.scoring import Effort
from hardsearch.search.space import Question, at_random
from hardsearch.search.spaces import SPACES
from hardsearch.zoo.aims import aim_for
from tests.search.genomes import random_genome
from tests.search.toys import ToyScorer, ToySpace, clique_with_leaves
from tests.search.wiring import objective_of, scoring_of, spaces_of

OF_RATIOS = [kind for kind in SCORERS if isinstance(None, kind.aim)]  # test_aims.py has the others
WITH_A_SCORER = [
    pytest.param(kind, name, id=f"{kind.__name__}-{name}")
    for kind in [*OF_RATIOS, ToyScorer]
    for name in ("rdo", "mrg", "ranking")
    if kind.applies(get_algorithm(name))
]


def test_each_scorer_is_tried():
    assert {case.values[0] for case in WITH_A_SCORER} == {*OF_RATIOS, ToyScorer}


@pytest.mark.parametrize(("kind", "name"), WITH_A_SCORER)
def test_a_scorer_gives_an_instances_ratio_or_limit_within_its_error_and_the_same_again(kind, name):
    scorer, bomb = kind(scoring_of(name)), clique_with_leaves(4)
    scorer.warm_up(bomb)
    if kind.asymptotic:
        right = limit_ratio(bomb, scorer.algorithm)[0]
    else:
        right = hardsearch.evaluate(bomb, name, method="exact").ratio
    estimate = scorer.value(bomb, Effort(3, 0.02))
    assert estimate.ratio == pytest.approx(right, abs=5 * estimate.stderr + 3e-4 * kind.asymptotic + 1e-12)
    assert not estimate.pruned and estimate.bound >= estimate.ratio
    assert scorer.value(bomb, Effort(3, 0.02)) == estimate


@pytest.mark.parametrize("kind", [kind for kind in OF_RATIOS if kind.asymptotic])
def test_a_scorer_refuses_what_it_cannot_score(kind):
    name = next(name for name in ("rdo", "ranking") if kind.applies(get_algorithm(name)))
    with pytest.raises(InputError, match="needs a blueprint"):
        kind(scoring_of(name)).value(hardsearch.load("paw"), Effort(0, 0.01))


@pytest.mark.parametrize(("kind", "name"), WITH_A_SCORER)
def test_a_scorers_state_scores_a_genome_as_what_it_builds_and_a_walk_on_it_descends(kind, name):
    algorithm, growth = get_algorithm(name), Growth(40_000.0 if kind.asymptotic else 0.0)
    scorer, pair_share = kind(scoring_of(name), growth), 0.0 if kind.asymptotic else 1.0
    if not scorer.takes_genomes():
        assert not algorithm.follows(ON_GENOMES)
        return
    genome = random_genome(1, name, 3, pair_share)
    state = scorer.state(genome, 1e-3, 10**8, np.random.default_rng(0))
    ratio, cost = state.score(*genome, math.inf)
    built = scorer.value(build(genome, growth, algorithm), Effort(0, 0.02))
    assert cost > 0 and ratio == pytest.approx(built.ratio, abs=0.005 + 5 * built.stderr)
    walked = Annealer(bare(3), moves_for(algorithm, pair_share, False), scorer, 0).cool(5e-3, 1e-3, 0.1)
    polished = scorer.polish(walked.genome, walked.score, 0.02, 0)
    assert hardsearch.evaluate(build(polished.genome, growth, algorithm), name, samples=50).ratio < 0.95


QUESTIONS = {
    "SmallGraphSpace": ("rdo", {"max_vertices": 6, "aim": aim_for(None, lambda graph: -graph.edges)}, {}),
    "FamilySpace": ("rdo", {}, {"family": FAMILIES["double-bomb"]}),
    "ChancesSpace": ("best-informed", {"max_vertices": 4}, {}),
    "HiddenSpace": ("best-oblivious", {"max_vertices": 6, "mixtures": True}, {}),
    "OrdersSpace": ("rdo", {"fixed_graph": True}, {"start": hardsearch.load("double-bomb")}),
    "StructureSpace": ("rdo", {"graphs": "bipartite"}, {}),
    "ListsSpace": ("rdo", {"fixed_graph": True}, {"start": hardsearch.load("paw")}),
    "ToySpace": ("rdo", {}, {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*SPACES, ToySpace], ids=lambda kind: kind.__name__)
def test_a_space_makes_trials_that_travel_and_finds_that_count_and_are_rightly_scored(kind):
    name, options, given = QUESTIONS[kind.__name__]
    objective, pool = objective_of(name, **options), Pool()
    spaces = kind.for_question(Question(objective, **given))
    assert spaces and len({space.name for space in spaces}) == len(spaces)
    for space in spaces:
        drawn = next(at_random(space.distributions, 0))
        for seed, values in enumerate([space.first[0], drawn]):
            create_trial(params=values, distributions=space.distributions, value=0)  # they are in range
            trial = cloudpickle.loads(cloudpickle.dumps(space.trial(values, pool, seed)))
            trial.warm_up()
            outcome = trial.run(0.05, math.inf)
            assert outcome.find or outcome.note or outcome.score
            assert json.loads(json.dumps(space.parameters(values))).keys() >= values.keys()
            if find := outcome.find:
                assert objective.fault(find.instance) is None and outcome.vertices == find.instance.vertices
                assert json.loads(json.dumps(find.genome)) == find.genome
                fresh = objective.scoring.value(find.instance, Effort(99, 0.05))
                assert find.score == pytest.approx(fresh.ratio, abs=0.005 + 5 * (fresh.stderr + find.stderr))
                pool.offer(replace(find, space=space.name), space.resolution)
        own = pool.finds([space.name])
        assert set(space.also_archived(own)) <= set(own)
    assert pool.finds()


@pytest.mark.parametrize(
    "options", [{"graphs": "forest"}, {"graphs": "bipartite", "max_vertices": 3000}], ids=str
)
def test_a_trial_of_each_form_ends_the_same_after_it_has_travelled(options):
    for space in spaces_of("franking", **options):
        here = space.trial(space.first[0], Pool(), 1)
        there = cloudpickle.loads(cloudpickle.dumps(here))
        assert vars(here.run(0.02, math.inf).find) == vars(there.run(0.02, math.inf).find)


def test_no_code_but_a_scorers_own_names_one():
    names, package = {kind.__name__ for kind in SCORERS}, Path(hardsearch.__file__).parent
    naming = {
        path.parent.name
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if {getattr(node, field, None) for field in ("id", "attr", "name")} & names
    }
    assert naming == {"scorers"}
