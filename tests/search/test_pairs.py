"""Whole searches with every scorer and space that fit together, a stranger's own among them."""

import pytest

import hardsearch
from hardsearch.cluster.connecting import connected
from hardsearch.cluster.workers import Workers
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scorers.equation import EquationScorer
from hardsearch.search.scorers.exact import ExactScorer
from hardsearch.search.scorers.particles import ParticleScorer
from hardsearch.search.scorers.samples import SampleScorer
from hardsearch.search.spaces import SPACES
from tests.search.toys import ToyScorer, ToySpace

FOR_SCORER = {
    ExactScorer: {"algorithm": "rdo"},
    EquationScorer: {"algorithm": "rdo", "limit": True},
    ParticleScorer: {"algorithm": "ranking", "limit": True},
    SampleScorer: {"algorithm": "rdo"},
    ToyScorer: {"algorithm": "rdo"},
}
FOR_SPACE = {
    "bomb": {"family": "bomb", "params": {"n": (3, 5)}},
    "graph": {"max_vertices": 6},
    "blueprint": {"max_types": 4},
    "lists": {"start": "paw", "fixed_graph": True},
    "toy": {},
    "graphs-of-4": {"algorithm": "best-oblivious", "max_vertices": 4},
    "chances": {"algorithm": "best-informed", "max_vertices": 4},
}


def fit(scorer, space):
    """An explicit graph has no limit, a large blueprint no exact ratio, and the best algorithm no sampler."""
    if space in ("graphs-of-4", "chances"):
        return scorer is ExactScorer
    if space in ("graph", "lists"):
        return not scorer.asymptotic
    return space != "blueprint" or scorer is not ExactScorer


@pytest.fixture(scope="module", autouse=True)
def embedded_ray():
    with connected(None, 1):
        yield


@pytest.fixture
def registered(monkeypatch, cli, quick_archiving):
    """The two lists are put back afterwards, and the trials are short."""
    submit, before = Workers.submit, (list(SCORERS), list(SPACES))
    monkeypatch.setattr(
        Workers, "submit", lambda w, tag, key, task, _, left: submit(w, tag, key, task, 0.1, left)
    )
    yield
    SCORERS[:], SPACES[:] = before


def test_every_scorer_has_its_pairs():
    assert set(FOR_SCORER) == {kind for kind in [*SCORERS, ToyScorer] if isinstance(None, kind.aim)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scorer", "space"),
    [(scorer, space) for scorer in FOR_SCORER for space in FOR_SPACE if fit(scorer, space)],
)
def test_a_search_with_a_scorer_and_a_space_archives_a_hard_instance(registered, scorer, space):
    # It is the only scorer of its kind, so a search that ends has used it.
    SCORERS[:] = [scorer, SampleScorer] if scorer.asymptotic else [scorer]
    SPACES[:0] = [ToySpace] * (space == "toy")
    found = hardsearch.run_search(**FOR_SCORER[scorer] | FOR_SPACE[space], trials=3, seed=0, zoo="z")
    trials = hardsearch.open_run(found.run).trials()
    assert not (trials["state"] == "failed").any(), list(trials["note"])
    assert trials["score"][trials["space"] == space].notna().any()
    assert found.best.result.ratio < 0.99 and all(check.ok for check in hardsearch.rerun(zoo="z"))


def test_a_strangers_scorer_and_space_travel_to_the_workers_and_their_run_resumes(registered):
    SCORERS.insert(0, ToyScorer)
    SPACES.insert(0, ToySpace)
    found = hardsearch.run_search(trials=4, seed=0, zoo="z")
    finds = hardsearch.open_run(found.run).finds()
    assert {(find.space, find.stderr) for find in finds} == {("toy", 1 / 14)}
    assert found.best.result.method == "exact" and found.best.origin.name == "toy"
    assert hardsearch.resume(found.run, trials=1).trials == 5
