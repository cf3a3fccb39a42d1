"""A stage of annealing for any algorithm, on sampled scores."""

import math
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Instance
from hardsearch.instances.blossom import blossom_matching
from hardsearch.instances.sparsity import shortest_cycle
from hardsearch.search.local import moves, walk
from hardsearch.search.local.genome import ONE_COPY, SHIFT, TIGHTNESS, Genome, Tiling, build, link_weights
from hardsearch.search.local.walk import BEST, HERE, Walker
from hardsearch.zoo.classes import ANY, GraphClass


class SampledStage:
    """Scores on common random numbers, drawn anew for each stage so that luck does not last.

    A step takes about as many samples as make the noise equal to the heat, and a candidate that is
    clearly worse on the first of them is dropped there. One outside the class scores infinity.
    """

    OVERHEAD = 300_000  # nanoseconds to build an instance and its sampler
    TEST = 20_000  # nanoseconds for each vertex, of the user's test

    def __init__(
        self, algorithm: Algorithm, vertices: int | None, within: GraphClass = ANY, tiling: Tiling = ONE_COPY
    ) -> None:
        self._algorithm, self._vertices, self._within, self._tiling = algorithm, vertices, within, tiling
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
        if not links[TIGHTNESS, links[SHIFT] == 0].any():  # it may have no edge at all
            return math.inf, self.OVERHEAD
        instance = build(genome, self._algorithm, self._vertices, tiling=self._tiling)
        if self._tiling.copies > 1 and self._has_short_cycle(instance, genome.types):
            return math.inf, self.OVERHEAD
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
        cost = self.OVERHEAD + int(count * sampler.cost)
        if self._within.test:  # last, as it is the slowest
            if values.mean() > walker.scores[HERE] + 2 * heat:
                return math.inf, cost
            cost += self.TEST * instance.vertices
            if not self._within.has(instance):
                return math.inf, cost
        self._last, self._last_score = values, float(values.mean())
        return self._last_score, cost

    def _has_short_cycle(self, instance: Instance, cell: int) -> bool:
        """Around a ring, every cycle has a copy that meets the first cell."""
        girth, through = self._within.shortest, range(cell) if self._tiling.ring else None
        girth = min(girth, instance.vertices + 1)
        return girth > 3 and shortest_cycle(instance.expand().lists(), girth, girth - 1, through) < girth

    def _optimum(self, genome: Genome, instance: Any) -> float:
        """The planted matching's size or weight, unless a part of it is switched off."""
        evens = np.arange(0, genome.types, 2)
        if not genome.links[TIGHTNESS, evens, evens + 1].all():
            return float((blossom_matching(instance.starts, instance.neighbours) >= 0).sum() // 2)
        counts = self._tiling.copies if self._vertices is None else np.diff(instance.offsets)[evens]
        each = link_weights(genome)[evens, evens + 1] if self._algorithm.uses_weights else np.ones(len(evens))
        return float((counts * each).sum())
