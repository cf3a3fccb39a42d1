"""The preferences under which RDO does worst on a small graph, by branch and bound.

A node of the search fixes a partial order for each vertex. Its bound lets an adversary choose afresh in every
set of free vertices, among the neighbours that nothing free is known to precede. Completing the orders gives
real preferences. Where those do better than the bound, the search branches on the comparison that lost most.

Sizes are counted over all n! decision orders, so they are whole numbers and every comparison is exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import lean_helper, lean_kernel, signed
from hardsearch.errors import TooLargeError
from hardsearch.kernels.budgets import SLICE
from hardsearch.kernels.kernel import BoundingKernel
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Batch, Ids, Table, Values
from hardsearch.rules import (
    Choice,
    Order,
    VertexIterative,
)

MAX_SLICES = 5_000  # of work on one graph: a minute or two


class _Memory(NamedTuple):
    """Orders are arrays by [v, u] of the neighbours that v is known to prefer to u."""

    sets: Ids  # that a matching can leave free, largest first
    seen: NDArray[np.bool_]  # by set, as are the next three
    bounds: Table
    sizes: Table
    chances: Values
    stack: Ids  # of partial orders
    completed: Ids
    best: Ids
    regrets: Values  # [v, u, w]: what is lost as v takes w where the bound has it take u


def _memory(n: int) -> _Memory:
    orders = np.zeros((n**3 // 2 + 3, n, n), np.uint32)
    sets = np.zeros(1 << n, np.uint32)
    seen = np.zeros(1 << n, np.bool_)
    bounds = np.zeros(1 << n, np.int64)
    sizes = np.zeros(1 << n, np.int64)
    chances = np.zeros(1 << n, np.float64)
    return _Memory(sets, seen, bounds, sizes, chances, orders[2:], orders[0], orders[1], np.zeros((n, n, n)))


class WorstPreferences(BoundingKernel[VertexIterative]):
    rules = (VertexIterative(Order.RANDOM, Choice.FAVOURITE),)
    max_vertices = 18  # past which the counts overflow

    def lower_bounds(self, batch: Batch) -> Values:
        n = batch.adjacent.shape[1]
        bounds = np.empty(len(batch.vertices))
        _root_bounds(batch.adjacent, _memory(n), math.factorial(n), bounds)
        return bounds / math.factorial(n)

    def solve(self, rows: Ids, most: float) -> tuple[float, list[list[int]]] | None:
        n = len(rows)
        orders = math.factorial(len(rows))
        memory = _memory(n)
        limit = int(min(most, n) * orders) + 1
        height = 1
        best = limit
        for _ in range(MAX_SLICES):
            height, best = _branch(rows, memory, orders, height, best)
            if not height:
                break
        else:
            edges = int(np.bitwise_count(rows).sum()) // 2
            raise TooLargeError(
                f"a graph of {n} vertices and {edges} edges has too many preferences to cover"
            )
        if best == limit:
            return None
        places = np.bitwise_count(memory.best)
        lists = [[int(u) for u in places[v].argsort() if rows[v] >> u & 1] for v in range(n)]
        return best / orders, lists


@lean_kernel
def _root_bounds(adjacent: Ids, memory: _Memory, orders: int, bounds: Values) -> None:
    for graph in range(len(bounds)):
        count = _list_sets(adjacent[graph], memory)
        bounds[graph] = _least(adjacent[graph], memory.stack[0], memory.sets[:count], orders, memory.bounds)


@lean_kernel
def _branch(rows: Ids, memory: _Memory, orders: int, height: int, best: int) -> tuple[int, int]:
    """Work off the stack for a while. Returns its height, and the lowest count so far."""
    n = len(rows)
    sets = memory.sets[: _list_sets(rows, memory)]
    stack = memory.stack
    for _ in range(1 + SLICE // (len(sets) * n * n)):
        if height == 0:
            break
        height -= 1
        bound = _least(rows, stack[height], sets, orders, memory.bounds)
        if bound >= best:
            continue
        _complete(rows, stack[height], memory)
        size = _least(rows, memory.completed, sets, orders, memory.sizes)
        if size < best:
            best = size
            _copy(memory.completed, memory.best)
        if size > bound:
            v, u, w = _most_regretted(rows, stack[height], sets, memory)
            _copy(stack[height], stack[height + 1])
            _prefer(stack[height, v], w, u)
            _prefer(stack[height + 1, v], u, w)
            height += 2
    return height, best


@lean_helper
def _list_sets(rows: Ids, memory: _Memory) -> int:
    sets = memory.sets
    seen = memory.seen
    done = U(0)
    count = ONE
    sets[0] = (1 << len(rows)) - 1
    while done < count:
        rest = free = U(sets[done])
        while rest:
            bit = rest & -rest
            rest ^= bit
            later = U(rows[U(lowest_bit(bit))]) & rest
            while later:
                sets[count] = child = free ^ bit ^ (later & -later)
                later &= later - ONE
                count += U(not seen[child])
                seen[child] = True
        done += ONE
    for place in range(count):
        seen[sets[place]] = False
    return signed(count)


@lean_helper
def _least(rows: Ids, above: Ids, sets: Ids, orders: int, values: Table) -> int:
    """Fill in each set's lowest count under these orders, and return that of the whole graph."""
    for place in range(len(sets) - 1, -1, -1):
        rest = free = U(sets[place])
        total = deciders = 0
        while rest:
            v = U(lowest_bit(rest))
            rest &= rest - ONE
            if U(rows[v]) & free:
                total += values[free ^ ONE << v ^ ONE << _cheapest(rows, above, free, v, values)]
                deciders += 1
        values[free] = orders + signed(U(total) // U(deciders)) if deciders else 0
    return signed(values[sets[0]])


@lean_helper
def _cheapest(rows: Ids, above: Ids, free: U, v: U, values: Table) -> U:
    """Of the free neighbours that may be v's favourite, the one that leaves the least."""
    options, others = U(rows[v]) & free, free ^ ONE << v
    cheapest = U(0)
    least = 1 << 62
    while options:
        u = U(lowest_bit(options))
        options &= options - ONE
        value = values[others ^ ONE << u] | signed(above[v, u] & free != 0) << 62
        cheapest = u if value < least else cheapest
        least = min(value, least)
    return cheapest


@lean_helper
def _complete(rows: Ids, above: Ids, memory: _Memory) -> None:
    """Extend each order, by what the first match would leave."""
    everyone = (ONE << U(len(rows))) - ONE
    for v in range(len(rows)):
        placed = U(0)
        others = everyone ^ ONE << U(v)
        for _ in range(count_bits(rows[v])):
            rest = U(rows[v]) ^ placed
            first = 0
            least = 1 << 62
            for u in range(len(rows)):
                if (
                    rest >> U(u) & ONE
                    and not above[v, u] & rest
                    and memory.bounds[others ^ ONE << U(u)] < least
                ):
                    first = u
                    least = memory.bounds[others ^ ONE << U(u)]
            memory.completed[v, first] = placed
            placed |= ONE << U(first)


@lean_helper
def _most_regretted(rows: Ids, above: Ids, sets: Ids, memory: _Memory) -> tuple[int, int, int]:
    n = len(rows)
    bounds = memory.bounds
    chances = memory.chances
    regrets = memory.regrets
    for place in range(regrets.size):
        regrets.flat[place] = 0
    chances[sets[0]], most, choice = 1.0, 0.0, (0, 0, 0)
    for place in range(len(sets)):
        free = U(sets[place])
        deciders = 0
        chance, chances[free] = chances[free], 0
        for v in range(n if chance else 0):
            deciders += free >> U(v) & ONE != 0 and U(rows[v]) & free != 0
        for v in range(n if chance else 0):
            if free >> U(v) & ONE and U(rows[v]) & free:
                u = _cheapest(rows, above, free, U(v), bounds)
                w = _cheapest(rows, memory.completed, free, U(v), bounds)
                others = free ^ ONE << U(v)
                chances[others ^ ONE << w] += chance / deciders
                regrets[v, u, w] += (
                    chance / deciders * (bounds[others ^ ONE << w] - bounds[others ^ ONE << u])
                )
                if regrets[v, u, w] > most:
                    most = regrets[v, u, w]
                    choice = (v, signed(u), signed(w))
    return choice


@lean_helper
def _prefer(above: Ids, u: int, w: int) -> None:
    """Add to one vertex's order that u precedes w, with all that follows from it."""
    for other in range(len(above)):
        if other == w or above[other] >> w & 1:
            above[other] |= above[u] | 1 << u


@lean_helper
def _copy(source: Ids, target: Ids) -> None:
    for v in range(len(source)):
        for u in range(len(source)):
            target[v, u] = source[v, u]
