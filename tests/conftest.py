import gc
import json
import os
import random
import secrets
import signal
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from hardsearch.cli.app import run
from tests.cases import cases

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=cases(25, 100),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
gc.set_threshold(100_000)  # as the command does
os.environ["RAY_worker_niceness"] = "0"  # or a search's workers get a tenth of a core beside the other tests
os.environ["SLURM_CPUS_PER_TASK"] = "1"  # tests run side by side, so one that wants more cores asks for them

# The slow files go first, so that the workers end together. The orphans of `test_signals` take a minute to
# end, which then passes among the other tests.
FIRST = ("test_signals", "test_search", "test_sweep", "test_crashes", "test_cluster", "test_results")


def pytest_collection_modifyitems(items):
    """The other files come from each folder in turn, so that two workers seldom compile the same kernel."""
    places, seen = {}, Counter()
    for path in dict.fromkeys(item.path for item in items):
        seen[path.parent] += 1
        places[path] = FIRST.index(path.stem) if path.stem in FIRST else len(FIRST) + seen[path.parent]
    items.sort(key=lambda item: places[item.path])


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """A search or a confirmation that is given no seed draws one. In this process the seeds that are drawn
    depend on the test alone, so that it does not pass or fail by their luck. The long form draws new ones."""
    secrets.randbits = cases(random.Random(item.nodeid), random.SystemRandom()).getrandbits


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. Arguments after the first are not split."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        return Done(run([*line.split(), *map(str, more)]), *capsys.readouterr())

    return call


@pytest.fixture(autouse=True)
def no_lines_by_the_clock(monkeypatch):
    """What a command prints must not depend on how slow the machine is."""
    monkeypatch.setattr("hardsearch.cli.progress.QUIET_SECONDS", 1e6)


@pytest.fixture
def fewer_particles(monkeypatch):
    monkeypatch.setattr("hardsearch.evaluation.limit.falling.THOROUGH", 300_000)


@pytest.fixture
def quick_archiving(monkeypatch, fewer_particles):
    monkeypatch.setattr("hardsearch.zoo.confirming.SECONDS", 0.2)
    monkeypatch.setattr("hardsearch.zoo.confirming.PATIENCE", 1)
    monkeypatch.setattr("hardsearch.search.finishing.SHRINK_SECONDS", 0.3)
    monkeypatch.setattr("hardsearch.search.finishing.CHECK_SECONDS", 0.1)
    monkeypatch.setattr("hardsearch.search.finishing.RUN_OFF_SECONDS", 0.1)


@pytest.fixture
def quick_pages(monkeypatch):
    """Without the other algorithms, and so kept out of the cache."""
    monkeypatch.setattr("hardsearch.views.surveys.other_algorithms", lambda *_: ())
    monkeypatch.setattr("hardsearch.views.page_cache._folder", lambda: None)
