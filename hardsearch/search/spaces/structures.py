"""The three spaces of structure: small graphs, blueprints and gadgets.

Optuna chooses a trial's number of pairs, its starting point, its parent, its heat and its length. The
worker breeds that starting point and anneals it.
"""

import math
import time
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation import limit
from hardsearch.evaluation.fluid_states import JOIN, PAIR
from hardsearch.search.local import annealing, breeding, small
from hardsearch.search.local.genome import Genome, bare, build
from hardsearch.search.local.measuring import Score, measure
from hardsearch.search.pool import Find, Pool
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.space import Outcome

Shape = Literal["graph", "blueprint", "gadget"]

PAIR_SHARE = {"graph": 1.0, "blueprint": 0.0, "gadget": 0.5}
MAX_PAIRS = 24
OVERRUN = 6  # times its modelled length, after which a trial ends anyway
FULL_SIZE = 20_000  # vertices of a blueprint that is archived: near its limit, and confirmed in seconds
LIMIT_FROM = 400  # vertices; smaller blueprints are too far from their limit to be annealed on it


@dataclass(frozen=True)
class Sizes:
    """A blueprint's vertices while it is annealed (None: in the limit), and when it is finally scored."""

    walked: int | None
    built: int


@dataclass(frozen=True)
class StructureTask:
    shape: Shape
    algorithm: Algorithm
    bipartite: bool
    sizes: Sizes
    start: str
    pairs: int
    heat: float
    seconds: float
    parents: list[dict[str, Any]]
    seed: int

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        is_graph = self.shape == "graph"
        rules = annealing.move_rules(self.algorithm, PAIR_SHARE[self.shape], not is_graph, self.bipartite)
        stage, heats = self._schedule()
        deadline = min(deadline, time.monotonic() + OVERRUN * self.seconds * stretch)
        genome, walked, evaluations = annealing.anneal(
            self._starting_point(rng), stage, rules, heats, self.seed, self.seconds * stretch, deadline
        )
        instance = build(genome, self.algorithm, None if is_graph else self.sizes.built)
        if self._compiled and is_graph:
            score = Score(walked)
        elif self._compiled and self.sizes.built == FULL_SIZE:
            score = Score(annealing.limit_score(genome, self.algorithm))
        else:
            score = measure(instance, self.algorithm, int(rng.integers(2**62)), 0.15 * self.seconds * stretch)
        if math.isinf(score.ratio):
            return Outcome(None, instance.vertices, evaluations=evaluations, note="it has too many states")
        return Outcome(score.ratio, instance.vertices, instance, score.stderr, genome.to_data(), evaluations)

    @property
    def _compiled(self) -> bool:
        return self.algorithm.name in limit.ALGORITHMS if self.shape == "graph" else self.sizes.walked is None

    def _schedule(self) -> tuple[annealing.Stage, tuple[float, float]]:
        if not self._compiled:
            vertices = None if self.shape == "graph" else self.sizes.walked
            return annealing.SampledStage(self.algorithm, vertices), (self.heat, self.heat / 8)
        if self.shape == "graph":
            return annealing.exact_stage(self.algorithm, 2 * self.pairs), (self.heat, self.heat / 5)
        pace = 0.1 if self.heat > 5e-5 else 0.05  # a cold walk feels errors that a warm one does not
        return annealing.limit_stage(self.algorithm, pace), (self.heat, self.heat / 30)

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
        self._sizes = _sizes(algorithm, settings.max_vertices)
        self._given = [genome.to_data() for genome in given]
        is_graph = shape == "graph"
        noisy = algorithm.name not in limit.ALGORITHMS if is_graph else self._sizes.walked is not None
        most = small.MAX_VERTICES // 2 if is_graph else 10 if noisy else MAX_PAIRS
        most = min(
            max([most, *(genome.types // 2 for genome in given)]), (settings.max_vertices or 10**9) // 2
        )
        heats = (3e-4, 6e-3) if is_graph else (1e-4 if noisy else 3e-6, 5e-3 if shape == "gadget" else 2e-3)
        starts = ["refine", "grow", "duplicate", "splice", *["lift"] * (shape == "gadget")]
        starts += ["given"] * bool(given) + ["fresh"] * (settings.start is None)
        self.resolution = 1e-9 if is_graph else 5e-5
        self.distributions: dict[str, Any] = {
            "start": CategoricalDistribution(starts),
            "pairs": IntDistribution(min(2, most), most),
            "parent": FloatDistribution(0, 1),
            "heat": FloatDistribution(*heats, log=True),
            "seconds": FloatDistribution(*((2, 6) if noisy else (1, 4)), log=True),
        }
        opening = {"parent": 0.0, "heat": heats[1] / 2, "seconds": 2.0 if noisy else 1.0}
        self.first = [
            opening
            | {
                "start": "given",
                "pairs": min(most, genome.types // 2),
                "parent": place / len(given),
                "heat": heats[0],
            }
            for place, genome in enumerate(given)
        ]
        if settings.start is None:
            self.first += [
                opening | {"start": "fresh", "pairs": n} for n in sorted({min(most, 5), min(most, 7)})
            ]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> StructureTask:
        start, pairs, pick = values["start"], values["pairs"], values["parent"]
        kin = (
            ["graph"]
            if start == "lift"
            else [self.name, "blueprint"]
            if self.name == "gadget"
            else [self.name]
        )
        finds = [] if start in ("fresh", "given") else pool.finds(kin)
        parents = [find.genome for find in _parents(finds, start, pairs, pick, seed) if find.genome]
        if not parents and self._given and start != "fresh":
            parents = [self._given[min(round(pick * len(self._given)), len(self._given) - 1)]]
        bipartite = self._settings.graphs == "bipartite"
        heat, seconds = values["heat"], values["seconds"]
        return StructureTask(
            self._shape, self._algorithm, bipartite, self._sizes, start, pairs, heat, seconds, parents, seed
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


def _sizes(algorithm: Algorithm, max_vertices: int | None) -> Sizes:
    if algorithm.exact is None:  # the user's own, which runs at the speed of Python
        walked, built = 40, 100
    elif algorithm.name == "random-edge":  # which lists every edge
        walked, built = 150, 1_000
    else:
        walked, built = 1_000, FULL_SIZE
    built = min(built, max_vertices or built)
    in_limit = algorithm.name in limit.ALGORITHMS and built >= LIMIT_FROM
    return Sizes(None if in_limit else min(walked, built), built)
