"""Simulated annealing of a genome, on an exact, a limit or a sampled score."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm, Choice
from hardsearch.algorithms.degree_rule import DegreeRule
from hardsearch.evaluation import limit
from hardsearch.instances.arrays import LINK, LinkTable
from hardsearch.search.local import moves, scores, small, walk
from hardsearch.search.local.genome import KIND, Genome, build, link_weights
from hardsearch.search.local.moves import Rules
from hardsearch.search.local.small_by_degrees import TAKES_NOTHING
from hardsearch.search.local.walk import BEST, HERE, Walker

STAGES = 40
MAX_TYPES = 62  # of a genome, whose moves keep a set of types in a word
MAX_STATES = 1500  # of a gadget in the limit; larger ones cost more than they have been seen to gain

Stage = Callable[[Walker, float, int], int]
"""Walk at a temperature for a budget of modelled nanoseconds, and return what was spent."""

_tables = cache(small.tables)
_memory = cache(limit.memory.allocate)


@dataclass(frozen=True)
class Densities:
    """A join has `base ** level` blocks, up to the level `top`."""

    base: int = 2
    top: int = 0


def move_rules(
    algorithm: Algorithm,
    pair_share: float,
    sized: bool,
    bipartite: bool,
    top_level: int = 0,
    shuffled: bool = False,
) -> Rules:
    """The odds of each move, for what this algorithm lets the adversary choose."""
    odds = np.zeros(moves.MOVES)
    odds[[moves.LINK, moves.UNLINK, moves.REWIRE, moves.MIMIC]] = 3, 2.5, 2, 0.7
    if algorithm.uses_preferences:
        odds[[moves.PREFER, moves.PROMOTE, moves.REVERSE]] = 3, 0.7, 0.7 * (sized and not shuffled)
    odds[moves.RESIZE] = 3 * sized
    odds[moves.REWEIGH] = 6 * algorithm.uses_weights
    odds[moves.REORDER] = 3 * algorithm.uses_order
    odds[moves.SWITCH] = 0.7 * (not algorithm.planted and not sized)
    if top_level:
        odds[[moves.THIN, moves.SPREAD]] = 4, 1
    return Rules(odds / odds.sum(), float(pair_share), bool(bipartite), int(top_level))


def new_walker(genome: Genome, rules: Rules, seed: int) -> Walker:
    rng = np.random.default_rng(seed).integers(2**64, size=1, dtype=np.uint64)
    links, traits = (np.stack([array] * 3) for array in genome)
    return Walker(links, traits, np.full(3, np.inf), rules, rng, np.zeros(2, np.int64))


def anneal(
    genome: Genome,
    stage: Stage,
    rules: Rules,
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
    if isinstance(rule := algorithm.small_score, DegreeRule):
        given = scores.Adaptive(_tables(vertices), rule.table(vertices - 1))

        def stage(walker: Walker, heat: float, budget: int) -> int:
            spent = walk.walk_adaptive(given, walker, heat, budget)
            if walker.scores[BEST] == TAKES_NOTHING:
                raise rule.takes_nothing()
            return spent

        return stage
    return partial(walk.walk_exact, scores.Exact(_tables(vertices), algorithm.small_score is Choice.UNIFORM))


class LimitScore:
    """A genome's limit, with what a uniform choice loses at so many `vertices`, and the tolls on its links.

    At `fineness` 1 the error is about 2e-4, and it falls with the square.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        fineness: int,
        densities: Densities,
        vertices: float = math.inf,
        shuffled: bool = False,
    ) -> None:
        room = MAX_TYPES, MAX_TYPES**2
        table = LinkTable(np.zeros(MAX_TYPES + 1, np.int64), np.zeros(MAX_TYPES**2, LINK))
        blocks = float(densities.base) ** np.arange(densities.top + 1)
        self._given: Any
        self._score: Any
        if algorithm.limit is Choice.LOWEST_RANK:
            bins = 256 * fineness - 128
            self._given = scores.Ranking(limit.ranking.allocate(*room, bins), table, blocks, bins)
            self._score, self._walk = scores.ranking_score, walk.walk_ranking
        else:
            rule = limit.rule_for(algorithm, shuffled, 0.1 / fineness)
            memory = _memory(*room, MAX_STATES, 64 if rule.from_end and fineness > 2 else 16)
            self._given = scores.Limit(
                *memory, table, blocks, float(vertices if rule.uniform else math.inf), rule
            )
            self._score, self._walk = scores.limit_score, walk.walk_limit

    def __call__(self, genome: Genome) -> float:
        return float(self._score(self._given, *genome)[0])

    @property
    def stage(self) -> Stage:
        return partial(self._walk, self._given)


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
