"""Real nodes that freeze, are cut off, die or are broken, and a driver that is on no node."""

import signal
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import hardsearch
from hardsearch.sweeps.generating import find_geng
from tests.cluster.hosts import network, why_unavailable
from tests.cluster.searches import Driver, accounts, trials_on
from tests.search.processes import until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(bool(why_unavailable()), reason=why_unavailable())]

# Ray soon declares a killed node dead, and never a silent one, so that a test can still bring that back.
HEALTH = {
    "RAY_health_check_period_ms": "500",
    "RAY_health_check_initial_delay_ms": "0",
    "RAY_health_check_timeout_ms": "999000",
    "RAY_gcs_rpc_server_reconnect_timeout_s": "999",
}
PATIENCE = 15


class Cluster:
    """A head without CPUs, the nodes `good` and `sick`, and a host `outside`."""

    def __init__(self, hosts):
        self.head, self.good, self.sick, self.outside = hosts.values()
        self.address = self.head.start_ray(cpus=0)
        self.search = f"search --family where.py:where --address {self.address}"
        for host in self.good, self.sick:
            self.join(host)

    def join(self, host):
        """Its own folder comes first on its path, so that a file there can hide a library."""
        host.start_ray(1, self.address, {"PYTHONPATH": f"{host.local}:{host.env['PYTHONPATH']}"})


@pytest.fixture(scope="module")
def cluster():
    with network("h", "fine", "ailing", "outside", env=HEALTH) as hosts:
        yield Cluster(hosts)


@pytest.fixture(autouse=True)
def in_an_empty_folder_and_alone(cli, cluster):
    """A test that fails leaves no driver behind for the next."""
    before = cluster.head.processes()
    yield
    cluster.head.signal(signal.SIGKILL, [one for one in cluster.head.processes() if one not in before])


@contextmanager
def hiding(library, text, *hosts):
    for host in hosts:
        host.shell(f"echo '{text}' > {host.local}/{library}.py")
    try:
        yield
    finally:
        for host in hosts:
            host.shell(f"rm {host.local}/{library}.py")


def test_a_node_that_freezes_is_cut_off_or_dies_is_named_and_gets_work_when_it_is_back(cluster):
    good, sick = cluster.good, cluster.sick
    driver = Driver(cluster.head, f"{cluster.search} --time 9999", PATIENCE)
    faults = [(sick.freeze, sick.thaw), (sick.cut, sick.heal), (sick.reboot, lambda: cluster.join(sick))]
    for harm, cure in faults:
        driver.await_trials_on(sick)
        left, back = (f"node ailing ({sick.ip}) is {words}" for words in ("left out", "back"))
        absences = driver.said.count(back)
        harm()
        driver.await_words(left, absences + 1)
        driver.await_trials_on(good)
        driver.wait_for(lambda: accounts()["ailing"]["dropped"])
        if harm == sick.reboot:
            driver.wait_for(lambda: "dead" in accounts()["ailing"]["dropped"])
        cure()
        driver.await_words(back, absences + 1)
    driver.await_trials_on(sick)
    driver.terminate()
    assert driver.ended()["best"]["fraction"] == "1/1"
    assert "workers 2 of 2 busy, nodes 2 of 2 busy" in driver.said
    nodes, trials = accounts(), hardsearch.open_run("r").trials()
    assert {name: node["done"] for name, node in nodes.items()} == {
        h.name: trials_on(h) for h in (good, sick)
    }
    assert nodes["ailing"]["absences"] >= 3 and not nodes["ailing"]["dropped"]
    assert nodes["ailing"]["given_up"] >= 2
    assert trials["note"].str.contains("lost on node ailing").sum() >= nodes["ailing"]["given_up"]


@pytest.mark.parametrize("patience", [PATIENCE, 200], ids=["left out", "not left out"])
def test_a_node_gets_work_again_although_a_reply_was_lost_while_it_was_cut_off(cluster, patience):
    """The worker gives up its connection to the driver, which is not told, and goes on waiting for the
    reply."""
    sick = cluster.sick
    driver = Driver(cluster.head, f"{cluster.search} --time 9999", patience)
    driver.await_trials_on(sick)
    (hold := sick.home / "hold-ailing").touch()
    try:
        worker = f"pid={until(hold.read_text)},"
        to_the_driver = f"ss -Htnp state established dst {cluster.head.ip} and dport != 6379"
        assert worker in sick.shell(to_the_driver)
        time.sleep(3)  # gRPC pings soon after any traffic, and a ping during the cut would reveal the loss
        sick.cut()
        hold.unlink()
        until(lambda: worker not in sick.shell(to_the_driver))
        sick.shell("ip neighbour flush all")  # or a copy of the reply, which waits there, may still arrive
    finally:
        hold.unlink(missing_ok=True)
        sick.heal()
    driver.await_trials_on(sick)
    driver.terminate()
    assert driver.ended()["best"] and ("is left out" in driver.said) == (patience == PATIENCE)
    assert hardsearch.open_run("r").trials()["note"].str.contains("lost on node ailing").any()


