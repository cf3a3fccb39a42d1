"""Edmonds' maximum matching, for general graphs too large for rustworkx.

One breadth-first search runs from each vertex that a greedy start leaves free, with blossoms merged in
a union-find forest. A search clears only what it touched, and one that fails keeps its marks: no later
augmenting path can enter its tree.
"""

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel

Ints = NDArray[np.int32]
UNSEEN, EVEN, ODD, DEAD = range(4)


@kernel
def blossom_matching(starts: NDArray[np.int64], neighbours: Ints) -> Ints:
    """Each vertex's partner in a maximum matching, or -1."""
    n = len(starts) - 1
    mate = np.full(n, -1, np.int32)
    for v in range(n):
        for u in neighbours[starts[v] : starts[v + 1]]:
            if mate[v] < 0 and mate[u] < 0:
                mate[v], mate[u] = u, v
    state, base = np.zeros(n, np.int32), np.arange(n).astype(np.int32)
    parent, queue = np.empty(n, np.int32), np.empty(n, np.int32)
    visited, visit = np.zeros(n, np.int64), 0
    for root in range(n):
        if mate[root] >= 0:
            continue
        state[root], queue[0] = EVEN, root
        head, tail, end = 0, 1, -1
        while head < tail and end < 0:
            v = queue[head]
            head += 1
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
    return mate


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
