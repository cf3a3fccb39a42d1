"""What the rest of hardsearch knows of an algorithm. This module imports no compiled code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from hardsearch.instances import Instance

PAPER = "Tang, Wu and Zhang (STOC 2020)"

Knots = tuple[tuple[float, float], ...]
"""A piecewise-linear function on [0, 1], as its corners (y, g(y))."""

Values = NDArray[np.float64]
Mates = NDArray[np.int32]


@dataclass(frozen=True)
class Sampler:
    """Random executions of one algorithm on one instance.

    A sample depends on the seed and its own number alone, and threads may share a `shareable` sampler.
    `run(seed, first, values, mates)` fills `values`, and `mates` too unless that has no rows. `cost` is
    a fixed model of the nanoseconds that a sample takes, where at least `lanes` are drawn at once.
    """

    run: Callable[[np.uint64, int, Values, Mates], None]
    vertices: int
    cost: float
    lanes: int = 1
    shareable: bool = True

    def __call__(self, seed: int, first: int, count: int) -> Values:
        """The size or weight of the matching in samples first, ..., first + count - 1."""
        values = np.empty(count)
        self.run(np.uint64(seed), int(first), values, np.empty((0, 0), np.int32))
        return values

    def matchings(self, seed: int, first: int, count: int) -> Mates:
        """A row for each of the same samples: every vertex's partner, or -1.

        MRG on counts alone names no vertices. There the rows are other samples, of the same distribution.
        """
        mates = np.full((count, self.vertices), -1, np.int32)
        self.run(np.uint64(seed), int(first), np.empty(count), mates)
        return mates


@dataclass(frozen=True)
class Bound:
    """A published ratio and where it stands. An experiment's figure is known only to within `rounding`."""

    value: float
    source: str
    rounding: float = 0.0

    def beaten_by(self, upper_bound: float) -> bool:
        return upper_bound < self.value - self.rounding - 1e-9


@dataclass(frozen=True)
class Bounds:
    """On one class of graphs: the proven guarantee, and the ratio of the hardest published instance."""

    guarantee: Bound
    hardest: Bound | None = None


ONE_HALF = Bounds(Bound(0.5, PAPER), Bound(0.5, PAPER))


@dataclass(frozen=True)
class Algorithm:
    """A greedy matching algorithm. The `uses_` flags say what the adversary controls besides the graph.

    `exact(instance, budget)` is the expected size or weight with every edge present. It raises
    TooLargeError past about `budget` steps of a few nanoseconds, and InputError where the randomness is
    continuous; a user's algorithm has none. `general` is None for an algorithm that is defined on
    bipartite graphs alone. Every single execution on weights reaches the ratio `floor`. `with_g` gives
    the algorithm with the user's function in place of the paper's, and that one has `g` set.
    """

    name: str
    summary: str
    sampler: Callable[[Instance], Sampler]
    exact: Callable[[Instance, int], Fraction] | None
    bipartite: Bounds
    general: Bounds | None
    uses_preferences: bool = False
    uses_order: bool = False
    uses_weights: bool = False
    floor: float = 0.5
    with_g: Callable[[Knots], Algorithm] | None = None
    g: Knots | None = None

    def bounds(self, bipartite: bool) -> Bounds:
        return self.bipartite if bipartite or self.general is None else self.general
