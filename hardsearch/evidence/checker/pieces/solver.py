"""Edmonds' primal-dual method, at its shortest. Its answer is a certificate, so it need not be trusted."""

import math

from hardsearch.evidence.checker.pieces.certificates import Matching, priced_optimum
from hardsearch.evidence.checker.pieces.graphs import Lists, Weight

Blossom = frozenset[int]


class Solver:
    """Finds a heaviest matching, and the prices that prove it, from one unmatched vertex at a time."""

    def __init__(self, graph: Lists, start: Matching) -> None:
        """`start` is a matching whose edges are the heaviest at both their ends."""
        self.unit = 2 * math.lcm(*(w.denominator for row in graph for w in row.values()))
        self.graph = [{u: int(w * self.unit) for u, w in row.items()} for row in graph]
        self.price = [max(row.values(), default=0) // 2 for row in self.graph]
        self.mate = dict(start) | {u: v for v, u in start}
        self.top = [Blossom([v]) for v in range(len(graph))]  # each vertex's outermost blossom
        self.extra: dict[Blossom, int] = {}  # a blossom's price
        self.cycle: dict[Blossom, list[tuple[Blossom, int, int]]] = {}  # its parts, each with the edge onward
        for root in range(len(graph)):
            while root not in self.mate and self.price[root] > 0:
                self.grow(root)

    def certificate(self) -> tuple[Matching, int, list[int], list[tuple[int, list[int]]]]:
        matching = sorted((v, u) for v, u in self.mate.items() if v < u)
        return matching, self.unit, self.price, [(z, sorted(b)) for b, z in self.extra.items() if z]

    def grow(self, root: int) -> None:
        """Grow a tree of tight edges until the root can be matched, or else move the prices."""
        top, price = self.top, self.price
        up: dict[Blossom, tuple[int, int] | None] = {top[root]: None}  # the edge towards the root
        outer = list(top[root])
        inner: set[Blossom] = set()
        for v in outer:
            if price[v] == 0:
                return self.flip(up, v, None)
            for u, weight in self.graph[v].items():
                if top[u] is top[v] or top[u] in inner or price[v] + price[u] > weight:
                    continue
                if top[u] in up:
                    outer += self.shrink(up, inner, v, u)
                    continue
                base = next(x for x in top[u] if self.mate.get(x) not in top[u])
                if base not in self.mate:
                    self.rematch(top[u], u, v)
                    return self.flip(up, v, u)
                inner.add(top[u])
                up[top[u]], up[top[self.mate[base]]] = (u, v), (self.mate[base], base)
                outer += top[self.mate[base]]
        self.move_prices(outer, inner, {top[v] for v in outer})

    def move_prices(self, outer: list[int], inner: set[Blossom], tops: set[Blossom]) -> None:
        top, price = self.top, self.price
        limits = [price[v] for v in outer] + [self.extra[b] // 2 for b in inner if len(b) > 1]
        for v in outer:
            for u, weight in self.graph[v].items():
                if top[u] is not top[v] and top[u] not in inner:
                    limits.append((price[v] + price[u] - weight) // (2 if top[u] in tops else 1))
        least = min(limits)
        for blossom in tops | inner:
            step = least if blossom in inner else -least
            for v in blossom:
                price[v] += step
            if len(blossom) > 1:
                self.extra[blossom] -= 2 * step
                if blossom in inner and self.extra[blossom] == 0:
                    for part, _, _ in self.cycle.pop(blossom):
                        for v in part:
                            top[v] = part

    def shrink(
        self, up: dict[Blossom, tuple[int, int] | None], inner: set[Blossom], v: int, u: int
    ) -> list[int]:
        """Make a blossom of the odd cycle that edge v-u closes. Returns the vertices that become outer."""
        paths: list[list[tuple[Blossom, int, int]]] = [[], []]
        for path, x in zip(paths, (v, u), strict=True):
            while edge := up[self.top[x]]:
                path.append((self.top[x], *edge))
                x = edge[1]
        down, back = paths
        while down and back and down[-1] == back[-1]:
            del down[-1], back[-1]
        cycle = [(self.top[y], y, x) for _, x, y in reversed(down)] + [(self.top[v], v, u), *back]
        blossom = Blossom(x for part, _, _ in cycle for x in part)
        self.cycle[blossom], self.extra[blossom], up[blossom] = cycle, 0, up[cycle[0][0]]
        for x in blossom:
            self.top[x] = blossom
        turned = [part for part, _, _ in cycle if part in inner]
        inner.difference_update(turned)
        return [x for part in turned for x in part]

    def flip(self, up: dict[Blossom, tuple[int, int] | None], v: int, partner: int | None) -> None:
        """Give v this partner, and exchange matched and unmatched edges from there to the root."""
        self.rematch(self.top[v], v, partner)
        while (matched := up[self.top[v]]) and (unmatched := up[self.top[matched[1]]]):
            u, v = unmatched
            self.rematch(self.top[u], u, v)
            self.rematch(self.top[v], v, u)

    def rematch(self, blossom: Blossom, v: int, partner: int | None) -> None:
        """Give v a partner outside its blossom, or none, and pair off the rest of the blossom."""
        if partner is None:
            self.mate.pop(v, None)
        else:
            self.mate[v] = partner
        work = [(blossom, v)]
        for blossom, v in work:
            if len(blossom) > 1:
                k = next(k for k, (part, _, _) in enumerate(self.cycle[blossom]) if v in part)
                cycle = self.cycle[blossom][k:] + self.cycle[blossom][:k]
                work.append((cycle[0][0], v))
                for (part, x, y), (following, _, _) in zip(cycle[1::2], cycle[2::2], strict=True):
                    self.mate[x], self.mate[y] = y, x
                    work += [(part, x), (following, y)]


def solved_optimum(graph: Lists) -> Weight:
    return priced_optimum(graph, *Solver(graph, []).certificate())
