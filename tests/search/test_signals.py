"""Kills and signals, on real processes. HARDSEARCH_KILLS=20 makes the long form of the first test."""

import json
import os
import random
import signal
import time

import pytest

import hardsearch
from tests.search.processes import QUICK, await_trials, finished_trials, running, started, until


def test_kills_at_random_moments_lose_nothing(cli):
    hardsearch.add_to_zoo("paw", zoo="z")
    chance, kept, entries, orphans = random.Random(0), [], set(), []
    for kill in range(int(os.environ.get("HARDSEARCH_KILLS", 1))):
        with started("resume k --trials 150" if kill else f"search {QUICK} --name k --trials 9999") as driver:
            if kill % 3 < 2:  # among the trials; or else anywhere from start-up to archiving
                await_trials("k", 1)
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
    assert orphans and until(lambda: not running(orphans))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_group_stops_cleanly_and_archives(cli, number):
    with started(f"search {QUICK} --name s --time 999 --json") as driver:
        await_trials("s", 3)
        assert cli("runs list --json").json[0]["status"] == "live"
        children = driver.children(recursive=True)
        os.killpg(driver.pid, number)
        out, err = driver.communicate(timeout=240)
    assert driver.returncode == 0, err
    assert "hardsearch resume s" in err and "Traceback" not in err
    assert hardsearch.Zoo("z").get(json.loads(out)["best"]["id"]).origin.run == "s"
    assert hardsearch.open_run("s").summary()["status"] == "stopped"
    assert until(lambda: not running(children))
