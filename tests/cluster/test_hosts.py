"""The test hosts themselves: what they can reach, and that nothing on them outlives them."""

import sys

import psutil
import pytest

from tests.cluster.hosts import SUBNET, inside, network, why_unavailable
from tests.search.processes import running, until

pytestmark = pytest.mark.skipif(bool(why_unavailable()), reason=why_unavailable())

LISTEN = "import socket, time; s = socket.create_server(('', 9)); print(flush=True); time.sleep(999)"
CALL = "import socket, sys; socket.create_connection(('one', 9), float(sys.argv[1]))"


def test_hosts_reach_each_other_unless_they_are_cut_off_and_have_no_route_out():
    with network("one", "two") as hosts:
        one, two = hosts.values()
        assert two.shell("ip route").split()[:3] == [f"{SUBNET}.0/24", "dev", "eth0"]
        assert "default" not in two.shell("ip route; ip -6 route")
        server = one.start([sys.executable, "-c", LISTEN])
        server.stdout.readline()
        assert two.run([sys.executable, "-c", CALL, 60]).returncode == 0
        one.cut()
        assert "timed out" in two.run([sys.executable, "-c", CALL, 0.2]).stderr
        one.heal()
        assert two.run([sys.executable, "-c", CALL, 60]).returncode == 0
        program = inside(server)
        one.freeze()
    assert not running([program])


def test_a_frozen_host_ends_although_the_first_signal_to_go_on_has_no_effect(monkeypatch):
    with network("one") as hosts:
        one = hosts["one"]
        server = one.start([sys.executable, "-c", LISTEN])
        server.stdout.readline()
        program = inside(server)
        one.freeze()
        until(lambda: server.status() == psutil.STATUS_STOPPED)
        monkeypatch.setattr(one, "signal", lambda *_: monkeypatch.undo())
    assert not running([program])
