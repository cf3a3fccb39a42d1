"""A *ladder*: a weighted genome that is given by a few numbers, as a starting point for the walk.

A score that trades weight against rank can be made to lose at every scale of weight. So its hard instances
tend to be rows of planted pairs, the *rungs*, whose weights fall and whose sizes rise geometrically, with
the same joins around each. The walk changes one number at a time. It builds such a row slowly, and cannot get
from one reach of the joins to another, since each wants another slope of all the weights.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hardsearch.kernels.values import Values
from hardsearch.search.genomes.genome import JOIN, KIND, PRICE, SIZE, TIGHT, TIGHTNESS, Genome, bare, reranked
from hardsearch.search.genomes.moves import SMALLEST

FAR = 4  # rungs that are this far apart, or further, are all joined alike
SLACK = 0.9  # the tightness of a first ladder's slack joins
LOWEST_PRICE, HIGHEST_PRICE = 1e-3, 10.0


class Shape(NamedTuple):
    """All are on a logarithmic scale."""

    fall: float  # of the prices, from a rung to the next
    bend: float = 0.0  # of that line
    top: float = 1.0  # the first rung's price
    partner: float = 0.0  # the odd type's price against the even type's
    rise: float = -0.1  # of a rung's total weight, from one to the next
    taper: float = 0.5  # of that weight, towards both ends


class Ladder(NamedTuple):
    """`joins[d, a, b]` is the tightness of the join from end a of a rung to end b of the d-th after it.

    It is 0 where there is none. With `bipartite`, only unlike ends are ever joined.
    """

    rungs: int
    shape: Shape
    joins: Values
    bipartite: bool

    def genome(self) -> Genome:
        shape = self.shape
        places = np.arange(self.rungs)
        genome = bare(self.rungs)
        middle = places - places.mean()
        prices = shape.top - shape.fall * places + shape.bend * (middle**2 - middle[0] ** 2) / self.rungs
        both = np.exp(prices[:, None] + [0, shape.partner])
        genome.traits[PRICE] = both.ravel().clip(LOWEST_PRICE, HIGHEST_PRICE)
        sizes = (shape.fall + shape.rise) * middle - shape.taper * middle**2 / self.rungs
        genome.traits[SIZE] = np.exp(sizes - sizes.max()).clip(SMALLEST).repeat(2)
        rung, end = np.divmod(np.arange(2 * self.rungs), 2)
        apart = rung - rung[:, None]
        tightness = np.triu(self.joins[apart.clip(0, FAR), end[:, None], end])
        tightness = np.maximum(tightness, tightness.T)
        joined = tightness > 0
        genome.links[KIND, joined] = JOIN
        genome.links[TIGHTNESS, joined] = np.ceil(TIGHT * tightness[joined])
        return reranked(genome.links, genome.traits)

    def moved(self, rng: Generator) -> "Ladder | None":
        """With one number or one kind of join changed. None if that join is not allowed."""
        draw = rng.random()
        step = rng.choice([-0.4, 0.4]) * math.exp(-2.5 * rng.random())
        if draw < 0.7:
            numbers = list(self.shape)
            numbers[rng.integers(len(numbers))] += step
            return self._replace(shape=Shape(*numbers))
        joins = self.joins.copy()
        if draw < 0.85 and joins.any():
            present = rng.choice(np.flatnonzero(joins))
            joins.flat[present] = min(1.0, joins.flat[present] * math.exp(step / 4))
            return self._replace(joins=joins)
        apart, a, b = rng.integers([FAR + 1, 2, 2])
        if (self.bipartite and a == b) or (apart == 0 and a != b):
            return None
        joins[apart, a, b] = 0 if joins[apart, a, b] else min(1.0, rng.uniform(0.7, 1.3))
        return self._replace(joins=joins)


def first_ladders(rungs: int, bipartite: bool) -> list[Ladder]:
    """Each reach of the joins, which are among the even types, or else from one side to the other.

    Two also have a slack join to the partner of the furthest type that is reached.
    """
    ladders = []
    for number, reach in enumerate((1, 2, 3, FAR, 1, 2)):
        joins = np.zeros((FAR + 1, 2, 2))
        if bipartite:
            joins[1 : reach + 1, number % 2, 1 - number % 2] = 1
        else:
            joins[: reach + 1, 0, 0] = 1
            joins[reach, 0, 1] = SLACK if number >= 4 else 0
        ladders.append(Ladder(rungs, Shape(fall=0.6 / math.sqrt(reach)), joins, bipartite))
    return ladders
