"""FRanking: the adversary fixes the decision order, and all vertices share one random preference order."""

from functools import partial

from hardsearch.algorithms import ranking
from hardsearch.algorithms.algorithm import Algorithm, Bound, Bounds, Sampler
from hardsearch.algorithms.shared import rank_orders
from hardsearch.algorithms.shared.lists import given_order
from hardsearch.instances import Instance

TIGHT = Bound(0.567, "Huang et al. (arXiv 1810.07903)")


def sampler(instance: Instance) -> Sampler:
    return ranking.sampler(instance, given_order(instance))


ALGORITHM = Algorithm(
    name="franking",
    summary="The instance's decision order; all vertices share one random preference order.",
    sampler=sampler,
    exact=partial(rank_orders.expected_size, False),
    bipartite=Bounds(TIGHT, TIGHT),
    general=Bounds(Bound(0.539, ranking.DERAKHSHAN_YU), TIGHT),
    uses_order=True,
)
