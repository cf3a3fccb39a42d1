"""An algorithm's executions as arrays, and the same executions with a vertex deleted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral
from typing import NamedTuple

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.analysis.probe_orders import Samples, probe_order
from hardsearch.compiling import kernel
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Graph
from hardsearch.kernels.sampling.drawn_orders import locked
from hardsearch.kernels.sampling.lists import Flags, arcs_present
from hardsearch.kernels.values import Mates, Table, Values
from hardsearch.rules import ByDegrees, DegreeTable, RandomEdge

AT_ONCE = 1_000_000  # arcs, over the samples that are worked on together
MOST_CELLS = 200_000_000  # of each array


@dataclass(frozen=True, eq=False)
class Executions:
    """Random executions of one algorithm on one graph. Get them from `hardsearch.executions`.

    Both arrays are read-only. They have a row for each execution, and a column for each vertex in the order
    of `graph.labels`.

    Attributes
    ----------
    graph : Graph
        The instance, as explicit preference lists.
    ranks : numpy.ndarray
        Each vertex's rank, uniform on [0, 1].
    partners : numpy.ndarray
        The column of each vertex's partner, or -1 if it is unmatched.
    deleted : tuple of int
        The columns of the vertices that take no part. See `without`.

    Examples
    --------
    Under RDO the vertex of lowest rank decides first, so it is always matched:

    >>> import hardsearch
    >>> runs = hardsearch.executions("paw", "rdo", samples=100)
    >>> first = runs.ranks.argmin(axis=1)
    >>> bool((runs.partners[range(100), first] >= 0).all())
    True
    """

    graph: Graph
    ranks: Values = field(repr=False)
    partners: Mates = field(repr=False)
    deleted: tuple[int, ...]
    _algorithm: Algorithm = field(repr=False)
    _seed: int = field(repr=False)

    @classmethod
    def drawn(
        cls, graph: Graph, algorithm: Algorithm, samples: int, seed: int, deleted: tuple[int, ...] = ()
    ) -> Executions:
        if samples * graph.vertices > MOST_CELLS:
            raise TooLargeError(
                f"{samples:,} samples of {graph.vertices:,} vertices are past the limit of {MOST_CELLS:,} "
                "numbers in an array; take fewer samples"
            )
        ranks, partners, _ = zip(*in_batches(graph, algorithm, samples, seed, deleted), strict=True)
        return cls(graph, locked(np.vstack(ranks)), locked(np.vstack(partners)), deleted, algorithm, seed)

    def without(self, vertex: int | str) -> Executions:
        """Repeat the same executions, with the same random choices, after deleting a vertex.

        Parameters
        ----------
        vertex : int or str
            A whole number is a column, and a text is a label.

        Returns
        -------
        Executions
            The vertex keeps its column in `ranks` and `partners`, and is never matched. Vertices that were
            deleted before stay deleted, so calls can be chained.

        Examples
        --------
        Deleting a vertex lowers the size of the matching by 0 or 1:

        >>> import hardsearch
        >>> runs = hardsearch.executions("paw", "rdo", samples=100)
        >>> before = (runs.partners >= 0).sum(axis=1) // 2
        >>> after = (runs.without("c").partners >= 0).sum(axis=1) // 2
        >>> sorted(set((before - after).tolist()))
        [0, 1]
        >>> runs.without("c").without(0).deleted
        (0, 2)
        """
        labels = self.graph.labels
        if isinstance(vertex, str) and vertex in labels:
            vertex = labels.index(vertex)
        if not (isinstance(vertex, Integral) and 0 <= int(vertex) < len(labels)):
            raise InputError(
                f"{vertex!r} is no vertex: give a column from 0 to {len(labels) - 1}, or a label such as "
                f"{labels[0]!r}"
            )
        deleted = tuple(sorted({*self.deleted, int(vertex)}))
        return self.drawn(self.graph, self._algorithm, len(self.ranks), self._seed, deleted)


class Batch(NamedTuple):
    """`steps` has, for each matched vertex, how many matches were made before its own."""

    ranks: Values
    partners: Mates
    steps: Mates


def in_batches(
    graph: Graph, algorithm: Algorithm, samples: int, seed: int, deleted: tuple[int, ...] = ()
) -> Iterator[Batch]:
    """A sample depends on the seed and its own number alone."""
    rule = algorithm.rule
    arcs = 2 * graph.edges
    kept = ~(np.isin(graph.owners, deleted) | np.isin(graph.neighbours, deleted))
    size = max(1, AT_ONCE // max(arcs, graph.vertices))
    for first in range(0, samples, size):
        batch = Samples(seed, first, min(size, samples - first))
        exist = arcs_present(graph, *batch) if graph.stochastic else np.ones((batch.size, arcs), bool)
        partners, steps = np.full((2, batch.size, graph.vertices), -1, np.int32)
        if isinstance(rule, ByDegrees) and not isinstance(rule, RandomEdge):
            ranks = batch.ranks(graph.vertices)
            clocks = -np.log1p(-batch.uniforms(arcs))
            table = algorithm.watched(rule.function.table, graph)(int(np.diff(graph.starts).max()))
            if not _by_clocks(graph.owners, graph.neighbours, exist & kept, clocks, table, partners, steps):
                raise rule.takes_nothing()
        else:
            ranks, probes = probe_order(graph, algorithm, batch, exist & kept)
            _in_order(graph.owners, graph.neighbours, probes, partners, steps)
        yield Batch(ranks, partners, steps)


@kernel
def _in_order(owners: Mates, neighbours: Mates, probes: Table, partners: Mates, steps: Mates) -> None:
    for sample in range(len(probes)):
        made = 0
        for arc in probes[sample]:
            v, u = owners[arc], neighbours[arc]
            if arc >= 0 and partners[sample, v] < 0 and partners[sample, u] < 0:
                partners[sample, v], partners[sample, u] = u, v
                steps[sample, v] = steps[sample, u] = made
                made += 1


@kernel
def _by_clocks(
    owners: Mates,
    neighbours: Mates,
    left: Flags,
    clocks: Values,
    table: DegreeTable,
    partners: Mates,
    steps: Mates,
) -> bool:
    """An adaptive rule. Returns False if it takes nothing where an edge is left.

    Each arc has an exponential clock, which runs down at the rate of its chance for as long as it has the
    lowest priority. The first to run out is taken. Such clocks have no memory, so each step is drawn as the
    rule says.
    """
    degrees, rates = np.empty(partners.shape[1], np.int64), np.empty(len(owners))
    priorities = np.empty(len(owners))
    widest = table.chances.shape[1] - 1
    for sample in range(len(clocks)):
        arcs = np.flatnonzero(left[sample])
        made = 0
        count = len(arcs)
        while count:
            degrees[:] = 0
            for arc in arcs[:count]:
                degrees[owners[arc]] += 1
            lowest = np.inf
            soonest = np.inf
            taken = -1
            for arc in arcs[:count]:
                own = degrees[owners[arc]]
                other = min(degrees[neighbours[arc]], widest)
                priorities[arc], rates[arc] = table.priorities[own, other], table.chances[own, other]
                if priorities[arc] < lowest:
                    lowest = priorities[arc]
                    soonest = np.inf
                if (
                    priorities[arc] == lowest
                    and rates[arc] > 0
                    and clocks[sample, arc] / rates[arc] < soonest
                ):
                    soonest = clocks[sample, arc] / rates[arc]
                    taken = arc
            if taken < 0:
                return False
            v = owners[taken]
            u = neighbours[taken]
            kept = 0
            partners[sample, v], partners[sample, u] = u, v
            steps[sample, v] = steps[sample, u] = made
            for arc in arcs[:count]:
                if priorities[arc] == lowest:
                    clocks[sample, arc] -= soonest * rates[arc]
                if partners[sample, owners[arc]] < 0 and partners[sample, neighbours[arc]] < 0:
                    arcs[kept] = arc
                    kept += 1
            count = kept
            made = made + 1
    return True
