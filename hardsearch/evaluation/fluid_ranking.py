"""Ranking's ratio in the limit, on a blueprint in which each type has exactly one pair link.

Ranks are cut into bins, and the bins decide in order. A join takes a type's free vertices from the lowest
rank, so a *front* moves along each type's ranks. Ahead of it, the only vertices gone are those that their
partners took, because they ranked below every front that the partner saw. The error falls as 1 / bins.
"""

from typing import Any, NamedTuple

import numpy as np

from hardsearch.bits import lowest_bit
from hardsearch.compiling import inlined, lean_helper, lean_kernel, signed
from hardsearch.evaluation.fluid_states import JOIN, KIND, MAX_TYPES, PAIR

BIN, JOINS, PARTNER = range(3)  # the rows of Fronts.whole
LEFT, DENSITY = range(
    2
)  # the rows of Fronts.real: the share of the front's bin not passed, and its free mass


class Fronts(NamedTuple):
    whole: Any
    real: Any
    rises: Any  # [type, bin]: the change in density on entering the bin


def workspace(bins: int) -> Fronts:
    """Room for `extrapolated` with this many bins."""
    return Fronts(
        np.zeros((3, MAX_TYPES), np.int64), np.zeros((2, MAX_TYPES)), np.zeros((MAX_TYPES, 2 * bins + 3))
    )


@lean_kernel
def extrapolated(fronts: Fronts, links: Any, sizes: Any, bins: int) -> float:
    """The share of the vertices that get matched, from solves with these bins and with twice as many."""
    return 2 * _solve(fronts, links, sizes, 2 * bins) - _solve(fronts, links, sizes, bins)


@lean_helper
def _solve(fronts: Fronts, links: Any, sizes: Any, bins: int) -> float:
    whole, real, rises = fronts
    k, everything, stranded = len(sizes), 0.0, 0.0
    for a in range(k):
        whole[BIN, a] = whole[JOINS, a] = 0
        real[LEFT, a], real[DENSITY, a] = 1, sizes[a] / bins
        everything += sizes[a]
        for b in range(k):
            whole[JOINS, a] |= signed(links[KIND, a, b] == JOIN) << b
            if links[KIND, a, b] == PAIR:
                whole[PARTNER, a] = b
        for place in range(bins + 3):
            rises[a, place] = 0
    for now in range(bins):
        for turn in range(k):
            a = k - 1 - turn if now & 1 else turn  # so that no type always goes first within a bin
            if whole[BIN, a] != now:
                continue
            left, deciders = real[LEFT, a], real[LEFT, a] * real[DENSITY, a]
            _advance(fronts, a)
            if whole[JOINS, a] >> a & 1:  # a clique's bin pairs off within itself
                continue
            nearest, joined = float(bins), whole[JOINS, a]
            while joined:
                nearest = min(nearest, _position(fronts, lowest_bit(joined)))
                joined &= joined - 1
            deciders -= _take_partners(fronts, whole[PARTNER, a], nearest, left * sizes[a] / bins**2)
            stranded += _take_lowest(fronts, whole[JOINS, a], deciders, signed(nearest), bins)
    return 1 - stranded / everything


@inlined
def _position(fronts: Fronts, b: int) -> float:
    return float(fronts.whole[BIN, b] + 1 - fronts.real[LEFT, b])


@inlined
def _advance(fronts: Fronts, b: int) -> None:
    fronts.whole[BIN, b] += 1
    fronts.real[LEFT, b] = 1
    fronts.real[DENSITY, b] += fronts.rises[b, fronts.whole[BIN, b]]


@inlined
def _take_partners(fronts: Fronts, b: int, until: float, per_bin: float) -> float:
    """Take this much from each bin of type b between its front and `until`, and return the total."""
    span, place, last = until - _position(fronts, b), fronts.whole[BIN, b], signed(until)
    if span <= 0:
        return 0.0
    if last == place:
        fronts.real[DENSITY, b] -= per_bin * span / fronts.real[LEFT, b]
        fronts.rises[b, place + 1] += per_bin * span / fronts.real[LEFT, b]
    else:
        fronts.real[DENSITY, b] -= per_bin
        fronts.rises[b, last] += per_bin * (1 - (until - last))
        fronts.rises[b, last + 1] += per_bin * (until - last)
    return per_bin * span


@inlined
def _take_lowest(fronts: Fronts, joins: int, wanted: float, place: int, bins: int) -> float:
    """Take from the joined types, bin by bin from `place` on. Returns what could not be had."""
    while place < bins:
        offered, here, rest = 0.0, 0, joins
        while rest:
            b = lowest_bit(rest)
            there = fronts.whole[BIN, b] == place
            offered += there * fronts.real[LEFT, b] * fronts.real[DENSITY, b]
            here |= signed(there) << b
            rest &= rest - 1
        while here:
            if offered > wanted:
                fronts.real[LEFT, lowest_bit(here)] *= max(1e-12, 1 - wanted / offered)
            else:
                _advance(fronts, lowest_bit(here))
            here &= here - 1
        if offered > wanted:
            return 0.0
        wanted -= offered
        place += 1
    return wanted
