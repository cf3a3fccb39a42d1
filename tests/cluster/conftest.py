"""The test cluster that several files here use."""

import pytest

from tests.cluster.hosts import network


@pytest.fixture(scope="module")
def two_nodes():
    """The head `h`, which has no CPU, and its address. The nodes `one` and `two` have a CPU each."""
    with network("h", "one", "two") as hosts:
        address = hosts["h"].start_ray(cpus=0)
        for name in "one", "two":
            hosts[name].start_ray(1, address)
        yield hosts["h"], address