def test_the_other_nodes_do_not_wait_for_a_frozen_one_and_sigterm_still_stops_the_search(cluster):
    driver = Driver(cluster.head, f"{cluster.search} --time 9999", patience=100)
    driver.await_trials_on(cluster.sick)
    cluster.sick.freeze()
    try:
        driver.await_trials_on(cluster.good, 30)
        driver.terminate()
        assert driver.ended()["best"] and "left out" not in driver.said
    finally:
        cluster.sick.thaw()


def test_a_halted_worker_on_a_healthy_node_costs_only_its_trial(cluster):
    driver = Driver(cluster.head, f"{cluster.search} --time 9999", PATIENCE)
    driver.await_trials_on(cluster.sick)
    (cluster.sick.home / "halt-ailing").touch()
    try:
        driver.await_words("a worker on node ailing (10.213.0.3) is given up")
    finally:
        cluster.sick.thaw()
    driver.await_trials_on(cluster.sick)
    driver.terminate()
    assert driver.ended()["best"]


ANOTHER_JOB = """import sys, time, ray
ray.init(address=sys.argv[1])
holder = ray.remote(num_cpus=1, resources={f"node:{sys.argv[2]}": 0.1})(type("Holder", (), {})).remote()
ray.get(holder.__ray_ready__.remote(), timeout=240)
print(flush=True)
time.sleep(9999)
"""


def test_trials_do_not_wait_for_a_node_whose_cpus_another_job_holds(cluster):
    other = cluster.head.start([sys.executable, "-c", ANOTHER_JOB, cluster.address, cluster.sick.ip])
    assert other.stdout.readline(), other.communicate()
    driver = Driver(cluster.head, f"{cluster.search} --trials 4", PATIENCE)
    assert driver.ended()["trials"] == trials_on(cluster.good) == 4


def test_a_node_without_numba_is_named_and_costs_no_trial(cluster):
    with hiding("numba", 'raise ModuleNotFoundError("No module named numba")', cluster.sick):
        driver = Driver(cluster.head, f"{cluster.search} --trials 12")
        assert driver.ended()["trials"] == 12
    assert "node ailing (10.213.0.3) is left out: it cannot import hardsearch" in driver.said
    assert trials_on(cluster.good) == 12 and "numba" in accounts()["ailing"]["dropped"]


def test_the_search_ends_if_no_node_works_and_each_is_named(cluster):
    with hiding("optuna", 'raise ImportError("optuna is damaged")', cluster.good, cluster.sick):
        driver = Driver(cluster.head, f"{cluster.search} --trials 12")
        driver.ended(status=2)
    assert all(words in driver.lines[-1] for words in ("no node can", "fine", "ailing", "optuna is damaged"))


def test_a_node_on_which_every_trial_fails_is_left_out_and_they_are_done_elsewhere(cluster):
    (marker := cluster.sick.home / "fail-ailing").touch()
    try:
        driver = Driver(cluster.head, f"{cluster.search} --time 9999")
        driver.await_words("is left out: tasks fail there that succeed elsewhere")
        driver.await_trials_on(cluster.good)
        driver.terminate()
        driver.ended()
    finally:
        marker.unlink()
    assert "scratch disk" in accounts()["ailing"]["dropped"] and not accounts()["fine"]["dropped"]
    assert hardsearch.open_run("r").summary()["failed"] == 0


@pytest.mark.skipif(not find_geng(), reason="a sweep in parts needs nauty's geng")
def test_a_sweep_covers_every_graph_without_the_node_that_lacks_geng(cluster):
    cluster.sick.shell(f"mount --bind /dev/null {find_geng()}")
    try:
        driver = Driver(
            cluster.head, f"sweep --vertices 10 --algorithm mrg --max-degree 5 --address {cluster.address}"
        )
        result = driver.ended()
    finally:
        cluster.sick.shell(f"umount {find_geng()}")
    assert result["graphs"] == int(cluster.good.shell(f"{find_geng()} -cq -D5 10 | wc -l"))
    assert "is left out: node ailing has no program geng" in driver.said


def test_a_driver_on_no_node_is_told_the_cause_and_the_cure_and_the_cure_works(cluster):
    cure = f"ray start --address {cluster.address} --num-cpus 0"
    for is_in_another_cluster in False, True:
        driver = Driver(cluster.outside, f"{cluster.search} --trials 2")
        driver.ended(status=2)
        assert "this machine (outside) is not a node" in driver.lines[-1] and cure in driver.lines[-1]
        if not is_in_another_cluster:
            assert not Path("runs").exists()
            cluster.outside.start_ray(cpus=0)
    cluster.outside.reboot()
    cluster.outside.start_ray(0, cluster.address)
    Path("runs").rename("refused")
    assert Driver(cluster.outside, f"{cluster.search} --trials 2").ended()["trials"] == 2
