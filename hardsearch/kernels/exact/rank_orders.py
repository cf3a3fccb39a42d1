"""Exact expected sizes where all vertices share one random ranking.

Having been passed over says something about a rank, so the free vertices alone do not fix the future. This
walks the tree of rankings instead, revealing the next rank only when a decision needs it, and only among
vertices that can still be matched. A node stands for all the permutations that agree with it.

That is quickest on small or dense graphs. On a sparse one most of those ranks are never compared, and
`known_places`, which is far slower for each case, has far fewer.
"""

import math
import random
from fractions import Fraction
from functools import partial

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, kernel, signed
from hardsearch.errors import TooLargeError
from hardsearch.instances import Instance
from hardsearch.kernels.budgets import SLICE, Budget
from hardsearch.kernels.exact import free_sets, known_places
from hardsearch.kernels.exact.components import Lists, neighbour_masks, renumbered, sum_over_components
from hardsearch.kernels.kernel import BulkKernel, ExactKernel
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.tables import common_weight
from hardsearch.kernels.values import Batch, Table, Values, Words
from hardsearch.rules import (
    Choice,
    FallingScore,
    Order,
    VertexIterative,
)

ALWAYS_WALKED = 9  # vertices, of which a graph takes at most milliseconds
MAX_WALKED = 16  # the revealed ranks are packed into one word, four bits each
DESCENTS = 32
MAX_IN_BULK = 11  # vertices, of which a graph may take a second
_RANKINGS = math.factorial(MAX_IN_BULK)


class OverRankings(ExactKernel[VertexIterative | FallingScore], BulkKernel[VertexIterative | FallingScore]):
    rules = *VertexIterative.taking(Choice.LOWEST_RANK), FallingScore

    def expected(self, instance: Instance, steps: int) -> Fraction:
        weight = common_weight(instance, self.rule)
        connected = partial(expected_size, self._in_rank_order(float(weight)))
        return weight * sum_over_components(instance, steps, 64, connected)

    def sizes(self, batch: Batch) -> Values:
        return _sizes(batch.adjacent.astype(np.uint64), batch.vertices, self._in_rank_order(1.0))

    def _in_rank_order(self, weight: float) -> bool:
        """Or else in the instance's order. A score is first tested to fall at this weight."""
        if isinstance(self.rule, FallingScore):
            self.rule.compiled(np.array([weight]))
        return self.rule.order is Order.RANDOM


@kernel
def _sizes(adjacent: Words, vertices: Table, in_rank_order: bool) -> Values:
    sizes = np.full(len(vertices), np.nan)
    stack = np.zeros((MAX_IN_BULK**2, 4), np.uint64)
    for graph in np.flatnonzero(vertices <= MAX_IN_BULK):
        free = _with_a_neighbour(adjacent[graph], (ONE << U(vertices[graph])) - ONE)
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = free, 0, 0, _RANKINGS
        sizes[graph] = _walk(adjacent[graph], in_rank_order, stack, signed(1), signed(1 << 62))[1] / _RANKINGS
    return sizes


def expected_size(in_rank_order: bool, lists: Lists, budget: Budget) -> Fraction:
    """On a connected graph whose vertices decide by rank, or else by number."""
    if len(lists) <= ALWAYS_WALKED:
        return _walked(in_rank_order, lists, budget)
    if not in_rank_order and all(min(row) > v or max(row) < v for v, row in enumerate(lists)):
        return _from_the_other_side(lists, budget)
    allowed = _forecast(in_rank_order, lists) // 4 if len(lists) <= MAX_WALKED else budget.steps
    if allowed >= budget.steps:  # the walk is hopeless, even if its forecast is well out
        return known_places.expected_size(in_rank_order, lists, budget)
    trial = Budget(allowed)
    try:
        size = known_places.expected_size(in_rank_order, lists, trial)
    except TooLargeError:  # which shows after a small part of the steps, so they are not counted
        return _walked(in_rank_order, lists, budget)
    budget.spend(allowed - trial.steps)
    return size


