"""The check of a proof. Everything after this docstring is copied into each proof's file."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

ONE = 10**12  # A rank or a share is a whole number of ONEths, so an area is in units of 1 / ONE^2, and so on.


def require(condition: bool, claim: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: it is not true that {claim}")


class Link(NamedTuple):
    to: str
    kind: str
    blocks: int = 1


class Blueprint:
    """The instance. `order` is None for Ranking, and for FRanking it has the types in the order of turns."""

    def __init__(self, types: dict[str, tuple[int, list[Link]]], order: list[str] | None) -> None:
        self.counts = {a: count for a, (count, _) in types.items()}
        self.order = order
        self.pair: dict[str, str] = {}
        self.joins: dict[str, list[str]] = {}
        require(min(self.counts.values()) > 0, "every count is positive")
        require(order is None or sorted(order) == sorted(types), "every type has one turn")
        for a, (count, links) in types.items():
            require(len({link.to for link in links}) == len(links), f"{a!r} lists each type at most once")
            for b, kind, blocks in links:
                require(b in types and Link(a, kind, blocks) in types[b][1], f"{b!r} lists {a!r} alike")
                is_pair = kind == "pair" and a != b and blocks == 1 and count == self.counts[b]
                is_join = kind == "join" and blocks > 0 and count % blocks == 0
                require(is_pair or is_join, f"the link from {a!r} to {b!r} is a pair or a join that fits")
                require(order is None or (a != b and blocks == 1), f"{a!r} has no cliques and no blocks")
            paired = [link.to for link in links if link.kind == "pair"]
            require(len(paired) == 1, f"{a!r} has exactly one pair link")
            self.pair[a], self.joins[a] = paired[0], [link.to for link in links if link.kind == "join"]
            require(order is not None or len(self.joins[a]) <= 1, f"{a!r} has at most one join")

    def check_sides(self, side: list[str]) -> None:
        crossing = all((a in side) != (b in side) for a in self.pair for b in [self.pair[a], *self.joins[a]])
        require(crossing, "every link runs between the two sides")


class Steps:
    """The function on [0, ONE] that is heights[j] from cuts[j] up to cuts[j + 1]. Neither list falls."""

    def __init__(self, cuts: list[int], heights: list[int]) -> None:
        self.cuts, self.heights = cuts, heights
        self.areas = [0, *accumulate(h * (b - a) for (a, b), h in zip(pairwise(cuts), heights, strict=False))]

    def capped(self, cap: int, end: int) -> int:
        """The integral, from 0 to `end`, of the lesser of this function and `cap`."""
        j = min(bisect_left(self.heights, cap), bisect_right(self.cuts, end) - 1)
        return self.areas[j] + min(self.heights[j], cap) * (end - self.cuts[j])


class Chain(NamedTuple):
    """The corners of a chain of boxes, from (0, 0) to (ONE, ONE). A type's own vertices lie along x."""

    xs: list[int]
    ys: list[int]

    def boxes(self) -> Iterator[tuple[int, int, int, int]]:
        """The left, right, low and high side of each."""
        return zip(self.xs, self.xs[1:], self.ys, self.ys[1:], strict=False)

    def low(self) -> Steps:
        return Steps(self.xs, self.ys)

    def high(self) -> Steps:
        return Steps(self.xs, [*self.ys[1:], ONE])


NO_OFFER = Chain([0, 0, ONE], [0, ONE, ONE])  # of a type that has no one to take across a join


def read_chains(text: str, names: list[str]) -> dict[str, Chain]:
    """Each is its type's number, then the width and height of each box but the last, which fills the rest."""
    chains = {}
    for section in text.split("chain")[1:]:
        words = section.split()
        require(len(words) % 2 == 1 and all(map(str.isdecimal, words)), "a chain is made of whole numbers")
        number, *sizes = map(int, words)
        xs, ys = [0, *accumulate(sizes[0::2])], [0, *accumulate(sizes[1::2])]
        require(number < len(names) and max(xs[-1], ys[-1]) <= ONE, "a chain lies in the square of a type")
        chains[names[number]] = Chain([*xs, ONE], [*ys, ONE])
    return chains


