"""The paper's bipartite variant of Perturbed Greedy: only one side draws ranks, and edges are probed in
descending order of (1 - g(y_u)) w_uv, with g(y) = e^(y - 1).

In each component the ranked side is that of the first vertex in the decision order.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from hardsearch.algorithms.algorithm import PAPER, Algorithm, Bound, Bounds, Knots, Sampler
from hardsearch.algorithms.shared import free_sets
from hardsearch.algorithms.shared.heaviest_first import (
    EXPONENTIAL,
    common_weight,
    heaviest_first,
    with_users_g,
)
from hardsearch.algorithms.shared.lists import RANDOM_ORDER, Flags
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance


def sampler(instance: Instance, g: Knots = EXPONENTIAL) -> Sampler:
    return heaviest_first(instance, RANDOM_ORDER, g, _ranked_side(instance))


def exact(instance: Instance, budget: int) -> Fraction:
    _ranked_side(instance)
    weight = common_weight(instance)
    return weight * free_sets.expected_size(free_sets.ONE_SIDE, free_sets.FAVOURITE, instance, budget)


def with_g(g: Knots) -> Algorithm:
    return replace(with_users_g(ALGORITHM, g), sampler=partial(sampler, g=g))


def _ranked_side(instance: Instance) -> Flags:
    if isinstance(instance, Graph):
        if instance.sides is None:
            raise InputError("one-sided-greedy needs a bipartite graph, and this one has an odd cycle")
        return instance.sides == 0
    # Only a clique of two has a type on both sides, so the third vertex of a type stands for the rest.
    small = instance.with_counts([min(t.count, 3) for t in instance.types])
    copies = np.ones(small.vertices, np.int64)
    copies[np.array(small.offsets[1:]) - 1] += np.diff(instance.offsets) - np.diff(small.offsets)
    return np.repeat(_ranked_side(small.expand()), copies)


ALGORITHM = Algorithm(
    name="one-sided-greedy",
    summary="Bipartite: probes the edges by weight times 1 - e^(y - 1), with random ranks y on one side.",
    sampler=sampler,
    exact=exact,
    bipartite=Bounds(Bound(1 - 1 / math.e, f"{PAPER}, conclusion; arXiv 2002.06037")),
    general=None,
    uses_preferences=True,
    uses_order=True,
    uses_weights=True,
    floor=0.0,
    with_g=with_g,
)
