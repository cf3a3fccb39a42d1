"""Maximum-weight matchings: by a library on small graphs, and by Edmonds' method on large ones.

rustworkx passes over the whole graph for each edge of the matching, and cannot be interrupted. Here an
alternating tree grows from every unmatched vertex at once, and an augmentation undoes only the trees that it
uses. It is plain Python, since weights that are exact decimals do not fit in a machine word.

Vertices and blossoms have prices, the variables of the dual LP. The prices of an edge's ends, with twice
those of the blossoms that hold both, make at least its weight, and the edge is *tight* if they make just
that. Matched edges and those of a blossom's cycle are tight. So the matching is heaviest once every unmatched
vertex has the price 0.

As time passes, the prices of the trees' even vertices fall, and those of the odd ones rise. A price is stored
as it would have been at time 0, so that nothing is updated until a vertex changes its place.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush

import numpy as np
import rustworkx
from numpy.typing import NDArray

EVEN, OUTSIDE, ODD = -1, 0, 1  # a place in the forest, as the rate at which a vertex's price changes there
NOBODY = -1
SMALL = 1_000  # vertices, up to which rustworkx takes seconds at worst


def whole_numbers(values: Sequence[Fraction]) -> list[int]:
    """Whole numbers in exactly the same proportions."""
    scale = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (scale // value.denominator) for value in values]


def heaviest_pairs(vertices: int, edges: list[tuple[int, int, int]]) -> set[tuple[int, int]]:
    """The edges of a heaviest matching.

    Stored proofs are rebuilt from the pairs of up to SMALL types, so there the libraries must go on breaking
    the ties. rustworkx counts in 128 bits. Longer weights go to networkx, which is slow but never rounds.
    """
    if vertices > SMALL:
        arcs = np.array(sorted([*edges, *((u, v, w) for v, u, w in edges)]), object).reshape(-1, 3)
        starts = np.searchsorted(arcs[:, 0].astype(np.int32), np.arange(vertices + 1))
        mates = heaviest_matching(starts, arcs[:, 1].astype(np.int32), arcs[:, 2])
        return {(v, u) for v, u in enumerate(mates.tolist()) if v < u}
    if any(weight >> 112 for _, _, weight in edges):
        import networkx as nx

        return set(nx.max_weight_matching(nx.Graph((v, u, {"weight": w}) for v, u, w in edges)))
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    graph.add_nodes_from(range(vertices))
    graph.add_edges_from(edges)
    return rustworkx.max_weight_matching(graph, weight_fn=int)


def heaviest_matching(
    starts: NDArray[np.int64], neighbours: NDArray[np.int32], weights: NDArray[np.object_]
) -> NDArray[np.int32]:
    """Each vertex's partner in a heaviest matching, or -1. Each arc's weight is a Python integer."""
    forest = Forest(starts, neighbours, weights)
    forest.grow()
    return np.array(forest.matching.mate, np.int32)


class Blossom:
    """A vertex, or an odd cycle of blossoms that are matched to one another but for the first.

    An item of `cycle` is a part, and the two ends of the edge from it to the next part. A `tree` is known by
    its root. An odd blossom was reached by the edge `entry`, whose second end lies in it.
    """

    __slots__ = ("base", "cycle", "entry", "group", "parent", "place", "price", "size", "tree")

    def __init__(self, base: int, group: int, cycle: tuple[Step, ...] = ()) -> None:
        self.base = base
        self.group = group
        self.cycle = cycle
        self.size: int = sum(part.size for part, _, _ in cycle) if cycle else 1
        self.parent: Blossom | None = None
        self.entry = NOBODY, NOBODY
        self.place = OUTSIDE
        self.price = 0
        self.tree = NOBODY

    def parts(self) -> list[Blossom]:
        return [part for part, _, _ in self.cycle]

    def vertices(self) -> Iterator[int]:
        pending = [self]
        while pending:
            blossom = pending.pop()
            if blossom.cycle:
                pending += blossom.parts()
            else:
                yield blossom.base


Step = tuple[Blossom, int, int]


class Matching:
    """A matching and its blossoms.

    The outermost blossom of v is `outermost[group[v]]`. A blossom has the group of its largest part, so that
    one which grows a little at a time is not renumbered each time.
    """

    def __init__(self, vertices: int) -> None:
        self.mate = [NOBODY] * vertices
        self.single = [Blossom(v, v) for v in range(vertices)]
        self.group = list(range(vertices))
        self.outermost = list(self.single)

    def top(self, v: int) -> Blossom:
        return self.outermost[self.group[v]]

    def join(self, cycle: tuple[Step, ...]) -> Blossom:
        parts = [part for part, _, _ in cycle]
        blossom = Blossom(parts[0].base, max(parts, key=lambda part: part.size).group, cycle)
        self.outermost[blossom.group] = blossom
        for part in parts:
            part.parent = blossom
            if part.group != blossom.group:
                self._renumber(part, blossom.group)
        return blossom

    def split(self, blossom: Blossom) -> None:
        for part in blossom.parts():
            part.parent = None
            self.outermost[part.group] = part
            if part.group != blossom.group:
                self._renumber(part, part.group)
        blossom.cycle = ()

    def _renumber(self, blossom: Blossom, group: int) -> None:
        for v in blossom.vertices():
            self.group[v] = group

    def rematch(self, v: int, partner: int) -> None:
        """Give v a partner outside its outermost blossom, and match the rest of that among themselves."""
        self.mate[v] = partner
        pending = [(self.top(v), v)]
        while pending:
            outer, base = pending.pop()
            inner = self.single[base]
            while inner is not outer and (blossom := inner.parent):
                first = blossom.parts().index(inner)
                blossom.base = base
                blossom.cycle = cycle = blossom.cycle[first:] + blossom.cycle[:first]
                for (part, a, b), (following, _, _) in zip(cycle[1::2], cycle[2::2], strict=True):
                    if self.mate[a] != b:
                        self.mate[a], self.mate[b] = b, a
                        pending += (part, a), (following, b)
                inner = blossom


class Forest:
    """The alternating trees, the prices, and what may happen next.

    A vertex is `due` to be looked at no later than it can change anything, and an odd blossom when its price
    reaches 0. Of those that are due now, even vertices go first, so that trees augment before they grow.

    Prices count in quarters of a weight. Then all those in the forest have one parity, and times are whole.
    """

    def __init__(
        self, starts: NDArray[np.int64], neighbours: NDArray[np.int32], weights: NDArray[np.object_]
    ) -> None:
        vertices = len(starts) - 1
        self.starts: list[int] = starts.tolist()
        self.neighbours = neighbours
        self.weights = weights
        self.matching = Matching(vertices)
        self.price = self._first_prices(vertices)
        self.place = [OUTSIDE] * vertices
        self.members: defaultdict[int, list[Blossom]] = defaultdict(list)  # of each tree, past ones included
        self.now = 0
        self.due = [math.inf] * vertices
        self.urgent: deque[Blossom | int] = deque()
        self.waiting: deque[Blossom | int] = deque()
        self.later: dict[int, list[Blossom | int]] = {}
        self.times: list[int] = []  # a heap of the keys of `later`

    def grow(self) -> None:
        """Plant a tree at each vertex, and go on until none is left."""
        for root, blossom in enumerate(self.matching.single):
            self._put(blossom, EVEN, root)
        while self.members:
            if not (queue := self.urgent or self.waiting):
                self.now = heappop(self.times)
                for subject in self.later.pop(self.now):
                    self._schedule(subject, self.now)
            elif isinstance(subject := queue.popleft(), Blossom):
                if subject.place == ODD and subject.price == self.now:
                    self._expand(subject)
            elif self.due[subject] == self.now:
                self.due[subject] = math.inf
                if self.place[subject] == EVEN:
                    self._look_from_even(subject)
                elif self.place[subject] == OUTSIDE:
                    self._look_from_outside(subject)

    def _schedule(self, subject: Blossom | int, time: int) -> None:
        if time == self.now:
            is_even = isinstance(subject, int) and self.place[subject] == EVEN
            (self.urgent if is_even else self.waiting).append(subject)
        elif time in self.later:
            self.later[time].append(subject)
        else:
            self.later[time] = [subject]
            heappush(self.times, time)

    def _arcs(self, v: int) -> Iterator[tuple[int, int]]:
        """Each neighbour, with the weight of its edge."""
        span = slice(self.starts[v], self.starts[v + 1])
        return zip(self.neighbours[span].tolist(), self.weights[span].tolist(), strict=True)

    def _first_prices(self, vertices: int) -> list[int]:
        """Half of each vertex's heaviest edge, but its own weight in a component that is vertex-weighted.

        From any other start such a component needs one huge tree, which is grown again for each augmentation.
        A component without a cycle does not count, since any weights there are sums of vertices' weights.
        """
        prices = [2 * max((weight for _, weight in self._arcs(v)), default=0) for v in range(vertices)]
        sign, share = [0] * vertices, [0] * vertices
        for root in range(vertices):
            if sign[root]:
                continue
            # Every edge is tight if, for some x, the prices are share + sign * x. An odd cycle fixes x.
            sign[root], component, separable, fixed = 1, [root], True, set()
            for v in component:
                for u, weight in self._arcs(v):
                    rest = 4 * weight - share[v] - share[u]
                    if not sign[u]:
                        sign[u], share[u] = -sign[v], rest
                        component.append(u)
                    elif sign[u] == sign[v] and separable:
                        fixed.add(rest * sign[v] // 2)
                        separable = len(fixed) == 1
                    elif rest:
                        separable = False
            arcs = sum(self.starts[v + 1] - self.starts[v] for v in component)
            if separable and arcs >= 2 * len(component):
                x = fixed.pop() if fixed else -min(share[v] for v in component if sign[v] > 0)
                for v in component:
                    prices[v] = max(0, share[v] + sign[v] * x)
        return prices

    def _wake(self, v: int, time: int) -> None:
        self.due[v] = time
        self._schedule(v, time)

    def _put(self, blossom: Blossom, place: int, tree: int = NOBODY) -> None:
        """Give an outermost blossom, and its vertices, another place."""
        self._set_place(blossom, place)
        blossom.tree = tree
        if place != OUTSIDE:
            self.members[tree].append(blossom)
        if place == ODD and blossom.cycle:
            self._schedule(blossom, blossom.price)
        if change := place - self.place[blossom.base]:
            for v in blossom.vertices():
                self.price[v] -= change * self.now
                self.place[v] = place
                if place != ODD:
                    self._wake(v, self.now)

    def _set_place(self, blossom: Blossom, place: int) -> None:
        """A blossom's own price moves against those of its vertices, and only while it is outermost."""
        blossom.price += (place - blossom.place) * self.now
        blossom.place = place

    def _look_from_even(self, v: int) -> None:
        """Use the tight edges to other even vertices, or a price of 0, and note when more will be."""
        price, place, due, matching = self.price, self.place, self.due, self.matching
        soonest = price[v]
        for u, weight in self._arcs(v):
            time = price[v] + price[u] - 4 * weight
            if place[u] == OUTSIDE:
                if time < due[u]:
                    self._wake(u, time)
            elif place[u] == EVEN and time < 2 * soonest and matching.group[u] != matching.group[v]:
                if time > 2 * self.now:
                    soonest = time // 2
                elif matching.top(u).tree == matching.top(v).tree:
                    self._shrink(v, u)
                else:
                    self._flip(v, u)
                    self._flip(u, v)
                    return
        if soonest == self.now:
            self._flip(v, NOBODY)
        else:
            self._wake(v, soonest)

    def _look_from_outside(self, u: int) -> None:
        """Join a tree by the heaviest tight edge, or note when there will be one."""
        price, place, matching = self.price, self.place, self.matching
        offers = [(price[v] - 4 * weight, -weight, v) for v, weight in self._arcs(u) if place[v] == EVEN]
        if not offers:
            return
        offer, _, v = min(offers)
        blossom = matching.top(u)
        tree = matching.top(v).tree
        if offer + price[u] > self.now:
            self._wake(u, offer + price[u])
        elif matching.mate[blossom.base] == NOBODY:
            matching.rematch(u, v)
            self._flip(v, u)
            self._wake(u, self.now)
        else:
            blossom.entry = v, u
            self._put(blossom, ODD, tree)
            self._put(matching.top(matching.mate[blossom.base]), EVEN, tree)

    def _step_up(self, blossom: Blossom) -> Step:
        """A blossom of the tree with the edge to its parent there, which ends in NOBODY at the root."""
        if blossom.place == ODD:
            return blossom, blossom.entry[1], blossom.entry[0]
        return blossom, blossom.base, self.matching.mate[blossom.base]

    def _shrink(self, v: int, u: int) -> None:
        """Make a blossom of the cycle that this edge closes. Both ends climb in turn until they meet."""
        top = self.matching.top
        paths = [self._step_up(top(v))], [self._step_up(top(u))]
        seen = {top(v), top(u)}
        side = 0
        while True:
            if (above := paths[side][-1][2]) != NOBODY:
                paths[side].append(self._step_up(meeting := top(above)))
                if meeting in seen:
                    break
                seen.add(meeting)
            side ^= 1
        down, up = (path[: [step[0] for step in path].index(meeting)] for path in paths)
        cycle = (*((top(b), b, a) for _, a, b in reversed(down)), (top(v), v, u), *up)
        tree = meeting.tree
        for part, _, _ in cycle:
            self._put(part, EVEN, tree)
            self._set_place(part, OUTSIDE)
        self._put(self.matching.join(cycle), EVEN, tree)

    def _expand(self, blossom: Blossom) -> None:
        """Undo an odd blossom of price 0. The way of even length round to its base stays in the tree."""
        matching = self.matching
        cycle = blossom.cycle
        tree = blossom.tree
        self._set_place(blossom, OUTSIDE)
        matching.split(blossom)
        entered = matching.top(blossom.entry[1])
        first = [part for part, _, _ in cycle].index(entered)
        if first % 2:
            edges = [(a, b) for _, a, b in cycle[first:]]
            others = cycle[1:first]
        else:
            edges = [(b, a) for _, a, b in reversed(cycle[:first])]
            others = cycle[first + 1 :]
        entered.entry = blossom.entry
        self._put(entered, ODD, tree)
        for a, b in edges[1::2]:
            matching.top(b).entry = a, b
            self._put(matching.top(a), EVEN, tree)
            self._put(matching.top(b), ODD, tree)
        for part, _, _ in others:
            self._put(part, OUTSIDE)

    def _flip(self, v: int, u: int) -> None:
        """Give the even vertex v the partner u, exchange the edges from v to its root, and undo its tree."""
        matching = self.matching
        tree = matching.top(v).tree
        while True:
            above = matching.mate[matching.top(v).base]
            matching.rematch(v, u)
            if above == NOBODY:
                break
            v, u = matching.top(above).entry
            matching.rematch(u, v)
        self._uproot(tree)

    def _uproot(self, tree: int) -> None:
        """Take a tree out of the forest, and undo those of its blossoms that have no price."""
        released = []
        for blossom in self.members.pop(tree):
            if blossom.tree == tree and blossom.place != OUTSIDE:
                self._put(blossom, OUTSIDE)
                released.append(blossom)
        for blossom in released:
            if blossom.cycle and blossom.price == 0:
                released += blossom.parts()
                self.matching.split(blossom)
