"""A real Ray cluster on loopback, whose nodes join and die during a search."""

import json
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

import hardsearch
from hardsearch.search.cluster import private_environment
from tests.search.processes import await_trials, end, finished_trials, started, until

# A trial's graph tells its node by its size. On the second node, a trial hangs when told to, and says so.
FAMILY = """
import os, pathlib, time, hardsearch

@hardsearch.family(x=(0.0, 1.0))
def where(x):
    node, home = os.environ.get("TEST_NODE", "driver"), pathlib.Path.home()
    if node == "second" and (home / "hang").exists():
        (home / "hanging").touch()
        time.sleep(999)
    time.sleep(0.05)
    return {v: [v ^ 1] for v in range(4 if node == "second" else 2)}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Cluster:
    """Its nodes work in a folder of their own, where neither the run nor the user's file is."""

    def __init__(self, home):
        self.home = home
        self.env = os.environ | private_environment(home) | {"RAY_TMPDIR": str(home)}
        self.env |= {"RAY_health_check_period_ms": "500", "RAY_health_check_initial_delay_ms": "0"}
        command = [sys.executable, Path(__file__).with_name("nodes.py")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = psutil.Popen(command, env=self.env, cwd=home, text=True, **pipes)

    def tell(self, order):
        print(order, file=self.process.stdin, flush=True)
        self.address = next(line for line in self.process.stdout if line.startswith("done ")).split()[1]


@pytest.fixture(scope="module")
def cluster():
    with tempfile.TemporaryDirectory(prefix="hs-", dir="/tmp", ignore_cleanup_errors=True) as home:
        cluster = Cluster(Path(home))
        try:
            cluster.tell("add head")
            yield cluster
        finally:
            end(cluster.process)


def test_a_search_uses_a_node_that_joins_and_survives_its_loss(cli, cluster):
    Path("where.py").write_text(FAMILY)
    line = f"search --family where.py:where --address {cluster.address} --time 999 --name c --zoo z --json"
    with started(line, cluster.env) as driver:
        await_trials("c", 1, driver)
        Path("where.py").unlink()
        cluster.tell("add second")
        until(lambda: any(b'"vertices":4' in trial for trial in finished_trials("c")))
        # Ray may give the head any number of trials in a row, and an idle node's loss loses none.
        (cluster.home / "hang").touch()
        until((cluster.home / "hanging").exists)
        cluster.tell("kill second")
        until(lambda: any(b"worker was lost" in trial for trial in finished_trials("c")))
        await_trials("c", 5, driver)
        driver.terminate()
        out, err = driver.communicate(timeout=240)
    assert driver.returncode == 0, err
    assert json.loads(out)["best"]["fraction"] == "1/1"
    assert 1 <= hardsearch.open_run("c").summary()["failed"] <= 2


def test_another_version_of_hardsearch_on_a_node_is_named(cli, cluster):
    script = "import hardsearch; hardsearch.__version__ = '99'; from hardsearch.cli import main; main()"
    command = [sys.executable, "-c", script, "search", "--family", "paw", "--address", "auto"]
    done = subprocess.run(command, env=cluster.env, capture_output=True, text=True, timeout=240)
    assert f"hardsearch is {hardsearch.__version__} on node" in done.stderr
    assert "and 99 here" in done.stderr and "Traceback" not in done.stderr


def test_another_version_of_ray_is_named(cli, cluster):
    script = "import ray; ray.__version__ = '0.1'; from hardsearch.cli import main; raise SystemExit(main())"
    command = [sys.executable, "-c", script, "search", "--family", "paw", "--address", cluster.address]
    done = subprocess.run(command, env=cluster.env, capture_output=True, text=True, timeout=240)
    assert done.returncode == 2
    assert "Version mismatch" in done.stderr.splitlines()[-1]


def test_an_address_without_ray_is_refused_at_once(cli, monkeypatch):
    assert "cannot reach a Ray cluster" in cli(f"search --address 127.0.0.1:{free_port()}").err
    monkeypatch.setattr("hardsearch.search.cluster.CONNECT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = cli(f"search --address 127.0.0.1:{silent.getsockname()[1]}")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert not Path("runs").exists()
