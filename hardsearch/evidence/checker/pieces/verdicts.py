"""Comparing what a script finds with what the entry claims."""

import argparse
import math
import random
import sys
import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from statistics import fmean, variance
from typing import NamedTuple

from hardsearch.evidence.checker.pieces.graphs import Lists, Weight, require
from hardsearch.evidence.checker.pieces.solver import solved_optimum

# What a ratio must be under to be below each bound, and the bound in words.
Bounds = list[tuple[float, str]]


def at_most(bound: float | Fraction) -> str:
    """An upper bound in print, never lower than the bound itself."""
    return f"{math.ceil(Fraction(bound) * 10**6) / 10**6:.6f}"


def check_optimum(optimum: Weight, claimed: float) -> None:
    print(f"optimum {optimum}, proved")
    require(math.isclose(optimum, claimed, rel_tol=1e-12), f"the optimum is {claimed}")


def check_fraction(expected: Weight, optimum: Weight, claimed: str, published: Bounds) -> None:
    ratio = Fraction(expected) / optimum
    print(f"ratio {ratio} = {float(ratio):.6f}, exactly")
    require(ratio == Fraction(claimed), f"the ratio is {claimed}")
    print("OK: this is the ratio claimed")
    for value, source in published:
        print(f"ESTABLISHED: it is {'' if ratio < value else 'not '}below {source}")


def check_outcomes(
    outcomes: Iterable[tuple[Fraction, Lists]], expected: Callable[[Lists], Weight], claimed: str
) -> None:
    total = optimum = Fraction()
    for chance, graph in outcomes:
        total += chance * expected(graph)
        optimum += chance * solved_optimum(graph)
    print(f"expected optimum {optimum}, proved")
    check_fraction(total, optimum, claimed, [])


def check_best(
    means: Callable[[], tuple[Fraction, Fraction]], claimed: str, published: Bounds, cost: str
) -> None:
    print(f"finding the best algorithm, which takes {cost}", flush=True)
    start = time.process_time()
    size, optimum = means()
    print(f"it matches {size} on average, and the optimum {optimum}")
    print(f"that took {time.process_time() - start:.0f} s")
    check_fraction(size, optimum, claimed, published)
    print(f"ESTABLISHED: no algorithm of this kind has a ratio above {at_most(size / optimum)}")


class Claim(NamedTuple):
    ratio: float
    stderr: float
    samples: int
    bounds: Bounds


def sample_count(default: int, fewest: int) -> int:
    """The number of samples is fixed before any is drawn, as the bound requires."""
    parser = argparse.ArgumentParser(description="Recompute the ratio by sampling.")
    parser.add_argument("samples", type=int, nargs="?", default=default, help=f"default: {default}")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.samples < fewest:
        parser.error(f"the samples must be at least {fewest}")
    random.seed(arguments.seed)
    return int(arguments.samples)


def bernstein(deviation: float, width: float, n: int, failure: float = 1e-9) -> float:
    """How far the true mean of n values in an interval of this width may lie to one side of theirs.

    Maurer and Pontil, Empirical Bernstein Bounds and Sample Variance Penalization (2009), Theorem 4.
    """
    log = math.log(2 / failure)
    return deviation * math.sqrt(2 * log / n) + 7 * width * log / (3 * (n - 1)) if n > 1 else math.inf


def mcdiarmid(vertices: int, optimum: Weight, n: int) -> float:
    """The same for the ratio, where the matching depends on an independent draw for each vertex.

    Deleting a vertex lowers the size by 0 or 1 (Tang, Wu and Zhang, STOC 2020), so one draw moves it by at
    most 1, and McDiarmid's inequality holds.
    """
    return math.sqrt(vertices * math.log(1e9) / (2 * n)) / float(optimum)


def betting(ratios: list[float], stake: float, n: int) -> float:
    """The same for n ratios that are distributed as these, by a bet whose stake was fixed beforehand.

    No ratio X is above 1. If their true mean is m, each factor 1 - stake + stake (1 - X) / (1 - m) is
    positive and has mean 1, so by Markov's inequality the product of n reaches 1e9 with probability at most
    1e-9. The product grows with m, so where it reaches 1e9, that m and all higher ones are ruled out.
    Waudby-Smith and Ramdas, Estimating Means of Bounded Random Variables by Betting (2024).
    """
    mean = fmean(ratios)
    possible = mean
    ruled_out = 1.0
    while ruled_out - possible > 1e-10:
        m = (possible + ruled_out) / 2
        if n * fmean([math.log1p(stake * (m - x) / (1 - m)) for x in ratios]) >= math.log(1e9):
            ruled_out = m
        else:
            possible = m
    return ruled_out - mean


def best_bet(mean: float, deviation: float, n: int) -> tuple[float, float]:
    """The margin to expect from a bet on n ratios with this mean and deviation, and the stake for it."""
    alike = [mean - deviation, min(1.0, mean + deviation)]
    stakes = [1 / (1 + 1.5**k) for k in range(-12, 24)]
    return min((betting(alike, stake, n), stake) for stake in stakes)


