"""Independent Random Preferences: MRG with a decision order that the adversary fixes."""

from functools import partial

from hardsearch.algorithms import mrg
from hardsearch.algorithms.algorithm import ONE_HALF, Algorithm, Sampler
from hardsearch.algorithms.shared import free_sets
from hardsearch.algorithms.shared.lists import given_order
from hardsearch.instances import Instance


def sampler(instance: Instance) -> Sampler:
    return mrg.sampler(instance, given_order(instance))


ALGORITHM = Algorithm(
    name="irp",
    summary="The instance's decision order; each vertex takes a random free neighbour.",
    sampler=sampler,
    exact=partial(free_sets.expected_size, free_sets.FIRST_IN_ORDER, free_sets.AT_RANDOM),
    bipartite=ONE_HALF,
    general=ONE_HALF,
    uses_order=True,
)
