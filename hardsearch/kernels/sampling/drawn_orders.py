"""Running a function in Python that draws orders: check them, and match by them."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.lists import Flags, arcs_present, probing_cost
from hardsearch.kernels.sampling.outcomes import blaming
from hardsearch.kernels.streams import U
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import (
    DrawnOrders,
)


class OnLists(SamplingKernel[DrawnOrders]):
    rules = (DrawnOrders,)

    def sampler(self, instance: Instance) -> Sampler:
        """Under stochastic probing, the function sees every edge that may exist, and not those that do."""
        graph = instance.expand()
        function = self.rule.function
        n = graph.vertices
        arcs = 2 * graph.edges
        shown = read_only(graph)
        everything = np.ones(arcs, np.bool_)
        _match(
            graph.starts, graph.neighbours, everything, np.arange(0), np.arange(arcs), np.empty(n, np.int32)
        )

        def run(seed: U, first: int, values: Values, mates: Mates) -> None:
            present = arcs_present(graph, seed, first, len(values)) if graph.stochastic else None
            for sample in range(len(values)):
                rng = np.random.Generator(np.random.PCG64([int(seed), first + sample]))
                order, places = checked(graph, function.draw(shown, rng))
                exists = everything if present is None else present[sample]
                mate = mates[sample] if len(mates) else np.empty(n, np.int32)
                values[sample] = _match(graph.starts, graph.neighbours, exists, order, places, mate)

        return Sampler(
            blaming(function.name, run),
            n,
            40_000 + 300 * n + 50 * arcs + probing_cost(graph),
            shareable=False,
        )


def read_only(graph: Graph) -> Graph:
    """The same graph, but shuffling one of its arrays in place is an error, not a change to the instance."""
    shown = object.__new__(Graph)
    for field, value in vars(graph).items():
        vars(shown)[field] = locked(value) if isinstance(value, np.ndarray) else value
    return shown


def locked(array: NDArray) -> NDArray:
    return np.broadcast_to(array, array.shape)  # a view that cannot be written to


def checked(graph: Graph, drawn: Any) -> tuple[Table, Table]:
    """The decision order, and for each arc a number that is lowest for its owner's favourite."""
    if not isinstance(drawn, tuple) or len(drawn) != 2:
        raise InputError("it must return a pair (order, preferences)")
    order = _permutation(drawn[0], graph.vertices, "the decision order")
    preferences = drawn[1]
    if preferences is None:
        return order, np.arange(2 * graph.edges)
    if isinstance(preferences, Mapping):
        if not preferences.keys() <= set(range(graph.vertices)):
            raise InputError("the keys of the preferences must be vertex numbers, not labels")
        preferences = [preferences.get(v, ()) for v in range(graph.vertices)]
    rows = preferences if isinstance(preferences, np.ndarray) else list(preferences)
    if len(rows) and not np.isscalar(rows[0]):
        return order, _places(graph, [list(row) for row in rows])
    return order, np.argsort(_permutation(rows, graph.vertices, "a shared ranking"))[graph.neighbours]


def _permutation(values: Any, n: int, what: str) -> Table:
    array = values if isinstance(values, np.ndarray) else np.array(list(values or ()))
    if array.dtype.kind not in "iu" or not np.array_equal(np.sort(array), np.arange(n)):
        raise InputError(f"{what} must hold each vertex number from 0 to {n - 1} once")
    return array.astype(np.int64)


def _places(graph: Graph, rows: list[Any]) -> Table:
    if len(rows) != graph.vertices:
        raise InputError(f"there must be a preference list for each of the {graph.vertices} vertices")
    listed = np.array(list(chain.from_iterable(rows)))
    wrong = np.flatnonzero(np.diff(graph.starts) != [len(row) for row in rows])
    if not len(wrong):
        if listed.dtype.kind not in "iu":
            raise InputError("preference lists must hold vertex numbers")
        by_listed, by_arc = np.lexsort((listed, graph.owners)), np.lexsort((graph.neighbours, graph.owners))
        wrong = graph.owners[listed[by_listed] != graph.neighbours[by_arc]]
    if len(wrong):
        raise InputError(f"the preference list of vertex {wrong[0]} must hold each of its neighbours once")
    places = np.empty(len(listed), np.int64)
    places[by_arc] = by_listed
    return places


@kernel
def _match(
    starts: Table, neighbours: NDArray[np.int32], exists: Flags, order: Table, places: Table, mate: Mates
) -> int:
    mate[:] = -1
    size = 0
    for v in order:
        best = -1
        for arc in range(starts[v], starts[v + 1] if mate[v] < 0 else 0):
            if exists[arc] and mate[neighbours[arc]] < 0 and (best < 0 or places[arc] < places[best]):
                best = arc
        if best >= 0:
            mate[v], mate[neighbours[best]] = neighbours[best], v
            size += 1
    return size
