"""Expected sizes of many small graphs at once, in floating point, where the free vertices fix the future.

A graph of up to 11 vertices is a *code*: a bit for each pair, in the order (0,1), (0,2), (1,2), (0,3), ...
Deleting an edge's two ends squeezes the code into that of a smaller graph, in a few shifts. The values of all
the graphs of up to 7 vertices are tabulated once, so a graph of 11 takes two levels of recursion and no memo.
Larger ones, which come in bulk only if they are sparse, flow through their connected sets down to that table.
Graphs of up to 8 vertices, or of 10, need it only up to 6, which is a 64th of the work.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, lean_helper, lean_inlined, lean_kernel, signed
from hardsearch.kernels.exact.connected_sets import Sets, component, forget, number_of, room
from hardsearch.kernels.exact.next_matches import Matches, list_matches, of_edges, room_for_matches
from hardsearch.kernels.kernel import BulkKernel
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Batch, Ids, Table, Values
from hardsearch.rules import (
    ByDegrees,
    ByWeights,
    Choice,
    DegreeTable,
    HeaviestFirst,
    Order,
    PerturbedWeights,
    RandomEdge,
    VertexIterative,
)

BY_DEGREES, FAVOURITE, FIRST_AT_RANDOM, FIRST_FAVOURITE = range(4)
"""Which edge is next. A favourite is the lowest neighbour, and the first vertex the lowest with an edge."""

TABULATED, CODED = 7, 11  # vertices
MAX_SETS = 1 << 18  # of a larger graph
TABLES = 6  # that are kept, of up to 16 MB each: one for each highest degree that a rule has been asked about

_PAIR = np.dtype([("first", U), ("second", U), ("kept", U), ("shifted", U, (5,))])
_UNIFORM = DegreeTable(np.zeros((32, 1)), 1 / np.arange(32).clip(1)[:, None])
_tables: dict[tuple[object, ...], Values] = {}


class _Rule(NamedTuple):
    mode: int
    table: DegreeTable  # of edges
    plain: bool  # all edges have one priority
    pairs: Any  # [vertices, place in the code]: the bits at either end, and how to squeeze out both
    known: Values  # by code


_MODES = {
    (Order.RANDOM, Choice.FAVOURITE): FAVOURITE,
    (Order.GIVEN, Choice.FAVOURITE): FIRST_FAVOURITE,
    (Order.GIVEN, Choice.UNIFORM): FIRST_AT_RANDOM,
}


class InBulk(BulkKernel[VertexIterative | ByWeights | ByDegrees]):
    rules = (
        *VertexIterative.taking(Choice.FAVOURITE, Choice.UNIFORM),
        HeaviestFirst,
        PerturbedWeights,
        ByDegrees,
        RandomEdge,
    )

    def sizes(self, batch: Batch) -> Values:
        """Where a rule by degrees comes to take nothing, the size is NaN."""
        rule = self.rule
        mode = BY_DEGREES
        if isinstance(rule, ByDegrees):
            table = rule.function.table(max(1, int(np.bitwise_count(batch.adjacent).max(initial=0))))
        else:  # MRG is the rule by degrees in which every vertex with an edge is as likely to decide
            mode = _MODES.get((rule.order, rule.choice), BY_DEGREES)
            table = _UNIFORM
        priorities = np.full((32, 32), np.inf)
        chances = np.zeros((32, 32))
        most = len(table.chances)
        priorities[1:most, 1:most], chances[1:most, 1:most] = (array[1:, 1 - most :] for array in table)
        return _sizes(mode, of_edges(DegreeTable(priorities, chances)), batch)


def _sizes(mode: int, table: DegreeTable, batch: Batch) -> Values:
    """The known values reach as far as this batch needs."""
    large = (batch.vertices == TABULATED + 2) | (batch.vertices >= CODED)
    n = TABULATED if large.any() else TABULATED - 1
    key = mode, *(array[:n, :n].tobytes() for array in table)
    known = _tables[key] if key in _tables else np.zeros(1 << n * (n - 1) // 2)
    rule = _Rule(mode, table, len(set(table.priorities[table.chances > 0])) <= 1, _pairs(), known)
    if key not in _tables:
        _tabulate(rule)
        if len(_tables) >= TABLES:
            _tables.clear()
        _tables[key] = known
    sets = room(2 * MAX_SETS if batch.adjacent.shape[1] > CODED else 1, 1, float)
    sizes = np.empty(len(batch.vertices))
    _fill(rule, *batch, sets, room_for_matches(32), sizes)
    return sizes


@lru_cache(maxsize=1)
def _pairs() -> Any:
    """A kept bit must move down by some distance. It does so in steps of 1, 2, 4, 8 and 16 places, taking
    those in the binary form of that distance. In this order no two bits ever meet."""
    table = np.zeros((CODED + 1, 64), _PAIR)
    for n in range(2, CODED + 1):
        order = sorted(combinations(range(n), 2), key=lambda pair: pair[::-1])
        for place, ends in enumerate(order):
            first, second = (sum(1 << k for k, pair in enumerate(order) if end in pair) for end in ends)
            kept = [k for k in range(len(order)) if not (first | second) >> k & 1]
            shifted = [
                sum(1 << k - (k - to) % step for to, k in enumerate(kept) if (k - to) & step)
                for step in (1, 2, 4, 8, 16)
            ]
            table[n, place] = first, second, sum(1 << k for k in kept), shifted
    return table


@inlined
def _step(smaller: Callable[..., float], rule: _Rule, n: int, code: U) -> float:
    """One match, and then the mean of `smaller(rule, n - 2, what is left)`."""
    edges = code
    pairs = rule.pairs[U(n)]
    if rule.mode >= FIRST_AT_RANDOM and code:
        star = pairs[0].first
        v = 0
        while not code & star:
            v += 1
            star = pairs[v * (v - 1) >> 1].second  # of the pair (0, v)
        edges &= star
        edges &= -edges if rule.mode == FIRST_FAVOURITE else edges
    lowest = np.inf
    total = 0.0
    weight = 0.0
    while edges:
        pair = pairs[U(lowest_bit(edges))]
        below = (edges & -edges) - ONE
        edges &= edges - ONE
        first, second = code & pair.first, code & pair.second
        priority = 0.0
        chance = float((first & below == 0) + (second & below == 0)) if rule.mode == FAVOURITE else 1.0
        if rule.mode == BY_DEGREES:
            degrees = U(count_bits(first)), U(count_bits(second))
            priority, chance = rule.table.priorities[degrees], rule.table.chances[degrees]
        if not rule.plain and priority < lowest:
            lowest = priority
            total = 0.0
            weight = 0.0
        if chance and (rule.plain or priority == lowest):
            rest = code & pair.kept
            for step in range(5):
                moving = rest & pair.shifted[step]
                rest = rest ^ moving | moving >> U(1 << step)
            total += chance * smaller(rule, n - 2, rest)
            weight += chance
    return 1 + total / weight if code else 0.0


@lean_inlined
def _looked_up(rule: _Rule, n: int, code: U) -> float:
    return float(rule.known[code])


@lean_inlined
def _one_level(rule: _Rule, n: int, code: U) -> float:
    return _step(_looked_up, rule, n, code)


@lean_helper
def _coded(rule: _Rule, n: int, code: U) -> float:
    if n < TABULATED:
        return _looked_up(rule, n, code)
    return _one_level(rule, n, code) if n <= TABULATED + 2 else _step(_one_level, rule, n, code)


@lean_kernel
def _tabulate(rule: _Rule) -> None:
    """What is left has a lower code. A last vertex without edges adds no bits, so one table has all sizes."""
    for code in range(len(rule.known)):
        rule.known[code] = _one_level(rule, TABULATED, U(code))


@lean_kernel
def _fill(rule: _Rule, adjacent: Ids, vertices: Table, sets: Sets, moves: Matches, sizes: Values) -> None:
    for graph in range(len(sizes)):
        rows = adjacent[graph]
        n = signed(vertices[graph])
        code = U(0)
        for v in range(n if n <= CODED else 0):
            code |= U(rows[v] & (1 << v) - 1) << U(v * (v - 1) >> 1)
        sizes[graph] = _coded(rule, n, code) if n <= CODED else _flow(rule, rows, n, sets, moves)


@lean_helper
def _flow(rule: _Rule, rows: Ids, n: int, sets: Sets, moves: Matches) -> float:
    """Every connected set that occurs makes one match. NaN for a graph with too many sets."""
    matches = _spread(rule, rows, (ONE << U(n)) - ONE, 1.0, sets)
    for size in range(n, TABULATED, -1):
        while sets.waiting[size] and sets.waiting[0] < MAX_SETS:
            number = U(sets.waiting[size])
            sets.waiting[size], chance = sets.chain[number], sets.chances[number, 0]
            if rule.mode == BY_DEGREES:
                count, weight = list_matches(rows, rule.table, True, sets.masks[number], moves)
            else:
                count, weight = _list_in_order(rule.mode, rows, sets.masks[number], moves)
            matches += chance if count else np.nan
            for move in range(count):
                matches += _spread(rule, rows, moves.left[move], chance * moves.odds[move] / weight, sets)
    matches = matches if sets.waiting[0] < MAX_SETS else np.nan
    forget(sets)
    return matches


@lean_helper
def _list_in_order(mode: int, rows: Ids, free: U, moves: Matches) -> tuple[int, float]:
    """As `list_matches`, for a mode that goes by the vertices' numbers."""
    count = 0
    deciders = free if mode == FAVOURITE else free & -free
    while deciders:
        options = U(rows[lowest_bit(deciders)]) & free
        options &= options if mode == FIRST_AT_RANDOM else -options
        while options:
            moves.left[count], moves.odds[count] = free ^ deciders & -deciders ^ options & -options, 1
            count, options = count + 1, options & (options - ONE)
        deciders &= deciders - ONE
    return count, float(count)


@lean_helper
def _spread(rule: _Rule, rows: Ids, free: U, chance: float, sets: Sets) -> float:
    """Give each large connected part this much more chance. Returns what the small ones are worth."""
    matches = 0.0
    while free:
        part = component(rows, free)
        free ^= part
        if count_bits(part) <= TABULATED:
            matches += chance * rule.known[_code_of(rows, part)]
        else:
            sets.chances[number_of(sets, part), 0] += chance
    return matches


@lean_inlined
def _code_of(rows: Ids, part: U) -> U:
    code = U(0)
    start = 0
    earlier = U(0)
    rest = part
    while rest:
        near = U(rows[lowest_bit(rest)]) & earlier
        while near:
            code |= ONE << U(start + count_bits(earlier & (near & -near) - ONE))
            near &= near - ONE
        start += count_bits(earlier)
        earlier |= rest & -rest
        rest &= rest - ONE
    return code
