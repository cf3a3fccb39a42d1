"""Scoring by the differential equation that RDO and MRG follow in the limit."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import lean_helper, lean_kernel
from hardsearch.evaluation.limit import rule_for
from hardsearch.evaluation.limit.equation import Rule, solve
from hardsearch.evaluation.limit.memory import Memory, States, allocate
from hardsearch.evaluation.limit_rules import BY_EQUATION
from hardsearch.instances.arrays import LINK, LinkTable
from hardsearch.kernels.values import Values
from hardsearch.search.genomes.genome import (
    DESCENDING,
    JOIN,
    KIND,
    LEVEL,
    MAX_TYPES,
    NONE,
    PAIR,
    RANK,
    SIZE,
    Genome,
    Links,
    Traits,
)
from hardsearch.search.scorers.limits import LimitScorer
from hardsearch.search.scorers.polishing import polish
from hardsearch.search.scoring import Polished, State

MAX_STATES = 1500  # of a gadget; larger ones cost more than they have been seen to gain
SOLVES_A_SECOND = 1500
# A type whose smallest blocks have m vertices adds its share of BLOCK_LOSS / m ** BLOCK_POWER to the ratio.
BLOCK_LOSS, BLOCK_POWER = 0.18, 0.75

_shared_memory = cache(allocate)


class EquationState(NamedTuple):
    memory: Memory
    states: States
    table: LinkTable  # room for the genome's links
    blocks: Values  # of a join, by its level
    vertices: float  # at which the blueprint will be built; infinite where its size is no concern
    rule: Rule

    @lean_kernel
    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        _write_table(links, self.blocks, self.table)
        ratio = solve(self.memory, self.states, self.table, traits[SIZE], self.rule)
        ratio += _block_loss(self.table, traits[SIZE], self.vertices)
        return ratio, (1 if self.rule.uniform else 2) * self.memory.tally[0].work + 1500


class EquationScorer(LimitScorer):
    provable = True
    tolerance = 2e-5
    noisy = False
    penalties = 2.5e-6, 1e-7  # pair links slow the solver exponentially
    cooling = 30
    most_pairs = 24
    takes_any_link = False

    @classmethod
    def applies(cls, algorithm: Algorithm) -> bool:
        return algorithm.follows(BY_EQUATION)

    def takes_genomes(self) -> bool:
        return super().takes_genomes() and self.growth.copies == 1

    @classmethod
    def temperatures(cls, pair_share: float) -> tuple[float, float]:
        return 3e-6, 5e-3 if pair_share else 2e-3

    def state(self, like: Genome, temperature: float, budget: int, rng: Generator) -> State:
        """A cold walk feels errors of the solver that a warm one does not."""
        return self.solver(2 if temperature < 5e-5 else 1)

    def solve(self, genome: Genome, seed: int, error: float) -> tuple[float, int]:
        return self.solver(math.ceil(math.sqrt(2e-4 / error))).score(*genome, math.inf)

    def tuned(self, genome: Genome, seconds: float, seed: int) -> Polished:
        solver = self.solver(4)
        genome, solves = polish(
            genome, lambda g: solver.score(*g, math.inf)[0], int(SOLVES_A_SECOND * seconds)
        )
        return Polished(genome, self.solver(10).score(*genome, math.inf)[0], solves)

    def solver(self, fineness: int) -> State:
        """At `fineness` 1 the error is about 2e-4, and it falls with the square."""
        rule = rule_for(self.algorithm, self.scoring.of_limit, 0.1 / fineness)
        memory = _shared_memory(
            MAX_TYPES, MAX_TYPES**2, MAX_STATES, 64 if rule.from_end and fineness > 2 else 16
        )
        table = LinkTable(np.zeros(MAX_TYPES + 1, np.int64), np.zeros(MAX_TYPES**2, LINK))
        vertices = self.growth.vertices / (2 if self.growth.double_cover else 1)
        if self.scoring.of_limit or not rule.uniform:
            vertices = math.inf
        return EquationState(*memory, table, self.growth.base ** np.arange(64.0), vertices, rule)


@lean_helper
def _block_loss(table: LinkTable, sizes: Values, vertices: float) -> float:
    """A model of how far above its limit a blueprint lies at this size, under a uniform choice."""
    everything = loss = 0.0
    for size in sizes:
        everything += size
    for a in range(len(sizes) if vertices < 1e300 else 0):
        finest = 0.0
        share = sizes[a] / everything
        for link in table.links[table.starts[a] : table.starts[a + 1]]:
            finest = max(finest, 0.0 if link.by_index else link.blocks)
        loss += share * BLOCK_LOSS * (finest / (share * vertices)) ** BLOCK_POWER
    return loss


@lean_helper
def _write_table(links: Links, blocks: Values, table: LinkTable) -> None:
    end = 0
    for a in range(links.shape[1]):
        table.starts[a] = start = end
        for b in range(links.shape[1]):
            if links[KIND, a, b] != NONE:
                link = table.links[start + links[RANK, a, b]]
                link.target = b
                link.by_index = links[KIND, a, b] == PAIR
                link.descending = links[KIND, a, b] == JOIN and links[DESCENDING, a, b] != 0
                link.blocks = blocks[links[LEVEL, a, b]]
                end += 1
    table.starts[links.shape[1]] = end
