"""Checking that a compiled vertex-iterative function draws the orders that it draws in Python."""

import time
from typing import Any

import numba
import numpy as np

from hardsearch.algorithms.own.plain_rng import PlainRng, rng_of
from hardsearch.errors import InputError
from hardsearch.kernels.sampling.compiled_orders import Lists, is_orders, lists_of
from hardsearch.usercode.compiling.jitting import Versions, in_words, outcome
from hardsearch.usercode.compiling.plain_numpy import SORTS, stand_in

Sorts = list[tuple[np.ndarray, np.ndarray]]

SLOW = 0.01  # seconds for a compiled sample, beyond which Python's could take many seconds
PART = 150  # the edges whose ends then stand for the graph
MAX_SAMPLES = 32


def arguments_for(graph: Lists) -> tuple[Any, ...]:
    """Numba's types of the function's arguments."""
    return numba.typeof(graph), numba.typeof(rng_of(0))


def as_plain(graph: Any) -> Lists:
    """For Python. NumPy would multiply two vertex numbers in 32 bits, where Python and Numba have room."""
    arrays = graph.starts, graph.neighbours, graph.decision_order
    return Lists(graph.vertices, graph.edges, *(stand_in(array.astype(np.int64)) for array in arrays))


def check(name: str, graph: Lists, versions: Versions) -> None:
    """Compare on this graph if there is time, and always if its size or its degrees are of a new order."""
    if not is_orders(versions.returns):
        raise InputError(
            f"algorithm {name} must return a pair: an array of vertex numbers, and None, "
            f"another such array or a list of them; not {versions.returns}"
        )
    degrees = np.diff(graph.starts)
    shape = tuple(int(count).bit_length() for count in (graph.vertices, degrees.min(), degrees.max()))
    if shape in versions.compared and not versions.has_time():
        return
    where = f"on a graph of {graph.vertices} vertices and {graph.edges} edges"
    if _is_slow(versions, graph) and _is_slow(versions, graph):  # a first call also sets things up
        graph = _part(graph)
        where = f"on a subgraph of {graph.vertices} vertices and {graph.edges} edges"
    plain = as_plain(graph)
    for sample in range(min(MAX_SAMPLES, 2 + 2_000 // (graph.vertices + graph.edges))):
        sorts: Sorts = []
        token = SORTS.set(sorts)
        expected = outcome(versions.plain, plain, PlainRng(rng_of(sample)))
        SORTS.reset(token)
        found = outcome(versions.compiled, graph, rng_of(sample))
        difference = _difference(expected, found, sorts, versions.precision)
        again = (outcome(versions.compiled, graph, rng_of(sample)) for _ in range(8 if difference else 1))
        if any(_difference(found, other, [], 0.0) for other in again):
            raise InputError(f"algorithm {name} does not repeat its samples: take all randomness from `rng`")
        if difference:
            raise InputError(
                f"algorithm {name} is not the same when compiled: {where}, in sample {sample} of seed 0, "
                f"{difference}. {versions.remedy}. Sets, and ties in `sorted`, also have another order. "
                "Or leave out compiled=True"
            )
    versions.compared.add(shape)


def _is_slow(versions: Versions, graph: Lists) -> bool:
    rng = rng_of(0)
    start = time.thread_time()
    outcome(versions.compiled, graph, rng)
    return time.thread_time() - start > SLOW and graph.vertices > 2 * PART


def _part(graph: Lists) -> Lists:
    """The subgraph on the ends of some edges, with the lists and the decision order that it inherits."""
    arcs = np.linspace(0, len(graph.neighbours) - 1, PART).astype(int)
    kept = np.union1d(graph.neighbours[arcs], np.searchsorted(graph.starts, arcs, "right") - 1)
    numbers = np.full(graph.vertices, -1)
    numbers[kept] = np.arange(len(kept))
    rows = [numbers[graph.neighbours[graph.starts[v] : graph.starts[v + 1]]] for v in kept]
    rows = [row[row >= 0] for row in rows]
    order = numbers[graph.decision_order]
    arrays = np.cumsum([0, *map(len, rows)]), np.concatenate(rows), order[order >= 0]
    return lists_of(*(new.astype(old.dtype) for new, old in zip(arrays, graph[2:], strict=True)))


def _difference(expected: object, found: object, sorts: Sorts, precision: float) -> str | None:
    """The first place at which two outcomes differ, in words."""
    if isinstance(expected, Exception) and isinstance(found, Exception):
        return None  # this is reported when a sample meets it
    if isinstance(expected, Exception):
        return f"Python {in_words(expected)} and the compiled code does not"
    if isinstance(found, Exception):
        return f"the compiled code {in_words(found)} and Python does not"
    ours, theirs = _orders(expected), _orders(found)
    if ours.keys() != theirs.keys():
        return "the preferences have another form"
    for what, order in ours.items():
        other = theirs[what]
        if order.shape != other.shape:
            return f"{what} has {order.size} entries in Python and {other.size} when compiled"
        if (order != other).any() and not _is_rounding(order, other, sorts, precision):
            k = int(np.argmax(order != other))
            return f"place {k} of {what} has vertex {order[k]} in Python and {other[k]} when compiled"
    return None


def _orders(drawn: Any) -> dict[str, np.ndarray]:
    order, preferences = drawn
    orders = {"the decision order": order}
    if isinstance(preferences, np.ndarray):
        orders["the shared ranking"] = preferences
    elif preferences is not None:
        orders |= {f"vertex {v}'s list": row for v, row in enumerate(preferences)}
    return {what: np.asarray(order) for what, order in orders.items()}


def _is_rounding(order: np.ndarray, other: np.ndarray, sorts: Sorts, precision: float) -> bool:
    """Whether `order` came from sorting floats, and `other` only swaps keys that are equal but for rounding.

    If it is not the sort's own result, as in `row[np.argsort(key[row])]`, the fault may be in `row`. Then the
    keys must show the rounding, with two that are close and not equal.
    """
    if not np.array_equal(np.sort(order), np.sort(other)):
        return False
    places = np.empty(len(order), int)  # where each entry of `other` stands in `order`
    places[np.argsort(other)] = np.argsort(order)
    for keys, result in sorts:
        if keys.dtype.kind != "f" or keys.shape != order.shape or not (keys * 1024 % 1).any():
            continue  # whole numbers and halves were not rounded
        for ranking in result, result[::-1]:
            ranked = keys[ranking]
            close = np.isclose(ranked[1:], ranked[:-1], precision, 0) & (ranked[1:] != ranked[:-1])
            if np.allclose(ranked[places], ranked, precision, 0) and (
                close.any() or (ranking == order).all()
            ):
                return True
    return False
