"""A trial in a space of structure, as a worker runs it.

It breeds a starting point, anneals it, and grows the result: to one size, or in a race through many.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hardsearch.cluster.workers import Shared
from hardsearch.evaluation.scorer import NEAR_LIMIT, Score
from hardsearch.instances import Instance, caps
from hardsearch.runs.journal import Laps
from hardsearch.search import racing
from hardsearch.search.goal import Goal
from hardsearch.search.local import annealing, breeding, moves, stages
from hardsearch.search.local.genome import JOIN, KIND, LEVEL, NONE, PAIR, STAIRS, STAIRS_BACK, Genome, bare
from hardsearch.search.local.growth import Growth, build, stretched
from hardsearch.search.local.on_particles import COLDEST, ParticleScore
from hardsearch.search.local.polishing import polish, settle
from hardsearch.search.spaces.forms import Form, Plan
from hardsearch.search.spaces.space import Outcome

COOLING = {"exact": 5, "limit": 30, "sampled": 8}  # the first heat over the last
OVERRUN = 6  # times its modelled length, after which a trial ends anyway
POLISH = 250  # scores, for each modelled second of a trial
LAP = 1 / 6  # of a trial's length, for each size of a race
RETUNING_HEAT = 5e-4
CHAIN_REACH, CHAIN_PACE = 2, 0.5


class Parent(NamedTuple):
    """A genome's data, and the named instances that its line of descent began at."""

    genome: dict[str, Any]
    starts: tuple[str, ...] = ()


