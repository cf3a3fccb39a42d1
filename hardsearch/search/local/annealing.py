"""Simulated annealing of a genome, and its stages on the scores that have no noise."""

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
from hardsearch.search.local.genome import TIGHTNESS, Genome
from hardsearch.search.local.moves import Rules
from hardsearch.search.local.small_by_degrees import TAKES_NOTHING
from hardsearch.search.local.walk import BEST, Walker
from hardsearch.zoo.classes import ANY, GraphClass

STAGES = 40
MAX_TYPES = 62  # of a genome, whose moves keep a set of types in a word
MAX_STATES = 1500  # of a gadget in the limit; larger ones cost more than they have been seen to gain
RETURN, TEST = 30_000, 400_000  # modelled nanoseconds of a return to Python, and of the user's test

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
    within: GraphClass = ANY,
    copies: int = 1,
) -> Rules:
    """The odds of each move, for what this algorithm lets the adversary choose.

    A cycle of a cell may be long among its `copies`, so there the girth is left to the score.
    """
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
    odds[moves.SWAP] = 2 * (within.narrow and not sized)  # which keeps every degree
    odds[moves.SLIDE] = 2 * (copies > 1)
    girth = int(min(within.shortest, MAX_TYPES + 1)) if copies == 1 else 3
    limits = int(top_level), int(copies), min(within.max_degree or 0, MAX_TYPES), girth
    return Rules(
        odds / odds.sum(), float(pair_share), bool(bipartite), *limits, np.zeros(MAX_TYPES, np.int64)
    )


def repaired(genome: Genome, rules: Rules, rng: np.random.Generator) -> Genome:
    """The genome without the links that the rules' class forbids."""
    genome = genome.copy()
    moves.repair(genome.links, rules, rng.integers(2**64, size=1, dtype=np.uint64))
    return genome


def new_walker(genome: Genome, rules: Rules, seed: int) -> Walker:
    rng = np.random.default_rng(seed).integers(2**64, size=1, dtype=np.uint64)
    links, traits = (np.stack([array] * 3) for array in genome)
    return Walker(links, traits, np.full(3, np.inf), rules, rng, np.zeros(4, np.int64))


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


def asking(stage: Stage, allows: Callable[[Genome], bool]) -> Stage:
    """The stage, but it steps to other edges only where the user's test allows them.

    That test is slow, so it is put only to what the walk would accept, and once to each set of edges.
    """
    answers: dict[bytes, bool] = {}

    def asks(walker: Walker, heat: float, budget: int) -> int:
        spent, walker.steps[walk.ASKS] = 0, 1
        while spent <= budget:
            spent += stage(walker, heat, budget - spent) + RETURN
            if walker.steps[walk.ASKING]:
                walker.steps[walk.ASKING] = 0
                genome = Genome(walker.links[walk.NEXT], walker.traits[walk.NEXT])
                if (edges := np.packbits(genome.links[TIGHTNESS] != 0).tobytes()) not in answers:
                    start = time.perf_counter_ns()
                    answers[edges] = allows(genome)
                    spent += max(TEST, (time.perf_counter_ns() - start) // 3)
                if answers[edges]:
                    walk.accept(walker)
        return spent

    return asks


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
