"""Kills and signals, on real processes. HARDSEARCH_KILLS=20 makes the long form of the first test."""

import json
import os
import random
import signal
import time
from contextlib import ExitStack

import pytest

import hardsearch
from hardsearch.machine import usable_cpus
from tests.search.processes import QUICK, await_trials, finished_trials, running, started, until


@pytest.fixture(scope="session")
def orphans():
    """Two of Ray's agents outlive a killed driver by a minute, so they are checked after the last test."""
    processes = []
    yield processes
    assert until(lambda: not running(processes))


def test_kills_at_random_moments_lose_nothing(cli, orphans):
    hardsearch.add_to_zoo("paw", zoo="z")
    chance, kept, entries = random.Random(0), [], set()
    for kill in range(int(os.environ.get("HARDSEARCH_KILLS", 1))):
        with started("resume k --trials 150" if kill else f"search {QUICK} --name k --trials 9999") as driver:
            if kill % 3 < 2:  # among the trials; or else anywhere from start-up to archiving
                await_trials("k", 1, driver)
            time.sleep(chance.uniform(0, 1 if kill % 3 < 2 else 9))
            orphans += driver.children(recursive=True) if running([driver]) else []
            seen = finished_trials("k")
            driver.send_signal(signal.SIGKILL)
            driver.wait()
        assert finished_trials("k")[: len(seen)] == seen and seen[: len(kept)] == kept
        kept = finished_trials("k")
        zoo = hardsearch.Zoo("z")
        assert not zoo.problems and {e.id for e in zoo.entries() if e.kept} >= entries
        entries = {e.id for e in zoo.entries() if e.kept}
    assert cli("resume k --trials 5 --json").json["trials"] == len(kept) + 5
    run = hardsearch.open_run("k")
    assert not run.trials().filter(like="params_").duplicated().any()
    assert run.finds()[0].score == run.summary()["best_score"]
    assert orphans


def test_two_searches_share_a_zoo_and_each_stops_cleanly_on_a_signal_to_its_group(cli, tmp_path):
    too_long_for_a_socket = tmp_path / ("x" * 100)
    too_long_for_a_socket.mkdir()
    env = os.environ | {"TMPDIR": str(too_long_for_a_socket)}
    numbers = {"ctrl-c": signal.SIGINT, "term": signal.SIGTERM}
    with ExitStack() as stack:
        line = f"search {QUICK} --workers 1 --time 999 --json --name"
        drivers = {name: stack.enter_context(started(f"{line} {name}", env)) for name in numbers}
        for name, driver in drivers.items():
            await_trials(name, 3, driver)
        assert {run["status"] for run in cli("runs list --json").json} == {"live"}
        children = [child for driver in drivers.values() for child in driver.children(recursive=True)]
        for name, driver in drivers.items():
            os.killpg(driver.pid, numbers[name])
        for name, driver in drivers.items():
            out, err = driver.communicate(timeout=240)
            assert driver.returncode == 0, err
            assert f"hardsearch resume {name}" in err and "Traceback" not in err
            best = json.loads(out)["best"]
            assert hardsearch.Zoo("z").get(best["id"]).result.ratio == best["ratio"]
            assert hardsearch.open_run(name).summary()["status"] == "stopped"
    assert not hardsearch.Zoo("z").problems
    assert until(lambda: not running(children))


def test_an_embedded_ray_is_not_asked_for_its_cpus_as_a_signal_may_have_ended_its_head(cli, monkeypatch):
    monkeypatch.setattr("ray.cluster_resources", lambda: pytest.fail("it would wait for a dead head"))
    assert cli(f"search {QUICK} --trials 3 --json").json["trials"] == 3


def test_slurm_limits_the_workers(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cpus() == 1
