"""Scaling a known blueprint down, until a sample of it is affordable."""

import math
from contextlib import suppress
from typing import NoReturn

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.sampled import sampler_named
from hardsearch.instances import Blueprint
from hardsearch.instances.resizing import grains
from hardsearch.zoo.known.candidates import Candidate

MOST_VERTICES, MOST_LISTED_EDGES = 300_000, 250_000
SAMPLE_SECONDS = 0.015  # by the sampler's model
LEEWAY = 8  # times each of these limits, for an instance that cannot be made smaller

TOO_LARGE = "too large for this algorithm's sampler, and cannot be scaled down far enough"


class _ListedError(Exception):
    """A sampler has asked for a blueprint's edges."""


class _Unlisted(Blueprint):
    """It shows whether a sampler lists the edges, without the time and memory that this would take."""

    def expand(self) -> NoReturn:
        raise _ListedError


def fitted(candidate: Candidate, algorithm: Algorithm, slowness: float, most_vertices: float) -> Candidate:
    """The candidate itself, or with the `scale` at which it is within the limits.

    `slowness` is how many times longer than its model a sample is expected to take. Raises TooLargeError
    where no scale will do.
    """
    original = candidate.instance
    one = candidate
    scale = 1.0
    least = 1.0
    if isinstance(original, Blueprint):  # each block keeps a vertex
        least = max(grain / t.count for t, grain in zip(original.types, grains(original), strict=True))
    while True:
        excess, power = _excess(one, algorithm, slowness)
        oversize = one.instance.vertices / most_vertices
        if max(excess, oversize) <= 1:
            return one
        smaller = _rounded_down(0.999 * scale / max(excess ** (1 / power), oversize))
        if smaller >= least:
            with suppress(InputError):
                scaled = candidate.changed(scale=smaller)
                if scaled.instance.vertices < one.instance.vertices:
                    one, scale = scaled, smaller
                    continue
        if oversize > 1:
            raise TooLargeError(f"over {most_vertices:,} vertices, and cannot be scaled down far enough")
        if _excess(one, algorithm, slowness, LEEWAY)[0] > 1:
            raise TooLargeError(TOO_LARGE)
        return one


def _excess(
    candidate: Candidate, algorithm: Algorithm, slowness: float, leeway: int = 1
) -> tuple[float, int]:
    """The factor by which it is past a limit, and the power of the size with which that factor grows."""
    instance = candidate.instance
    power = 1
    if (excess := instance.vertices / MOST_VERTICES / leeway) > 1:
        return excess, power
    try:
        unlisted = _Unlisted(instance.types, instance.order) if isinstance(instance, Blueprint) else instance
        cost = sampler_named(unlisted, algorithm).cost
    except _ListedError:
        power = 2
        if (excess := instance.edges / MOST_LISTED_EDGES / leeway) > 1:
            return excess, power
        cost = sampler_named(instance, algorithm).cost
    return slowness * cost / 1e9 / SAMPLE_SECONDS / leeway, power


def _rounded_down(scale: float) -> float:
    """To two digits, as it is part of a name."""
    exponent = math.floor(math.log10(scale)) - 1
    return float(f"{math.floor(scale / 10.0**exponent)}e{exponent}")