def ranking_size(blueprint: Blueprint, given: dict[str, Chain]) -> Fraction:
    """The bound on Ranking's matching. A join's chain is given for the earlier name of its two types."""
    joins = [(a, b) for a, joined in blueprint.joins.items() for b in joined if a <= b]
    chains = dict.fromkeys(blueprint.counts, NO_OFFER)
    for a, b in joins:
        require(a in given, f"{a!r} has a chain")
        xs, ys = given[a]
        require(a != b or xs == ys, f"the boxes of the clique {a!r} are on the diagonal")
        chains[a], chains[b] = Chain(xs, ys), Chain(ys, xs)

    size = 0
    members = {}
    for a, count in blueprint.counts.items():
        # The pairs whose end in a has a rank under x, and under `far` at the other end's rank, which is
        # under y, have the area far.capped(x, y).
        b, chain = blueprint.pair[a], chains[a]
        far = chains[b].high()
        unsplit = [far.capped(right, high) - far.capped(left, high) for left, right, _, high in chain.boxes()]
        members[a] = [
            count * ((right - left) * ONE - area)
            for (left, right), area in zip(pairwise(chain.xs), unsplit, strict=True)
        ]
        if a < b:
            far = chains[b].low()
            stay = sum(
                far.capped(right, low) - far.capped(left, low) for left, right, low, _ in chain.boxes()
            )
            size += count * (stay + 2 * (sum(unsplit) - stay))

    in_cliques = 0
    for a, b in joins:
        for (left, _, low, _), ours, theirs in zip(chains[a].boxes(), members[a], members[b], strict=True):
            if a == b:
                in_cliques += ours
            elif left < ONE and low < ONE:
                size += max(ours, theirs)
    return (size + Fraction(in_cliques, 2)) / ONE**2


def franking_size(blueprint: Blueprint, order: list[str], chains: dict[str, Chain]) -> Fraction:
    """The bound on FRanking's matching. Along x are a type's deciders, and along y the ranks they take."""
    front = dict.fromkeys(order, 0)
    # Where a type's pair has had its turn: the share of that which decided, and the high sides of its boxes.
    asked = dict.fromkeys(order, (0, NO_OFFER.high()))

    def free(c: str, low: int, high: int) -> int:
        """The mass of the free vertices of c with ranks from low to high, in units of 1 / ONE^3."""
        low, high, (share, highs) = max(low, front[c]), max(high, front[c]), asked[c]
        unsplit = share * (highs.capped(high, ONE) - highs.capped(low, ONE))
        return blueprint.counts[c] * ((high - low) * ONE**2 - unsplit)

    size = 0
    waiting = set(order)
    for a in order:
        waiting.remove(a)
        b = blueprint.pair[a]
        targets = waiting.intersection(blueprint.joins[a])
        require(not targets or a in chains, f"{a!r} has a chain")
        chain = chains[a] if targets else NO_OFFER
        deciders = free(a, 0, ONE)
        floor = front[b] if b in waiting else ONE
        reach = 0
        for left, right, low, high in chain.boxes():
            if left < ONE:
                mass = deciders * (right - left)
                reach = high
                stay, unsplit = max(0, low - floor), max(0, high - floor)
                size += mass * (stay + 2 * (unsplit - stay))
                if low < ONE:
                    size += max(mass * (ONE - unsplit), ONE**2 * sum(free(c, low, high) for c in targets))
        for c in targets:
            front[c] = max(front[c], reach)
        if b in waiting:
            asked[b] = ONE - front[a], chain.high()
    return Fraction(size, ONE**5)


def proved_bound(blueprint: Blueprint, boxes: str) -> Fraction:
    """The bound on the limit of the ratio. The pair links are a perfect matching."""
    chains = read_chains(boxes, list(blueprint.counts))
    optimum = Fraction(sum(blueprint.counts.values()), 2)
    if blueprint.order is None:
        return ranking_size(blueprint, chains) / optimum
    return franking_size(blueprint, blueprint.order, chains) / optimum


def check(blueprint: Blueprint, side: list[str] | None, claim: str, boxes: str) -> None:
    print("the graphs have a perfect matching")
    if side is not None:
        blueprint.check_sides(side)
        print("the graphs are bipartite")
    bound = min(proved_bound(blueprint, boxes), Fraction(1))  # no matching is larger than a perfect one
    print(f"the boxes give about {float(bound):.8f}")
    require(bound <= Fraction(claim), f"this is at most {claim}")
    algorithm = "Ranking" if blueprint.order is None else "FRanking"
    graphs = f"on these {'general' if side is None else 'bipartite'} graphs"
    print(f"PROVED: {graphs}, the ratio of {algorithm} has a limit superior of at most {claim}")
