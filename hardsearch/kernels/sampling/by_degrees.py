"""Sampling an adaptive rule on explicit lists.

Where only an end's own degree matters, the vertices wait in a bucket for each degree. Otherwise a tree over
the vertices holds the lowest priority under each node, and its chance. Step s reads words 3s to 3s + 2 of the
stream. A sample in which the rule takes nothing has the size NaN.
"""

from typing import NamedTuple

import numpy as np

from hardsearch.bits import high_product
from hardsearch.compiling import inlined, kernel, lean_helper, lean_inlined, signed
from hardsearch.instances import Instance
from hardsearch.kernels.kernel import SamplingKernel
from hardsearch.kernels.sampling.lists import Rows, on_lists
from hardsearch.kernels.sampling.outcomes import blaming, note_match
from hardsearch.kernels.streams import ONE, Ids, U, stream_of, uniform, word
from hardsearch.kernels.values import Mates, Sampler, Values
from hardsearch.rules import (
    ByDegrees,
    DegreeTable,
)
from hardsearch.rules.by_degrees import TAKES_NOTHING

W = np.uint32


class _Buckets(NamedTuple):
    """In the order of their priorities. The last is for degree 0."""

    of_degree: Ids
    starts: Ids  # in the array of members
    rivals_end: Ids  # past the last bucket of the same priority
    odds: Values  # of one of its vertices


class OnLists(SamplingKernel[ByDegrees]):
    rules = (ByDegrees,)

    def sampler(self, instance: Instance) -> Sampler:
        graph = instance.expand()
        name = self.rule.function.name
        degrees = np.diff(graph.starts)
        table = self.rule.function.table(int(degrees.max()))
        if table.chances.shape[1] == 1:
            cost = 50 + 25 * graph.vertices + 5 * graph.edges
            return on_lists(
                graph, blaming(name, _by_buckets, TAKES_NOTHING), _buckets(table, degrees), cost=cost
            )
        # A match changes the degrees of two lists, and so the chances in every list that those reach.
        scanned = min(float((degrees**3.0).sum()), graph.vertices * graph.edges / 2)
        return on_lists(
            graph, blaming(name, _by_tree, TAKES_NOTHING), table, cost=50 + 100 * graph.vertices + 2 * scanned
        )


def _buckets(table: DegreeTable, degrees: Rows) -> _Buckets:
    priorities, order = table.priorities[:, 0], np.r_[1 + table.priorities[1:, 0].argsort(kind="stable"), 0]
    room = np.bincount(degrees)[::-1].cumsum()[::-1][order]  # degrees only fall
    rivals_end = np.searchsorted(priorities[order], priorities[order], side="right")
    starts = np.r_[0, room.cumsum()]
    odds = order * table.chances[order, 0]
    return _Buckets(order.argsort().astype(W), starts.astype(W), rivals_end.astype(W), odds)


class _State(NamedTuple):
    degrees: Ids
    places: Ids  # of each vertex among the members
    members: Ids
    ends: Ids  # of each bucket's members
    free: np.ndarray
    near: Ids  # the free neighbours of the two that match


