"""A function that draws orders, compiled together with the matching that follows them."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from hardsearch.compiling import kernel
from hardsearch.instances import Instance
from hardsearch.kernels.calling import call
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.compiled_rng import Rng
from hardsearch.kernels.sampling.drawn_orders import locked
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.lowest_rank import match_by_rank
from hardsearch.kernels.sampling.outcomes import blaming
from hardsearch.kernels.streams import Ids, U, stream_of
from hardsearch.kernels.values import Mates, Sampler, Values
from hardsearch.rules import CompiledOrders, DrawnOrders

_BAD_ORDER = "the decision order must hold each vertex number once"
_BAD_RANKING = "a shared ranking must hold each vertex number once"
_BAD_LISTS = "there must be a preference list for each vertex, which holds each of its neighbours once"


class Lists(NamedTuple):
    """What the function sees as its `graph`. The arrays are read-only."""

    vertices: int
    edges: int
    starts: Any
    neighbours: Any
    decision_order: Any


def lists_of(starts: np.ndarray, neighbours: np.ndarray, decision_order: np.ndarray) -> Lists:
    return Lists(len(starts) - 1, len(neighbours) // 2, *map(locked, (starts, neighbours, decision_order)))


class OnLists(SamplingKernel[DrawnOrders]):
    rules = (CompiledOrders,)

    def sampler(self, instance: Instance) -> Sampler:
        """Under stochastic probing, the function sees every edge that may exist, and not those that do."""
        graph = instance.expand()
        function = self.rule.function
        shown = lists_of(graph.starts, graph.neighbours, graph.decision_order)
        run = blaming(function.name, partial(_run, function.compiled(shown), shown))
        return on_lists(graph, run, cost=200 + 25 * graph.vertices + graph.edges)


def is_orders(kind: types.Type) -> bool:
    """Whether this type of Numba's is that of a decision order and preferences."""
    return isinstance(kind, types.BaseTuple) and len(kind) == 2 and _whole(kind[0]) and bool(_form(kind[1]))


def _whole(kind: types.Type) -> bool:
    return isinstance(kind, types.Array) and kind.ndim == 1 and isinstance(kind.dtype, types.Integer)


def _form(kind: types.Type) -> Any:
    """The matching for this type of preferences, or None."""
    if isinstance(kind, types.List | types.ListType) and _whole(kind.dtype):
        return _by_lists
    return _by_ranking if _whole(kind) else _by_own_lists if isinstance(kind, types.NoneType) else None


@kernel
def _run(
    draw: Any, graph: Lists, rows: Rows, neighbours: Ids, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    rng = Rng(np.zeros(2, U))
    marks = np.empty(graph.vertices, np.uint32)
    mate = np.empty(graph.vertices, np.int32)
    for sample in range(len(sizes)):
        rng.state[0], rng.state[1] = stream_of(seed, first + sample), 0
        order, preferences = call(draw, graph, rng)
        if not _invert(order, marks):
            raise ValueError(_BAD_ORDER)
        starts = rows[min(sample, len(rows) - 1)]
        partners = mates[sample] if len(mates) else mate
        sizes[sample] = _match(preferences, order, graph, starts, neighbours, marks, partners)


@kernel
def _invert(order: Any, places: Ids) -> bool:
    """Set each vertex's place in the order. Returns whether that is a permutation."""
    n = len(places)
    if len(order) != n:
        return False
    places[:] = n
    for place in range(n):
        vertex = order[U(place)]
        if not 0 <= vertex < n or places[U(vertex)] < n:
            return False
        places[U(vertex)] = place
    return True


def _match(
    preferences: Any, order: Any, graph: Any, starts: Any, neighbours: Any, marks: Any, mate: Any
) -> int:
    """The size of the matching. `marks` is scratch. Kernels alone call this, and get the form that fits."""
    raise NotImplementedError


@overload(_match)
def _(preferences, order, graph, starts, neighbours, marks, mate):  # type: ignore[no-untyped-def]
    form = _form(preferences)
    return lambda preferences, order, graph, starts, neighbours, marks, mate: form(
        preferences, order, graph, starts, neighbours, marks, mate
    )


@kernel
def _by_own_lists(
    _: None, order: Any, graph: Lists, starts: Rows, neighbours: Ids, free: Ids, mate: Mates
) -> int:
    free[:], size = 1, 0
    for v in order:
        for u in neighbours[starts[v] : starts[v + 1] if free[v] else 0]:
            if free[u]:
                free[v], free[u], mate[v], mate[u], size = 0, 0, u, v, size + 1
                break
    return size


@kernel
def _by_ranking(
    ranking: Any, order: Any, graph: Lists, starts: Rows, neighbours: Ids, rank_of: Ids, mate: Mates
) -> int:
    if not _invert(ranking, rank_of):
        raise ValueError(_BAD_RANKING)
    return match_by_rank(order, ranking, rank_of, starts, neighbours, mate[None], 0)


@kernel
def _by_lists(
    lists: Any, order: Any, graph: Lists, starts: Rows, neighbours: Ids, places: Ids, mate: Mates
) -> int:
    n = len(places)
    size = 0
    if len(lists) != n:
        raise ValueError(_BAD_LISTS)
    free = np.ones(n, np.bool_)
    places[:] = n
    for v in order:
        row = lists[v]
        true_row = graph.neighbours[graph.starts[v] : graph.starts[v + 1]]
        best = n
        if len(row) != len(true_row) or (len(row) and (row.min() < 0 or row.max() >= n)):
            raise ValueError(_BAD_LISTS)
        for place, u in enumerate(row):
            places[u] = place
        for u in neighbours[starts[v] : starts[v + 1]]:
            best = min(best, places[u] if free[v] and free[u] else n)
        for u in true_row:
            if places[u] == n:
                raise ValueError(_BAD_LISTS)
            places[u] = n
        if best < n:
            free[v], free[row[best]], mate[v], mate[row[best]], size = False, False, row[best], v, size + 1
    return size
