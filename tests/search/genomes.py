import numpy as np

from hardsearch.algorithms import get_algorithm
from hardsearch.search.local.annealing import move_rules
from hardsearch.search.local.genome import SIZE, bare
from hardsearch.search.local.moves import mutate


def random_genome(seed, name, pairs, pair_share, bipartite=False):
    """Where the search's own moves lead when every one is accepted."""
    genome = bare(pairs)
    rules = move_rules(get_algorithm(name), pair_share, pair_share < 1, bipartite)
    rng = np.random.default_rng(seed).integers(2**64, size=1, dtype=np.uint64)
    for _ in range(12 * pairs):
        mutate(genome.links, genome.traits, rules, rng)
    genome.traits[SIZE] = genome.traits[SIZE].clip(0.1)
    return genome
