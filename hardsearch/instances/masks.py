"""Kernels on a small graph whose vertex v has the bit mask `rows[v]` of neighbours."""

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import lowest_bit
from hardsearch.compiling import allocating_kernel, kernel, lean_kernel, signed
from hardsearch.instances.blossom import blossom_matching

Masks = NDArray[np.integer]  # a mask for each vertex of a graph, or a row of those for each graph


@allocating_kernel
def maximum_size(rows: Masks, n: int) -> int:
    """The number of edges in a maximum matching."""
    starts = np.zeros(n + 1, np.int64)
    neighbours = np.empty(n * n, np.int32)
    for v in range(n):
        end = starts[v]
        rest = signed(rows[v])
        while rest:
            neighbours[end], end, rest = lowest_bit(rest), end + 1, rest & (rest - 1)
        starts[v + 1] = end
    return int((blossom_matching(starts, neighbours) >= 0).sum()) // 2


@kernel
def maximum_sizes(adjacent: Masks) -> NDArray[np.int64]:
    sizes = np.empty(len(adjacent), np.int64)
    for graph in range(len(sizes)):
        sizes[graph] = maximum_size(adjacent[graph], adjacent.shape[1])
    return sizes


@lean_kernel
def on_short_cycle(rows: Masks, v: int, u: int, girth: int) -> bool:
    """Whether the edge between v and u lies on a cycle of fewer than `girth` edges."""
    fringe = signed(rows[v]) & ~(1 << u)
    reached = fringe | 1 << v
    for _ in range(girth - 3):
        near = 0
        while fringe:
            near, fringe = near | signed(rows[lowest_bit(fringe)]), fringe & (fringe - 1)
        fringe, reached = near & ~reached, near | reached
        if not fringe:
            break
    return bool(reached >> u & 1)


@kernel
def have_girth(adjacent: Masks, girth: int) -> NDArray[np.bool_]:
    """For each graph, whether it has no shorter cycle."""
    passed = np.ones(len(adjacent), np.bool_)
    for graph in range(len(passed)):
        rows = adjacent[graph]
        for v in range(len(rows)):
            for u in range(v):
                if passed[graph] and rows[v] >> u & 1:
                    passed[graph] = not on_short_cycle(rows, v, u, girth)
    return passed


def lists_of(rows: Masks) -> list[list[int]]:
    """Each vertex's neighbours, in rising order."""
    return [[u for u in range(len(rows)) if row >> u & 1] for row in rows.tolist()]
