"""FRanking: the adversary fixes the decision order, and all vertices share one random preference order."""

from functools import partial

from hardsearch.algorithms import ranking
from hardsearch.algorithms.algorithm import Algorithm, Sampler
from hardsearch.algorithms.engines import rank_orders
from hardsearch.algorithms.engines.lists import given_order
from hardsearch.algorithms.published import BOUNDS
from hardsearch.instances import Instance


def sampler(instance: Instance) -> Sampler:
    return ranking.sampler(instance, given_order(instance))


ALGORITHM = Algorithm(
    name="franking",
    summary="The instance's decision order; all vertices share one random preference order.",
    sampler=sampler,
    exact=partial(rank_orders.expected_size, False),
    published=BOUNDS["franking"],
    uses_order=True,
    in_bulk=partial(rank_orders.in_bulk, False),
    turns="as given",
    one_vertex_lemma=True,
)
