"""`tune`: what it varies, the state of its game, and whole games on a real Ray."""

import runpy
import signal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hardsearch
from hardsearch import InputError
from hardsearch.algorithms import get_algorithm
from hardsearch.instances.serial import to_data
from hardsearch.runs.folder import GAME
from hardsearch.search.tuning.folder import Budgeted, Joined, Judged, Rated, Rival
from hardsearch.search.tuning.playing import phases_of
from hardsearch.search.tuning.proposing import Candidates
from hardsearch.search.tuning.reading import caveats_on
from hardsearch.search.tuning.standing import Standing, Tried
from hardsearch.search.tuning.tunable import Tunable
from tests.search.processes import started, until

ROOT = Path(__file__).parents[2]
PRODUCT = f"{ROOT}/docs/examples/my_product.py:product"
PAW = to_data(hardsearch.load("paw"))


@hardsearch.adaptive(power=(-3, 3), shift=(0.0, 2.0), kind=["flat", "steep"])
def by_power(degree, other, power=1, shift=0.5, kind="flat"):
    return (degree + shift) ** (power * (2 if kind == "steep" else 1))


def joined(number):
    return Joined(elapsed=0, number=number, name=str(number), rival=Rival(instance=PAW))


def judged(candidate, ratio, members, values=None, **others):
    hardest = (Rated(instance=PAW, member=members - 1, ratio=ratio, stderr=0),) if ratio else ()
    values = values or {"a": candidate}
    return Judged(elapsed=1, candidate=candidate, values=values, members=members, hardest=hardest, **others)


def test_a_parameter_is_held_or_narrowed():
    tunable = Tunable.asked_for(by_power, {"power": "2", "shift": "0.25..0.75"})
    assert [one.name for one in tunable.varied] == ["shift", "kind"]
    assert tunable.along(0) == {"power": 2, "shift": 0.25, "kind": "flat"}
    assert tunable.at(tunable.along(1)).parameters == {"power": 2, "shift": 0.75, "kind": "steep"}
    assert Tunable.stored(by_power, tunable.first, tunable.ranges).along(1) == tunable.along(1)


