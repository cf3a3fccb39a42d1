"""The two random instances on which no algorithm does well. docs/hardness.md has their theorems."""

import math
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances.blueprint import Blueprint, VertexType
from hardsearch.instances.caps import check_size
from hardsearch.instances.ensemble import Cells, Ensemble
from hardsearch.instances.families.family import at_least, family
from hardsearch.instances.graph import Graph, Scenario, decimal
from hardsearch.instances.links import Link

MAX_LISTED_PAIRS = 5  # whose 3,840 outcomes are each a scenario
MAX_NUMBERED_PAIRS = 2_000  # at which one outcome has a million edges
SMALL_SIDE = 40


@dataclass(frozen=True)
class HiddenBomb(Ensemble):
    """The sides are paired off by a uniform shuffle, and a fair coin makes one end of each pair a core.

    Every left core is joined to every right core.
    """

    independent = False
    perfect = True
    reach = 6
    theorem = (
        "on hidden-bomb no algorithm that probes beats 3/4 + (1 + sqrt(8n)) / (4n), which tends to 3/4 "
        "(a written proof, not refereed)"
    )

    @property
    def small(self) -> bool:
        return self.n <= MAX_LISTED_PAIRS

    def expand(self) -> Graph:
        if not self.small:
            raise TooLargeError(
                f"hidden-bomb has n! 2^n outcomes, which are listed up to n = {MAX_LISTED_PAIRS}; "
                "past that only `eval` takes it"
            )
        shuffles = permutations(range(self.n))
        coins = product((False, True), repeat=self.n)
        outcomes = [self._cells(np.array(s), np.array(c)) for s, c in product(shuffles, coins)]
        scenarios = (Scenario(1 / len(outcomes), self.arcs_of(cells)) for cells in outcomes)
        return replace(self.complete(), scenarios=tuple(scenarios))

    def shapes(self) -> Graph:
        """A scenario for each number of left cores."""
        numbers = np.arange(self.n)
        scenarios = (
            Scenario(math.comb(self.n, k) / 2**self.n, self.arcs_of(self._cells(numbers, numbers < k)))
            for k in range(self.n + 1)
        )
        return replace(self.complete(), scenarios=tuple(scenarios))

    def draw(self, rng: np.random.Generator) -> Cells:
        if self.n > MAX_NUMBERED_PAIRS:
            raise TooLargeError(
                "this algorithm needs the edges of each outcome of hidden-bomb, which are listed up to "
                f"n = {MAX_NUMBERED_PAIRS:,}"
            )
        return self._cells(rng.permutation(self.n), rng.random(self.n) < 0.5)

    def draw_shape(self, rng: np.random.Generator) -> Blueprint:
        left = int(rng.binomial(self.n, 0.5))
        types = []
        for core, pendant, count, other in (("L", "P", left, "R"), ("R", "Q", self.n - left, "L")):
            join = [Link(other, "join")] if count < self.n else []
            if count:
                types.append(VertexType(core, count, (*join, Link(pendant, "pair"))))
                types.append(VertexType(pendant, count, (Link(core, "pair"),)))
        return Blueprint(tuple(types))

    def _cells(self, partners: NDArray[np.int64], left_is_core: NDArray[np.bool_]) -> Cells:
        rows = self.n * np.arange(self.n)
        join = rows[left_is_core, None] + partners[~left_is_core]
        return np.sort(np.concatenate([rows + partners, join.ravel()]))


@dataclass(frozen=True)
class RandomBipartite(Ensemble):
    """Each of the n x n pairs is an edge with this `probability`, independently."""

    probability: float

    independent = True
    perfect = False
    reach = 6
    theorem = (
        "as n grows at c = 3.1685, the best ratio on random-bipartite tends to just under 0.837088 "
        "(a written proof, not refereed)"
    )

    @property
    def small(self) -> bool:
        return self.n <= SMALL_SIDE

    def expand(self) -> Graph:
        return replace(self.complete(), probabilities=np.full(2 * self.edges, self.probability))

    def draw(self, rng: np.random.Generator) -> Cells:
        """The gaps between one edge and the next are geometric, so the time follows the edges that exist."""
        expected = math.ceil(self.edges * self.probability)
        check_size(self.vertices, expected)
        runs = [np.array([-1])]
        while runs[-1][-1] < self.edges:
            gaps = rng.geometric(self.probability, expected // 2 + 1).clip(1, self.edges + 1)
            runs.append(runs[-1][-1] + np.cumsum(gaps))
        cells = np.concatenate(runs[1:])
        return cells[cells < self.edges]


@family(n=(2, MAX_LISTED_PAIRS))
def hidden_bomb(n: int = 4) -> Ensemble:
    """n shuffled pairs, a random end of each in a bipartite core. In the limit no probing beats 3/4.

    n: the vertices on each side
    """
    at_least(1, n=n)
    return HiddenBomb(n)


@family(n=(2, 5), c=(0.5, 4.0))
def random_bipartite(n: int = 5, c: float = 3.1685) -> Ensemble:
    """Mastin and Jaillet's n x n pairs, each an edge with chance c/n. The best algorithm tends to 0.837088.

    That limit is for the default c, and rounded up. Where c is above n, every edge exists.

    n: the vertices on each side
    c: a vertex's expected degree
    """
    at_least(1, n=n)
    probability = min(1.0, float(decimal(c) / n))
    if probability <= 0:
        raise InputError(f"c / n must be above 0, and c is {c}")
    return RandomBipartite(n, probability)
