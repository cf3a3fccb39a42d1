"""Perturbed Greedy: each vertex draws a rank y in [0, 1], and edges are probed in descending order of
(1 - g(min(y_u, y_v))) w_uv.

Ties go by rank, then by preference, and the ranks are in the order of the stream's permutation. So on equal
weights a sample is the very matching that RDO finds from the same seed.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from hardsearch.algorithms import rdo
from hardsearch.algorithms.algorithm import PAPER, Algorithm, Bound, Bounds, Knots, Sampler
from hardsearch.algorithms.shared import free_sets
from hardsearch.algorithms.shared.heaviest_first import (
    common_weight,
    greedy_floor,
    heaviest_first,
    with_users_g,
)
from hardsearch.algorithms.shared.lists import RANDOM_ORDER
from hardsearch.instances import Instance

PAPERS_G: Knots = ((0.0, 0.48926), (0.13, 0.53671), (0.4, 0.5548), (1.0, 0.5548))


def sampler(instance: Instance, g: Knots = PAPERS_G) -> Sampler:
    return heaviest_first(instance, RANDOM_ORDER, g)


def exact(instance: Instance, budget: int) -> Fraction:
    weight = common_weight(instance)
    return weight * free_sets.expected_size(free_sets.ANYONE, free_sets.FAVOURITE, instance, budget)


def with_g(g: Knots) -> Algorithm:
    return replace(with_users_g(ALGORITHM, g), sampler=partial(sampler, g=g))


ALGORITHM = Algorithm(
    name="perturbed-greedy",
    summary="Probes the edges by weight times 1 - g(y), where y is the lower random rank of the two ends.",
    sampler=sampler,
    exact=exact,
    bipartite=Bounds(Bound(0.501, PAPER), rdo.ALGORITHM.bounds(bipartite=True).hardest),
    general=Bounds(Bound(0.501, PAPER), rdo.ALGORITHM.bounds(bipartite=False).hardest),
    uses_preferences=True,
    uses_weights=True,
    floor=greedy_floor(PAPERS_G),
    with_g=with_g,
)
