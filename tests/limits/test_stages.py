"""Code of the user's that never returns, at each stage that the driver runs."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pytest

import hardsearch
from hardsearch import stages
from hardsearch.cluster.connecting import connected
from hardsearch.search.annealing import Annealer
from hardsearch.time_limit import StuckError
from tests.limits.instances import WEIGHTED

pytestmark = pytest.mark.slow

FILE = Path(__file__).with_name("endless.py")
STOPPED = "was stopped, as it had not returned after"


@pytest.fixture(autouse=True)
def impatient(cli, monkeypatch, quick_archiving):
    for name in "runs.stuck.PATIENCE", "search.finishing.PATIENCE", "search.finishing.AFTER_SIGNAL":
        monkeypatch.setattr(f"hardsearch.{name}", 1.5)
    monkeypatch.setattr("hardsearch.search.finishing.COMPARING_SECONDS", 1.5)


@pytest.fixture
def hang(monkeypatch):
    return lambda what, *values: monkeypatch.setenv(
        f"ENDLESS_{what}_{os.getpid()}", " ".join(map(str, values))
    )


@pytest.fixture(scope="module")
def ray():
    with connected(None, 1):
        yield


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--algorithm top.py:any", ["the file top.py", "while it is loaded (top.py, line"]),
        (f"--algorithm {FILE}:undeclared", ["algorithm user-score", "weight=", "endless.py, line"]),
        (f"--family {FILE}:paths --param n=8..9", ["family paths", "at n=8"]),
        (
            f"--family paw --where {FILE}:moody_test",
            ["the test moody_test", "4 vertices and 4 edges (edges 0-"],
        ),
        (
            f"--from paw --where {FILE}:moody_test",
            ["the test moody_test", "4 vertices and 4 edges (edges 0-"],
        ),
    ],
)
def test_a_search_that_cannot_begin_ends_and_says_why(cli, hang, flags, words):
    Path("top.py").write_text("while True:\n    pass\n")
    hang("TEST", 4)
    done = cli(f"search --time 1 {flags}")
    assert done.status == 2
    assert all(word in done.err.splitlines()[-1] for word in [STOPPED, *words]), done.err


def searched(**more):
    given = {"algorithm": f"{FILE}:moody", "family": f"{FILE}:moody_paths", "seed": 0, "trials": 3} | more
    return hardsearch.run_search(name="r", zoo="first", **given)


def stored():
    return {path: path.read_bytes() for path in Path("runs/r/finds").iterdir()}


def test_a_find_that_cannot_be_confirmed_gives_way_to_the_next(ray, cli, hang):
    best, finds = searched().best.instance.vertices, stored()
    hang("RULE", 12, 14, 18)
    done = cli("resume r --trials 0 --zoo second")
    assert done.status == 2
    assert STOPPED in done.err and "Nothing was archived" in done.err
    hang("RULE", best)
    done = cli("resume r --trials 0 --zoo second --json")
    assert done.json["best"]["vertices"] != best
    assert f"on a graph of {best} vertices" in done.err and "runs/r/stuck.json" in done.err
    assert hardsearch.load("runs/r/stuck.json").vertices == best
    assert stored() == finds


def test_rechecking_ends_with_the_time_and_loses_nothing(ray, cli, hang):
    searched(where=f"{FILE}:moody_test")
    finds = stored()
    hang("TEST", 18)
    assert f"the test moody_test {STOPPED}" in cli("resume r --time 1").err
    hang("TEST")
    hang("FAMILY", 12, 14, 18)
    assert "began: it fails or is too slow" in cli("resume r --time 1").err
    assert stored() == finds


def test_a_slow_rule_is_searched_shrunk_and_confirmed_on_what_there_is_time_for():
    shrunk = hardsearch.shrink(nx.path_graph(14), f"{FILE}:slow", time=0.5, add=True, zoo="z")
    assert 2 <= shrunk.before.samples <= 100
    assert shrunk.entry.result.ratio <= 1


def test_shrinking_keeps_what_it_had_and_names_the_rule(hang, monkeypatch):
    monkeypatch.setattr("hardsearch.search.shrinking.SCORE_SECONDS", 0.005)
    hang("RULE", 12)
    with pytest.warns(UserWarning, match=f"user-moody {STOPPED} .* on a graph of 12 vertices"):
        shrunk = hardsearch.shrink(nx.path_graph(14), f"{FILE}:moody", time=4, tolerance=0.01)
    assert shrunk.unchanged
    with (
        pytest.raises(StuckError, match="on a graph of 12 vertices"),
        pytest.warns(UserWarning, match=STOPPED),
    ):
        hardsearch.shrink(nx.path_graph(12), f"{FILE}:moody", time=3)


def test_shrinking_says_each_stage_and_checks_for_a_share_of_its_time(monkeypatch):
    def fresh_result(*arguments, real=hardsearch.zoo.confirming.fresh_result):
        seconds.append(arguments[-1])
        return real(*arguments)

    heard, seconds = [], []
    monkeypatch.setattr("hardsearch.zoo.confirming.SECONDS", 3.0)
    monkeypatch.setattr("hardsearch.zoo.confirming.fresh_result", fresh_result)
    with stages.following(heard.append):
        hardsearch.shrink("double-bomb", params={"n1": 10_000, "n2": 15_000}, time=1)
    assert set(seconds) == {0.25}
    assert len(heard) == len(seconds) + 1 and heard[0].startswith("shrinking for 1 s")


@contextmanager
def command(line):
    """It gives the process once the user's code has been named as not returning."""
    arguments = [sys.executable, "-m", "hardsearch", *line.split()]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("has not returned after" in said for said in process.stderr)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_a_sweep(number):
    with command(f"sweep --vertices 5 --algorithm mrg --where {FILE}:once_begun --name s") as process:
        process.send_signal(number)
        said = process.stderr.read()
        assert process.wait() == 0
    assert f"the test once_begun {STOPPED}" in said and "hardsearch resume s" in said


