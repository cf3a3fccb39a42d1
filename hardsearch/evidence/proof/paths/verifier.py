"""The check of a proof. Everything after this docstring is copied into each proof's file."""

import decimal
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

# Decimals are only added and multiplied. Under this context that is exact, and rounding would be an error.
EXACT = decimal.Context(decimal.MAX_PREC, traps=[decimal.Inexact, decimal.InvalidOperation, decimal.Overflow])
DEGREE = 4

State = frozenset[str]  # a piece of a copy of a gadget: one free vertex of each of these types
Masses = dict[State, Decimal]


def require(condition: bool, claim: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: it is not true that {claim}")


class Link(NamedTuple):
    to: str
    kind: str
    blocks: int = 1


class Polynomial(tuple[Decimal, ...]):
    """The sum of c[i] x^i (1 - x)^(n - i), for x from 0 to 1, where c has n + 1 entries."""

    @staticmethod
    def through(points: list[Decimal]) -> "Polynomial":
        """The Bezier curve with these control points. It runs from the first to the last."""
        return Polynomial(point * math.comb(len(points) - 1, i) for i, point in enumerate(points))

    def plus(self, other: "Polynomial", factor: Decimal | int = 1) -> "Polynomial":
        return Polynomial([a + factor * b for a, b in zip(self, other, strict=True)])

    def times(self, other: "Polynomial") -> "Polynomial":
        product = [Decimal(0)] * (len(self) + len(other) - 1)
        for i, a in enumerate(self):
            for k, b in enumerate(other, i):
                product[k] += a * b
        return Polynomial(product)

    def positive_part(self) -> "Polynomial":
        """At least max(0, self) everywhere, since no x^i (1 - x)^(n - i) is negative."""
        return Polynomial([max(c, Decimal(0)) for c in self])

    def integral(self) -> Fraction:
        n = len(self) - 1
        return sum((Fraction(c) / ((n + 1) * math.comb(n, i)) for i, c in enumerate(self)), Fraction())


def constant(value: int, degree: int) -> Polynomial:
    return Polynomial.through([Decimal(value)] * (degree + 1))


class Blueprint:
    """The instance, and what a vertex does in it while the types in `alive` have a positive mass."""

    def __init__(self, types: dict[str, tuple[int, list[Link]]], uniform: bool) -> None:
        self.counts = {a: count for a, (count, _) in types.items()}
        self.links = {a: links for a, (_, links) in types.items()}
        self.uniform = uniform  # MRG, and otherwise RDO
        for a, links in self.links.items():
            require(len({link.to for link in links}) == len(links), f"{a!r} lists each type at most once")
            for b, kind, blocks in links:
                require(Link(a, kind, blocks) in self.links.get(b, []), f"{b!r} lists {a!r} by the same link")
                is_pair = kind == "pair" and a != b and blocks == 1 and self.counts[a] == self.counts[b]
                is_join = kind == "join" and blocks > 0 and self.counts[a] % blocks == 0
                require(is_pair or is_join, f"the link from {a!r} to {b!r} is a pair or a join that fits")
        require(min(self.counts.values()) > 0, "every count is positive")
        self.cells = math.lcm(*(link.blocks for links in self.links.values() for link in links))
        self.paired = {a: {k.to for k in links if k.kind == "pair"} for a, links in self.links.items()}
        # Every free vertex decides at this rate, which any number of paired neighbours divides.
        self.clock = math.lcm(*range(1, 1 + uniform * max(map(len, self.paired.values()))))
        self.pieces = cache(self._pieces)

    def _pieces(self, vertices: State) -> list[State]:
        """The parts that pair links connect."""
        pieces = []
        unseen = set(vertices)
        while unseen:
            piece = [unseen.pop()]
            for a in piece:
                piece += self.paired[a] & unseen
                unseen -= self.paired[a]
            pieces.append(frozenset(piece))
        return pieces

    def odds(self, a: str, alive: set[str]) -> dict[str, int]:
        """The types that a asks across a join, each with the odds of one of its vertices."""
        joins = [
            (b, self.cells // blocks) for b, kind, blocks in self.links[a] if kind == "join" and b in alive
        ]
        return dict(joins if self.uniform else joins[:1])

    def partners(self, a: str, state: State, alive: set[str]) -> list[str]:
        """The vertices of its own state of which a takes one at random. With none, it asks across a join."""
        options = [k for k in self.links[a] if k.to in (state if k.kind == "pair" else alive)]
        options = options if self.uniform else options[:1]
        return [] if any(k.kind == "join" for k in options) else [k.to for k in options]

    def check_perfect_matching(self, pairs: list[tuple[str, str]]) -> None:
        """Linked types of one count match index to index, and cliques of even size within themselves."""
        require(sorted(a for pair in pairs for a in set(pair)) == sorted(self.counts), "the types pair off")
        for a, b in pairs:
            blocks = [link.blocks for link in self.links[a] if link.to == b]
            require(bool(blocks) and self.counts[a] == self.counts[b], f"{a!r} and {b!r} match perfectly")
            require(a != b or self.counts[a] // blocks[0] % 2 == 0, f"the cliques of {a!r} are even")

    def check_sides(self, side: list[str]) -> None:
        crossing = all((a in side) != (link.to in side) for a, links in self.links.items() for link in links)
        require(crossing, "every link runs between the two sides")


class Step(NamedTuple):
    """A piece of the path: its length in time, and the control points of each mass and asking rate."""

    length: Decimal
    masses: dict[State, list[Decimal]]
    rates: dict[str, list[Decimal]]


def read_path(text: str, names: list[str]) -> Iterator[Step]:
    def numbers(words: str, count: int) -> list[Decimal]:
        found = [Decimal(word) for word in words.split()]
        require(len(found) == count, f"{words.strip()!r} is {count} numbers")
        require(all(x.is_finite() and x >= 0 for x in found), "no length, mass or rate is negative")
        return found

    for section in text.split("step")[1:]:
        head, *lines = section.strip().splitlines()
        step = Step(numbers(head, 1)[0], {}, {})
        for line in lines:
            label, _, points = line.partition(":")
            what, *types = label.split()
            if what == "mass":
                step.masses[frozenset(names[int(k)] for k in types)] = numbers(points, DEGREE + 1)
            else:
                step.rates[names[int(types[0])]] = numbers(points, DEGREE + 1)
        yield step


def types_in(states: Iterable[State]) -> set[str]:
    return {a for state in states for a in state}


def step_cost(blueprint: Blueprint, step: Step) -> tuple[Fraction, Fraction]:
    """The matches made along a step, and a bound on what its straying from the drift can hide.

    Time is x times the step's length, so every rate below is multiplied by that length.
    """
    masses = {state: Polynomial.through(points) for state, points in step.masses.items() if any(points)}
    alive = types_in(masses)
    clock = blueprint.clock * step.length
    zero, one, wide_zero = constant(0, DEGREE), constant(1, DEGREE), constant(0, 2 * DEGREE)
    odds = {a: blueprint.odds(a, alive) for a in alive}
    rates = {a: zero.plus(Polynomial.through(step.rates[a]), step.length) for a in alive & set(step.rates)}

    # A type that asks at rate r takes each free vertex of type b at rate r times the odds of b.
    free, asking, hazard = (dict.fromkeys(alive, zero) for _ in range(3))
    for a, rate in rates.items():
        for b, weight in odds[a].items():
            hazard[b] = hazard[b].plus(rate, weight)

    surplus: dict[State, Polynomial] = defaultdict(lambda: wide_zero)  # the drift, less the path's slope
    matches = zero

    def flow(state: State, gone: set[str], amount: Polynomial, factor: Decimal | int = 1) -> None:
        surplus[state] = surplus[state].plus(amount, -factor)
        for piece in blueprint.pieces(state - gone):
            surplus[piece] = surplus[piece].plus(amount, factor)

    for state, mass in masses.items():
        slope = Polynomial.through([DEGREE * (b - a) for a, b in pairwise(step.masses[state])])
        surplus[state] = surplus[state].plus(slope.times(constant(1, DEGREE + 1)), -1)
        for a in state:
            free[a], leaves = free[a].plus(mass), hazard[a]
            partners = blueprint.partners(a, state, alive)
            for b in partners:
                flow(state, {a, b}, mass.times(one), blueprint.clock // len(partners) * step.length)
            if odds[a] and not partners:
                asking[a], leaves = asking[a].plus(mass), leaves.plus(one, clock)
            if odds[a] or partners:
                matches = matches.plus(mass, clock)
            if any(leaves):
                flow(state, {a}, mass.times(leaves))

    # Each vertex that the process keeps, and the path does not, can be worth one match.
    hidden = wide_zero
    for state, excess in surplus.items():
        hidden = hidden.plus(excess.positive_part(), len(state))
    for a, rate in rates.items():  # and so can each that the path takes without being asked
        offered = zero
        for b, weight in odds[a].items():
            offered = offered.plus(free[b], weight)
        hidden = hidden.plus(rate.times(offered).plus(asking[a].times(one), -clock).positive_part())
    return matches.integral(), hidden.integral()


def jump_cost(before: Masses, after: Masses) -> Fraction:
    """The mass of the vertices that are deleted. Adding some can only raise the matches to come."""
    losses = {state: mass - after.get(state, 0) for state, mass in before.items()}
    return Fraction(sum(len(state) * loss for state, loss in losses.items() if loss > 0))


def end_cost(blueprint: Blueprint, masses: Masses) -> Fraction:
    """Half the mass of the vertices that may still have a neighbour."""
    alive = types_in(state for state, mass in masses.items() if mass)
    active = (mass for s, mass in masses.items() for a in s if len(s) > 1 or blueprint.odds(a, alive))
    return Fraction(sum(active)) / 2


def proved_bound(blueprint: Blueprint, unit: int, path: str) -> tuple[Fraction, Fraction]:
    """The bound on the limit of the ratio, and the part of it that pays for the path's errors.

    A mass of 1 stands for 10^unit vertices of the blueprint as it is given.
    """
    with decimal.localcontext(EXACT):
        whole = blueprint.pieces(frozenset(blueprint.counts))
        masses = {state: Decimal(blueprint.counts[min(state)]).scaleb(-unit) for state in whole}
        optimum = Fraction(sum(len(state) * mass for state, mass in masses.items())) / 2
        matches = errors = Fraction()
        for step in read_path(path, list(blueprint.counts)):
            errors += jump_cost(masses, {state: points[0] for state, points in step.masses.items()})
            made, hidden = step_cost(blueprint, step)
            matches, errors = matches + made, errors + hidden
            masses = {state: points[-1] for state, points in step.masses.items()}
        errors += end_cost(blueprint, masses)
    return (matches + errors) / optimum, errors / optimum


def check(
    blueprint: Blueprint,
    pairs: list[tuple[str, str]],
    side: list[str] | None,
    claim: str,
    unit: int,
    path: str,
) -> None:
    blueprint.check_perfect_matching(pairs)
    print("the graphs have a perfect matching")
    if side is not None:
        blueprint.check_sides(side)
        print("the graphs are bipartite")
    bound, errors = proved_bound(blueprint, unit, path)
    bound = min(bound, Fraction(1))  # no matching is larger than a perfect one
    print(f"the path gives about {float(bound):.8f}, of which {float(errors):.1e} pays for its errors")
    require(bound <= Fraction(claim), f"this is at most {claim}")
    algorithm = "MRG" if blueprint.uniform else "RDO, with each join read in a random order,"
    graphs = f"on these {'general' if side is None else 'bipartite'} graphs"
    print(f"PROVED: {graphs}, the ratio of {algorithm} has a limit superior of at most {claim}")
