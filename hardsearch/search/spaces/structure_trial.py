"""A trial in a space of structure, as a worker runs it: it breeds a genome, anneals it, and grows
the result."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hardsearch.instances import Instance
from hardsearch.search.annealing import Annealer
from hardsearch.search.fitting_ladders import hardest_ladder
from hardsearch.search.genomes import breeding, forms, odds
from hardsearch.search.genomes.genome import JOIN, KIND, LEVEL, NONE, PAIR, STAIRS, STAIRS_BACK, Genome, bare
from hardsearch.search.genomes.growth import Growth, build
from hardsearch.search.genomes.moves import Moves
from hardsearch.search.hints import hints_for, sides_fare_alike
from hardsearch.search.outcome import Outcome, Rungs
from hardsearch.search.scoring import Scoring
from hardsearch.search.sizing import OneSize, Walked, most_copies
from hardsearch.search.space import Space, Trial

OVERRUN = 6  # times its modelled length, after which a trial ends anyway
CHAIN_REACH, CHAIN_PACE = 2, 0.5
FITTING = 0.4  # the share of a trial's time that goes to the numbers of a ladder
COLDER = 0.1  # the factor on the temperature of a walk that is to keep what it starts with


class Parent(NamedTuple):
    """A genome's data, and the named instances that its line of descent began at."""

    genome: dict[str, Any]
    starts: tuple[str, ...] = ()


class GenomeSpace(Space):
    """What a trial needs of its space. `members` are small graphs that are known to be in the class."""

    form: forms.Form
    members: Sequence[Genome]
    scoring: Scoring
    sizing: OneSize


