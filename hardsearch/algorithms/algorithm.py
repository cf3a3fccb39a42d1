"""What the rest of hardsearch knows of an algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from hardsearch.instances import Graph, Instance

Sampler = Callable[[int, int, int], NDArray[np.float64]]
"""(seed, first, count) -> the size or weight of the matching in samples first, ..., first + count - 1.

A sample depends on the seed and its own number alone, and threads may share a sampler.
"""

Knots = tuple[tuple[float, float], ...]
"""A piecewise-linear function on [0, 1], as its corners (y, g(y))."""


@dataclass(frozen=True)
class Bound:
    """A published ratio and where it stands."""

    value: float
    source: str


@dataclass(frozen=True)
class Bounds:
    """On one class of graphs: the proven guarantee, and the ratio of the hardest published instance."""

    guarantee: Bound
    hardest: Bound | None = None


@dataclass(frozen=True)
class Algorithm:
    """A greedy matching algorithm. The `uses_` flags say what the adversary controls besides the graph.

    `exact(graph, budget)` is the expected size or weight, and raises TooLargeError past about `budget`
    elementary steps; it is None where the randomness is continuous. `general` is None for an algorithm
    that is defined on bipartite graphs alone. `g` is set where the user replaced the paper's function.
    """

    name: str
    summary: str
    sampler: Callable[[Instance], Sampler]
    exact: Callable[[Graph, int], Fraction] | None
    bipartite: Bounds
    general: Bounds | None
    uses_preferences: bool = False
    uses_order: bool = False
    uses_weights: bool = False
    g: Knots | None = None

    def bounds(self, bipartite: bool) -> Bounds:
        return self.bipartite if bipartite or self.general is None else self.general
