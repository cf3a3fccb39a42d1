"""The limit of a falling score on a blueprint: setting its particles up, and judging their error.

A score of an edge is *falling* if it never rises with the rank of either end.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import kernel
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.limit import particles
from hardsearch.evaluation.limit.lattices import COUNTS, VARIANTS, lattice
from hardsearch.evaluation.limit.particles import FINE, Particles, Rule
from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.instances import Blueprint
from hardsearch.instances.arrays import link_table
from hardsearch.instances.links import PATTERNS
from hardsearch.instances.optimum import growing_optimum
from hardsearch.instances.sides import lasting_side
from hardsearch.kernels.calling import address_of
from hardsearch.kernels.values import Values
from hardsearch.rules import (
    FallingOnlineScore,
    FallingScore,
    Knots,
    PerturbedOnOneSide,
    PerturbedWeights,
)
from hardsearch.rules.edge_score import FINE_GRID

QUICK, THOROUGH = 200_000, 1_300_000  # ends over all the types, in one solve
FEWEST = 4181  # particles of a thorough solve
IN_A_BLOCK = 16  # the fewest particles


class Solver:
    """One blueprint's ratio, for any number of particles and any lattice."""

    def __init__(self, blueprint: Blueprint, algorithm: Algorithm) -> None:
        self._name = algorithm.name
        types = blueprint.types
        self._ranked = [True] * len(types)
        if algorithm.follows([PerturbedOnOneSide]):
            if (side := lasting_side(blueprint)) is None:
                raise InputError(f"{algorithm.name} needs a bipartite graph, and this one grows an odd cycle")
            self._ranked = [t.name in side for t in types]
        self._masses = [t.count / blueprint.vertices for t in types]
        self._waiting = [blueprint.has_arrivals and not t.online for t in types]
        self._turns = np.array([blueprint.index[turn.type] for turn in blueprint.turns], np.uint32)
        self._backward = [turn.descending for turn in blueprint.turns]
        self._dimensions = max(map(len, blueprint.gadgets)) + 1
        self._table = table = link_table(blueprint, PATTERNS, "the limit")
        weights = np.unique(table.links["weight"]) if algorithm.uses_weights else np.ones(1)
        table.links["weight"] = table.links["weight"] if algorithm.uses_weights else 1
        self._optimum = float(growing_optimum(blueprint, algorithm.uses_weights) / blueprint.vertices)
        self._rule_for = rules_by_count(algorithm, weights)
        self._solve = algorithm.watched(particles.solve, blueprint)
        self._by_one_rank = isinstance(algorithm.rule, PerturbedWeights)
        stepped = any(pattern.stepped for pattern in blueprint.patterns)
        self._bias = 2.0 if stepped else 0.5
        by_index = stepped or self._by_one_rank or algorithm.uses_order
        self._fewest = IN_A_BLOCK * table.links["blocks"].max() if by_index else 1
        if self._fewest * len(types) > THOROUGH:
            most = THOROUGH // IN_A_BLOCK // len(types)
            raise TooLargeError(f"the limit of {algorithm.name} takes at most {most:,} blocks on these types")

    def quick(self, reported: bool = False) -> float:
        """For comparing blueprints or, if it is to be `reported`, on particles that no comparison has seen.

        A score of one rank is quicker to solve, and further off, as its joins are read by index.
        """
        ends = 3 * QUICK // 2 if self._by_one_rank else QUICK
        return self.solve(self._count(ends, FEWEST // 4), 1 if reported else choosing_seed(0))

    def thorough(self) -> tuple[float, float]:
        """The mean over the lattices, and its error: three standard errors, and half the change from a
        quarter as many particles, which covers a bias that falls as N ** -0.75. On a staircase it may fall
        as N ** (-1 / 3), which takes twice that change."""
        count = self._count(THOROUGH, FEWEST)
        fine, coarse = (
            np.array([self.solve(n, seed) for seed in range(VARIANTS)])
            for n in (count, COUNTS[COUNTS.index(count) - 3])
        )
        spread = max(fine.std(ddof=1), coarse.std(ddof=1) / 3)  # a few solves may be close by chance
        error = 3 * spread / VARIANTS**0.5 + self._bias * abs(fine.mean() - coarse.mean()) + 0.1 / count
        return min(1.0, float(fine.mean())), float(error)

    def solve(self, count: int, seed: int) -> float:
        """The seed picks one of the lattices, and shifts it."""
        points = lattice(count, self._dimensions, seed % VARIANTS)
        given = particles.allocate(points, len(self._masses), len(self._table.links))
        shift(given, np.random.default_rng(seed))
        given.types["backward"][self._turns] = self._backward
        given.types["mass"], given.types["ranked"] = self._masses, self._ranked
        given.types["waits"] = self._waiting
        rule = self._rule_for(count)
        value = self._solve(given, self._table, in_order(given, self._turns, rule), rule)[0]
        if np.isnan(value):
            raise InputError(f"{self._name} has no limit here: its score fails, is NaN, or rises with a rank")
        return value / self._optimum

    def _count(self, ends: int, fewest: int) -> int:
        """About so many ends over all the types, but never too few particles for the blocks."""
        wanted = max(ends / max(len(self._masses), 6), fewest)
        return COUNTS[max(bisect_right(COUNTS, wanted) - 1, bisect_left(COUNTS[:-1], self._fewest))]


def shift(given: Particles, rng: np.random.Generator) -> None:
    """Move each type's coordinate by a random amount."""
    types = given.types
    types["shift"] = rng.integers(given.lattice.places.shape[1], size=len(types))
    types["fine"], types["ranked"] = rng.permutation(FINE)[: len(types)], True


@kernel
def in_order(given: Particles, turns: NDArray[np.uint32], rule: Rule) -> NDArray[np.uint32]:
    """The order of the types that `particles.solve` wants."""
    if rule.order == particles.IN_TURNS:
        return turns
    ordered = np.empty_like(turns)
    for done, t in enumerate(turns):  # by insertion, as `argsort` takes Numba seconds to compile
        place = done
        while place and given.types[ordered[place - 1]].fine > given.types[t].fine:
            ordered[place], place = ordered[place - 1], place - 1
        ordered[place] = t
    return ordered


def rules_by_count(algorithm: Algorithm, weights: Values) -> Callable[[int], Rule]:
    """The algorithm's rule as the particles take it, by their number. A score is tested at these weights."""
    rule = algorithm.rule
    if isinstance(rule, PerturbedWeights):
        return lambda count: Rule(particles.BY_ONE_RANK, 0, _factors(rule.g, count))
    found = Rule(particles.IN_TURNS if algorithm.uses_order else particles.BY_RANK, 0, np.empty(0))
    if isinstance(rule, FallingScore):
        score = algorithm.watched(rule.function.compiled, "on a grid of ranks")(weights, weights, FINE_GRID)
        if len(weights) > 1:
            found = Rule(particles.BY_BOTH_RANKS, address_of(score), np.array(score.parameters, np.float64))
    if isinstance(rule, FallingOnlineScore):
        score = algorithm.watched(rule.function.compiled, "on a grid of ranks")(weights, weights, FINE_GRID)
        if len(weights) > 1:
            found = Rule(found.order, address_of(score, 0), np.array(score.parameters, np.float64))
    return lambda _: found


@lru_cache(maxsize=16)
def _factors(g: Knots, count: int) -> Values:
    """1 - g at evenly spaced ranks. No knots stand for e ** (y - 1)."""
    ranks = np.linspace(0, 1, count + 1)
    values = np.interp(ranks, *np.array(g).T) if g else np.exp(ranks - 1)
    factors: Values = np.minimum.accumulate(1 - values).clip(0)
    return factors
