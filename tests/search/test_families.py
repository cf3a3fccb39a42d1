"""Searching a family: its shape, its size and its orders, without wasted trials."""

import math
from pathlib import Path

import pytest

import hardsearch
from hardsearch.cluster.connecting import connected
from hardsearch.instances import Blueprint
from hardsearch.instances.orders import differences, orders_of
from hardsearch.search.history.pool import Pool
from hardsearch.search.outcome import Find
from hardsearch.search.proposals import Proposer
from tests.instances.test_orders import weighted_edges
from tests.search.wiring import spaces_of

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("embedded_ray", "quick_archiving")]

LADDER = f"{Path(__file__).parents[2] / 'docs/examples/kind_ladder.py'}:ladder"
PATHS = """import hardsearch

@hardsearch.family(copies=(1, {most}), colour=["red", "blue"])
def paths(copies=1, colour="red"):
    lists = {{}}
    for i in range({factor} * copies):
        a, b, c, d = (f"{{letter}}{{i}}" for letter in "abcd")
        lists |= {{a: [b], b: [a, c], c: [d, b], d: [c]}}
    return lists
"""
WHISKERS = """import hardsearch

@hardsearch.family(n=(2, 4))
def whiskers(n=2):
    return hardsearch.load("bomb", params={"n": n})
"""


@pytest.fixture(scope="module")
def embedded_ray():
    with connected(None, 1):
        yield


def write_paths(most=2, factor=1):
    Path("mine.py").write_text(PATHS.format(most=most, factor=factor))


def proposals(space, count):
    proposer = Proposer(space, [0], [])
    return [values for _ in range(count) if (values := proposer.propose()) is not None]


def test_preferences_make_a_kind_blueprint_hard_and_the_entry_says_whose_changed(cli):
    assert hardsearch.evaluate(LADDER, "rdo", samples=20).ratio == 1
    found = hardsearch.run_search(family=LADDER, preferences=True, trials=8, seed=1, zoo="z")
    best = found.best
    member = hardsearch.load(LADDER, params=best.origin.parameters)
    assert isinstance(best.instance, Blueprint) and best.result.ratio < 0.7
    assert [(t.name, t.count, {(k.to, k.kind) for k in t.links}) for t in best.instance.types] == [
        (t.name, t.count, {(k.to, k.kind) for k in t.links}) for t in member.types
    ]
    changed, turns = differences(orders_of(best.instance), orders_of(member))
    assert changed and not turns and f"the preferences of {', '.join(changed)}." in best.origin.note
    assert hardsearch.open_run(found.run).trials()["score"][0] == 1  # the family as it is
    assert hardsearch.resume(found.run, trials=1, zoo="z").trials == 9


@pytest.mark.parametrize("algorithm", ["rdo", "irp"])
def test_preferences_vary_what_the_algorithm_reads_of_an_explicit_graph(cli, algorithm):
    write_paths(most=1)
    done = cli(
        f"search --family mine.py:paths --preferences --algorithm {algorithm} --trials 4 --zoo z --json"
    )
    best = hardsearch.Zoo("z").get(done.json["best"]["id"])
    assert best.result.ratio == pytest.approx(0.75)
    assert weighted_edges(best.instance) == weighted_edges(hardsearch.load("mine.py:paths"))
    assert {"rdo": "in the preferences of b0, c0.", "irp": "Its orders "}[algorithm] in best.origin.note
    assert algorithm == "rdo" or "preferences" not in best.origin.note
    assert "not searched" in done.err and "colour" in done.err


def test_preferences_need_a_family_and_are_said_to_be_idle_for_mrg(cli):
    assert "--preferences needs --family" in cli("search --preferences").err
    (space,) = spaces_of("mrg", family="bomb", preferences=True)
    assert "mrg reads no preferences" in space.notes[0] and "prefers" not in space.distributions


def test_a_fixed_blueprint_stays_one_at_any_size(cli):
    given = hardsearch.load(LADDER, params={"middle": 2000})
    best = hardsearch.run_search(start=given, fixed_graph=True, trials=3, seed=1, zoo="z").best
    assert [t.count for t in best.instance.types] == [t.count for t in given.types]
    assert best.result.ratio < 0.7 and "differ from those of its start" in best.origin.note


def test_the_limit_finds_the_shape_and_it_is_proved(cli):
    best = hardsearch.run_search(family="double-bomb", limit=True, trials=6, seed=1, zoo="z").best
    assert best.proved < 0.6465
    assert best.instance == hardsearch.load("double-bomb", params=best.origin.parameters)


def test_a_member_that_is_too_large_is_moved_into_the_sizes():
    (space,) = spaces_of("rdo", family="double-bomb", max_vertices=300)
    values = space.first[0] | {"n1": 2000, "n2": 2000}
    outcome = space.trial(values, Pool(), 0).run(0.1, math.inf)
    assert outcome.find.instance.vertices <= 300
    assert outcome.find.instance == space.members.build(outcome.values)


def test_a_family_that_opens_too_large_to_sample_is_searched_at_sizes_that_are_not():
    (space,) = spaces_of("mrg", family="bomb", params={"n": "100..1e30", "scale": "1e-3..1e9"})
    assert space.members.count == math.inf
    (huge,) = spaces_of("mrg", family="bomb", params={"n": "2..1e30", "scale": 2e5})
    assert huge.trial(huge.first[0], Pool(), 0).run(0.1, math.inf).find.instance.vertices == 800_000


