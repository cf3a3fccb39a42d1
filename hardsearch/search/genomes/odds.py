"""Which moves a walk may make, and how often: whatever the algorithm leaves to the adversary."""

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.search.genomes import moves
from hardsearch.search.genomes.genome import MAX_TYPES, Genome
from hardsearch.search.genomes.moves import Moves
from hardsearch.search.hints import hints_for
from hardsearch.zoo.classes import ANY, GraphClass


def moves_for(
    algorithm: Algorithm,
    pair_share: float,
    bipartite: bool,
    within: GraphClass = ANY,
    *,
    top_level: int = 0,
    reach: int = 0,
    every_kind: bool = False,
    shuffled: bool = False,
    whole: bool = False,
) -> Moves:
    """The odds of each move, for what this algorithm lets the adversary choose.

    A `pair_share` of 1 is an explicit graph, which keeps its perfect matching if it must stay `whole`. With
    `every_kind`, there are staircases, and planted links need not be pairs. `shuffled` joins have no
    direction. A cycle of a tiled graph's pattern may be long among the copies, so there the girth is left to
    the score.
    """
    odds = np.zeros(moves.MOVES)
    explicit = pair_share == 1
    odds[[moves.LINK, moves.UNLINK, moves.REWIRE, moves.MIMIC]] = 3, 2.5, 2, 0.7
    for move, often, wanted in (
        (moves.PREFER, 0.3 if algorithm.uses_weights else 3, algorithm.uses_preferences),  # which break ties
        (moves.PROMOTE, 0.7, algorithm.uses_preferences and not algorithm.uses_weights),
        (moves.REVERSE, 0.7, algorithm.uses_preferences and not explicit and not shuffled),
        (moves.RESIZE, 3, not explicit),
        (moves.REWEIGH, 6, algorithm.uses_weights and not algorithm.uses.online),
        (moves.REVALUE, 4, algorithm.uses_weights and algorithm.uses.online),
        (moves.SPLIT, 0.7, algorithm.uses_weights and not explicit),
        (moves.REORDER, 3, algorithm.uses_order),
        (moves.SWITCH, 0.7, explicit and not hints_for(algorithm).planted and not whole),
        (moves.THIN, 4, top_level),
        (moves.SPREAD, 1, top_level),
        (moves.SWAP, 2, explicit and within.narrow),
        (moves.SLIDE, 2, reach),
        (moves.REPLANT, 1.5, every_kind),
    ):
        odds[move] = often if wanted else 0
    return Moves(
        odds=odds / odds.sum(),
        pair_share=float(pair_share),
        stairs_share=0.2 if every_kind and hints_for(algorithm).takes_staircases else 0.0,
        bipartite=bool(bipartite),
        top_level=int(top_level),
        level_leap=int(top_level) if every_kind else 0,
        reach=int(reach),
        max_degree=min(within.max_degree or 0, MAX_TYPES),
        girth=3 if reach and explicit else int(min(within.shortest, MAX_TYPES + 1)),
        rows=np.zeros(MAX_TYPES, np.int64),
    )


def only(allowed: Moves, *kept: int) -> Moves:
    """The same odds, among these moves alone."""
    odds = allowed.odds * np.isin(np.arange(moves.MOVES), kept)
    return allowed._replace(odds=odds / odds.sum())


def repaired(genome: Genome, allowed: Moves, rng: np.random.Generator) -> Genome:
    """The genome without the links that the class forbids."""
    genome = genome.copy()
    moves.repair(genome.links, allowed, rng.integers(2**64, size=1, dtype=np.uint64))
    return genome
