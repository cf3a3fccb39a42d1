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

from hardsearch.algorithms.algorithm import Batch, Values
from hardsearch.algorithms.degree_rule import DegreeRule
from hardsearch.algorithms.engines.streams import GAMMA, ONE, U
from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, kernel, lean_helper, lean_inlined, lean_kernel, signed

BY_DEGREES, FAVOURITE, FIRST_AT_RANDOM, FIRST_FAVOURITE = range(4)
"""Which edge is next. A favourite is the lowest neighbour, and the first vertex the lowest with an edge."""

TABULATED, CODED = 7, 11  # vertices
MAX_SETS = 1 << 18  # of a larger graph
TABLES = 6  # that are kept, of up to 16 MB each: one for each highest degree that a rule has been asked about

_PAIR = np.dtype([("first", U), ("second", U), ("kept", U), ("shifted", U, (5,))])
_tables: dict[tuple[int, bytes, bytes], Values] = {}


class _Rule(NamedTuple):
    mode: int
    priorities: Values  # of an edge, by 32 times one end's degree plus the other's
    chances: Values
    plain: bool  # all edges have one priority
    pairs: Any  # [vertices, place in the code]: the bits at either end, and how to squeeze out both
    known: Values  # by code


class _Sets(NamedTuple):
    """The connected sets of one graph, in a hash table whose slots are all empty between graphs."""

    masks: Any
    chances: Values
    chain: Any  # from a slot to the next whose set has the same size
    waiting: Any  # by size, the first slot, or -1
    used: Any  # the slots that are taken, after their count
    moves: Any
    odds: Values


def in_order(mode: int, batch: Batch) -> Values:
    """The sizes under one of the modes that go by the vertices' numbers."""
    return _under_rule(mode, np.zeros((32, 32)), np.zeros((32, 32)), batch)


def by_degrees(rule: DegreeRule, batch: Batch) -> Values:
    """The sizes under an adaptive rule. Where it comes to take nothing, the size is NaN."""
    most = max(1, int(np.bitwise_count(batch.adjacent).max(initial=0)))
    priorities, chances = np.full((32, 32), np.inf), np.zeros((32, 32))
    priorities[: most + 1, : most + 1], chances[: most + 1, : most + 1] = rule.table(most)
    lowest = np.minimum(priorities, priorities.T)
    chances *= priorities == lowest
    return _under_rule(BY_DEGREES, lowest, chances + chances.T, batch)


