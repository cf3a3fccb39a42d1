"""The three spaces of structure: small graphs, blueprints and gadgets.

Optuna chooses a trial's number of pairs, its starting point, its parent, its heat and its length. The
worker breeds that starting point and anneals it.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation import limit
from hardsearch.evaluation.fluid_states import JOIN, PAIR
from hardsearch.evaluation.result import Method
from hardsearch.search.local import annealing, breeding, small
from hardsearch.search.local.genome import SIZE, TIGHTNESS, Genome, bare, build
from hardsearch.search.local.measuring import Score, measure, warm_up
from hardsearch.search.pool import Find, Pool
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.space import Outcome

Shape = Literal["graph", "blueprint", "gadget"]

PAIR_SHARE = {"graph": 1.0, "blueprint": 0.0, "gadget": 0.5}
KIN = {"graph": ["graph"], "blueprint": ["blueprint"], "gadget": ["gadget", "blueprint"]}
COOLING = {"exact": 5, "limit": 30, "sampled": 8}  # the first heat over the last
MAX_PAIRS = 24
OVERRUN = 6  # times its modelled length, after which a trial ends anyway
FULL_SIZE = 20_000  # vertices of a blueprint that is archived: near its limit, and confirmed in seconds
LIMIT_FROM = 400  # vertices; smaller blueprints are too far from their limit to be annealed on it


@dataclass(frozen=True)
class Scoring:
    """How a genome is annealed, and its vertices then and when it is built. None is an explicit graph."""

    method: Method
    walked: int | None = None
    built: int | None = None


@dataclass(frozen=True)
class StructureTask:
    shape: Shape
    algorithm: Algorithm
    bipartite: bool
    scoring: Scoring
    start: str
    pairs: int
    heat: float
    seconds: float
    parents: list[dict[str, Any]]
    seed: int

    def warm_up(self) -> None:
        outcome = replace(self, parents=[], pairs=2).run(0.0, 0.0)
        if self.scoring.method != "exact" and outcome.instance:
            warm_up(outcome.instance, self.algorithm)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng, work, scoring = np.random.default_rng(self.seed), self.seconds * stretch, self.scoring
        sized = self.shape != "graph"
        rules = annealing.move_rules(self.algorithm, PAIR_SHARE[self.shape], sized, self.bipartite)
        heats = self.heat, self.heat / COOLING[scoring.method]
        deadline = min(deadline, time.monotonic() + OVERRUN * max(work, 1))
        genome, walked, evaluations = annealing.anneal(
            self._starting_point(rng), self._stage(), rules, heats, self.seed, work, deadline
        )
        instance = build(genome, self.algorithm, scoring.built)
        if scoring.method == "exact" or math.isinf(walked):
            score = Score(walked)
        elif scoring.method == "limit" and scoring.built == FULL_SIZE:
            # Finer than the walk's solves, whose error the walk may have used.
            score = Score(limit.solve_at(genome.links[:TIGHTNESS], genome.traits[SIZE], self.algorithm.name))
        else:
            score = measure(instance, self.algorithm, int(rng.integers(2**62)), 0.15 * work)
        if math.isinf(score.ratio):
            return Outcome(None, instance.vertices, evaluations=evaluations, note="it has too many states")
        return Outcome(score.ratio, instance.vertices, instance, score.stderr, genome.to_data(), evaluations)

    def _stage(self) -> annealing.Stage:
        if self.scoring.method == "exact":
            return annealing.exact_stage(self.algorithm, 2 * self.pairs)
        if self.scoring.method == "limit":
            return annealing.limit_stage(self.algorithm, fine=self.heat < 5e-5)
        return annealing.SampledStage(self.algorithm, self.scoring.walked)

    def _starting_point(self, rng: np.random.Generator) -> Genome:
        if not self.parents:
            return bare(self.pairs)
        genome, mate = (Genome.from_data(data) for data in (self.parents[0], self.parents[-1]))
        room = max(self.pairs - genome.types // 2, int(rng.integers(1, 4)))
        if self.start == "lift":
            genome = breeding.lift(genome, self.bipartite, rng)
        elif self.start == "duplicate":
            genome = breeding.duplicate(genome, room, rng)
        elif self.start == "splice":
            genome = breeding.splice(genome, mate, room, PAIR if self.shape == "graph" else JOIN, rng)
        return breeding.resize(genome, self.pairs, rng)


class StructureSpace:
    """`given` are starting points that are not finds: the user's, or else the published families."""

    repeatable = False

    def __init__(self, shape: Shape, algorithm: Algorithm, settings: Settings, given: list[Genome]) -> None:
        self.name: str = shape
        self._shape, self._algorithm, self._settings = shape, algorithm, settings
        self._scoring = _scoring(shape, algorithm, settings.max_vertices)
        self._given = [genome.to_data() for genome in given]
        is_graph, noisy = shape == "graph", self._scoring.method == "sampled"
        most = small.MAX_VERTICES // 2 if is_graph else 10 if noisy else MAX_PAIRS
        most = min(max([most, *(g.types // 2 for g in given)]), (settings.max_vertices or 10**9) // 2)
        heats = (3e-4, 6e-3) if is_graph else (1e-4 if noisy else 3e-6, 5e-3 if shape == "gadget" else 2e-3)
        starts = ["refine", "grow", "duplicate", "splice", *["lift"] * (shape == "gadget")]
        starts += ["given"] * bool(given) + ["fresh"] * (settings.start is None)
        self.resolution = 1e-9 if is_graph else 5e-5
        self.distributions: dict[str, Any] = {
            "start": CategoricalDistribution(starts),
            "pairs": IntDistribution(min(2, most), most),
            "pick": FloatDistribution(0, 1),
            "heat": FloatDistribution(*heats, log=True),
            "seconds": FloatDistribution(2 if noisy else 1.5, 6, log=True),
        }
        opening = {"pick": 0.0, "heat": heats[1] / 2, "seconds": 2.0 if noisy else 1.5}
        gentle = opening | {"start": "given", "heat": heats[0]}
        self.first: list[dict[str, Any]] = [
            gentle | {"pairs": min(most, genome.types // 2), "pick": place / len(given)}
            for place, genome in enumerate(given)
        ]
        if settings.start is None:
            sizes = sorted({min(most, 5), min(most, 7)})
            self.first += [opening | {"start": "fresh", "pairs": pairs} for pairs in sizes]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> StructureTask:
        start, pairs, pick = values["start"], values["pairs"], values["pick"]
        kin = ["graph"] if start == "lift" else KIN[self._shape]
        finds = [] if start in ("fresh", "given") else pool.finds(kin)
        parents = [find.genome for find in _parents(finds, start, pairs, pick, seed) if find.genome]
        if not parents and self._given and start != "fresh":
            parents = [self._given[min(round(pick * len(self._given)), len(self._given) - 1)]]
        bipartite = self._settings.graphs == "bipartite"
        heat, seconds = values["heat"], values["seconds"]
        return StructureTask(
            self._shape, self._algorithm, bipartite, self._scoring, start, pairs, heat, seconds, parents, seed
        )


def _parents(finds: list[Find], start: str, pairs: int, pick: float, seed: int) -> list[Find]:
    """A parent of a fitting size, the best at `pick` 0, and a mate at random."""
    if not finds:
        return []
    if start == "refine":
        nearest = min(abs(find.pairs - pairs - 0.4) for find in finds)
        fitting = [find for find in finds if abs(find.pairs - pairs - 0.4) <= nearest + 0.5]
    else:
        fitting = [find for find in finds if find.pairs < pairs + (start == "lift")] or finds
    mate = finds[np.random.default_rng(seed).integers(len(finds))]
    return [fitting[int(pick**3 * min(len(fitting) - 1, 10) + 0.5)], mate]


def _scoring(shape: Shape, algorithm: Algorithm, max_vertices: int | None) -> Scoring:
    if shape == "graph":
        return Scoring("exact" if algorithm.name in small.ALGORITHMS else "sampled")
    if algorithm.exact is None:  # the user's own, which runs at the speed of Python
        walked, built = 40, 100
    elif algorithm.name == "random-edge":  # which lists every edge
        walked, built = 150, 1_000
    else:
        walked, built = 1_000, FULL_SIZE
    built = min(built, max_vertices or built)
    has_limit = algorithm.name in (limit.WITH_GADGETS if shape == "gadget" else limit.ALGORITHMS)
    return Scoring("limit" if has_limit and built >= LIMIT_FROM else "sampled", min(walked, built), built)
