"""The user's code never returns on a worker. That costs only its task, and it is named with its instance."""

import shutil
from pathlib import Path

import pytest

import hardsearch
from tests.cluster.hosts import why_unavailable
from tests.cluster.searches import Driver, accounts

pytestmark = [pytest.mark.slow, pytest.mark.skipif(bool(why_unavailable()), reason=why_unavailable())]

# The driver is on the host `h`, where each of these returns.
CODE = """
import ctypes, pathlib, socket, time, networkx, hardsearch

def on_a_worker():
    return socket.gethostname() != "h"

@hardsearch.family(n=[4, 6, 8])
def paths(n=4):
    return networkx.path_graph(n)

@hardsearch.vertex_iterative
def rule(graph, rng):
    while graph.vertices == 6 and on_a_worker():
        pass
    return rng.permutation(graph.vertices), None

@hardsearch.family(n=[4, 6, 8])
def beyond_reach(n=4):
    while n == 4 and on_a_worker():
        ctypes.PyDLL(None).system(b"sleep 60")  # no signal ends it, and it holds the interpreter's lock
    return networkx.path_graph(n)

@hardsearch.family(n=[4, 6])
def endless(n=4):
    while n == 6 and on_a_worker():
        time.sleep(4)
        (pathlib.Path.home() / "looping").touch()
    return networkx.path_graph(n) if n == 4 else networkx.star_graph(n - 1)  # which the driver finds easier

def test(graph):
    while len(graph) == 5 and graph.size() == 10 and on_a_worker():
        pass
    return True
"""


@pytest.fixture
def drive(cli, two_nodes):
    head, address = two_nodes
    Path("mine.py").write_text(CODE)
    return lambda line, patience: Driver(head, f"{line} --address {address}", patience)


def notes_of_failures():
    trials = hardsearch.open_run("r").trials()
    return trials[trials["note"] != ""].dropna(subset="note")["note"].tolist()


def test_a_rule_that_loops_on_one_graph_costs_one_trial(drive):
    driver = drive("search --family mine.py:paths --algorithm mine.py:rule --trials 3", patience=20)
    assert driver.ended()["trials"] == 3
    [note] = notes_of_failures()
    assert "algorithm user-rule was stopped" in note and "a graph of 6 vertices and 5 edges" in note
    assert hardsearch.evaluate(note.rpartition(" ")[2]).vertices == 6
    assert note in driver.said and not any(node["dropped"] for node in accounts().values())


def test_code_that_cannot_be_interrupted_costs_one_trial_though_warming_up_meets_it_too(drive):
    driver = drive("search --family mine.py:beyond_reach --trials 3", patience=20)
    assert driver.ended()["trials"] == 3
    [note] = notes_of_failures()
    assert "family beyond-reach does not return at n=4" in note
    assert driver.said.count(note) >= 2  # for the warm-up, and for the trial


def test_sigterm_is_heeded_and_names_the_code_that_still_runs(drive, two_nodes):
    driver = drive("search --family mine.py:endless --trials 2", patience=200)
    driver.wait_for((two_nodes[0].home / "looping").exists)
    driver.terminate()
    driver.ended()
    assert "is abandoned: family endless" in driver.said and "at n=6" in driver.said


def test_a_search_ends_by_its_time_however_great_the_patience(drive, two_nodes):
    """The trial at n=6 waits for its kernels. If those take all the time, it needs a longer search."""
    looping = two_nodes[0].home / "looping"
    for seconds in 10, 30, 60:
        looping.unlink(missing_ok=True)
        shutil.rmtree("runs", ignore_errors=True)
        driver = drive(f"search --family mine.py:endless --time {seconds}", patience=200)
        assert driver.ended()["best"]["vertices"] == 4
        if looping.exists():
            break
    assert "family endless" in driver.said and "at n=6" in driver.said, driver.said


def test_a_sweep_cannot_pass_over_the_graph_and_says_which_it_is(drive):
    driver = drive("sweep --vertices 5 --algorithm mrg --where mine.py:test", patience=20)
    driver.ended(status=2)
    assert "cannot be done" in driver.lines[-1] and "5 vertices and 10 edges" in driver.lines[-1]
