"""Scoring by the particles that give the limit of a falling score, such as Ranking's.

A walk would learn the errors of a fixed lattice of particles, so it gets another after every few moves. That
has about as many particles as make its error equal to the temperature. Most moves are clearly bad, and two
coarser lattices turn those down first.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import allocating_kernel, lean_kernel
from hardsearch.evaluation.limit import falling, particles
from hardsearch.evaluation.limit.lattices import COUNTS, VARIANTS, lattice
from hardsearch.evaluation.limit.particles import Particles, Rule
from hardsearch.evaluation.limit_rules import BY_PARTICLES
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.kernels.tables import two_sides
from hardsearch.kernels.values import Values
from hardsearch.rules import (
    PerturbedOnOneSide,
    Uses,
)
from hardsearch.rules.edge_score import USUAL_WEIGHTS
from hardsearch.search.genomes.genome import Genome, Links, Traits
from hardsearch.search.genomes.growth import Growth, grown_from
from hardsearch.search.scorers.limits import LimitScorer
from hardsearch.search.scorers.polishing import polish_with_noise
from hardsearch.search.scoring import Polished, State

ERROR, ERROR_POWER = 0.08, 0.75  # with N particles, a usual ratio is off by about ERROR / N ** ERROR_POWER
NOISE = 2.0  # the error that a walk puts up with, in units of its temperature
FINEST, COARSEST = 6e-4, 1.2e-3  # of that error
COLD = 1e-4  # the temperature below which the error goes under FINEST
DOUBT = 0.7  # errors by which a coarse lattice must find a move too bad
DIMENSIONS = 13  # so a gadget has at most 12 types
LOSS = 0.2  # edges of its planted link that a pair of types gains at a finite size
FINE = 2  # the last of the three lattices


class ParticleState(NamedTuple):
    """Three lattices, from coarse to FINE, of which those from `first` on are used.

    `held` has their limits of the walk's present genome, and `seen` of the one that was scored last.
    """

    lattices: tuple[Particles, ...]
    rules: tuple[Rule, ...]
    first: int
    held: Values
    seen: Values
    growth: Growth
    uses: Uses
    one_sided: bool

    @allocating_kernel
    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        grown = grown_from(links, traits, self.growth, self.uses)
        k = len(grown.turns)
        table = grown.table
        held, seen = self.held, self.seen
        sides = two_sides(table, grown.turns) if self.one_sided else np.zeros(k, np.int8)
        cost = 3000 + 20 * k * len(links[0])
        lost = 0.0  # by being finite
        for a in range(0, k, 2):
            for link in table.links[table.starts[a] : table.starts[a + 1]]:
                lost += LOSS * link.weight / grown.planted if link.target == a + 1 else 0.0
        allowed_rise = threshold - lost - held[FINE]
        for place in range(self.first, FINE + 1):
            points, rule = self.lattices[place], self.rules[place]
            for a in range(k):
                points.types[a].mass = grown.multiples[a]
                points.types[a].ranked = sides[a] == 0
                points.types[a].waits = self.uses.online and a % 2 == 1
            value, work = particles.solve(points, table, falling.in_order(points, grown.turns, rule), rule)
            seen[place] = value / grown.planted
            cost += work
            error = ERROR / points.lattice.places.shape[1] ** ERROR_POWER / math.sqrt(self.growth.copies)
            if value != value or (place < FINE and seen[place] - held[place] > allowed_rise + DOUBT * error):
                return np.inf, cost
            if place == 1 and threshold < np.inf and abs(seen[place] - held[place]) < 1e-13:
                seen[FINE] = held[FINE]  # the move changed no match
                break
        return seen[FINE] + lost, cost

    @lean_kernel
    def accept(self) -> None:
        for place in range(len(self.held)):
            self.held[place] = self.seen[place]


class ParticleScorer(LimitScorer):
    steps_for_each_state = 40  # if each took the finest lattice
    penalties = 1e-5, 1e-5
    wants_spare_pairs = True

    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return algorithm.follows(BY_PARTICLES)

    @classmethod
    def temperatures(cls, pair_share: float) -> tuple[float, float]:
        return 3e-4, 1.5e-3

    def last_temperature(self, first: float) -> float:
        """A colder walk needs so many particles that it takes few steps, so only one that starts cold goes
        further."""
        return min(COLD, first / 3)

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        finest = FINEST * math.sqrt(min(1.0, temperature / COLD))
        return self._state(like, min(max(finest, NOISE * temperature), COARSEST), rng, coarser_first=True)

    def tuned(self, genome: Genome, seconds: float, seed: int) -> Polished:
        genome, solves = polish_with_noise(genome, self.solve, self.algorithm.uses_weights, seconds, seed)
        return Polished(genome, sum(self.solve(genome, seed + k, 1e-4)[0] for k in range(6)) / 6, solves)

    def solve(self, genome: Genome, seed: int, error: float = FINEST) -> tuple[float, int]:
        """The score to about this error, with its cost. The seed shifts the lattice."""
        rng = np.random.default_rng(choosing_seed(seed))
        state = self._state(genome, error, rng, coarser_first=False)
        return self.algorithm.watched(state.score, f"on a pattern of {genome.types} types")(*genome, math.inf)

    @cached_property
    def _allocated(self) -> dict[tuple[int, int], Particles]:
        return {}

    @cached_property
    def _rule_for(self) -> Callable[[int], Rule]:
        return falling.rules_by_count(self.algorithm, USUAL_WEIGHTS)

    def _state(self, like: Genome, error: float, rng: Generator, coarser_first: bool) -> ParticleState:
        growth = self.growth
        if growth.double_cover and not self.algorithm.uses_order:  # the two sides of the cover fare alike
            growth = growth._replace(vertices=growth.vertices / 2, fewest=0.0, double_cover=False)
        types = like.types * growth.copies * (2 if growth.double_cover else 1)
        wanted = (ERROR / error / math.sqrt(growth.copies)) ** (1 / ERROR_POWER)
        finest = min(int(np.searchsorted(COUNTS, wanted)), 13)
        first = FINE - min(FINE, finest // 3) if coarser_first else FINE
        counts = [COUNTS[finest - 3 * (FINE - max(place, first))] for place in range(3)]
        variant = int(rng.integers(VARIANTS))
        lattices = {}
        for count in dict.fromkeys(counts):
            points = lattice(count, DIMENSIONS, variant)
            if (count, types) not in self._allocated:
                self._allocated[count, types] = particles.allocate(points, types, types * (like.types + 1))
            lattices[count] = self._allocated[count, types]._replace(lattice=points)
            falling.shift(lattices[count], rng)
        return ParticleState(
            tuple(lattices[count] for count in counts),
            tuple(map(self._rule_for, counts)),
            first,
            np.zeros(3),
            np.zeros(3),
            growth,
            self.algorithm.uses,
            self.algorithm.follows([PerturbedOnOneSide]),
        )
