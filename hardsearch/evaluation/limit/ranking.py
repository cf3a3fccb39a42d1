"""Ranking's ratio in the limit, on a blueprint in which each type has exactly one pair link.

Ranks are cut into bins, and the bins decide in order. A join takes a type's free vertices from the lowest
rank, so a *front* moves along each type's ranks. Ahead of it, the only vertices gone are those that their
partners took, because they ranked below every front that the partner saw. The error falls as 1 / bins.
Blocks change nothing, since the fronts move alike in all of them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, signed, unsigned
from hardsearch.instances.arrays import LinkTable, Records

FRONT = np.dtype(
    [
        ("bin", np.int64),
        ("left", np.float64),  # the share of that bin which it has not passed
        ("density", np.float64),  # the free mass of a whole bin there
        ("partner", np.int64),
        ("first_joined", np.uint64),  # its type's part of `joined`
        ("joined_end", np.uint64),
        ("clique", np.bool_),
    ],
    align=True,
)


class Fronts(NamedTuple):
    by_type: Records  # FRONT
    joined: NDArray[np.uint32]
    rises: NDArray[np.float64]  # [type, bin]: the change in density on entering the bin


def allocate(types: int, links: int, bins: int) -> Fronts:
    """Room for `extrapolated` with this many bins."""
    return Fronts(np.zeros(types, FRONT), np.zeros(links, np.uint32), np.zeros((types, 2 * bins + 3)))


@lean_kernel
def extrapolated(fronts: Fronts, table: LinkTable, sizes: Any, bins: int) -> float:
    """The share of the vertices that get matched, from solves with these bins and with twice as many."""
    count = 0
    for a in range(len(sizes)):
        front = fronts.by_type[a]
        front.first_joined, front.clique = count, False
        for link in table.links[table.starts[a] : table.starts[a + 1]]:
            if link.by_index:
                front.partner = link.target
            else:
                fronts.joined[count] = link.target
                front.clique |= link.target == a
                count += 1
        front.joined_end = count
    return 2 * _solve(fronts, sizes, 2 * bins) - _solve(fronts, sizes, bins)


@lean_helper
def _solve(fronts: Fronts, sizes: Any, bins: int) -> float:
    k, everything, stranded = len(sizes), 0.0, 0.0
    for a in range(k):
        front = fronts.by_type[a]
        front.bin, front.left, front.density = 0, 1, sizes[a] / bins
        everything += sizes[a]
        for place in range(bins + 3):
            fronts.rises[a, place] = 0
    for now in range(bins):
        for turn in range(k):
            a = unsigned(k - 1 - turn if now & 1 else turn)  # so that no type always goes first within a bin
            front = fronts.by_type[a]
            if front.bin != now:
                continue
            left, deciders = front.left, front.left * front.density
            _advance(fronts, a)
            if front.clique:  # its bin pairs off within itself
                continue
            nearest = float(bins)
            for join in range(front.first_joined, front.joined_end):
                nearest = min(nearest, _position(fronts.by_type[fronts.joined[join]]))
            deciders -= _take_partners(fronts, unsigned(front.partner), nearest, left * sizes[a] / bins**2)
            stranded += _take_lowest(fronts, front, deciders, signed(nearest), bins)
    return 1 - stranded / everything


@lean_inlined
def _position(front: Any) -> float:
    return float(front.bin + 1 - front.left)


@lean_inlined
def _advance(fronts: Fronts, b: int) -> None:
    front = fronts.by_type[b]
    front.bin += 1
    front.left = 1
    front.density += fronts.rises[b, unsigned(front.bin)]


@lean_inlined
def _take_partners(fronts: Fronts, b: int, until: float, per_bin: float) -> float:
    """Take this much from each bin of type b between its front and `until`, and return the total."""
    front, last = fronts.by_type[b], signed(until)
    span = until - _position(front)
    if span <= 0:
        return 0.0
    if last == front.bin:
        front.density -= per_bin * span / front.left
        fronts.rises[b, last + 1] += per_bin * span / front.left
    else:
        front.density -= per_bin
        fronts.rises[b, last] += per_bin * (1 - (until - last))
        fronts.rises[b, last + 1] += per_bin * (until - last)
    return per_bin * span


@lean_inlined
def _take_lowest(fronts: Fronts, asker: Any, wanted: float, place: int, bins: int) -> float:
    """Take from the asker's joined types, bin by bin from `place` on. Returns what could not be had."""
    while place < bins:
        offered = 0.0
        for join in range(asker.first_joined, asker.joined_end):
            front = fronts.by_type[fronts.joined[join]]
            offered += (front.bin == place) * front.left * front.density
        for join in range(asker.first_joined, asker.joined_end):
            b = fronts.joined[join]
            if fronts.by_type[b].bin == place:
                if offered > wanted:
                    fronts.by_type[b].left *= max(1e-12, 1 - wanted / offered)
                else:
                    _advance(fronts, b)
        if offered > wanted:
            return 0.0
        wanted -= offered
        place += 1
    return wanted
