"""Simulated annealing of a genome, on an exact, a limit or a sampled score."""

import math
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation import fluid_ranking, fluid_states
from hardsearch.evaluation.fluid_states import KIND
from hardsearch.search.local import moves, small, walk
from hardsearch.search.local.genome import Genome, build, link_weights
from hardsearch.search.local.walk import BEST, HERE, Walker

STAGES = 40
MAX_STATES = 1500  # of a gadget in the limit; larger ones cost more than they have been seen to gain

Stage = Callable[[Walker, float, int], int]
"""Walk at a temperature for a budget of modelled nanoseconds, and return what was spent."""

_tables = cache(small.tables)
_fluid = cache(fluid_states.workspace)


def move_rules(algorithm: Algorithm, pair_share: float, sized: bool, bipartite: bool) -> Any:
    """The odds of each move, for what this algorithm lets the adversary choose."""
    rules = np.zeros(moves.BIPARTITE + 1)
    rules[[moves.LINK, moves.UNLINK, moves.REWIRE, moves.MIMIC]] = 3, 2.5, 2, 0.7
    if algorithm.uses_preferences:
        rules[[moves.PREFER, moves.PROMOTE, moves.REVERSE]] = 3, 0.7, 0.7 * sized
    rules[[moves.RESIZE, moves.REWEIGH, moves.REORDER]] = (
        3 * sized,
        6 * algorithm.uses_weights,
        3 * algorithm.uses_order,
    )
    rules /= rules.sum()
    rules[moves.PAIR_SHARE], rules[moves.BIPARTITE] = pair_share, bipartite
    return rules


def new_walker(genome: Genome, rules: Any, seed: int) -> Walker:
    rng = np.random.default_rng(seed).integers(2**64, size=1, dtype=np.uint64)
    links, traits = (np.stack([array] * 3) for array in genome)
    return Walker(links, traits, np.full(3, np.inf), rules, rng, np.zeros(2, np.int64))


def anneal(
    genome: Genome,
    stage: Stage,
    rules: Any,
    heats: tuple[float, float],
    seed: int,
    work: float,
    deadline: float,
) -> tuple[Genome, float, int]:
    """The best genome, its score and the number scored, cooling from one heat to the other.

    The schedule follows `work`, in modelled seconds, so that a trial is reproducible. Only where that
    would overrun the `deadline` on `time.monotonic` does it follow the clock.
    """
    walker = new_walker(genome, rules, seed)
    start, budget = time.monotonic(), max(1, int(work * 1e9))
    spent = stage(walker, heats[0], 0)
    while True:
        done = spent / budget
        late = (time.monotonic() - start) / max(deadline - start, 1e-9)
        if max(done, late) >= 1:
            break
        cooled = max(done, 2 * late - 1)
        spent += stage(walker, heats[0] * (heats[1] / heats[0]) ** cooled, budget // STAGES)
    best = Genome(walker.links[BEST].copy(), walker.traits[BEST].copy())
    return best, float(walker.scores[BEST]), int(walker.steps[walk.SCORED])


def exact_stage(algorithm: Algorithm, vertices: int) -> Stage:
    return partial(walk.walk_exact, (_tables(vertices), algorithm.name == "mrg"))


def limit_stage(algorithm: Algorithm, fine: bool) -> Stage:
    """A cold walk needs `fine`, as it feels errors of the solver that a warm one does not."""
    if algorithm.name == "ranking":
        bins = 384 if fine else 128
        return partial(walk.walk_ranking, (fluid_ranking.workspace(bins), bins))
    return partial(walk.walk_limit, (_fluid(MAX_STATES, 16), algorithm.name == "mrg", 0.05 if fine else 0.1))


class SampledStage:
    """Scores on common random numbers, drawn anew for each stage so that luck does not last.

    A step takes about as many samples as make the noise equal to the heat, and a candidate that is
    clearly worse on the first of them is dropped there.
    """

    OVERHEAD = 300_000  # nanoseconds to build an instance and its sampler

    def __init__(self, algorithm: Algorithm, vertices: int | None) -> None:
        self._algorithm, self._vertices = algorithm, vertices
        self._held = self._last = np.empty(0)
        self._last_score = math.nan

    def __call__(self, walker: Walker, heat: float, budget: int) -> int:
        walker.scores[:], walker.steps[walk.STARTED] = np.inf, 0
        self._held, self._last_score = np.empty(0), math.nan
        given = walker, heat, int(moves.uniform(walker.rng) * 2**53), budget
        spent = walk.walk.py_func(self._score, given, walker, heat, budget)  # type: ignore[attr-defined]
        walker.links[BEST], walker.traits[BEST] = walker.links[HERE], walker.traits[HERE]
        return int(spent)

    def _score(self, given: Any, links: Any, traits: Any) -> tuple[float, int]:
        walker, heat, seed, budget = given
        if walker.scores[HERE] == self._last_score:
            self._held = self._last
        genome = Genome(links, traits)
        instance = build(genome, self._algorithm, self._vertices)
        sampler, best = self._algorithm.sampler(instance), self._optimum(genome, instance)
        wanted = min(0.04 / heat**2 / instance.vertices, budget / 25 / sampler.cost)
        count = len(self._held) or max(8, int(wanted))
        values = np.empty(0)
        for size in (count // 16, count // 4, count):
            if size >= 6 and size > len(values):
                values = np.r_[values, sampler(seed, len(values), size - len(values)) / best]
                gap = values - self._held[:size] if len(self._held) else np.zeros(1)
                if size < count and gap.mean() - 2 * gap.std() / math.sqrt(size) > 3 * heat:
                    return math.inf, self.OVERHEAD + int(size * sampler.cost)
        self._last, self._last_score = values, float(values.mean())
        return self._last_score, self.OVERHEAD + int(count * sampler.cost)

    def _optimum(self, genome: Genome, instance: Any) -> float:
        """The planted matching's size or weight."""
        evens = np.arange(0, len(genome.links[KIND]), 2)
        counts = 1 if self._vertices is None else np.diff(instance.offsets)[evens]
        each = link_weights(genome)[evens, evens + 1] if self._algorithm.uses_weights else np.ones(len(evens))
        return float((counts * each).sum())
