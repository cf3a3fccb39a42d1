"""Where an algorithm loses: the matchings behind a sampled ratio."""

from contextlib import suppress

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.options import check_whole, checked_seed
from hardsearch.evaluation.sampled import chunk_size, in_chunks, quickest_sampler
from hardsearch.instances import Instance
from hardsearch.kernels.values import Mates, Sampler, Values


def matchings_sampler(instance: Instance, algorithm: Algorithm) -> Sampler:
    """A sampler that says which vertices are matched, if possible without listing a blueprint's edges."""
    with suppress(InputError):  # an adaptive rule's groups know no vertices
        return algorithm.sampler(instance, quickest_sampler(instance, algorithm), matchings=True)
    return algorithm.sampler(instance, matchings=True)


def unmatched_rates(instance: Instance, algorithm: Algorithm, samples: int, seed: int) -> Values:
    """For each vertex, the share of the samples that leave it unmatched."""
    check_whole("samples", samples, 1)
    sampler = matchings_sampler(instance, algorithm)
    seed = checked_seed(seed)

    def count(first: int, count: int) -> np.ndarray:
        return (sampler.matchings(seed, first, count) < 0).sum(axis=0)

    return np.asarray(sum(in_chunks(count, 0, samples, chunk_size(sampler.cost), threads=1))) / samples


def one_matching(instance: Instance, algorithm: Algorithm, seed: int, sample: int) -> Mates:
    """Each vertex's partner, or -1, in the sample of that number."""
    check_whole("the sample's number", sample, 0)
    mates: Mates = algorithm.sampler(instance, matchings=True).matchings(checked_seed(seed), sample, 1)[0]
    return mates
