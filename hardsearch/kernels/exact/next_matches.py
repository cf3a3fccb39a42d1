"""The matches that a rule by degrees may make next in a set of free vertices, for every exact solver."""

from typing import Any, NamedTuple

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, signed
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Values, Words
from hardsearch.rules import DegreeTable


class Matches(NamedTuple):
    """Each as the free vertices that it leaves, and its odds."""

    left: Words
    odds: Values
    degrees: Words  # by vertex, within the set


def room_for_matches(vertices: int) -> Matches:
    return Matches(np.zeros(vertices**2, U), np.zeros(vertices**2), np.zeros(vertices, U))


def of_edges(table: DegreeTable) -> DegreeTable:
    """What both ends say together, so that an edge need be looked at only once."""
    lowest = np.minimum(table.priorities, table.priorities.T)
    chances = table.chances * (table.priorities == lowest)
    return DegreeTable(np.ascontiguousarray(lowest), np.ascontiguousarray(chances + chances.T))


@inlined
def list_matches(
    adjacent: Any, table: DegreeTable, once: bool, free: Any, matches: Matches
) -> tuple[int, float]:
    """List those of the lowest priority, from either end or just `once`. Returns their number and total
    odds."""
    degrees = matches.degrees
    both = table.chances.shape[1] > 1
    lowest = np.inf
    rest = free
    while rest:
        v = U(lowest_bit(rest))
        rest = rest & (rest - ONE)
        degrees[v] = count_bits(adjacent[v] & free)
        lowest = min(lowest, table.priorities[degrees[v], 0])
    count = U(0)
    total = 0.0
    rest = free
    while rest:
        v = U(lowest_bit(rest))
        rest = rest & (rest - ONE)
        own = degrees[v]
        others = free ^ ONE << v
        options = adjacent[v] & (rest if once else free) * U(both | (table.priorities[own, 0] == lowest))
        while options:
            u = U(lowest_bit(options))
            options = options & (options - ONE)
            odds = table.chances[own, 0]
            if both:
                priority = table.priorities[own, degrees[u]]
                if priority < lowest:
                    lowest = priority
                    count = U(0)
                    total = 0.0
                odds = table.chances[own, degrees[u]] * (priority == lowest)
            matches.left[count], matches.odds[count] = others ^ ONE << u, odds
            count += U(odds > 0)
            total += odds
    return signed(count), total