@dataclass(frozen=True)
class StructureTrial(Trial[GenomeSpace]):
    """`parents` are the genome to breed from and a mate, or none. `rivals` are for the race."""

    parents: Sequence[Parent]
    rivals: Sequence[Rungs]

    def warm_up(self) -> None:
        """The walk comes last: by then, another worker has compiled the part of it that all spaces share."""
        scoring = self.space.scoring
        algorithm = self.objective.algorithm
        if not self.space.form.explicit:
            scoring.warm_up(self._one_link(JOIN, JOIN, level=0))
        if self.space.sizing.starts_small:  # blocks and staircases have other kernels
            ends = (STAIRS, STAIRS_BACK) if hints_for(algorithm).takes_staircases else (JOIN, JOIN)
            scoring.warm_up(self._one_link(*ends, level=hints_for(algorithm).feels_density))
        find = replace(self, parents=(), values=self.values | {"pairs": 2}).run(0.0, 0.0).find
        if find and not self._is_exhausting:
            scoring.warm_up(find.instance)

    def _one_link(self, there: int, back: int, level: int) -> Instance:
        genome = bare(1)
        genome.links[KIND, [0, 1], [1, 0]] = there, back
        genome.links[LEVEL] = level
        return build(genome, Growth(16.0), self.objective.algorithm)

    def run(self, stretch: float, deadline: float) -> Outcome:
        space = self.space
        values = self.values
        rng = np.random.default_rng(self.seed)
        seconds = values["seconds"] * stretch
        if self._is_exhausting:  # there are few graphs of under 8 vertices, and most moves fail there
            seconds *= min(1.0, (values["pairs"] / 4) ** 3)
        deadline = min(deadline, time.monotonic() + OVERRUN * max(seconds, 1))
        growth = self._growth()
        scorer = space.sizing.scorer(space.scoring, growth)
        moves = self._moves(growth)
        allows = partial(self._is_in_class, growth) if self.objective.within.test else None
        if values["start"] == "ladder":
            genome = hardest_ladder(
                values["pairs"], moves.bipartite, scorer, FITTING * seconds, deadline, rng
            )
            seconds *= 1 - FITTING
        else:
            genome = self._bred(growth, rng)
        annealer = Annealer(self._within_class(genome, growth, moves, rng), moves, scorer, self.seed, allows)
        first = values["heat"] * (COLDER if values["start"] in ("ladder", "quench") else 1)
        annealed = annealer.cool(first, scorer.last_temperature(first), seconds, deadline)
        if math.isinf(annealed.score):
            note = "every graph that it met was outside the class, or too large to score"
            return Outcome(annealed.genome.types, evaluations=annealed.evaluations, note=note)
        seed = int(rng.integers(2**62))
        genome, outcome = space.sizing.finish(
            Walked(
                self.objective, scorer, annealed, self._moves, values, self.rivals, seed, seconds, deadline
            )
        )
        evaluations = annealed.evaluations + outcome.evaluations
        assert outcome.find
        if fault := self.objective.size_fault(outcome.find.instance):
            return Outcome(outcome.vertices, evaluations=evaluations, note=fault)
        used = self.parents[: 2 if values["start"] == "splice" else 1]
        find = replace(
            outcome.find,
            genome=genome.to_data() | {"per_copy": growth.vertices / growth.copies},
            pairs=genome.types // 2,
            starts=tuple(dict.fromkeys(name for parent in used for name in parent.starts)),
        )
        return replace(outcome, find=find, evaluations=evaluations)

    @property
    def _is_exhausting(self) -> bool:
        """Whether the walk alone gives a small graph's true ratio, so that it soon sees all of a
        small size."""
        return self.space.form == forms.GRAPH and not self.space.sizing.scorer.noisy

    def _growth(self) -> Growth:
        form = self.space.form
        objective = self.objective
        types = 2 * self.values["pairs"]
        vertices = self.values.get("vertices", self.space.sizing.most)
        fewest = objective.options.sizes[0]
        if form == forms.TILED:
            return Growth(
                copies=max(2, vertices // types, math.ceil(fewest / types)), ring=self.values["ring"]
            )
        covers_copies = objective.within.bipartite and sides_fare_alike(objective.algorithm)
        cover = form.double_cover or (form.copied and covers_copies)
        growth = Growth(float(vertices), float(fewest), 1, False, CHAIN_PACE, cover, float(objective.base))
        return growth._replace(
            copies=min(self.values.get("copies", 1), most_copies(objective, types, growth))
        )

    def _moves(self, growth: Growth) -> Moves:
        form, sizing = self.space.form, self.space.sizing
        algorithm, within = self.objective.algorithm, self.objective.within
        # Staircases are slow to score, and matter most where the adversary orders the turns.
        stairs = hints_for(algorithm).takes_staircases and (algorithm.uses_order or form.pair_share > 0)
        other_links = hints_for(algorithm).plants_joins or (stairs and sizing.scorer.takes_any_link)
        return odds.moves_for(
            algorithm,
            form.pair_share,
            within.bipartite and not growth.double_cover,
            within,
            top_level=sizing.top_level_at(growth) * hints_for(algorithm).feels_density,
            reach=growth.copies - 1 if form.explicit else min(CHAIN_REACH, growth.copies - 1),
            every_kind=sizing.starts_small or (other_links and not form.explicit),
            shuffled=self.objective.of_limit,
            whole=self.objective.options.sizes[0] > (self.values["pairs"] - 1) * 2 * growth.copies,
        )

    def _is_in_class(self, growth: Growth, genome: Genome) -> bool:
        has_edges = bool((genome.links[KIND] > NONE).any())
        return has_edges and self.objective.within.has(build(genome, growth, self.objective.algorithm))

    def _within_class(self, genome: Genome, growth: Growth, moves: Moves, rng: Generator) -> Genome:
        """The moves' own repair covers the degrees, and the cycles of a single copy."""
        form, members = self.space.form, self.space.members
        genome = odds.repaired(genome, moves, rng)
        genome.links[LEVEL] = genome.links[LEVEL].clip(0, moves.top_level)
        if not (self.objective.within.test or form == forms.TILED):
            return genome
        for _ in range(genome.types):
            if self._is_in_class(growth, genome):
                return genome
            genome = breeding.thinned(genome, rng)
        if members and self.parents:
            return Genome.from_data(self.parents[0].genome)
        return min(members, key=lambda member: abs(member.types - genome.types), default=genome)

    def _bred(self, growth: Growth, rng: Generator) -> Genome:
        start, pairs = self.values["start"], self.values["pairs"]
        if not self.parents:
            return bare(pairs)
        data = self.parents[0].genome
        genome = self.space.sizing.inherited(
            Genome.from_data(data), data.get("per_copy", 0), growth, self.values
        )
        if start == "quench":
            return genome
        room = max(pairs - genome.types // 2, int(rng.integers(1, 4)))
        if start == "lift":
            genome = breeding.lift(genome, self.objective.within.bipartite, rng)
        elif start == "duplicate":
            genome = breeding.duplicate(genome, room, rng)
        elif start == "splice":
            mate = Genome.from_data(self.parents[-1].genome)
            genome = breeding.splice(genome, mate, room, PAIR if self.space.form.explicit else JOIN, rng)
        return breeding.resize(genome, pairs, rng)