@pytest.mark.parametrize("name", ["compiled", "plain"])
def test_ctrl_c_ends_an_evaluation(name):
    with command(f"eval bomb --param n=4 --algorithm {FILE}:{name} --samples 1000000 --threads 2") as process:
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


def test_code_that_cannot_be_interrupted_ends_the_command(monkeypatch):
    monkeypatch.setenv("ENDLESS_FROM", "1200")  # past the questions that tell its version
    line = f"shrink bomb --param n=600 --algorithm {FILE}:beyond_reach --time 5"
    done = subprocess.run([sys.executable, "-m", "hardsearch", *line.split()], capture_output=True, text=True)
    assert done.returncode == 2
    assert "algorithm user-beyond-reach does not return on a blueprint of 2 types" in done.stderr


SIGNALLED = """
import numba, os, signal
signal.signal(signal.SIGTERM, lambda *_: None)  # as in a run
kill = numba.types.ExternalFunction("kill", numba.intc(numba.intc, numba.intc))

@numba.njit
def spin(pid):
    kill(pid, 15)
    while pid:
        pass

spin(os.getpid())
"""


def test_sigterm_ends_code_that_cannot_be_interrupted():
    Path("top.py").write_text(SIGNALLED)
    arguments = [sys.executable, "-m", "hardsearch", "eval", "paw", "--algorithm", "top.py:any"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 130
    assert "the file top.py does not return while it is loaded" in done.stderr


def test_adapting_gives_a_slow_score_fewer_steps(monkeypatch):
    def cool(annealer, first, last, seconds, real=Annealer.cool, **more):
        given.append(seconds)
        return real(annealer, first, last, seconds, **more)

    given = []
    monkeypatch.setattr(Annealer, "cool", cool)
    monkeypatch.setattr("hardsearch.evaluation.limit.falling.QUICK", 10_000)
    hardsearch.adapt(WEIGHTED, f"{FILE}:laborious", time=0.2)
    assert given[0] < 0.02