def _under_rule(mode: int, priorities: Values, chances: Values, batch: Batch) -> Values:
    """The sizes, from a table that is as long as this batch needs."""
    large = (batch.vertices == TABULATED + 2) | (batch.vertices >= CODED)
    n = TABULATED if large.any() else TABULATED - 1
    plain = len(set(priorities[chances > 0])) <= 1
    rule = _Rule(mode, priorities.ravel(), chances.ravel(), plain, _pairs(), np.empty(0))
    key = mode, priorities[:n, :n].tobytes(), chances[:n, :n].tobytes()
    if (known := _tables.get(key)) is None:
        known = np.zeros(1 << n * (n - 1) // 2)
        _tabulate(rule._replace(known=known))
        if len(_tables) >= TABLES:
            _tables.clear()
        _tables[key] = known
    return _sizes(rule._replace(known=known), *batch)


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


@lean_inlined
def _odds(rule: _Rule, degree: Any, other: Any, favourites: int) -> tuple[float, float]:
    """An edge's priority and chance, given its ends' degrees and how many of them like it best."""
    if rule.mode == BY_DEGREES:
        return rule.priorities[U(32 * degree + other)], rule.chances[U(32 * degree + other)]
    return 0.0, float(favourites) if rule.mode == FAVOURITE else 1.0


@inlined
def _step(smaller: Callable[..., float], rule: _Rule, n: int, code: U) -> float:
    """One match, and then the mean of `smaller(rule, n - 2, what is left)`."""
    edges, pairs = code, rule.pairs[U(n)]
    if rule.mode >= FIRST_AT_RANDOM and code:
        star, v = pairs[0].first, 0
        while not code & star:
            v += 1
            star = pairs[v * (v - 1) >> 1].second  # of the pair (0, v)
        edges &= star
        edges &= -edges if rule.mode == FIRST_FAVOURITE else edges
    lowest, total, weight = np.inf, 0.0, 0.0
    while edges:
        pair, below = pairs[U(lowest_bit(edges))], (edges & -edges) - ONE
        edges &= edges - ONE
        first, second = code & pair.first, code & pair.second
        favourites = (first & below == 0) + (second & below == 0)
        priority, chance = _odds(rule, count_bits(first), count_bits(second), favourites)
        if not rule.plain and priority < lowest:
            lowest, total, weight = priority, 0.0, 0.0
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


@kernel
def _sizes(rule: _Rule, adjacent: Any, vertices: Any) -> Values:
    slots = 2 * MAX_SETS if adjacent.shape[1] > CODED else 1
    sets = _Sets(
        np.zeros(slots, np.uint32),
        np.empty(slots),
        np.empty(slots, np.int32),
        np.empty(33, np.int32),
        np.zeros(slots, np.int32),
        np.empty(512, np.uint32),
        np.empty(512),
    )
    sizes = np.empty(len(vertices))
    _fill(rule, adjacent, vertices, sets, sizes)
    return sizes


@lean_helper
def _fill(rule: _Rule, adjacent: Any, vertices: Any, sets: _Sets, sizes: Values) -> None:
    for graph in range(len(sizes)):
        rows, n, code = adjacent[graph], signed(vertices[graph]), U(0)
        for v in range(n if n <= CODED else 0):
            code |= U(rows[v] & (1 << v) - 1) << U(v * (v - 1) >> 1)
        sizes[graph] = _coded(rule, n, code) if n <= CODED else _flow(rule, rows, n, sets)


@lean_helper
def _flow(rule: _Rule, rows: Any, n: int, sets: _Sets) -> float:
    """Every connected set that occurs makes one match. NaN for a graph with too many sets."""
    for size in range(n + 1):
        sets.waiting[size] = -1
    matches = _spread(rule, rows, (ONE << U(n)) - ONE, 1.0, sets)
    for size in range(n, TABULATED, -1):
        while sets.waiting[size] >= 0 and sets.used[0] < MAX_SETS:
            slot = sets.waiting[size]
            sets.waiting[size] = sets.chain[slot]
            count, weight = _list_moves(rule, rows, U(sets.masks[slot]), sets)
            matches += sets.chances[slot] if count else np.nan
            for move in range(count):
                chance = sets.chances[slot] * sets.odds[move] / weight
                matches += _spread(rule, rows, U(sets.moves[move]), chance, sets)
    taken, sets.used[0] = sets.used[0], 0
    for place in range(1, taken + 1):
        sets.masks[sets.used[place]] = 0
    return matches if taken < MAX_SETS else np.nan


@lean_helper
def _list_moves(rule: _Rule, rows: Any, free: U, sets: _Sets) -> tuple[int, float]:
    """List what each edge of the lowest priority leaves, with its chance. Returns their number and sum."""
    lowest, count, weight = np.inf, 0, 0.0
    rest = free
    while rest:
        v, bit = lowest_bit(rest), rest & -rest
        rest ^= bit
        own = U(rows[v]) & free
        later = own & -own if rule.mode == FIRST_FAVOURITE else own & rest
        while later:
            other = later & -later
            later ^= other
            far = U(rows[lowest_bit(other)]) & free
            favourites = (own & -own == other) + (far & -far == bit)
            priority, chance = _odds(rule, count_bits(own), count_bits(far), favourites)
            if priority < lowest:
                lowest, count, weight = priority, 0, 0.0
            if chance and priority == lowest:
                sets.moves[count], sets.odds[count] = free ^ bit ^ other, chance
                count, weight = count + 1, weight + chance
        if rule.mode >= FIRST_AT_RANDOM:
            break
    return count, weight


@lean_helper
def _spread(rule: _Rule, rows: Any, free: U, chance: float, sets: _Sets) -> float:
    """Give each large connected part this much more chance. Returns what the small ones are worth."""
    matches = 0.0
    while free:
        part = fringe = free & -free
        while fringe and part != free:
            new = U(rows[lowest_bit(fringe)]) & free & ~part
            fringe, part = fringe & (fringe - ONE) | new, part | new
        free ^= part
        size = count_bits(part)
        if size <= TABULATED:
            matches += chance * rule.known[_code_of(rows, part)]
            continue
        slot = (part * GAMMA >> U(40)) & U(2 * MAX_SETS - 1)
        while sets.masks[slot] and sets.masks[slot] != part:
            slot = (slot + ONE) & U(2 * MAX_SETS - 1)
        if not sets.masks[slot]:
            sets.used[0] += 1
            sets.masks[slot], sets.chances[slot], sets.used[sets.used[0]] = part, 0.0, slot
            sets.chain[slot], sets.waiting[size] = sets.waiting[size], slot
        sets.chances[slot] += chance
    return matches


@lean_inlined
def _code_of(rows: Any, part: U) -> U:
    code, start, earlier, rest = U(0), 0, U(0), part
    while rest:
        near = U(rows[lowest_bit(rest)]) & earlier
        while near:
            code |= ONE << U(start + count_bits(earlier & (near & -near) - ONE))
            near &= near - ONE
        start += count_bits(earlier)
        earlier |= rest & -rest
        rest &= rest - ONE
    return code
