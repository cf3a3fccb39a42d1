"""Finding chains of boxes that follow the true matching, in floating point. A proof trusts none of this.

As the counts grow, a join matches the vertex at x with the one at y along a rising curve, on which both
sides have given up the same mass. The boxes' corners lie on it, at equal steps of x + y.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.evidence.proof.boxes.verifier import ONE, Blueprint

Floats = NDArray[np.float64]

LEAST_BOXES = 500  # of one chain
ROUGH_BOXES, ROUGH_ROUNDS, FINE_ROUNDS = 1000, 200, 2
SETTLED = 1e-8  # a change in the curves, weighted by their counts, that ends the rough rounds
FLOOR = 1e-12  # a density that keeps each mass strictly rising, so that it can be inverted


class Curve(NamedTuple):
    xs: Floats
    ys: Floats

    def flipped(self) -> "Curve":
        return Curve(self.ys, self.xs)

    def cut(self, boxes: int) -> "Curve":
        """The same curve, with corners at equal steps of x + y."""
        along = self.xs + self.ys
        corners = np.linspace(along[0], along[-1], boxes + 1)
        return Curve(np.interp(corners, along, self.xs), np.interp(corners, along, self.ys))

    def completed(self) -> "Curve":
        """The curve, continued along the edge of the unit square from where one side runs out to (1, 1)."""
        return Curve(np.append(self.xs, 1.0), np.append(self.ys, 1.0))


DIAGONAL = Curve(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
NO_OFFER = Curve(np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 1.0]))


def find_boxes(blueprint: Blueprint, boxes: int) -> Iterator[str]:
    """The text of each chain. They share about so many boxes."""
    numbers = {a: k for k, a in enumerate(blueprint.counts)}
    if blueprint.order is None:
        curves = _ranking_curves(blueprint, boxes)
    else:
        curves = _franking_curves(blueprint, blueprint.order, boxes)
    for a, curve in curves:
        corners = np.maximum.accumulate(np.rint(np.clip(curve, 0, 1) * ONE).astype(np.int64), axis=1)
        widths, heights = np.diff(corners, prepend=0).tolist()
        yield "\n".join([f"chain {numbers[a]}", *map("{} {}".format, widths, heights)])


def _middles(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _integral(densities: Floats, over: Floats) -> Floats:
    return np.append(0.0, np.cumsum(densities * np.diff(over)))


def _ranking_curves(blueprint: Blueprint, boxes: int) -> Iterator[tuple[str, Curve]]:
    """Each curve depends on the others at lower ranks alone, so to balance them again and again converges."""
    counts = blueprint.counts
    total = sum(blueprint.counts.values())
    joins = [(a, b) for a, joined in blueprint.joins.items() for b in joined if a <= b]
    curves = {a: DIAGONAL.cut(ROUGH_BOXES) if joined else NO_OFFER for a, joined in blueprint.joins.items()}

    def split_mass(a: str) -> Floats:
        """Up to each corner. A vertex keeps a pair that is under its own offer, if that one keeps it."""
        (xs, ys), far = curves[a], curves[blueprint.pair[a]]
        stay = (_middles(ys) - np.interp(_middles(xs), far.ys, far.xs)).clip(0)
        return counts[a] / total * _integral(1 - stay + FLOOR, xs)

    def balanced(a: str, b: str) -> Curve:
        ours, theirs = split_mass(a), split_mass(b)
        masses = np.union1d(ours, theirs)
        masses = masses[masses <= min(ours[-1], theirs[-1])]
        return Curve(np.interp(masses, ours, curves[a].xs), np.interp(masses, theirs, curves[b].xs))

    def put(a: str, b: str, curve: Curve) -> None:
        curves[a], curves[b] = curve, curve.flipped()

    for _ in range(ROUGH_ROUNDS):
        change = 0.0
        for a, b in joins:
            old = curves[a]
            new = balanced(a, b).completed().cut(ROUGH_BOXES)
            change += abs(new.xs - old.xs).mean() * (counts[a] + counts[b]) / total
            put(a, b, Curve((old.xs + new.xs) / 2, (old.ys + new.ys) / 2))  # a whole step overshoots
        if change < SETTLED:
            break
    each = max(LEAST_BOXES, boxes // max(1, len(joins)))
    for _ in range(FINE_ROUNDS):
        for a, b in joins:
            put(a, b, (curves[a] if a == b else balanced(a, b).completed()).cut(each))
    for a, b in joins:
        yield a, curves[a] if a == b else balanced(a, b).cut(each)


def _franking_curves(blueprint: Blueprint, order: list[str], boxes: int) -> Iterator[tuple[str, Curve]]:
    """The turns are solved one after another. Along x is the share of a type's deciders."""
    counts = blueprint.counts
    turn = {a: k for k, a in enumerate(order)}
    targets = {a: [c for c in blueprint.joins[a] if turn[c] > turn[a]] for a in order}
    each = max(LEAST_BOXES, boxes // max(1, sum(map(bool, targets.values()))))
    front = dict.fromkeys(order, 0.0)
    taken = dict.fromkeys(
        order, (DIAGONAL.ys, np.zeros(2))
    )  # ranks, and the share up to each that pairs took

    def free(c: str, ranks: Floats) -> Floats:
        """The mass of the free vertices of c under each of these ranks."""
        ranks = np.append(front[c], ranks.clip(front[c]))
        left = ranks - np.interp(ranks, *taken[c])
        return float(counts[c]) * (left[1:] - left[0])

    def followed(a: str, floor: float, ranks: Floats) -> Curve:
        """Through these ranks, and on to 1, until the deciders run out."""
        ranks = np.union1d(ranks, np.linspace(ranks[0], 1, ROUGH_BOXES))
        asking = max(free(a, np.ones(1))[0], FLOOR) * (1 - (_middles(ranks) - floor).clip(0) + FLOOR)
        shares = _integral(1 / asking, sum((free(c, ranks) for c in targets[a]), np.zeros(len(ranks))))
        if shares[-1] <= 1:
            return Curve(shares, ranks)
        return Curve(
            np.append(shares[shares < 1], 1), np.append(ranks[shares < 1], np.interp(1, shares, ranks))
        )

    for a in order:
        b = blueprint.pair[a]
        curve = NO_OFFER
        floor = front[b] if turn[b] > turn[a] else 1.0
        if targets[a]:
            ranks = np.array([min(front[c] for c in targets[a])])
            for _ in range(FINE_ROUNDS + 1):
                curve = followed(a, floor, ranks).cut(each)
                ranks = curve.ys
            yield a, curve
        for c in targets[a]:
            front[c] = max(front[c], curve.ys[-1])
        if turn[b] > turn[a]:
            xs, ys = np.append(0, curve.xs), np.append(0, curve.ys)
            shares = (1 - front[a]) * _integral(1 - _middles(xs), ys)
            taken[b] = ys, shares