def test_the_opening_trial_needs_no_worker_and_its_failure_is_a_trials(cli, monkeypatch):
    monkeypatch.setattr("hardsearch.search.run.has_cluster", lambda _: False)
    monkeypatch.setattr("hardsearch.runs.life.started_workers", None)
    assert cli("search --family paw --trials 1 --zoo z --json").json["best"]["fraction"] == "5/8"
    write_paths(factor="1 // 0")
    assert "all 1 trials failed" in cli("search --family mine.py:paths --trials 1 --zoo z").err


def test_a_family_that_fails_at_its_defaults_loses_only_that_trial(cli):
    Path("mine.py").write_text(WHISKERS.replace('{"n": n}', '{"n": n + 0 // (n - 2)}'))
    found = cli("search --family mine.py:whiskers --algorithm mrg --trials 3 --name r --zoo z --json").json
    trials = hardsearch.open_run("r").trials()
    assert trials[trials["state"] == "failed"]["params_n"].tolist() == [2]
    assert found["best"]["vertices"] == 8


def test_few_members_are_each_tried_once_and_choices_that_cannot_matter_never():
    params = {"n1": 3, "n2": "2..4", "b": "ECA,CEA", "join": None}
    (for_rdo,), (for_mrg,) = (spaces_of(name, family="double-bomb", params=params) for name in ("rdo", "mrg"))
    assert sorted(values["n2"] for values in proposals(for_mrg, 50)) == [
        2,
        3,
        4,
    ]
    assert not {"b", "d"} & for_mrg.distributions.keys()
    assert {values["b"] for values in proposals(for_rdo, 50)} == {"ECA", "CEA"}


def test_a_seed_is_drawn_and_not_tuned():
    (space,) = spaces_of("rdo", family="layered-bomb")
    assert space.seeds == ("shuffle",)
    assert len({values["shuffle"] for values in proposals(space, 20)}) > 3


def test_scale_and_perturb_are_searched_on_any_family_and_the_origin_rebuilds_the_find(cli):
    params = {"n": 5, "scale": (1, 4), "perturb": (0.0, 0.5)}
    best = hardsearch.run_search(family="bomb", params=params, trials=5, seed=1, zoo="z").best
    assert {"scale", "perturb", "perturb_seed"} <= best.origin.parameters.keys()
    again = hardsearch.load("bomb", params=best.origin.parameters)
    assert again.preferences() == best.instance.preferences()


def test_resume_widens_a_range_and_refuses_any_other_change(cli):
    line = "search --family bomb --algorithm mrg --param n=2..3 --trials 9 --name run --zoo z --json"
    assert cli(line).json["trials"] == 2
    for other in "n=3..9", "n=3", "n=2,3,4", "scale=1..2":
        assert "start a new search" in cli(f"resume run --param {other}").err
    assert cli("resume run --param n=2..4 --trials 1 --json").json["best"]["vertices"] == 8
    assert hardsearch.open_run("run").options.params == {"n": "2..4"}


@pytest.mark.parametrize(("given", "cause"), [("perturb=0..2", "from 0 to 1"), ("scale=0..1", "above 0")])
def test_an_impossible_range_is_refused_before_the_search(cli, given, cause):
    assert cause in cli(f"search --family bomb --param {given}").err and not Path("runs").exists()


def test_preferences_are_not_perturbed_for_an_algorithm_that_ignores_them():
    (space,) = spaces_of("mrg", family="bomb", params={"perturb": "0..1"})
    assert list(space.distributions) == ["n"] and isinstance(space.members.build({"n": 5}), Blueprint)


def test_where_the_limit_misleads_some_trials_keep_the_proposed_choice():
    (space,) = spaces_of("mrg", family="double-bomb", params={"n1": "100,150", "n2": 150, "scale": "1..2"})
    pool, values = Pool(), {"n1": "100", "join": 1, "scale": 1.0}
    pool.offer(Find(0.9, space.members.build(space.first[0])), 1e-12)
    ends = {space.trial(values, pool, seed).run(0.05, math.inf).values["n1"] for seed in range(12)}
    assert ends == {"100", "150"}


def test_a_harder_neighbour_of_the_best_takes_its_place(cli, monkeypatch):
    monkeypatch.setattr("hardsearch.search.run.has_cluster", lambda _: False)
    monkeypatch.setattr("hardsearch.search.run.Search.run_on_workers", lambda *_: None)  # the opening alone
    Path("mine.py").write_text(WHISKERS)
    line = "search --family mine.py:whiskers --algorithm mrg --zoo z --json"
    done = cli(line, "--time", 5)
    assert (done.json["trials"], done.json["best"]["vertices"]) == (2, 8) and "takes its place" in done.err
    assert "at the end of a range, which `resume --param` can widen: n=4 (upper end)" in done.err
    assert cli("runs list --json").json[0]["best_ratio"] == done.json["best"]["ratio"]
    done = cli(line, "--trials", 1)
    assert (done.json["trials"], done.json["best"]["vertices"]) == (
        1,
        4,
    ) and "harder still with n=4" in done.err
    assert "end of a range" not in done.err


def test_a_range_that_was_only_widened_resumes_and_an_edit_does_not(cli):
    write_paths(most=2)
    assert cli("search --family mine.py:paths --trials 5 --name run --zoo z --json").json["trials"] == 2
    write_paths(most=4)
    assert cli("resume run --trials 5 --zoo z --json").json["trials"] == 4
    write_paths(most=5, factor=2)
    refused = cli("resume run --trials 5 --zoo z")
    assert refused.status == 2 and "family" in refused.err