@kernel
def _by_buckets(
    rows: Rows, neighbours: Ids, buckets: _Buckets, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    members, ends = np.empty(buckets.starts[-1], W), np.empty(len(buckets.odds), W)
    state = _State(np.empty(n, W), np.empty(n, W), members, ends, np.empty(n, np.uint8), np.empty(2 * n, W))
    for sample in range(len(sizes)):
        starts = rows[min(sample, len(rows) - 1)]
        stream = stream_of(seed, first + sample)
        sizes[sample] = _empty_buckets(starts, neighbours, buckets, state, stream, mates, sample)


@lean_helper
def _empty_buckets(
    starts: Rows, neighbours: Ids, buckets: _Buckets, state: _State, stream: U, mates: Mates, sample: int
) -> float:
    degrees, _, members, ends, free, near = state
    for bucket in range(len(ends)):
        ends[bucket] = buckets.starts[bucket]
    for vertex in range(U(len(free))):
        degrees[vertex], free[vertex] = starts[vertex + ONE] - starts[vertex], 1
        _enter(state, U(vertex), U(buckets.of_degree[degrees[vertex]]))
    size, lowest, last = U(0), U(0), U(len(ends) - 1)
    while True:
        while lowest < last and ends[lowest] == buckets.starts[lowest]:
            lowest += ONE
        if not buckets.odds[lowest]:
            return float(size) if lowest == last else np.nan
        drawn = lowest
        if buckets.rivals_end[lowest] > lowest + ONE:
            drawn = _draw_bucket(buckets, ends, lowest, uniform(stream, U(3) * size + U(2)))
        start = U(buckets.starts[drawn])
        v = U(members[start + high_product(word(stream, U(3) * size), U(ends[drawn]) - start)])
        count = _gather(state, starts, neighbours, v, U(0))
        place = high_product(word(stream, U(3) * size + ONE), count)
        u = U(near[place])
        near[place], free[v], free[u] = near[count - ONE], 0, 0
        _leave(state, v, drawn)
        _leave(state, u, U(buckets.of_degree[degrees[u]]))
        for k in range(_gather(state, starts, neighbours, u, count - ONE)):
            w = U(near[k])
            degree = U(degrees[w])
            degrees[w], lower = degree - ONE, U(buckets.of_degree[degree - ONE])
            _leave(state, w, U(buckets.of_degree[degree]))
            _enter(state, w, lower)
            lowest = min(lowest, lower)
        size += ONE
        note_match(mates, sample, v, u)


@lean_inlined
def _gather(state: _State, starts: Rows, neighbours: Ids, v: U, count: U) -> U:
    """Put v's free neighbours after the first `count` of `near`, without a branch. Returns the new count."""
    for arc in range(U(starts[v]), U(starts[v + ONE])):
        state.near[count] = u = neighbours[arc]
        count += state.free[u]
    return count


@lean_inlined
def _enter(state: _State, v: U, bucket: U) -> None:
    end = U(state.ends[bucket])
    state.members[end], state.places[v], state.ends[bucket] = v, end, end + ONE


@lean_inlined
def _leave(state: _State, v: U, bucket: U) -> None:
    end = U(state.ends[bucket]) - ONE
    place = state.places[v]
    moved = state.members[end]
    state.members[place], state.places[moved], state.ends[bucket] = moved, place, end


@lean_inlined
def _draw_bucket(buckets: _Buckets, ends: Ids, lowest: U, share: float) -> U:
    total = 0.0
    drawn = lowest
    for bucket in range(lowest, U(buckets.rivals_end[lowest])):
        total += buckets.odds[bucket] * (ends[bucket] - buckets.starts[bucket])
    rest = share * total
    for bucket in range(lowest, U(buckets.rivals_end[lowest])):
        if ends[bucket] > buckets.starts[bucket]:
            drawn = U(bucket)
            rest -= buckets.odds[bucket] * (ends[bucket] - buckets.starts[bucket])
            if rest < 0:
                break
    return drawn


@kernel
def _by_tree(
    rows: Rows, neighbours: Ids, table: DegreeTable, seed: U, first: int, sizes: Values, mates: Mates
) -> None:
    n = rows.shape[1] - 1
    leaves = 1
    while leaves < n:
        leaves *= 2
    lowest = np.full(2 * leaves, np.inf)
    odds = np.zeros(2 * leaves)
    degrees, stale, marked = np.empty(n, np.int64), np.empty(n, np.int64), np.zeros(n, np.bool_)  # matched: 0
    for sample in range(len(sizes)):
        starts = rows[min(sample, len(rows) - 1)]
        stream = stream_of(seed, first + sample)
        size = 0
        for v in range(n):
            degrees[v], stale[v] = starts[v + 1] - starts[v], v
        count = n
        while True:
            for v in stale[:count]:
                marked[v] = False
                least, total = _weigh(table, degrees, neighbours[starts[v] : starts[v + 1]], v)
                _set_leaf(lowest, odds, leaves + v, least, total)
            if lowest[1] == np.inf:
                break
            v = _draw_leaf(lowest, odds, uniform(stream, 3 * size)) - leaves
            rest = uniform(stream, 3 * size + 1) * odds[leaves + v]
            u = -1
            for w in neighbours[starts[v] : starts[v + 1]]:
                if rest >= 0 and table.priorities[degrees[v], degrees[w]] == lowest[1]:
                    rest = rest - table.chances[degrees[v], degrees[w]]
                    u = signed(w)
            count = _match(starts, neighbours, degrees, stale, marked, v, u)
            size += 1
            note_match(mates, sample, v, u)
        sizes[sample] = np.nan if degrees.any() else size


@inlined
def _weigh(table: DegreeTable, degrees: Rows, row: Ids, v: int) -> tuple[float, float]:
    """The lowest priority of v's edges, and the chances that have it."""
    least = np.inf
    total = 0.0
    own = U(degrees[v])
    for u in row[: len(row) if own else 0]:
        priority, chance = table.priorities[own, U(degrees[u])], table.chances[own, U(degrees[u])]
        total = chance if priority < least else total + chance * (priority == least)
        least = min(least, priority)
    return least, total


@inlined
def _set_leaf(lowest: Values, odds: Values, node: int, least: float, total: float) -> None:
    while node and (lowest[node] != least or odds[node] != total):
        lowest[node], odds[node] = least, total
        joint = min(least, lowest[node ^ 1])
        total = total * (least == joint) + odds[node ^ 1] * (lowest[node ^ 1] == joint)
        node = node >> 1
        least = joint


@inlined
def _draw_leaf(lowest: Values, odds: Values, share: float) -> int:
    node = 1
    rest = share * odds[1]
    while 2 * node < len(odds):
        left = odds[2 * node] * (lowest[2 * node] == lowest[1])
        to_right = rest >= left and lowest[2 * node + 1] == lowest[1]
        node, rest = 2 * node + to_right, rest - left * to_right
    return node


@inlined
def _match(
    starts: Rows, neighbours: Ids, degrees: Rows, stale: Rows, marked: np.ndarray, v: int, u: int
) -> int:
    """Remove v and u, and list the vertices whose edges' chances that changes. Returns their number."""
    degrees[v] = degrees[u] = 0
    stale[0], stale[1], count = v, u, 2
    for end in (v, u):
        for w in neighbours[starts[end] : starts[end + 1]]:
            if degrees[w]:
                degrees[w] -= 1
                if not marked[w]:
                    stale[count], marked[w], count = w, True, count + 1
    for changed in stale[2:count]:
        for w in neighbours[starts[changed] : starts[changed + 1]]:
            if degrees[w] and not marked[w]:
                stale[count], marked[w], count = w, True, count + 1
    return count
