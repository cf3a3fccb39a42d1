"""The most that any way of probing can match in expectation, in whole numbers."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from itertools import combinations
from operator import itemgetter, or_

from hardsearch.evidence.checker.pieces.exact import components
from hardsearch.evidence.checker.pieces.graphs import Lists
from hardsearch.evidence.checker.pieces.probing import Chances, keeping

Outcomes = Iterable[tuple[Fraction, Lists]]
# A graph that may be the truth: its edges between free vertices, its weight, and that times its optimum.
Row = tuple[int, int, int]


class Pairs:
    """The pairs that may be probed. A set of them is the bits of a number. Vertices of a kind look alike."""

    def __init__(self, pairs: list[tuple[int, int]], kinds: list[int]) -> None:
        self.kinds = kinds
        self.vertices = range(len(kinds))
        self.colours = [hash((kind,)) for kind in kinds]
        self.by_kind = sorted(self.vertices, key=kinds.__getitem__)
        self.ends = {1 << k: pair for k, pair in enumerate(pairs)}
        self.bit = [[0] * len(kinds) for _ in kinds]
        for bit, (v, u) in self.ends.items():
            self.bit[v][u] = self.bit[u][v] = bit
        self.at, self.all = list(map(sum, self.bit)), sum(self.ends)
        self.apart = {bit: self.all & ~self.at[v] & ~self.at[u] for bit, (v, u) in self.ends.items()}
        self.optimum, self.shape = lru_cache(2**20)(self._optimum), lru_cache(2**16)(self._shape)

    def of(self, graph: Lists) -> int:
        return sum(self.bit[v][u] for v, row in enumerate(graph) for u in row if v < u)

    def each(self, pairs: int) -> list[int]:
        bits = []
        while pairs:
            bits.append(pairs & -pairs)
            pairs &= pairs - 1
        return bits

    def _optimum(self, edges: int) -> int:
        """A vertex that has an edge is covered by some maximum matching."""
        best = 0
        choices = edges and edges & self.at[self.ends[edges & -edges][0]]
        while choices:
            best = max(best, 1 + self.optimum(edges & self.apart[choices & -choices]))
            choices &= choices - 1
        return best

    def _shape(self, first: int, second: int = 0) -> tuple[int, ...]:
        """Two sets of pairs, after one permutation within the kinds.

        Any permutation would be correct. This one sorts the vertices by their surroundings, so that states
        that are alike nearly always meet.
        """
        if len(set(self.kinds)) == len(self.kinds):
            return first, second
        firsts, seconds = (list(map(self.ends.__getitem__, self.each(pairs))) for pairs in (first, second))
        colours = self.colours
        classes = 0
        while classes < len(colours):
            around = [0] * len(colours)
            for v, u in firsts:
                around[v] += colours[u]
                around[u] += colours[v]
            for v, u in seconds:
                around[v] += colours[u] // 3
                around[u] += colours[v] // 3
            colours = [
                hash((colour, total % 1_000_003)) for colour, total in zip(colours, around, strict=True)
            ]
            before = classes
            classes = len(set(colours))
            if classes <= before:
                tied = [v for v in self.vertices if around[v] and colours.count(colours[v]) > 1]
                if not tied:
                    break
                colours[min(tied, key=colours.__getitem__)] += 1
        order = sorted(sorted(self.vertices, key=colours.__getitem__), key=self.kinds.__getitem__)
        place = dict(zip(order, self.by_kind, strict=True))
        bit = self.bit
        return tuple([sum([bit[place[v]][place[u]] for v, u in pairs]) for pairs in (firsts, seconds)])

    def labellings(self, edges: int) -> set[int]:
        """All that the permutations make of a graph: those of the earlier vertices, and then one swap."""
        found = {edges}
        for last in self.vertices:
            earlier = list(found)
            for v in (v for v in range(last) if self.kinds[v] == self.kinds[last]):
                swap = {v: last, last: v}
                images = [0] * len(earlier)
                moved = [self.bit[swap.get(a, a)][swap.get(b, b)] for a, b in self.ends.values()]
                for shift in range(0, len(moved), 8):
                    table = [0]
                    for bit in moved[shift : shift + 8]:
                        table += [image | bit for image in table]
                    images = [
                        i | table[graph >> shift & 255] for i, graph in zip(images, earlier, strict=True)
                    ]
                found.update(images)
        return found


class Prober:
    """A state is the pairs known to be absent, and the matching. Its value is the most that any algorithm
    still matches, summed by weight over the rows that agree with it: the largest, over the next probe, of the
    weight of the hits, the value after a hit, and the value after a miss."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.known: dict[tuple[int, ...], tuple[int, bool]] = {}

    def value(
        self, absent: int, matched: int, ceiling: int, cutoff: int, listed: Callable[[], list[Row]]
    ) -> int:
        """The value if that is over the cutoff, and otherwise an upper bound on it that is not.

        `ceiling` is some upper bound, and `listed` makes the state's rows.
        """
        if ceiling == 0:
            return 0
        shape = self.pairs.shape(absent, matched)
        bound, exact = self.known.get(shape, (ceiling, False))
        if exact or min(bound, ceiling) <= cutoff:
            return min(bound, ceiling)
        rows = listed()
        free = reduce(
            int.__and__, map(self.pairs.apart.__getitem__, self.pairs.each(matched)), self.pairs.all
        )
        possible = reduce(or_, map(itemgetter(0), rows))
        bound = min(bound, sum(map(itemgetter(2), rows)))
        if free & ~possible & ~absent:  # a pair that is in no row is as good as probed
            bound = self.value(absent | free & ~possible, matched, bound, cutoff, lambda: rows)
        elif bound > cutoff and possible.bit_count() <= 6 and all(worth <= 2 * w for _, w, worth in rows):
            bound = self.last_two(rows)
            cutoff = -1
        elif bound > cutoff:
            bound = self.best_probe(absent, matched, rows, possible, bound, cutoff)
        self.known[shape] = bound, bound > cutoff
        return bound

    def last_two(self, rows: list[Row]) -> int:
        """Where no row has three disjoint edges. Each gives one if it has any, and a second if its first hit
        leaves one. A probe that can gain no second edge may as well come last."""

        def seconds(left: list[Row]) -> int:
            best = 0
            for bit in self.pairs.each(reduce(or_, map(itemgetter(0), left), 0)):
                apart = self.pairs.apart[bit]
                if gain := sum([weight for edges, weight, _ in left if edges & bit and edges & apart]):
                    best = max(best, gain + seconds(self.miss(left, bit)))
            return best

        return sum(weight for edges, weight, _ in rows if edges) + seconds([r for r in rows if r[2] > r[1]])

    def best_probe(
        self, absent: int, matched: int, rows: list[Row], possible: int, ceiling: int, cutoff: int
    ) -> int:
        """Each outcome's cutoff is what it would need, for the probe to beat the cutoff and the best so
        far."""
        probes = []
        best = 0
        optima = sum(map(itemgetter(2), rows))
        for bit in self.pairs.each(possible):
            hits = [row for row in rows if row[0] & bit]
            rivals = (possible & ~self.pairs.apart[bit]).bit_count()  # any order would be correct
            probes.append((rivals, sum(map(itemgetter(1), hits)), sum(map(itemgetter(2), hits)), bit))
        for _, weight, worth, bit in sorted(probes):
            need = max(cutoff, best)
            hit = partial(self.hit, rows, bit)
            miss = partial(self.miss, rows, bit)
            if need >= ceiling:
                return ceiling
            missed = self.value(absent | bit, matched, optima - worth, optima, miss)  # a bound, with no work
            gained = weight + self.value(absent, matched | bit, worth - weight, need - weight - missed, hit)
            best = max(best, gained + self.value(absent | bit, matched, missed, need - gained, miss))
        return min(best, ceiling)

    def hit(self, rows: list[Row], bit: int) -> list[Row]:
        left = dict[int, int]()
        apart = self.pairs.apart[bit]
        for edges, weight, _ in [row for row in rows if row[0] & bit]:
            left[edges & apart] = left.get(edges & apart, 0) + weight
        return [(edges, weight, weight * self.pairs.optimum(edges)) for edges, weight in left.items()]

    def miss(self, rows: list[Row], bit: int) -> list[Row]:
        return [row for row in rows if not row[0] & bit]


