from dataclasses import replace

import pytest

from hardsearch import InputError, Zoo, add_to_zoo, evaluate, rerun
from hardsearch.zoo.entry import Limit


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    zoo = Zoo(tmp_path_factory.mktemp("zoo"))
    [exact] = add_to_zoo("paw", zoo=zoo)
    [sampled] = add_to_zoo("double-bomb", params={"n1": 10, "n2": 15}, samples=20_000, seed=5, zoo=zoo)
    return zoo, exact.entry, sampled.entry


def altered(entry, **changes):
    return replace(entry, result=replace(entry.result, **changes))


def test_stored_results_come_back_bit_for_bit_on_any_threads(stored):
    zoo, exact, sampled = stored
    for threads in (1, 3):
        found = [(one.check, one.ok, one.result.ratio) for one in rerun(zoo=zoo, threads=threads)]
        assert found == [("exact", True, exact.result.ratio), ("replay", True, sampled.result.ratio)]


@pytest.mark.parametrize("samples", [2, 3, 30, 3000])
def test_true_results_pass_on_new_seeds_however_few_the_samples(stored, samples):
    for seed in range(6):
        done = rerun(*stored[1:], samples=samples, seed=seed)
        assert [(one.check, one.ok) for one in done] == [("statistical", True)] * 2


def test_samples_that_were_all_alike_are_no_proof(stored, zoo):
    seed = next(seed for seed in range(99) if evaluate("paw", samples=3, seed=seed).ratio == 0.5)
    [added] = add_to_zoo("paw", samples=3, seed=seed, zoo=zoo)
    assert rerun(added.entry, samples=10_000, seed=99)[0].ok
    [edge] = add_to_zoo({1: [2], 2: [1]}, samples=1000, zoo=zoo)
    assert rerun(edge.entry, seed=1)[0].ok
    assert rerun(altered(edge.entry, ratio=0.95), seed=1)[0].ok is False


@pytest.mark.parametrize("how", [{}, {"seed": 9}], ids=["replay", "new seed"])
@pytest.mark.parametrize(
    ("field", "step", "name"),
    [
        ("ratio", -0.005, "ratio"),
        ("vertices", 2, "vertices"),
        ("edges", 1, "edges"),
        ("optimum", -1, "optimum"),
        ("upper_bound", -0.002, "upper bound"),
    ],
)
def test_a_wrong_figure_is_named(stored, how, field, step, name):
    entry = stored[2]
    [done] = rerun(altered(entry, **{field: getattr(entry.result, field) + step}), **how)
    assert done.ok is False
    assert name in done.faults[0]


def test_the_last_bit_the_fraction_and_the_limit_are_checked(stored):
    _, exact, sampled = stored
    wrong = [
        altered(sampled, ratio=sampled.result.ratio + 2e-16),
        altered(exact, fraction="3/5"),
        replace(sampled, limit=Limit(0.63, 1e-5)),
    ]
    assert [one.faults[0].split(":")[0] for one in rerun(*wrong)] == ["ratio", "fraction", "limit"]
    assert rerun(wrong[1], samples=100)[0].ok is False


def test_an_error_of_ten_standard_errors_is_caught(stored):
    entry = stored[2]
    [done] = rerun(
        altered(entry, ratio=entry.result.ratio - 10 * entry.result.stderr), samples=400_000, seed=1
    )
    assert done.ok is False


def test_another_algorithm_gives_a_result_and_no_verdict(stored):
    zoo, exact, _ = stored
    [done] = rerun(exact.id, algorithm="mrg", zoo=zoo)
    assert (done.ok, done.result.fraction) == (None, evaluate("paw", "mrg").fraction)
    assert rerun(exact.id, algorithm="rdo", zoo=zoo)[0].ok
    checks = [one.check for one in rerun(zoo=zoo, algorithm="one-sided-greedy", samples=20)]
    assert checks == ["skipped", "other algorithm"]


def test_an_empty_zoo_confirms_nothing(zoo):
    with pytest.raises(InputError, match="no entry"):
        rerun(zoo=zoo)


def test_samples_that_differ_only_by_rounding_get_the_rule_of_three_and_older_entries_replay(tmp_path):
    weights = {(2 * k, 2 * k + 1): 1 + k / 7 for k in range(300)}
    [added] = add_to_zoo(weights, "perturbed-greedy", samples=56, seed=1, zoo=tmp_path)
    result = added.entry.result
    assert 0 < result.stderr < 1e-14 and result.interval[0] < 0.98 and result.interval[1] == 1
    for interval, ok in ((result.ratio - 2e-15, result.ratio), True), ((0.99, 1.0), False):
        assert rerun(replace(added.entry, result=replace(result, interval=interval)))[0].ok == ok
