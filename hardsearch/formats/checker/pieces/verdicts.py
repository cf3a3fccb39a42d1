"""Comparing what a script finds with what the entry claims."""

import argparse
import math
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from statistics import fmean, variance
from typing import NamedTuple

from hardsearch.formats.checker.pieces.graphs import Lists, Weight, require
from hardsearch.formats.checker.pieces.solver import solved_optimum


def check_optimum(optimum: Weight, claimed: float) -> None:
    print(f"optimum {optimum}, proved")
    require(math.isclose(optimum, claimed, rel_tol=1e-12), f"the optimum is {claimed}")


def check_fraction(expected: Weight, optimum: Weight, claimed: str) -> None:
    ratio = Fraction(expected) / optimum
    print(f"ratio {ratio} = {float(ratio):.6f}, exactly")
    require(ratio == Fraction(claimed), f"the ratio is {claimed}")
    print("OK: this is the ratio claimed")


def check_outcomes(
    outcomes: Iterable[tuple[Fraction, Lists]], expected: Callable[[Lists], Weight], claimed: str
) -> None:
    total = optimum = Fraction()
    for chance, graph in outcomes:
        total += chance * expected(graph)
        optimum += chance * solved_optimum(graph)
    print(f"expected optimum {optimum}, proved")
    check_fraction(total, optimum, claimed)


class Claim(NamedTuple):
    ratio: float
    stderr: float
    samples: int


def sample_count(default: int) -> int:
    """The number of samples is fixed before any is drawn, as the bound requires."""
    parser = argparse.ArgumentParser(description="Recompute the ratio by sampling.")
    parser.add_argument("samples", type=int, nargs="?", default=default, help=f"default: {default}")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.samples < 2:
        parser.error("at least 2 samples are needed")
    random.seed(arguments.seed)
    return int(arguments.samples)


def bernstein(values: list[float], width: float, failure: float) -> float:
    """How far the true mean of values in an interval of this width may lie to one side of theirs.

    Maurer and Pontil, Empirical Bernstein Bounds and Sample Variance Penalization (2009), Theorem 4.
    """
    n, log = len(values), math.log(2 / failure)
    return math.sqrt(2 * variance(values) * log / n) + 7 * width * log / (3 * (n - 1))


def compare(ratio: float, deviation: float, n: int, bound: float, claim: Claim) -> None:
    print(f"ratio {ratio:.6f}, standard error {deviation / math.sqrt(n):.6f}, from {n} samples")
    print(f"ratio <= {min(bound, 1):.6f} but with probability 1e-9 (empirical Bernstein)")
    # A few samples can understate their deviation, so the larger of the two estimates counts.
    deviation = max(deviation, claim.stderr * math.sqrt(claim.samples))
    allowed = 5 * deviation * math.sqrt(1 / n + 1 / claim.samples) + 1e-9
    require(abs(ratio - claim.ratio) <= allowed, f"the claim, {claim.ratio:.6f}, is within {allowed:.6f}")
    print(f"OK: the claim, {claim.ratio:.6f}, is within five standard errors ({allowed:.6f})")


def check_samples(execute: Callable[[], Weight], optimum: Weight, width: float, n: int, claim: Claim) -> None:
    """`width` is the span of possible ratios: 1/2 without weights, as every matching found is maximal."""
    ratios = [float(execute() / optimum) for _ in range(n)]
    bound = fmean(ratios) + bernstein(ratios, width, 1e-9)
    compare(fmean(ratios), math.sqrt(variance(ratios)), n, bound, claim)


def check_draws(
    graph: Lists, draw: Callable[[], Lists], execute: Callable[[Lists], Weight], n: int, claim: Claim
) -> None:
    """The ratio of two means. The bound takes the algorithm's from above and the optimum's from below."""
    drawn = (draw() for _ in range(n))
    pairs = [(float(execute(outcome)), float(solved_optimum(outcome))) for outcome in drawn]
    found, optima = [a for a, _ in pairs], [b for _, b in pairs]
    require(any(optima), "some sample has an edge")
    ratio, width = fmean(found) / fmean(optima), float(solved_optimum(graph))
    print(f"expected optimum about {fmean(optima):.6g}, proved in each sample")
    high, low = fmean(found) + bernstein(found, width, 5e-10), fmean(optima) - bernstein(optima, width, 5e-10)
    deviation = math.sqrt(variance([a - ratio * b for a, b in pairs])) / fmean(optima)
    compare(ratio, deviation, n, high / low if low > 0 else 1, claim)