def best_against(pairs: Pairs, outcomes: Outcomes) -> tuple[Fraction, Fraction]:
    """The expected sizes of the best algorithm and of the optimum, where an outcome is permuted at random."""
    chances: dict[int, Fraction] = {}
    for chance, graph in outcomes:
        edges = pairs.shape(pairs.of(graph))[0]
        chances[edges] = chances.get(edges, 0) + chance
    copies = {edges: pairs.labellings(edges) for edges in chances}
    unit = math.lcm(*((chance / len(copies[edges])).denominator for edges, chance in chances.items()))
    rows: list[Row] = []
    for edges, chance in chances.items():
        weight = int(unit * chance / len(copies[edges]))
        worth = weight * pairs.optimum(edges)
        rows += [(copy, weight, worth) for copy in copies.pop(edges)]
    optima = sum(map(itemgetter(2), rows))
    return Fraction(Prober(pairs).value(0, 0, optima, -1, lambda: rows), unit), Fraction(optima, unit)


def best_oblivious(graph: Lists, side: list[int], outcomes: Outcomes) -> tuple[Fraction, Fraction]:
    """It is told which vertices are on this side, if there is one, and nothing else of the labels."""
    kinds = [int(v in side) for v in range(len(graph))]
    pairs = [(v, u) for v, u in combinations(range(len(graph)), 2) if not side or kinds[v] != kinds[u]]
    return best_against(Pairs(pairs, kinds), outcomes)


