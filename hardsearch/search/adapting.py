"""Adapting a blueprint's counts and weights to an algorithm. The links stay as they are."""

import time

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.limit import check_has_limit, quick_limit, solver_for
from hardsearch.instances import Blueprint, Instance
from hardsearch.search.annealing import Annealer
from hardsearch.search.genomes import moves, odds
from hardsearch.search.genomes.encoding import encode
from hardsearch.search.genomes.genome import MAX_TYPES, Genome
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scoring import Scorer, Scoring

VERTICES = 20_000  # the fewest, so that whole counts can follow the proportions
WALKING = 0.7  # the share of the time for a walk, where the score has noise and polishing alone would stall
SLOW = 10.0  # times its modelled cost, from which a user's score is given fewer steps


def adapted(instance: Instance, archived: Algorithm, seconds: float, seed: int) -> tuple[Blueprint, float]:
    """The lower of the given blueprint and what so many modelled seconds make of it, with its limit."""
    algorithm = check_has_limit(archived)
    before = quick_limit(instance, algorithm)
    assert isinstance(instance, Blueprint)
    scorer = Scoring(algorithm, tuple(SCORERS)).for_genomes(Growth(float(max(instance.vertices, VERTICES))))
    changed = reshaped(instance, before, scorer, seconds, seed)
    chosen = changed if quick_limit(changed, algorithm) < before else instance
    return chosen, solver_for(chosen, algorithm).quick(reported=True)


def reshaped(blueprint: Blueprint, ratio: float, scorer: Scorer, seconds: float, seed: int) -> Blueprint:
    """What so many modelled seconds make of a blueprint with this `ratio`, at the scorer's size.

    It may be no harder. Block joins are taken only by a scorer that samples.
    """
    algorithm = scorer.algorithm
    base = None if scorer.asymptotic else scorer.growth.base
    if (genome := encode(blueprint, algorithm, base, scorer.takes_any_link)) is None:
        raise InputError(
            f"adapting needs a blueprint of at most {MAX_TYPES} types, with no blocks, whose types pair off "
            "into a maximum matching"
        )
    if scorer.noisy:
        allowed = odds.only(odds.moves_for(algorithm, 0, False), moves.RESIZE, moves.REWEIGH, moves.REVALUE)
        coolest = scorer.temperatures(0)[0]
        if algorithm.function:
            seconds /= _slowness(genome, allowed, scorer, coolest)
        annealer = Annealer(genome, allowed, scorer, seed)
        genome = annealer.cool(coolest, scorer.last_temperature(coolest), WALKING * seconds, phases=8).genome
        seconds *= 1 - WALKING
    changed = build(scorer.polish(genome, ratio, seconds, seed).genome, scorer.growth, algorithm)
    assert isinstance(changed, Blueprint)
    return changed


def _slowness(genome: Genome, allowed: moves.Moves, scorer: Scorer, temperature: float) -> float:
    """How many times slower than its model the score is. Under SLOW it is 1, so that the results repeat."""
    annealer = Annealer(genome, allowed, scorer, 0)

    def measured() -> float:
        start = time.thread_time_ns()
        modelled = annealer.phase(temperature, 0)
        return (time.thread_time_ns() - start) / modelled

    slowness = min(measured() for _ in range(6))  # some compile, or build a lattice
    return slowness if slowness > SLOW else 1.0