@dataclass(frozen=True)
class StructureTask:
    """`members` are genomes that pass the user's test, for when what is bred does not."""

    shared: Shared[Goal]
    form: Form
    plan: Plan
    values: dict[str, Any]
    parents: list[Parent]
    seed: int
    members: Sequence[Genome] = ()
    rivals: Sequence[Laps] = ()

    @property
    def goal(self) -> Goal:
        return self.shared.value

    def warm_up(self) -> None:
        outcome = replace(self, parents=[], values=self.values | {"pairs": 2}).run(0.0, 0.0)
        if self.plan.method != "exact" and not self.plan.unbounded and outcome.instance:
            self.goal.scorer.warm_up(outcome.instance)
        if self.plan.raced:  # blocks and stairs have other kernels
            algorithm, genome = self.goal.scorer.algorithm, bare(1)
            planted = (STAIRS, STAIRS_BACK) if algorithm.takes_staircases else JOIN
            genome.links[KIND, [0, 1], [1, 0]], genome.links[LEVEL] = planted, algorithm.feels_density
            self.goal.scorer.warm_up(build(genome, Growth(16.0), algorithm))

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng, work = np.random.default_rng(self.seed), self.values["seconds"] * stretch
        if self.plan.method == "exact":  # there are few graphs of under 8 vertices, and most moves fail there
            work *= min(1.0, (self.values["pairs"] / 4) ** 3)
        growth, heat = self._growth(self.values.get("copies", 1)), self.values["heat"]
        allowed, deadline = self._moves(growth), min(deadline, time.monotonic() + OVERRUN * max(work, 1))
        first = self._starting_point(growth, allowed, rng)
        heats = heat, COLDEST if self.plan.on_particles else heat / COOLING[self.plan.method]
        genome, walked, evaluations = annealing.anneal(
            first, self._stage(first, growth), allowed, heats, self.seed, work, deadline
        )
        if math.isinf(walked):
            sampled = self.plan.method == "sampled"
            note = "it found no graph of the class" if sampled else "it has too many states"
            return Outcome(None, genome.types, evaluations=evaluations, note=note)
        seed = int(rng.integers(2**62))
        if self.plan.raced:
            race = self._race(deadline)
            outcome = _outcome_of(race.run(genome, growth, seed, LAP * work, deadline))
        else:
            if self.plan.unbounded and growth.copies > 1:  # a chain's ends only raise its limit
                growth = self._growth(caps.MAX_TYPES)
            if self.plan.method == "limit":
                genome, walked, polished = self._polished(genome, growth, work, seed)
                evaluations += polished
            outcome = self._at_one_size(genome, growth, Score(walked), work, seed)
        assert outcome.instance is not None
        if fault := self.goal.size_fault(outcome.instance):
            return Outcome(None, outcome.vertices, evaluations=evaluations, note=fault)
        used = self.parents[: 2 if self.values["start"] == "splice" else 1]
        return replace(
            outcome,
            genome=genome.to_data() | {"per_copy": growth.vertices / growth.copies},
            evaluations=evaluations,
            starts=tuple(dict.fromkeys(name for parent in used for name in parent.starts)),
        )

    def _polished(self, genome: Genome, growth: Growth, work: float, seed: int) -> tuple[Genome, float, int]:
        """With its score and the number scored, on finer solves than the walk's, whose error it may use."""
        if not self.plan.on_particles:
            genome, scored = polish(genome, self._limit(4), int(POLISH * work))
            return genome, self._limit(10)(genome), scored
        algorithm = self.goal.scorer.algorithm
        score = ParticleScore(algorithm, growth, genome)
        genome, scored = settle(genome, partial(score, error=6e-4), algorithm.uses_weights, work / 6, seed)
        return genome, sum(score(genome, seed + k, error=1e-4)[0] for k in range(6)) / 6, scored

    def _at_one_size(self, genome: Genome, growth: Growth, score: Score, work: float, seed: int) -> Outcome:
        instance, method = self._built(genome, growth), self.plan.method
        if method == "sampled" or (method == "limit" and growth.vertices < 2 * NEAR_LIMIT):
            score = self.goal.scorer(instance, seed, 0.15 * work)
        return Outcome(score.ratio, instance.vertices, instance, score.stderr)

    def _growth(self, copies: int) -> Growth:
        form, values, settings = self.form, self.values, self.goal.settings
        vertices, fewest = values.get("vertices", self.plan.sizes[1]), settings.min_vertices or 0
        if form.explicit and form.copied:
            copies = max(2, vertices // (2 * values["pairs"]), math.ceil(fewest / (2 * values["pairs"])))
            return Growth(copies=copies, ring=values["ring"])
        folded = form.folded or (form.copied and self.goal.within.bipartite)
        types = min(vertices // 2, settings.max_types or vertices, caps.MAX_TYPES)
        copies = max(1, min(copies, types // (values["pairs"] * (4 if folded else 2))))
        return Growth(
            float(vertices), float(fewest), copies, False, CHAIN_PACE, folded, float(self.plan.base)
        )

    def _moves(self, growth: Growth) -> moves.Moves:
        algorithm, within = self.goal.scorer.algorithm, self.goal.within
        raced, top_level = self.plan.raced, self.plan.top_level
        if raced and algorithm.feels_density:
            top_level = int(math.log2(max(1, growth.vertices / growth.copies / 8)))
        # Staircases are slow to score, and matter most where the adversary orders the turns.
        stairs = algorithm.takes_staircases and (algorithm.uses_order or self.form.pair_share > 0)
        return annealing.moves_for(
            algorithm,
            self.form.pair_share,
            within.bipartite and not growth.folded,
            within,
            top_level=top_level,
            reach=growth.copies - 1 if self.form.explicit else min(CHAIN_REACH, growth.copies - 1),
            every_kind=raced or (self.plan.on_particles and stairs),
            shuffled=self.goal.scorer.shuffled,
            whole=(self.goal.settings.min_vertices or 0) > (self.values["pairs"] - 1) * 2 * growth.copies,
        )

    def _stage(self, first: Genome, growth: Growth) -> annealing.Stage:
        scorer, within = self.goal.scorer, self.goal.within
        if self.plan.method == "exact":
            stage = stages.exact_stage(scorer.algorithm, first.types)
            return (
                stages.asking(stage, lambda genome: self._in_class(genome, growth)) if within.test else stage
            )
        if self.plan.on_particles:
            return ParticleScore(scorer.algorithm, growth, first).stage
        if self.plan.method == "limit":  # a cold walk feels errors of the solver that a warm one does not
            return self._limit(2 if self.values["heat"] < 5e-5 else 1).stage
        return stages.SampledStage(scorer.algorithm, growth, within, scorer.on_arrays)

    def _limit(self, fineness: int) -> stages.LimitScore:
        plan = self.plan
        vertices = math.inf if plan.unbounded else plan.sizes[1] / (2 if self.form.folded else 1)
        blocks = tuple(float(plan.base) ** level for level in range(plan.top_level + 1))
        return stages.LimitScore(self.goal.scorer.algorithm, fineness, blocks, vertices, plan.unbounded)

    def _race(self, deadline: float) -> racing.Race:
        def retune(genome: Genome, growth: Growth, seconds: float) -> Genome:
            allowed = annealing.only(
                self._moves(growth), moves.RESIZE, moves.THIN, moves.SPREAD, moves.UNLINK
            )
            scorer, heats = self.goal.scorer, (RETUNING_HEAT, RETUNING_HEAT / 4)
            stage = stages.SampledStage(scorer.algorithm, growth, self.goal.within, scorer.on_arrays)
            return annealing.anneal(genome, stage, allowed, heats, self.seed, seconds, deadline, stages=2)[0]

        powers = self.values["power"], self.values.get("copy_power", 0.0)
        return racing.Race(self.goal, retune, *powers, self.rivals)

    def _built(self, genome: Genome, growth: Growth) -> Instance:
        finest = growth.base ** int(genome.links[LEVEL].max()) if self.plan.unbounded else 1
        return build(genome, growth._replace(vertices=growth.vertices * finest), self.goal.scorer.algorithm)

    def _in_class(self, genome: Genome, growth: Growth) -> bool:
        has_edges = (genome.links[KIND] > NONE).any()
        return bool(has_edges) and self.goal.within.has(self._built(genome, growth))

    def _starting_point(self, growth: Growth, allowed: moves.Moves, rng: np.random.Generator) -> Genome:
        """The moves' own repair covers the degrees, and the cycles of a single copy."""
        genome = annealing.repaired(self._bred(growth, rng), allowed, rng)
        genome.links[LEVEL] = genome.links[LEVEL].clip(0, allowed.top_level)
        if not self.form.explicit or not (self.goal.within.test or self.form.copied):
            return genome
        for _ in range(genome.types):
            if self._in_class(genome, growth):
                return genome
            genome = breeding.thinned(genome, rng)
        parents = [Genome.from_data(parent.genome) for parent in self.parents[:1]]
        nearest = sorted(self.members, key=lambda member: abs(member.types - genome.types))
        return [*parents, *nearest][0].copy() if self.members else genome

    def _bred(self, growth: Growth, rng: np.random.Generator) -> Genome:
        start, pairs = self.values["start"], self.values["pairs"]
        if not self.parents:
            return bare(pairs)
        genome, mate = (Genome.from_data(parent.genome) for parent in (self.parents[0], self.parents[-1]))
        if self.plan.raced and (before := self.parents[0].genome.get("per_copy", 0)) > 1:
            stretch = math.log(growth.vertices / growth.copies) / math.log(before)
            genome = stretched(genome, 1 + self.values["power"] * (stretch - 1), sizes_too=True)
        room = max(pairs - genome.types // 2, int(rng.integers(1, 4)))
        if start == "lift":
            genome = breeding.lift(genome, self.goal.within.bipartite, rng)
        elif start == "duplicate":
            genome = breeding.duplicate(genome, room, rng)
        elif start == "splice":
            genome = breeding.splice(genome, mate, room, PAIR if self.form.explicit else JOIN, rng)
        return breeding.resize(genome, pairs, rng)


def _outcome_of(finish: racing.Finish) -> Outcome:
    """A raced find is scored by the bound that is expected of it."""
    best = finish.best
    return Outcome(
        best.bound,
        best.instance.vertices,
        best.instance,
        best.score.stderr,
        laps=finish.laps,
        outrun=finish.pruned,
    )
