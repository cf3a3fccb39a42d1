"""Searches and sweeps for a gap and for the lowest value of a function, on a cluster and across `resume`."""

import json
from pathlib import Path

import pytest

import hardsearch
from tests.cluster.hosts import HARDSEARCH, why_unavailable
from tests.cluster.searches import Driver, accounts

pytestmark = [pytest.mark.slow, pytest.mark.skipif(bool(why_unavailable()), reason=why_unavailable())]

MINE = """
import hardsearch

@hardsearch.adaptive
def crowded(degree, other):
    return -degree, 1

def distance(instance):
    return abs(instance.edges - 11) + abs(instance.vertices - 6) - 3
"""


def both_nodes_have_done(tasks):
    done = [node["done"] for node in accounts().values()] if Path("runs/r/nodes.json").exists() else []
    return len(done) == 2 and min(done) >= tasks


EACH_AIM = pytest.mark.parametrize(
    ("algorithm", "aim", "figure"),
    [
        ("mrg", {"versus": "mine.py:crowded"}, "gap"),
        ("rdo", {"minimise": "mine.py:distance"}, "value"),
    ],
    ids=["gap", "function"],
)


@EACH_AIM
def test_two_nodes_reach_the_lowest_of_a_sweep_and_the_run_resumes(cli, two_nodes, algorithm, aim, figure):
    head, address = two_nodes
    Path("mine.py").write_text(MINE)
    swept = min(hardsearch.sweep(n, algorithm, **aim, zoo="swept").best.score for n in (4, 5, 6))
    [(flag, given)] = aim.items()
    line = f"search --algorithm {algorithm} --{flag} {given} --max-vertices 6 --address {address}"
    driver = Driver(head, f"{line} --time 9999 --seed 1")
    driver.wait_for(lambda: both_nodes_have_done(3))
    driver.terminate()
    first = driver.ended()
    resumed = head.run([*HARDSEARCH, "resume", "r", "--trials=4", f"--address={address}", "--json"])
    assert resumed.returncode == 0, resumed.stderr
    second = json.loads(resumed.stdout)
    assert second["trials"] == first["trials"] + 4 and second["best"][figure] == swept
    assert hardsearch.open_run("r").summary()["failed"] == 0


@EACH_AIM
def test_a_sweep_on_the_nodes_finds_what_one_in_this_process_does(cli, two_nodes, algorithm, aim, figure):
    head, address = two_nodes
    Path("mine.py").write_text(MINE)
    here = hardsearch.sweep(7, algorithm, **aim, zoo="swept")
    [(flag, given)] = aim.items()
    line = f"sweep --vertices 7 --algorithm {algorithm} --{flag} {given} --address {address}"
    there = Driver(head, line).ended()
    assert there["graphs"] == here.graphs == 853
    assert (there["best"]["id"], there["best"][figure]) == (here.best.id, here.best.score)
    assert any(node["done"] for node in accounts().values())
