"""A Ray cluster on loopback, run as a program: each line of input, `add NAME CPUS` or `kill NAME`, is
answered with the head's address. `ray start` would refuse a second node in loopback mode."""

import os
import sys

from ray.cluster_utils import Cluster

BARE = {"include_dashboard": False, "include_log_monitor": False, "no_monitor": True}

if __name__ == "__main__":
    cluster, nodes = Cluster(), {}
    for line in sys.stdin:
        verb, name, *cpus = line.split()
        if verb == "add":
            os.environ["TEST_NODE"] = name
            nodes[name] = cluster.add_node(num_cpus=int(*cpus), **BARE)
        else:
            cluster.remove_node(nodes[name], allow_graceful=False)
        print("done", cluster.address, flush=True)
