"""One part of a sweep: its graphs, each under the worst preferences, order or side, and the hardest of them.

RDO's preferences are covered by branch and bound. The bound lets a vertex choose its favourite anew for each
set of free vertices, and that alone rules out nearly every graph.

A part counts only if `geng` ends well, reports as many graphs as were read, and is the sweep's own version
both before and after. A part whose worker dies is done again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations
from typing import ClassVar, NamedTuple

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError, TooLargeError
from hardsearch.formats.graph6_lines import MAX_VERTICES, decode
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrivals import with_arriving
from hardsearch.instances.describing import edges_of
from hardsearch.instances.masks import have_girth, lists_of, maximum_sizes
from hardsearch.kernels import budgets
from hardsearch.kernels.values import Batch, Ids, Values
from hardsearch.sweeps import arrivals
from hardsearch.sweeps.generating import UNCUT, Cut, generated
from hardsearch.sweeps.leaders import MARGIN, Candidate, Leaders, ratios_under
from hardsearch.zoo.aims import Aim, together
from hardsearch.zoo.classes import GraphClass

PLACES = 1 << 40  # for the graphs of each part
ORDERS = 5040  # scored at a time


class Covered(NamedTuple):
    """A candidate's graph is each vertex's list, and the vertices decide in order.

    `rejected` counts the graphs that failed the user's test.
    """

    graphs: int
    candidates: list[Candidate]
    rejected: int


def check_sweepable(algorithm: Algorithm, vertices: int) -> None:
    name, solver = algorithm.name, algorithm.bounding
    if algorithm.uses_weights or algorithm.uses.probabilities:
        unlisted = "weights that it uses" if algorithm.uses_weights else "probabilities"
        raise InputError(f"{name} cannot be swept, as the {unlisted} cannot be listed; search instead")
    if algorithm.uses.online:
        if algorithm.uses_preferences:
            raise InputError(
                f"{name} cannot be swept, as every arrival's list would have to be covered; search instead"
            )
    elif not solver and (algorithm.uses_preferences or not algorithm.in_bulk):
        raise InputError(f"{name} cannot be swept, as it has no exact ratio; search instead")
    if vertices > (most := solver.max_vertices if solver else MAX_VERTICES):
        raise TooLargeError(f"{name} is swept on at most {most} vertices, in any class")
    try:  # a rule's chances may be irrational, which would show only once all the work is done
        algorithm.means(as_graph([[1], [0, 2], [1, 3], [2]], algorithm), budgets.PATIENT)
    except InputError as error:
        raise InputError(f"{name} cannot be swept: {str(error).replace('sample it', 'search')}") from error


def as_graph(lists: list[list[int]], algorithm: Algorithm) -> Instance:
    """The graph with these preference lists. Under an online rule, the side of vertex 0 arrives."""
    graph = Graph.from_preferences(dict(enumerate(lists)))
    return with_arriving(graph, "first") if algorithm.uses.online else graph


@dataclass(frozen=True)
class Part:
    """The task of finding the hardest graphs in one part of a sweep. It skips any ratio over the `cutoff`."""

    algorithm: Algorithm
    within: GraphClass
    vertices: int
    top: int
    generator: str
    cut: Cut = UNCUT
    number: int = 0
    cutoff: float = math.inf
    aim: Aim | None = None  # for the subclasses in `aims.py`

    margin: ClassVar[float] = MARGIN  # within which two scores may be in either order

    @cached_property
    def adversary(self) -> Algorithm:
        return together(self.algorithm, self.aim)

    @property
    def covers_orders(self) -> bool:
        """Whether each graph is tried under many numberings: its decision orders, or its arrivals."""
        return self.adversary.uses_order or self.adversary.uses.online

    def check(self) -> None:
        """Refuse what cannot be swept."""
        check_sweepable(self.algorithm, self.vertices)

    def as_graph(self, lists: list[list[int]]) -> Instance:
        return as_graph(lists, self.adversary)

    def new_leaders(self) -> Leaders:
        return Leaders(self.top, self.cutoff, self.margin)

    def warm_up(self) -> None:
        path = decode(b"Ch\n").batch
        have_girth(path.adjacent, 5)
        self.score(path, Leaders(1), 0)

    def run(self, stretch: float = 1.0, deadline: float = math.inf) -> Covered:
        """Generate and score every graph of the part. Half a part is of no use, so both arguments are
        ignored.
        """
        leaders = self.new_leaders()
        graphs = 0
        rejected = 0
        with generated(self.generator, self.vertices, self.within, self.cut, self.number) as chunks:
            # With a solver it is one chunk, as a dense graph takes minutes until a hard one sets the cutoff.
            for chunk in filter(None, [chunks.whole()]) if self.algorithm.bounding else chunks:
                with chunks.timed(chunk):
                    batch = decode(chunk).batch
                    if (batch.vertices != self.vertices).any():
                        raise CheckError(f"geng wrote a line that is no graph of {self.vertices} vertices")
                    untested = self._of_girth(batch)
                    batch = self._passing(untested)
                    rejected += len(untested.vertices) - len(batch.vertices)
                    if len(batch.vertices):
                        self.score(batch, leaders, self.number * PLACES + graphs)
                    graphs += len(batch.vertices)
        return Covered(graphs, leaders.candidates, rejected)

    def _of_girth(self, batch: Batch) -> Batch:
        """The generator rules out cycles of three and four edges alone."""
        if not 5 < self.within.shortest <= self.vertices:
            return batch
        kept = have_girth(batch.adjacent, int(self.within.shortest))
        return Batch(batch.adjacent[kept], batch.vertices[kept])

    def members(self, batch: Batch) -> Batch:
        """The batch's graphs that have the class's girth and pass the user's test, which the generator cannot
        check.
        """
        return self._passing(self._of_girth(batch))

    def _passing(self, batch: Batch) -> Batch:
        adjacent = batch.adjacent
        n = self.vertices
        if self.within.test:
            edges = (
                [(u, v) for v, row in enumerate(lists_of(rows)) for u in row if u < v] for rows in adjacent
            )
            adjacent = adjacent[np.array([self.within.passes(n, each) for each in edges], bool)]
        return Batch(adjacent, batch.vertices[: len(adjacent)])

    def sizes(self, batch: Batch) -> Values:
        """Each graph's expected matching size as it is numbered, less what is `subtracted`.

        Where each graph's worst preferences must be solved for, this is only a lower bound.
        """
        return self._own_sizes(batch) - self.subtracted(batch)

    def timed_on(self, grown: Batch, sample: Ids) -> Batch:
        """Graphs to estimate the time by: those `grown` at random from a `sample` of smaller ones."""
        return grown

    def subtracted(self, batch: Batch) -> Values:
        """What is taken off each graph's size."""
        return np.zeros(len(batch.vertices))

    def _own_sizes(self, batch: Batch) -> Values:
        if solver := self.algorithm.bounding:
            return solver.lower_bounds(batch)
        algorithm = self.algorithm
        in_bulk = arrivals.bulk_kernel(algorithm) if algorithm.uses.online else algorithm.in_bulk
        sizes = in_bulk.sizes(batch) if in_bulk else np.full(len(batch.vertices), np.nan)
        for k in np.flatnonzero(np.isnan(sizes)):
            graph = as_graph(lists_of(batch.adjacent[k]), algorithm)
            try:
                sizes[k] = algorithm.exact(graph, budgets.PATIENT)
            except InputError as error:
                if not algorithm.uses.online:
                    raise
                # An online rule may have exact values on some graphs and not on others.
                cause = str(error).replace("sample it", "search")
                on = edges_of(graph) or "one of its graphs"
                raise type(error)(f"{algorithm.name} cannot be swept, for {on}: {cause}") from error
        return sizes

    def score(self, batch: Batch, leaders: Leaders, first: int) -> None:
        """Offer the batch's graphs to the leaders, at the places from `first` on."""
        if self.covers_orders:
            worst = [self.worst_numbering(rows, self.numberings(rows)) for rows in batch.adjacent]
            batch = Batch(np.array(worst), batch.vertices)
        ratios = ratios_under(leaders.cutoff, batch, self.sizes(batch), signed=True)
        if (solver := self.algorithm.bounding) is None:
            return leaders.offer_ratios(ratios, first, lambda k: lists_of(batch.adjacent[k]))
        near = np.flatnonzero(ratios <= leaders.cutoff)
        near = near[ratios[near].argsort(kind="stable")]  # the most promising first, to bring the cutoff down
        optima = maximum_sizes(batch.adjacent[near]).tolist()
        others = self.subtracted(Batch(batch.adjacent[near], batch.vertices[near])).tolist()
        for k, best, other in zip(near.tolist(), optima, others, strict=True):
            most = leaders.cutoff * best + other
            if ratios[k] <= leaders.cutoff and (found := solver.solve(batch.adjacent[k], most)):
                leaders.offer([Candidate((found[0] - other) / best, first + k, found[1])])
        return None

    def numberings(self, rows: Ids) -> Iterator[tuple[int, ...]]:
        """The orders of a graph's vertices that stand for all of the adversary's choices."""
        if self.adversary.uses.online:
            return arrivals.numberings(rows, self.adversary.uses_order)
        return permutations(range(len(rows)))

    def worst_numbering(self, rows: Ids, every: Iterator[tuple[int, ...]]) -> Ids:
        """The graph, renumbered in the worst of these orders."""
        n = len(rows)
        lowest = math.inf
        worst = rows
        matrix = rows[:, None] >> np.arange(n, dtype=np.uint32) & 1
        while len(orders := np.array(list(islice(every, ORDERS)))):
            renumbered = matrix[orders[:, :, None], orders[:, None]] @ (1 << np.arange(n, dtype=np.uint32))
            sizes = self.sizes(Batch(renumbered, np.full(len(orders), n)))
            if sizes.min() < lowest:
                lowest = sizes.min()
                worst = renumbered[sizes.argmin()]
        return worst
