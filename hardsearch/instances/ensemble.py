"""A random instance that is given by how to draw it, since its outcomes are too many to list.

A family may return one. Evaluation samples it a graph at a time. Everything else, such as the zoo, a search
or a drawing, takes `expand()`, which is the same distribution as a `Graph` and exists at small sizes alone.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.caps import check_size
from hardsearch.instances.graph import Graph

Cells = NDArray[np.int64]
"""Edges as places in the n x n adjacency matrix, rising: i n + j joins left vertex i to right vertex j."""


@dataclass(frozen=True)
class Ensemble(ABC):
    """A random bipartite graph on n + n vertices, in which any pair across the sides may be an edge.

    Renumbering the vertices within the sides must leave the distribution as it is. The left side decides
    first, and every vertex prefers lower numbers.
    """

    n: int

    stochastic: ClassVar[bool] = True
    bipartite: ClassVar[bool] = True
    weighted: ClassVar[bool] = False
    has_arrivals: ClassVar[bool] = False

    independent: ClassVar[bool]
    """Whether each edge exists independently of the others."""
    perfect: ClassVar[bool]
    """Whether every outcome has a perfect matching."""
    reach: ClassVar[int]
    """The largest n at which the recursion finds the best algorithm."""
    theorem: ClassVar[str]
    """What is known of the best algorithm beyond that."""

    @property
    def vertices(self) -> int:
        return 2 * self.n

    @property
    def edges(self) -> int:
        """The number of edges that may exist."""
        return self.n**2

    @property
    @abstractmethod
    def small(self) -> bool:
        """Whether `expand()` is quick, and quicker to sample than a graph at a time."""

    @abstractmethod
    def expand(self) -> Graph:
        """The same distribution as explicit lists, with probabilities or scenarios."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Cells:
        """The edges of one random graph from the ensemble."""

    def draw_shape(self, rng: np.random.Generator) -> Blueprint | None:
        """One outcome up to renumbering within the sides, as a blueprint of pairs and joins, or else None."""
        return None

    def shapes(self) -> Graph:
        """A distribution that becomes this one when its vertices are shuffled within the sides."""
        return self.expand()

    def lists(self, cells: Cells) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """The `starts` and `neighbours` of the graph with these edges."""
        left, right = np.divmod(cells, self.n)
        degrees = np.bincount(np.concatenate([left, right + self.n]), minlength=self.vertices)
        neighbours = np.concatenate([right + self.n, left[np.argsort(right, kind="stable")]])
        return np.concatenate([[0], np.cumsum(degrees)]), neighbours.astype(np.int32)

    def graph(self, cells: Cells) -> Graph:
        return Graph(self._labels, *self.lists(cells))

    def complete(self) -> Graph:
        """The graph of every edge that may exist."""
        check_size(self.vertices, self.edges)
        return self.graph(np.arange(self.edges))

    def arcs_of(self, cells: Cells) -> NDArray[np.bool_]:
        """Which arcs of `complete()` belong to these edges."""
        matrix = np.zeros((self.n, self.n), np.bool_)
        matrix.flat[cells] = True
        return np.concatenate([matrix.ravel(), matrix.T.ravel()])

    @cached_property
    def _labels(self) -> tuple[str, ...]:
        return tuple(f"{side}.{i}" for side in "UV" for i in range(self.n))


Evaluable = Instance | Ensemble


def instance_of(evaluable: Evaluable) -> Instance:
    """An ensemble as explicit lists, and any instance as it is."""
    return evaluable.expand() if isinstance(evaluable, Ensemble) else evaluable