def compare(ratio: float, deviation: float, n: int, claim: Claim) -> None:
    error = f"standard error {deviation / math.sqrt(n):.6f}, " if n > 1 else ""
    print(f"ratio {ratio:.6f}, {error}from {n} sample{'s' if n > 1 else ''}")
    # A few samples can understate their deviation, so the larger of the two estimates counts.
    deviation = max(deviation, claim.stderr * math.sqrt(claim.samples))
    allowed = student(max(n, claim.samples)) * deviation * math.sqrt(1 / n + 1 / claim.samples) + 1e-9
    require(abs(ratio - claim.ratio) <= allowed, f"the claim, {claim.ratio:.6f}, is within {allowed:.6f}")
    print(f"OK: the claimed mean, {claim.ratio:.6f}, is consistent with this, to within {allowed:.6f}")


def student(n: int) -> float:
    """Five standard errors, and more where their estimate rests on few samples."""
    return 5 * (1 + 7 / n)


def conclude(ratio: float, margin: Callable[[int], float], n: int, seconds: float, claim: Claim) -> None:
    """Say what n samples have established, and how many the rest would take."""
    bound = ratio + margin(n)
    if bound < 0.999:
        print(f"ESTABLISHED, except with probability 1e-9: ratio <= {at_most(bound)}")
    else:
        print("NOT ESTABLISHED: any upper bound under 0.999; the samples are too few")
    for value, source in claim.bounds:
        if bound < value:
            print(f"ESTABLISHED, except with probability 1e-9: it is below {source}")
        elif needed := samples_needed(margin, value - claim.ratio, n):
            minutes = math.ceil(needed * seconds / n / 60)
            print(f"NOT ESTABLISHED: that it is below {source}")
            print(
                f"    that takes about {needed} samples, {minutes:,} min here: python {sys.argv[0]} {needed}"
            )
        else:
            print(f"NOT CLAIMED: that it is below {source}")


def samples_needed(margin: Callable[[int], float], gap: float, n: int) -> int | None:
    """More than n, and enough for a margin that leaves a fifth of the gap to the noise of the mean."""
    too_few = n
    enough = 2 * n
    while gap > 0 and enough < 10**15 and margin(enough) >= 0.8 * gap:
        too_few = enough
        enough = 2 * enough
    if gap <= 0 or enough >= 10**15:
        return None
    while enough - too_few > 1 + enough // 20:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if margin(middle) < 0.8 * gap else (middle, enough)
    return enough


def check_samples(
    execute: Callable[[], Weight], optimum: Weight, width: float, vertices: int | None, n: int, claim: Claim
) -> None:
    """`width` is the span of possible ratios: 1/2 without weights, as every matching found is maximal.

    `vertices` is given where McDiarmid's inequality holds. The inequality, and the stake of a bet, are chosen
    before any sample is drawn, as the sharpest if the claim is true. A false claim only makes a poor choice.
    """

    def margins(mean: float, deviation: float, count: int) -> dict[str, float]:
        return {
            "McDiarmid": mcdiarmid(vertices, optimum, count) if vertices else math.inf,
            "empirical Bernstein": bernstein(deviation, width, count),
            "betting": best_bet(mean, deviation, count)[0],
        }

    expected = claim.stderr * math.sqrt(claim.samples)
    forecast, (_, stake) = margins(claim.ratio, expected, n), best_bet(claim.ratio, expected, n)
    inequality = min(forecast, key=forecast.__getitem__)
    print(f"drawing {n} sample{'s' if n > 1 else ''} for the bound by {inequality}", flush=True)
    start = time.monotonic()
    ratios = [float(execute() / optimum) for _ in range(n)]
    seconds = time.monotonic() - start
    ratio = fmean(ratios)
    deviation = math.sqrt(variance(ratios)) if n > 1 else expected
    compare(ratio, deviation, n, claim)

    def margin(count: int) -> float:
        """What these samples give, or for another count a forecast."""
        if count != n:
            return min(margins(claim.ratio, expected, count).values())
        if inequality == "betting":
            return betting(ratios, stake, n)
        return margins(ratio, deviation, n)[inequality]

    conclude(ratio, margin, n, seconds, claim)


def check_draws(
    graph: Lists, draw: Callable[[], Lists], execute: Callable[[Lists], Weight], n: int, claim: Claim
) -> None:
    """The ratio of two means. The bound takes the algorithm's from above and the optimum's from below."""
    start = time.monotonic()
    drawn = (draw() for _ in range(n))
    pairs = [(float(execute(outcome)), float(solved_optimum(outcome))) for outcome in drawn]
    found, optima = [a for a, _ in pairs], [b for _, b in pairs]
    require(any(optima), "some sample has an edge")
    ratio = fmean(found) / fmean(optima)
    width = float(solved_optimum(graph))
    print(f"expected optimum about {fmean(optima):.6g}, proved in each sample")
    above, below = math.sqrt(variance(found)), math.sqrt(variance(optima))

    def margin(count: int) -> float:
        high = fmean(found) + bernstein(above, width, count, 5e-10)
        low = fmean(optima) - bernstein(below, width, count, 5e-10)
        return high / low - ratio if low > 0 else math.inf

    compare(ratio, math.sqrt(variance([a - ratio * b for a, b in pairs])) / fmean(optima), n, claim)
    conclude(ratio, margin, n, time.monotonic() - start, claim)
