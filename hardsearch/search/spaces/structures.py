"""The spaces of structure: small graphs, tiled graphs, blueprints, folded blueprints and gadgets.

Optuna chooses a trial's number of pairs, its starting point, its parent, its heat and its length. The
worker breeds that starting point and anneals it.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Instance
from hardsearch.search.local import annealing, breeding, small
from hardsearch.search.local.genome import (
    JOIN,
    LEVEL,
    ONE_COPY,
    PAIR,
    TIGHTNESS,
    Genome,
    Tiling,
    bare,
    build,
    unfold,
)
from hardsearch.search.local.measuring import Score, measure, warm_up
from hardsearch.search.local.polishing import polish
from hardsearch.search.local.sampled_stage import SampledStage
from hardsearch.search.pool import Find, Pool
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.scoring import Form, Scoring, scoring_for
from hardsearch.search.spaces.space import Outcome
from hardsearch.zoo.classes import GraphClass

PAIR_SHARE = {"graph": 1.0, "tiled": 1.0, "blueprint": 0.0, "folded": 0.0, "gadget": 0.5}
KIN = {
    "graph": ["graph"],
    "tiled": ["tiled", "graph"],
    "blueprint": ["blueprint"],
    "folded": ["folded"],
    "gadget": ["gadget", "blueprint"],
}
COOLING = {"exact": 5, "limit": 30, "sampled": 8}  # the first heat over the last
MAX_PAIRS = 24
MAX_FOLDED_PAIRS = 16
TILED_VERTICES = 400, 2_000  # the most: by default, and whatever --max-vertices allows
OVERRUN = 6  # times its modelled length, after which a trial ends anyway
POLISH = 250  # scores, for each modelled second of a trial


class Parent(NamedTuple):
    """A genome's data, and the named instances that its line of descent began at."""

    genome: dict[str, Any]
    starts: tuple[str, ...]


