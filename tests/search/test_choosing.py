"""Random numbers that took part in choosing an instance never certify it."""

import math
from collections import defaultdict

import pytest

import hardsearch
from hardsearch.cluster.connecting import connected
from hardsearch.cluster.workers import Workers
from hardsearch.evaluation.limit import falling
from hardsearch.evaluation.limit.lattices import VARIANTS
from hardsearch.evaluation.seeds import CHOOSING
from hardsearch.kernels.values import Sampler
from hardsearch.zoo import confirming

BOMB = {"params": {"n1": 20, "n2": 30}}


@pytest.fixture
def drawn(monkeypatch, cli, quick_archiving):
    """For each seed that anything samples on in this process, how many samples were drawn in all."""
    counts, sample = defaultdict(int), Sampler.__call__

    def counted(sampler, seed, first, count):
        if count:
            counts[seed] += count
        return sample(sampler, seed, first, count)

    monkeypatch.setattr(Sampler, "__call__", counted)
    return counts


def assert_only_certified(drawn, results):
    """Each result's seed gave its own samples and no more, and all others are from the choosing half."""
    certified = defaultdict(int)
    for result in results:
        certified[result.seed] += result.samples
    assert certified and {seed: count for seed, count in drawn.items() if seed < CHOOSING} == certified
    assert any(seed >= CHOOSING for seed in drawn)


@pytest.mark.slow
@pytest.mark.parametrize("add", [False, True])
@pytest.mark.parametrize("seed", [0, CHOOSING + 5])
def test_shrinking_reports_and_archives_other_samples_than_it_chose_on(drawn, add, seed):
    shrunk = hardsearch.shrink("double-bomb", **BOMB, tolerance=0.02, time=0.5, seed=seed, add=add, zoo="z")
    assert not shrunk.unchanged and (not add or shrunk.entry.result == shrunk.after)
    assert_only_certified(drawn, [shrunk.after])


def test_the_pilot_of_an_addition_is_not_its_evidence(drawn):
    [added] = hardsearch.add_to_zoo("double-bomb", **BOMB, zoo="z")
    assert_only_certified(drawn, [added.entry.result])


@pytest.mark.slow
@pytest.mark.parametrize(
    "what",
    [
        {"family": "double-bomb", "params": {"n1": (10, 20), "n2": (20, 30)}},
        {"algorithm": "random-edge", "min_vertices": 40, "max_vertices": 200},
        {"algorithm": "mrg", "start": "double-bomb", **BOMB},
    ],
    ids=["family", "samples", "start"],
)
def test_a_search_archives_other_samples_than_its_trials_and_its_harvest_saw(drawn, monkeypatch, what):
    """Each trial is run here too, where its seeds can be seen."""
    submit, results, fresh_result = Workers.submit, [], confirming.fresh_result

    def here_too(workers, tag, key, task, _, left):
        task.run(0.1, math.inf)
        submit(workers, tag, key, task, 0.1, left)

    monkeypatch.setattr(Workers, "submit", here_too)
    monkeypatch.setattr(
        "hardsearch.zoo.confirming.fresh_result", lambda *a: results.append(fresh_result(*a)) or results[-1]
    )
    with connected(None, 1):
        best = hardsearch.run_search(**what, trials=3, seed=0, zoo="z").best
    assert best.result in results
    assert_only_certified(drawn, [result for result in results if result.samples])


def test_adapting_chooses_on_other_particles_than_it_reports_or_than_a_limit_uses(
    monkeypatch, fewer_particles, tmp_path
):
    shifts, shift = [], falling.shift

    def recorded(given, rng):
        shifts.append(rng.bit_generator.seed_seq.entropy)
        shift(given, rng)

    monkeypatch.setattr(falling, "shift", recorded)
    adapted = hardsearch.adapt("three-layer-bomb", "ranking", time=0.05)
    *choosing, reported = shifts
    assert len(choosing) > 3 and min(choosing) >= CHOOSING > reported
    shifts.clear()
    hardsearch.add_to_zoo(adapted.instance, "ranking", samples=2, zoo=tmp_path)
    assert set(shifts) == set(range(VARIANTS))
