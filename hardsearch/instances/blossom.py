"""Edmonds' maximum matching, for graphs too large for rustworkx and for use inside kernels.

Karp and Sipser's rule makes the start, which on forests and most sparse graphs leaves little to do. Then one
breadth-first search runs from each free vertex, with blossoms merged in a union-find forest. A search clears
only what it touched, and one that fails keeps its marks: no later augmenting path can enter its tree.

It serves bipartite graphs too, since SciPy's solver for those can take exponential time.
"""

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel, signed

Ints = NDArray[np.int32]
UNSEEN, EVEN, ODD, DEAD = range(4)
SLICE = 10_000_000  # arcs between two returns to Python, where Ctrl-C is heard


def largest_matching(starts: NDArray[np.int64], neighbours: Ints) -> Ints:
    """Each vertex's partner in a maximum matching, or -1. It can be interrupted."""
    mate = _greedy_start(starts, neighbours)
    state = np.zeros(len(mate), np.int32)
    root = 0
    while root < len(mate):
        root = _search(starts, neighbours, mate, state, root, SLICE)
    return mate


@kernel
def blossom_matching(starts: NDArray[np.int64], neighbours: Ints) -> Ints:
    """The matching of `largest_matching`, in a form that a kernel can call."""
    mate = _greedy_start(starts, neighbours)
    _search(starts, neighbours, mate, np.zeros(len(mate), np.int32), signed(0), signed(2**62))
    return mate


@kernel
def _greedy_start(starts: NDArray[np.int64], neighbours: Ints) -> Ints:
    """Match a vertex with one free neighbour if there is one, and else the next, to its least wanted one."""
    n = len(starts) - 1
    mate = np.full(n, -1, np.int32)
    degree = np.empty(n, np.int32)
    leaves = np.empty(n, np.int32)
    count = 0
    for v in range(n):
        degree[v] = starts[v + 1] - starts[v]
        if degree[v] == 1:
            leaves[count] = v
            count += 1
    following = 0
    while following < n:
        if count:
            count -= 1
            v = leaves[count]
        else:
            v = following
            following += 1
        if mate[v] >= 0 or degree[v] == 0:
            continue
        partner = -1
        for u in neighbours[starts[v] : starts[v + 1]]:
            if mate[u] < 0 and (partner < 0 or degree[u] < degree[partner]):
                partner = u
        mate[v], mate[partner] = partner, v
        for end in (v, partner):
            for u in neighbours[starts[end] : starts[end + 1]]:
                degree[u] -= 1
                if degree[u] == 1 and mate[u] < 0:
                    leaves[count] = u
                    count += 1
    return mate


@kernel
def _search(
    starts: NDArray[np.int64], neighbours: Ints, mate: Ints, state: Ints, first: int, arcs: int
) -> int:
    """Search from the free vertices from `first` on, over about so many arcs. Returns the next root."""
    n = len(mate)
    base = np.arange(n).astype(np.int32)
    parent, queue = np.empty(n, np.int32), np.empty(n, np.int32)
    visited = np.zeros(n, np.int64)
    visit = 0
    for root in range(first, n):
        if mate[root] >= 0:
            continue
        if arcs < 0:
            return root
        state[root], queue[0] = EVEN, root
        head, tail, end = 0, 1, -1
        while head < tail and end < 0:
            v = queue[head]
            head += 1
            arcs -= starts[v + 1] - starts[v]
            for u in neighbours[starts[v] : starts[v + 1]]:
                if state[u] == UNSEEN:
                    parent[u] = v
                    if mate[u] < 0:
                        end = u
                        break
                    state[u], state[mate[u]], queue[tail] = ODD, EVEN, mate[u]
                    tail += 1
                elif state[u] == EVEN and _find(base, u) != _find(base, v):
                    visit += 1
                    top = _common_ancestor(v, u, mate, parent, base, visited, visit)
                    tail = _contract(v, u, top, mate, parent, base, state, queue, tail)
                    tail = _contract(u, v, top, mate, parent, base, state, queue, tail)
        for v in queue[:tail]:
            base[v] = v
            state[v] = DEAD if end < 0 else UNSEEN
            if mate[v] >= 0:
                state[mate[v]] = state[v]
        while end >= 0:
            v = parent[end]
            following = mate[v]
            mate[end], mate[v] = v, end
            end = following
    return n


@kernel
def _find(base: Ints, v: int) -> int:
    while base[v] != v:
        base[v] = base[base[v]]
        v = base[v]
    return v


@kernel
def _common_ancestor(
    v: int, u: int, mate: Ints, parent: Ints, base: Ints, visited: NDArray[np.int64], visit: int
) -> int:
    while True:
        if v >= 0:
            v = _find(base, v)
            if visited[v] == visit:
                return v
            visited[v] = visit
            v = parent[mate[v]] if mate[v] >= 0 else -1
        v, u = u, v


@kernel
def _contract(
    v: int, u: int, top: int, mate: Ints, parent: Ints, base: Ints, state: Ints, queue: Ints, tail: int
) -> int:
    """Merge the path from `v` up to `top` into its blossom. Returns the new end of the queue."""
    while _find(base, v) != top:
        parent[v] = u
        u = mate[v]
        if state[u] == ODD:
            state[u], queue[tail] = EVEN, u
            tail += 1
        for member in (np.int64(v), np.int64(u)):
            if base[member] == member:
                base[member] = top
        v = parent[u]
    return tail