def _from_the_other_side(lists: Lists, budget: Budget) -> Fraction:
    """Where each vertex either only takes or is only taken, as in online matching.

    The matching is then the same if those that are taken decide by rank, and prefer the earliest neighbour.
    The last vertex is one of them.
    """
    by_turn = renumbered([sorted(row) for row in lists], range(len(lists))[::-1])
    return free_sets.expected_size(free_sets.ONE_SIDE, free_sets.FAVOURITE, by_turn, budget)


def _root(n: int) -> Words:
    """A stack with the one node that stands for all the rankings."""
    stack = np.zeros((n * n, 4), np.uint64)
    stack[0] = 2**n - 1, 0, 0, math.factorial(n)
    return stack


def _forecast(in_rank_order: bool, lists: Lists) -> int:
    """The steps of the whole walk, by Knuth's estimate from a few descents that are the same every time."""
    adjacent = neighbour_masks(lists)
    uniform = random.Random(0).random
    total = 0
    for _ in range(DESCENTS):
        stack = _root(len(lists))
        nodes = 1
        while nodes:
            children, _, steps = _walk(adjacent, in_rank_order, stack, 1, 1)
            total += nodes * steps
            nodes *= children
            stack[0] = stack[int(uniform() * children)]
    return total // DESCENTS


def _walked(in_rank_order: bool, lists: Lists, budget: Budget) -> Fraction:
    adjacent = neighbour_masks(lists)
    stack = _root(len(lists))
    height, total = 1, 0
    while height:
        height, matches, steps = _walk(adjacent, in_rank_order, stack, height, min(SLICE, budget.steps + 1))
        budget.spend(steps)
        total += int(matches)
    return Fraction(total, math.factorial(len(lists)))


@kernel
def _walk(adjacent: Words, in_rank_order: bool, stack: Words, height: int, limit: int) -> tuple[int, U, int]:
    """Work off the stack for `limit` steps. Returns its height, the matches counted and the steps spent.

    A node is the free vertices, the revealed ones as a set and in order, and its number of permutations.
    """
    matches = U(0)
    steps = 0
    while height and steps < limit:
        height -= 1
        free, shown, ranks, weight = stack[height, 0], stack[height, 1], stack[height, 2], stack[height, 3]
        while free:
            steps += 4 + count_bits(free)
            if count_bits(free) <= 3:  # three connected vertices make one match, whatever the ranks
                matches += weight
                break
            v = _lowest_ranked(free, shown, ranks) if in_rank_order else lowest_bit(free)
            u = _lowest_ranked(adjacent[v] & free, shown, ranks) if v >= 0 else -1
            if u < 0:
                hidden = free & ~shown
                weight //= U(count_bits(hidden))
                while hidden:
                    stack[height, 0], stack[height, 1] = free, shown | hidden & -hidden
                    stack[height, 2] = ranks | U(lowest_bit(hidden)) << U(4 * count_bits(shown))
                    stack[height, 3] = weight
                    height += 1
                    hidden &= hidden - ONE
                break
            matches += weight
            free = _with_a_neighbour(adjacent, free & ~(ONE << U(v) | ONE << U(u)))
    return height, matches, steps


@inlined
def _lowest_ranked(among: U, shown: U, ranks: U) -> int:
    """The vertex of lowest rank in a set, or -1 if more ranks must be revealed to tell."""
    if not among & (among - ONE):
        return lowest_bit(among)
    if not among & shown:
        return -1
    while not (among >> (ranks & U(15))) & ONE:
        ranks >>= U(4)
    return lowest_bit(ONE << (ranks & U(15)))


@inlined
def _with_a_neighbour(adjacent: Words, free: U) -> U:
    seen = U(0)
    rest = free
    while rest:
        seen |= adjacent[U(lowest_bit(rest))]
        rest &= rest - ONE
    return free & seen