def best_on_scenarios(graph: Lists, outcomes: Outcomes) -> tuple[Fraction, Fraction]:
    """It knows every label, so each vertex is a kind of its own."""
    edges = [(v, u) for v, row in enumerate(graph) for u in row if v < u]
    return best_against(Pairs(edges, list(range(len(graph)))), outcomes)


def best_on_chances(graph: Lists, chances: Chances) -> tuple[Fraction, Fraction]:
    """It knows every label, and the edges are independent. So connected parts add up."""
    possible = keeping(graph, [edge for edge, chance in chances.items() if chance])
    parts = [
        best_on_part({(v, u): chance for (v, u), chance in chances.items() if chance and v in part})
        for part in components(possible, frozenset(range(len(graph))))
    ]
    return sum((size for size, _ in parts), Fraction()), sum((best for _, best in parts), Fraction())


def best_on_part(chances: Chances) -> tuple[Fraction, Fraction]:
    """A state is the edges that may still be probed. Vertices whose chances agree are of one kind."""
    vertices = sorted({v for edge in chances for v in edge})
    either = {frozenset(e): p for e, p in chances.items()}

    def alike(v: int, u: int) -> bool:
        others = (w for w in vertices if w not in (v, u))
        return all(either.get(frozenset((v, w))) == either.get(frozenset((u, w))) for w in others)

    kinds = [next(u for u in vertices if alike(v, u)) for v in vertices]
    pairs = Pairs([(vertices.index(v), vertices.index(u)) for v, u in chances], kinds)
    unit = math.lcm(*(chance.denominator for chance in chances.values()))
    odds = {1 << k: int(p * unit) for k, p in enumerate(chances.values())}
    scale = unit ** len(chances)

    @cache
    def value(left: int) -> int:
        """In parts of `scale`, which each division leaves whole."""
        best = 0
        for bit in pairs.each(left):
            hit, miss = (value(pairs.shape(rest)[0]) for rest in (left & pairs.apart[bit], left - bit))
            best = max(best, (odds[bit] * (scale + hit) + (unit - odds[bit]) * miss) // unit)
        return best

    optimum, orders = 0, Counter({0: 1})  # the orders in which k edges can be listed, by their shape
    for k in range(1, len(chances) + 1):
        shorter = orders
        orders = Counter()
        total = 0
        for edges, count in shorter.items():
            for bit in pairs.each(pairs.all - edges):
                orders[pairs.shape(edges | bit)[0]] += count
        for edges, count in orders.items():
            chance = math.prod(share if edges & bit else unit - share for bit, share in odds.items())
            total += count * chance * pairs.optimum(edges)
        optimum += total // math.factorial(k)
    return Fraction(value(pairs.all), scale), Fraction(optimum, scale)
