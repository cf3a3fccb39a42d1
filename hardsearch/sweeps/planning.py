"""How long a sweep will take, and into how many parts to cut it.

The smaller sizes are generated and counted, and the counts are continued as a parabola in their logarithm.
The time to score a graph is measured, on graphs of the last of those sizes that are grown at random.

To judge whether a sweep is too long, one with `--address` and no `--workers` is taken to have 1,000 workers.
"""

import math
import time
from itertools import islice
from typing import NamedTuple

import numpy as np

from hardsearch.formats.graph6_lines import decode
from hardsearch.kernels.values import Batch
from hardsearch.sweeps.arrivals import count_numberings, grown_bipartite
from hardsearch.sweeps.generating import ATLAS, UNCUT, Cut, generated
from hardsearch.sweeps.parts import Part

PILOT_SECONDS = 0.4  # the most that the next size may be expected to take
PART_SECONDS = 0.2, 60.0
MAX_PARTS = 1_000_000
HOPELESS = 1e10  # seconds to generate, past which the scoring need not be timed
TIMED_GRAPHS = 200  # under an online rule, and of each one's orders ever more, while that is quick:
TIMED_ORDERS = 8, 64, 512, 4096

_UNITS = {"years": 365.25 * 86_400, "days": 86_400, "hours": 3_600, "minutes": 60}


class Plan(NamedTuple):
    """Estimates: the graphs to generate, and the seconds of one core."""

    graphs: float
    seconds: float
    cut: Cut

    def __str__(self) -> str:
        return f"about {_rounded(self.graphs)} graphs and {duration(self.seconds)} of one core"


class _Size(NamedTuple):
    graphs: float
    seconds: float
    edges: float  # on average


def duration(seconds: float) -> str:
    unit = next((unit for unit, length in _UNITS.items() if seconds >= 2 * length), "seconds")
    return f"{_rounded(max(2, seconds / _UNITS.get(unit, 1)))} {unit}"


def _rounded(value: float) -> str:
    return (
        f"{float(f'{value:.2g}'):,.0f}" if value < 1e9 else f"{value:.0e}".replace("+", "").replace("e0", "e")
    )


def plan(whole: Part) -> Plan:
    n = whole.vertices
    sizes = []
    for k in range(n if whole.generator == ATLAS else min(n, 4), n + 1):
        start = time.perf_counter()
        with generated(whole.generator, k, whole.within) as chunks:
            text = chunks.whole()
        seconds = time.perf_counter() - start
        sample = decode(text).batch.adjacent
        sizes.append(_Size(len(sample), seconds, np.bitwise_count(sample).sum() / 2 / len(sample)))
        if k >= 8 and _next(sizes).seconds > PILOT_SECONDS:
            break
    for _ in range(n - k):
        sizes.append(_next(sizes))
    graphs, seconds, _ = sizes[-1]
    if seconds < HOPELESS:
        seconds += graphs * _seconds_each(whole, sample, sizes[k - n - 1 :])
    cuts = (Cut(_parts(seconds, shared), deeper) for deeper, shared in enumerate(sizes[-4:-1]) if sizes[3:])
    return Plan(graphs, seconds, max([UNCUT, *cuts], key=lambda cut: cut.parts))


def _parts(seconds: float, shared: _Size) -> int:
    """Every part generates the `shared` graphs again, and goes on from its own few of them."""
    each = max(PART_SECONDS[0], min(seconds / 200, PART_SECONDS[1]), 10 * shared.seconds)
    return int(min(seconds / each, shared.graphs / 4, MAX_PARTS))


def _next(sizes: list[_Size]) -> _Size:
    """It looks two sizes back, since odd and even ones differ."""
    (first, _, _), (middle, _, _), (last, seconds, edges) = sizes[-5], sizes[-3], sizes[-1]
    growth = (last / middle) ** 0.5 * max(1, last * first / middle**2) ** 0.375
    slowing = seconds / sizes[-2].seconds if sizes[-2].seconds > 0.02 else 1
    more_edges = edges - sizes[-2].edges + (edges - 2 * sizes[-3].edges + sizes[-5].edges) / 4
    return _Size(min(last * growth, 1e150), min(seconds * max(growth, slowing), 1e150), edges + more_edges)


def _seconds_each(whole: Part, sample: np.ndarray, sizes: list[_Size]) -> float:
    n = whole.vertices
    rng = np.random.default_rng(0)
    count = 1
    whole.warm_up()
    if whole.adversary.uses.online:
        return _seconds_online(whole, sample, rng)
    while True:
        adjacent = np.zeros((count, n), np.uint32)
        adjacent[:, : sample.shape[1]] = sample[rng.integers(len(sample), size=count)]
        for v, before, after in zip(range(sample.shape[1], n), sizes, sizes[1:], strict=False):
            degrees = np.maximum(1, (after.edges - before.edges + rng.random(count)).astype(int))
            full = np.bitwise_count(adjacent[:, :v]) >= (whole.within.max_degree or n)
            near = (rng.random((count, v)) + full).argsort().argsort() < degrees[:, None]
            adjacent[:, :v] |= near.astype(np.uint32) << v
            adjacent[:, v] = near @ (1 << np.arange(v))
        batch = Batch(adjacent, np.full(count, n))
        for _ in range(2):  # the first may load a library, or fill a table for new degrees
            start = time.perf_counter()
            kept = len(whole.members(batch).vertices) / count if whole.within.test else 1
            middle = time.perf_counter()
            whole.sizes(whole.timed_on(batch, sample))
            testing, scoring = (middle - start) / count, (time.perf_counter() - middle) / count
        if (testing + scoring) * count > 0.02 or count >= min(4096, sizes[-1].graphs):
            orders = math.factorial(n) * (1 + 2e-6 / scoring) if whole.covers_orders else 1
            return testing + max(kept, 1 / count) * scoring * orders
        count *= 4


def _seconds_online(whole: Part, sample: np.ndarray, rng: np.random.Generator) -> float:
    """For all the arrivals of one graph, of which a few are timed."""
    graphs = [grown_bipartite(rows, whole.vertices, rng) for rows in rng.choice(sample, TIMED_GRAPHS)]
    counts = [count_numberings(rows, whole.adversary.uses_order) for rows in graphs]
    end = time.perf_counter() + PILOT_SECONDS / 2
    seconds = 0.0
    timed = 0
    for rows, count in zip(graphs, counts, strict=True):
        for tried in TIMED_ORDERS:
            start = time.perf_counter()
            whole.worst_numbering(rows, islice(whole.numberings(rows), tried))
            if (taken := time.perf_counter() - start) > 0.02 or tried >= count:
                break
        seconds += taken * max(1, count / tried)
        timed += count
        if time.perf_counter() > end:
            break
    return seconds / timed * sum(counts) / len(counts)