@dataclass(frozen=True)
class StructureTask:
    """`members` are genomes that pass the user's test, for when what is bred does not."""

    form: Form
    algorithm: Algorithm
    within: GraphClass
    scoring: Scoring
    start: str
    pairs: int
    heat: float
    seconds: float
    parents: list[Parent]
    seed: int
    tiling: Tiling = ONE_COPY
    members: Sequence[Genome] = ()

    def warm_up(self) -> None:
        outcome = replace(self, parents=[], pairs=2).run(0.0, 0.0)
        if self.scoring.measured and outcome.instance:
            warm_up(outcome.instance, self.algorithm)

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng, work, scoring = np.random.default_rng(self.seed), self.seconds * stretch, self.scoring
        if scoring.method == "exact":  # there are few graphs of under 8 vertices, and most moves fail on them
            work *= min(1.0, (self.pairs / 4) ** 3)
        rules = annealing.move_rules(
            self.algorithm,
            PAIR_SHARE[self.form],
            sized=self.form not in ("graph", "tiled"),
            bipartite=self.within.bipartite and self.form != "folded",
            top_level=scoring.densities.top,
            shuffled=scoring.unbounded,
            within=self.within,
            copies=self.tiling.copies,
        )
        heats = self.heat, self.heat / COOLING[scoring.method]
        deadline = min(deadline, time.monotonic() + OVERRUN * max(work, 1))
        first = self._starting_point(rules, rng)
        first.links[LEVEL] = first.links[LEVEL].clip(0, scoring.densities.top)
        genome, walked, evaluations = annealing.anneal(
            first, self._stage(first), rules, heats, self.seed, work, deadline
        )
        if scoring.method == "limit" and not math.isinf(walked):
            # Finer than the walk's solves, whose error the walk may have used.
            genome, polished = polish(genome, self._limit(4), int(POLISH * work))
            walked, evaluations = self._limit(10)(genome), evaluations + polished
        if math.isinf(walked):
            note = (
                "it has too many states" if scoring.method != "sampled" else "it found no graph of the class"
            )
            return Outcome(None, genome.types, evaluations=evaluations, note=note)
        instance, score = self._built(genome), Score(walked)
        if scoring.measured:
            seed, options = int(rng.integers(2**62)), [instance, *self._with_more_blocks(genome)]
            scores = [measure(option, self.algorithm, seed, 0.15 * work) for option in options]
            score, instance = min(zip(scores, options, strict=True), key=lambda pair: pair[0].ratio)
        used = self.parents[: 2 if self.start == "splice" else 1]
        starts = tuple(dict.fromkeys(name for parent in used for name in parent.starts))
        return Outcome(
            score.ratio,
            instance.vertices,
            instance,
            score.stderr,
            genome.to_data(),
            evaluations,
            starts=starts,
        )

    def _built(self, genome: Genome) -> Instance:
        whole, scoring = unfold(genome) if self.form == "folded" else genome, self.scoring
        finest = scoring.densities.base ** int(genome.links[LEVEL].max()) if scoring.unbounded else 1
        vertices = scoring.built and scoring.built * finest
        return build(whole, self.algorithm, vertices, scoring.densities.base, self.tiling)

    def _with_more_blocks(self, genome: Genome) -> list[Instance]:
        """For an instance far larger than the walk's: a block of n^a vertices there has about n^a here."""
        walked, built = self.scoring.walked, self.scoring.built
        if not (walked and built and built >= 16 * walked and genome.links[LEVEL].any()):
            return []
        instance = build(genome, self.algorithm, built, base=3)
        return [instance] * (instance.vertices <= built)

    def _limit(self, fineness: int) -> annealing.LimitScore:
        scoring = self.scoring
        vertices = math.inf if scoring.unbounded else (scoring.built or 0) / (1 + (self.form == "folded"))
        return annealing.LimitScore(self.algorithm, fineness, scoring.densities, vertices, scoring.unbounded)

    def _stage(self, first: Genome) -> annealing.Stage:
        if self.scoring.method == "exact":
            stage = annealing.exact_stage(self.algorithm, first.types)
            return annealing.asking(stage, self._in_class) if self.within.test else stage
        if self.scoring.method == "limit":  # a cold walk feels errors of the solver that a warm one does not
            return self._limit(2 if self.heat < 5e-5 else 1).stage
        return SampledStage(self.algorithm, self.scoring.walked, self.within, self.tiling)

    def _in_class(self, genome: Genome) -> bool:
        return bool(genome.links[TIGHTNESS].any()) and self.within.has(self._built(genome))

    def _starting_point(self, rules: annealing.Rules, rng: np.random.Generator) -> Genome:
        """The moves' own repair covers the degrees, and the cycles of a single copy."""
        genome = annealing.repaired(self._bred(rng), rules, rng)
        if not self.within.test and self.tiling.copies == 1:
            return genome
        for _ in range(genome.types):
            if self._in_class(genome):
                return genome
            genome = breeding.thinned(genome, rng)
        parents = [Genome.from_data(parent.genome) for parent in self.parents[:1]]
        nearest = sorted(self.members, key=lambda member: abs(member.types - genome.types))
        return [*parents, *nearest][0].copy() if self.members else genome

    def _bred(self, rng: np.random.Generator) -> Genome:
        if not self.parents:
            return bare(self.pairs)
        genome, mate = (Genome.from_data(parent.genome) for parent in (self.parents[0], self.parents[-1]))
        room = max(self.pairs - genome.types // 2, int(rng.integers(1, 4)))
        if self.start == "lift":
            genome = breeding.lift(genome, self.within.bipartite, rng)
        elif self.start == "duplicate":
            genome = breeding.duplicate(genome, room, rng)
        elif self.start == "splice":
            genome = breeding.splice(genome, mate, room, PAIR if PAIR_SHARE[self.form] == 1 else JOIN, rng)
        return breeding.resize(genome, self.pairs, rng)


class StructureSpace:
    """`given` are starting points that are not finds, by name: the user's, or else published instances."""

    repeatable = False

    def __init__(
        self,
        form: Form,
        algorithm: Algorithm,
        settings: Settings,
        within: GraphClass,
        given: dict[str, Genome],
        members: Sequence[Genome] = (),
    ) -> None:
        self.name: str = form
        self._form, self._algorithm, self._within, self._members = form, algorithm, within, members
        self._scoring = scoring_for(form, algorithm, settings)
        self._given = [Parent(genome.to_data(), (name,)) for name, genome in given.items()]
        is_graph, noisy = form == "graph", self._scoring.method == "sampled"
        most = small.MAX_VERTICES // 2 if is_graph else 10 if noisy else MAX_PAIRS
        copies = 2 if form in ("folded", "tiled") else 1
        most = max([MAX_FOLDED_PAIRS if form == "folded" else most, *(g.types // 2 for g in given.values())])
        most = min(
            most, *((cap or 10**9) // (2 * copies) for cap in (settings.max_vertices, settings.max_types))
        )
        fewest = min(2, most, *(genome.types // 2 for genome in given.values()))
        heats = (3e-4, 6e-3) if is_graph else (1e-4 if noisy else 3e-6, 5e-3 if form == "gadget" else 2e-3)
        starts = ["refine", "grow", "duplicate", "splice", *["lift"] * (form == "gadget")]
        starts += ["given"] * bool(given) + ["fresh"] * (settings.start is None)
        self.resolution = 1e-9 if is_graph else 5e-5
        self.distributions: dict[str, Any] = {
            "start": CategoricalDistribution(starts),
            "pairs": IntDistribution(fewest, most),
            "pick": FloatDistribution(0, 1),
            "heat": FloatDistribution(*heats, log=True),
            "seconds": FloatDistribution(2 if noisy else 1.5, 6, log=True),
        }
        opening = {"pick": 0.0, "heat": heats[1] / 2, "seconds": 2.0 if noisy else 1.5}
        if form == "tiled":
            largest = min(settings.max_vertices or TILED_VERTICES[0], TILED_VERTICES[1])
            self.distributions |= {
                "heat": FloatDistribution(5e-4, 5e-3, log=True),
                "vertices": IntDistribution(small.MAX_VERTICES + 1, largest, log=True),
                "ring": CategoricalDistribution([False] if within.graphs == "forest" else [True, False]),
            }
            opening |= {"heat": 3e-3, "vertices": min(200, largest), "ring": within.graphs != "forest"}
        gentle = opening | {"start": "given", "heat": self.distributions["heat"].low}
        self.first: list[dict[str, Any]] = [
            gentle | {"pairs": min(most, genome.types // 2), "pick": place / len(given)}
            for place, genome in enumerate(given.values())
        ]
        if settings.start is None:
            sizes = sorted({min(most, 3 if form == "tiled" else 5), min(most, 5 if form == "tiled" else 7)})
            self.first += [opening | {"start": "fresh", "pairs": pairs} for pairs in sizes]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> StructureTask:
        start, pairs, pick = values["start"], values["pairs"], values["pick"]
        kin = ["graph"] if start == "lift" else KIN[self._form]
        finds = [] if start in ("fresh", "given") else pool.finds(kin)
        chosen = _parents(finds, start, pairs, pick, seed)
        parents = [Parent(find.genome, find.starts) for find in chosen if find.genome]
        if not parents and self._given and start != "fresh":
            parents = [self._given[min(round(pick * len(self._given)), len(self._given) - 1)]]
        tiling = ONE_COPY
        if self._form == "tiled":
            tiling = Tiling(max(2, values["vertices"] // (2 * pairs)), values["ring"])
        what = self._form, self._algorithm, self._within, self._scoring
        heat, seconds = values["heat"], values["seconds"]
        return StructureTask(*what, start, pairs, heat, seconds, parents, seed, tiling, self._members)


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
