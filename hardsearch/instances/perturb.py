"""Random perturbations of the preferences of any instance."""

import numpy as np

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Instance
from hardsearch.instances.graph import Graph


def perturb(instance: Instance, strength: float, seed: int = 0) -> Graph:
    """The same graph with each neighbour moved, with probability `strength`, to a random place in its list.

    Strength 0 changes nothing, and 1 makes every list uniformly random.
    """
    if not 0 <= strength <= 1:
        raise InputError(f"the strength of a perturbation must be from 0 to 1, not {strength}")
    if seed < 0:
        raise InputError(f"the seed of a perturbation must be at least 0, not {seed}")
    graph = instance.expand()
    rng = np.random.default_rng(seed)
    arcs = np.arange(len(graph.neighbours))
    anywhere = graph.starts[graph.owners] + rng.random(len(arcs)) * np.diff(graph.starts)[graph.owners]
    places = np.where(rng.random(len(arcs)) < strength, anywhere, arcs + 0.5)
    return graph.with_arcs(np.argsort(places, kind="stable"))