def test_the_corners_of_g_start_as_given_and_never_fall():
    tunable = Tunable.asked_for(get_algorithm("perturbed-greedy", "0:0.2,0.5:0.6,1:0.9"), {})
    assert tunable.first == {"keep1": 0.5, "keep2": 0.25}
    assert tunable.at(tunable.first).g == ((0, 0.2), (0.5, 0.6), (1, 0.9))
    assert tunable.at({"keep1": 1.0, "keep2": 0.0}).g == ((0, 0.2), (0.5, 0.2), (1, 1))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["rdo"], "has no parameters to tune"),
        ([PRODUCT, "--set", "a=0.5"], "none is left to tune"),
        ([PRODUCT, "--set", "b=0..1"], "'b'"),
        ([PRODUCT, "--plot", "p.gif"], ".png, .svg or .pdf"),
        ([PRODUCT, "--time", "0"], "time"),
        (["perturbed-greedy", "--set", "keep1=0..2"], "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_before_there_is_a_run(cli, words, cause):
    done = cli("tune", *words)
    assert done.status == 2 and cause in done.err and not list(Path().glob("runs/*"))


@given(st.floats(0, 1e4), st.floats(0.01, 1e6))
def test_the_phases_fill_the_time_and_end_in_the_longest_search(start, seconds):
    phases = phases_of(Budgeted(elapsed=start, end=start + seconds))
    assert [one.start for one in phases] == [start, *(one.end for one in phases[:-1])]
    assert phases[-1].end == start + seconds
    assert max(phases, key=lambda one: one.end - one.start) == phases[-2] and phases[-2].kind == "answer"


def test_no_candidate_leads_because_it_has_met_less_of_the_pool(tmp_path):
    (tmp_path / GAME).touch()
    standing = Standing(tmp_path)
    standing.add([joined(0), judged(0, 0.7, 1), joined(1), judged(1, 0.65, 2)])
    standing.add([judged(2, 0.8, 2, pruned=True), judged(3, None, 2, error="it failed")])
    assert standing.leader.number == 1
    assert [one.number for one in standing.rivals_of(standing.candidates[0])] == [1]
    standing.add([judged(0, 0.9, 2)])  # an easy member does not raise its ratio
    assert (standing.leader.number, standing.leader.ratio) == (0, 0.7)
    assert [one.evidence for one in standing.tried()] == ["pool", "pool", "pruned", "failed"]
    assert Standing(tmp_path).tried() == standing.tried()


def test_optuna_closes_in_on_the_highest_ratio_and_repeats_nothing(tmp_path):
    (tmp_path / GAME).touch()
    standing = Standing(tmp_path)
    proposer = Candidates(Tunable.asked_for(get_algorithm(PRODUCT), {}), [0])
    for number in range(30):
        values = proposer.propose(standing, [])
        standing.add([judged(number, 0.7 - abs(values["a"] - 0.37) / 5, 1, values)])
    assert len({one.parameters["a"] for one in standing.tried()}) == 30
    assert standing.ranked()[0].values["a"] == pytest.approx(0.37, abs=0.02)


def test_the_notes_say_when_another_candidate_is_ahead_of_the_winner():
    winner = Tried({"a": 1}, 0.68, 1e-4, "fresh")
    assert len(caveats_on("r", [winner, Tried({"a": 2}, 0.6805, 1e-4, "pool")], False)) == 1
    first, second = caveats_on("r", [winner, Tried({"a": 2}, 0.69, 1e-4, "pool")], False)
    assert "no guarantee" in first and "behind 1 candidate" in second and "resume r --time 600" in second


def test_the_notes_say_when_the_winner_had_no_rival():
    winner, failed = Tried({"a": 1}, 0.68, 1e-4, "fresh"), Tried({"a": 2}, None, None, "failed")
    assert "nothing was compared" in caveats_on("r", [winner, failed], False)[1]


@pytest.mark.slow
def test_a_game_is_played_plotted_shown_rerun_and_resumed(cli, quick_archiving):
    line = "tune --time 20 --seed 1 --workers 2 --name t --zoo z --plot t.svg --json"
    first = cli(line, PRODUCT).json
    best = first["best"]
    assert best["algorithm_parameters"] == best["parameters"] and "no guarantee" in first["notes"][0]
    assert best["parameters"]["a"] >= 0.5 and 0.65 < best["ratio"] < 0.725  # a = 0 is held to 1/2
    assert [one["ratio"] for one in first["tried"] if one["evidence"] == "fresh"] == [best["ratio"]]
    assert "<svg" in Path("t.svg").read_text()
    assert cli(f"rerun {best['id']} --zoo z --algorithm", PRODUCT).status == 0
    [listed] = cli("runs list --json").json
    assert (listed["status"], listed["best_ratio"]) == ("finished", best["ratio"])
    assert "the winner: searched, and evaluated afresh" in cli("runs show t").out
    assert cli(line, PRODUCT).json["best"]["id"] == best["id"]
    assert "takes no --trials" in cli("resume t --trials 3").err

    with Path("runs/t", GAME).open("a") as game:
        game.write('{"kind": "judged"}\n')
    done = cli("resume t --time 6 --json")
    assert "is damaged" in done.err
    earlier = [one["parameters"] for one in first["tried"]]
    assert all(one in [tried["parameters"] for tried in done.json["tried"]] for one in earlier)


@pytest.mark.slow
def test_a_signal_stops_it_and_an_edited_rule_cannot_go_on(cli, quick_archiving):
    source = "import hardsearch\n@hardsearch.adaptive(p=(-2, 2))\ndef f(d, e, p=0): return d**p\n"
    Path("rule.py").write_text(source)
    with started("tune rule.py:f --time 200 --max-vertices 10 --name t --zoo z") as driver:
        game = Path("runs/t", GAME)
        until(lambda: driver.poll() is not None or (game.exists() and '"judged"' in game.read_text()))
        driver.send_signal(signal.SIGTERM)
        _, err = driver.communicate(timeout=240)
    assert driver.returncode == 0 and "hardsearch resume t" in err, err
    assert cli("runs list --json").json[0]["status"] == "stopped"
    Path("rule.py").write_text(source.replace("d**p", "(d + 1)**p"))
    with pytest.raises(InputError, match="version"):
        hardsearch.resume("t", time=3)
    Path("rule.py").write_text(source)
    best = hardsearch.resume("t", time=3).best
    assert best.entry.result.method == "exact" and best.entry.result.vertices <= 10


@pytest.mark.slow
def test_the_experiment_tunes_a_g(cli, quick_archiving, capsys):
    runpy.run_path(str(ROOT / "experiments" / "best_g.py"))["play"](8)
    [entry, *_] = hardsearch.Zoo("runs/best-g-zoo").entries()
    assert len(entry.result.g) == 6 and entry.result.bipartite and "no guarantee" in capsys.readouterr().out
