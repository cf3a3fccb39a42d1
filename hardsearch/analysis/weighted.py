"""The paper's three lower bounds for Perturbed Greedy, for its g or another, with h = (1 - g) / 10."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from hardsearch.algorithms.knots import as_knots
from hardsearch.algorithms.perturbed_greedy import PAPERS_G
from hardsearch.analysis.bounds import WEIGHTED
from hardsearch.analysis.certificate import Minimum, certify
from hardsearch.analysis.curves import Floats
from hardsearch.instances.graph import decimal
from hardsearch.rules import Knots

PUBLISHED = 0.5014
CERTIFIED_STEPS = 1000
RAMP = 1e-12


@dataclass(frozen=True, kw_only=True)
class WeightedCheck:
    """The least of each bound over all theta and lambda.

    `guarantee` is rigorous. It is None where `broken` lists a condition of the proof that g fails: the
    bounds are then only formulas, which say nothing of Perturbed Greedy, and loosely enclosed where g is
    steep.
    """

    g: Knots
    published: float
    guarantee: float | None
    cases: tuple[Minimum, ...]
    broken: tuple[str, ...]

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


def check_bounds(g: Any = None) -> WeightedCheck:
    """Minimise the three bounds for a g in any form that the algorithm takes; by default the paper's."""
    knots = PAPERS_G if g is None else as_knots(g)
    corners, values, h = weighted_sharing(knots)
    m = np.minimum(values - h, 1 - values)
    halves = [certify(case, corners, values, h, m, CERTIFIED_STEPS) for case in WEIGHTED]
    names = dict.fromkeys(half.case for half in halves)
    cases = tuple(_joined([half for half in halves if half.case == name]) for name in names)
    broken = broken_conditions(knots)
    guarantee = None if broken else min(case.proven for case in cases)
    return WeightedCheck(g=knots, published=PUBLISHED, guarantee=guarantee, cases=cases, broken=broken)


def weighted_sharing(knots: Knots) -> tuple[Floats, Floats, Floats]:
    """The corners, and g and h at them. A jump, which the proof rules out, becomes a steep ramp."""
    corners, g = np.array(list(dict.fromkeys(knots)), dtype=float).T.copy()
    if np.diff(corners).min() < RAMP:
        corners += RAMP * np.arange(len(corners))
        corners /= corners[-1]
    return corners, g, (1 - g) / 10


def broken_conditions(knots: Knots) -> tuple[str, ...]:
    """The conditions of the proof that a non-decreasing g fails, tested exactly on its decimals."""
    g = [decimal(value) for _, value in knots]
    kept = [(decimal(y), value - (1 - value) / 10) for (y, _), value in zip(knots, g, strict=True)]
    steep = [y for (y, a), (later, b) in pairwise(kept) if b - a > a * (later - y)]
    broken = []
    if g[0] < Fraction(2, 5) or g[-1] > Fraction(3, 5):
        broken.append(f"g must stay within [0.4, 0.6], but goes from {knots[0][1]:g} to {knots[-1][1]:g}")
    if steep:
        broken.append(f"g - h must be at least its own slope, but is not at y = {float(steep[0]):g}")
    if kept[0][1] > 1 - g[-1]:
        broken.append(
            f"m must be least at 0, but g(0) - h(0) = {float(kept[0][1]):g} is above"
            f" 1 - g(1) = {float(1 - g[-1]):g}"
        )
    return tuple(broken)


def _joined(halves: list[Minimum]) -> Minimum:
    """One case from its two orders of theta and lambda."""
    least = min(halves, key=lambda half: half.lowest)
    return Minimum(least.case, min(half.proven for half in halves), least.lowest, least.at)
