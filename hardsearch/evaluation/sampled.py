"""Sampled ratios.

Samples are drawn in chunks, on any number of threads, but always summed one by one in their own order. So
the estimate depends on the seed and the number of samples alone, to the last bit.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from threading import Event
from typing import TypeVar

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import kernel
from hardsearch.errors import CheckError, InputError
from hardsearch.evaluation import ensembles, probing
from hardsearch.evaluation.confidence import (
    FAILURE,
    TYPICAL_VARIANCE,
    Forecast,
    bernstein_margin,
    betting_margin,
    interval_margin,
    mcdiarmid_applies,
    mcdiarmid_margin,
)
from hardsearch.evaluation.result import Inequality, SamplerName
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.ensemble import Ensemble, Evaluable, instance_of
from hardsearch.instances.optimum import optimum
from hardsearch.kernels.values import Sampler, Values
from hardsearch.time_limit import for_helpers

S = TypeVar("S")
T = TypeVar("T")

CHUNK_NANOSECONDS = 4e7  # long enough to hide a call's set-up, short enough for a prompt Ctrl-C
MIN_SAMPLES = 32
MIN_VERTICES = 32_000_000  # over all the samples, which lets a huge instance do with fewer


class Estimator:
    """A running estimate of a ratio: E[algorithm] / E[optimum], whose optimum varies only under probing."""

    def __init__(
        self,
        instance: Evaluable,
        algorithm: Algorithm,
        seed: int,
        threads: int = 1,
        sampler: SamplerName | None = None,
    ) -> None:
        if isinstance(instance, Ensemble) and ensembles.is_listed(instance, algorithm):
            instance = instance.expand()
        if not isinstance(instance, Ensemble):
            instance = algorithm.given(instance)
        self.samples = 0
        self._seed = seed
        self._sampler = sampler_named(instance, algorithm, sampler)
        self._lemma = mcdiarmid_applies(instance, algorithm)
        self.threads = threads if self._sampler.shareable else 1
        self._weighted = algorithm.uses_weights and instance.weighted
        self._optima = _varying_optima(instance, self._weighted)
        self._floor = algorithm.floor if self._weighted else 0.5
        # The optimum with every edge present.
        self.most = float(instance.n if isinstance(instance, Ensemble) else optimum(instance, self._weighted))
        self.cost = self._sampler.cost + _optimum_cost(instance, algorithm)
        # The first sample's (x, y), and the sums of dx, dy, dx^2, dy^2 and dx dy, measured from it.
        self._sums = np.zeros(7)

    def warm_up(self) -> None:
        """Compile or load the kernels, so that this is not timed."""
        _add(self._sums, self.samples, *self._draw(0, 0))

    def samples_for(self, seconds: float) -> int:
        """As the function of this name, without building the sampler again."""
        return _round_count(seconds, self.cost, self._sampler.vertices)

    def extend(self, count: int) -> None:
        """Draw `count` more samples."""
        size = chunk_size(self.cost, self._sampler.group)
        for values, optima in in_chunks(self._draw, self.samples, count, size, self.threads):
            _add(self._sums, self.samples, values, optima)
            self.samples += len(values)

    @property
    def optimum(self) -> float:
        return self._mean(1)

    @property
    def ratio(self) -> float:
        if self.optimum <= 0:
            raise InputError(f"no edge existed in any of {self.samples:,} samples, so more are needed")
        if (ratio := self._mean(0) / self.optimum) > 1 + 1e-9:
            raise CheckError(f"the algorithm scored {ratio}, above the optimum; this is a bug")
        return min(1.0, ratio)

    @property
    def stderr(self) -> float:
        """The ratio's standard error by the delta method, which for a fixed optimum is the usual one."""
        if self.samples < 2:
            return math.inf
        xx, yy, xy = self._covariances()
        variance = xx - 2 * self.ratio * xy + self.ratio**2 * yy
        return math.sqrt(max(0.0, variance) / self.samples) / self.optimum

    @property
    def interval(self) -> tuple[float, float]:
        margin = interval_margin(self.stderr, self.samples, (1 - self._floor) * self.most / self.optimum)
        return min(self.ratio, max(self._floor, self.ratio - margin)), min(1.0, self.ratio + margin)

    def upper_bound(self, inequality: Inequality) -> float:
        """Rigorous but with probability 1e-9, if the inequality and the samples were fixed in advance."""
        if inequality == "mcdiarmid":
            return min(1.0, self.ratio + mcdiarmid_margin(self._sampler.vertices, self.samples) / self.most)
        xx, yy, _ = self._covariances()
        if self._optima is None and inequality == "betting":
            return min(1.0, self.ratio + betting_margin(self.ratio, xx / self.most**2, self.samples))
        if self._optima is None:
            return min(1.0, self.ratio + bernstein_margin(xx / self.most**2, self.samples, 1 - self._floor))
        high = self._mean(0) + bernstein_margin(xx, self.samples, self.most, FAILURE / 2)
        low = self._mean(1) - bernstein_margin(yy, self.samples, self.most, FAILURE / 2)
        return high / low if high < low else 1.0

    @property
    def lower_bound(self) -> float:
        """Rigorous but with probability 1e-9, if the number of samples was fixed in advance."""
        xx, yy, _ = self._covariances()
        if self._optima is None:
            vertices = self._sampler.vertices if self._lemma else None
            seen = Forecast(self.ratio, xx / self.most**2, 1 - self._floor, vertices, self.most)
            return max(0.0, self.ratio - seen.margin_below(self.samples))
        low = self._mean(0) - bernstein_margin(xx, self.samples, self.most, FAILURE / 2)
        high = self._mean(1) + bernstein_margin(yy, self.samples, self.most, FAILURE / 2)
        return min(self.ratio, max(self._floor, low / high))

    def forecast(self) -> Forecast:
        """These samples as a pilot for others. A few may be all alike, so they get a usual variance."""
        variance = self.stderr**2 * self.samples
        n = self._sampler.vertices
        if self.samples < MIN_SAMPLES:
            variance = max(variance, TYPICAL_VARIANCE * 4 / n)
        return Forecast(self.ratio, variance, 1 - self._floor, n if self._lemma else None, self.most)

    def _draw(self, first: int, count: int) -> tuple[Values, Values]:
        values = self._sampler(self._seed, first, count)
        if self._optima is None:
            return values, np.full(count, self.most)
        return values, self._optima(self._seed, first, count)

    def _mean(self, which: int) -> float:
        return float(self._sums[which] + self._sums[2 + which] / max(1, self.samples))

    def _covariances(self) -> tuple[float, float, float]:
        n, (x, y, xx, yy, xy) = self.samples, self._sums[2:].tolist()
        return (
            max(0.0, xx - x * x / n) / (n - 1),
            max(0.0, yy - y * y / n) / (n - 1),
            (xy - x * y / n) / (n - 1),
        )


def samples_for(instance: Instance, algorithm: Algorithm, seconds: float, matchings: bool = False) -> int:
    """A number of samples that takes about so long on one thread, by a fixed model and never by a clock.

    With `matchings`, they are samples that say which vertices are matched.
    """
    sampler = algorithm.sampler(instance, matchings=True) if matchings else sampler_named(instance, algorithm)
    return _round_count(seconds, sampler.cost + _optimum_cost(instance, algorithm), instance.vertices)


def quickest_sampler(instance: Evaluable, algorithm: Algorithm) -> SamplerName:
    counted = isinstance(instance, Blueprint) and not any(pattern.stepped for pattern in instance.patterns)
    return "groups" if counted and "groups" in algorithm.streams else "standard"


def sampler_named(instance: Evaluable, algorithm: Algorithm, name: SamplerName | None = None) -> Sampler:
    """The algorithm's sampler of this `name` on the instance, or by default its quickest."""
    name = name or quickest_sampler(instance, algorithm)
    if isinstance(instance, Ensemble) and name == "standard":
        return ensembles.sampler(instance, algorithm, partial(sampler_named, algorithm=algorithm))
    return algorithm.sampler(instance_of(instance), name)


def fewest_samples(vertices: int) -> int:
    return min(MIN_SAMPLES, max(4, MIN_VERTICES // vertices))


def chunk_size(cost: float, group: int = 1) -> int:
    return group * max(1, int(CHUNK_NANOSECONDS / cost / group))


def in_chunks(draw: Callable[[int, int], T], first: int, count: int, size: int, threads: int) -> Iterator[T]:
    """`draw(first, count)` for consecutive chunks, in order, with only a few in memory at a time."""
    end = first + count
    chunks = ((start, min(size, end - start)) for start in range(first, end, size))
    return in_order(lambda chunk: draw(*chunk), chunks, threads if count > size else 1)


def in_order(work: Callable[[S], T], items: Iterable[S], threads: int) -> Iterator[T]:
    """`map` on threads, which takes only a few items ahead."""
    if threads == 1:
        yield from map(work, items)
        return
    abandoned = Event()
    pool = ThreadPoolExecutor(threads, initializer=for_helpers(abandoned))
    pending: deque[Future[T]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 4 * threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
    finally:
        abandoned.set()  # or a call of the user's code that never returns would be waited for
        pool.shutdown(cancel_futures=True)


def _round_count(seconds: float, cost: float, vertices: int) -> int:
    count = int(seconds * 1e9 / cost)
    return max(fewest_samples(vertices), round(count, 2 - len(str(count))))


def _varying_optima(instance: Evaluable, weighted: bool) -> Callable[[int, int, int], Values] | None:
    """From a seed, a first sample and a count to the optimum of each; None if it is the same in all."""
    if isinstance(instance, Ensemble) and not instance.perfect:
        return partial(ensembles.sampled_optima, instance)
    if isinstance(instance, Graph) and instance.stochastic:
        return partial(probing.sampled_optima, instance, weighted)
    return None


def _optimum_cost(instance: Evaluable, algorithm: Algorithm) -> float:
    if isinstance(instance, Graph) and instance.stochastic:
        return probing.optimum_cost(instance, algorithm.uses_weights and instance.weighted)
    return 0.0


@kernel
def _add(sums: Values, before: int, values: Values, optima: Values) -> None:
    if before == 0 and len(values):
        sums[0], sums[1] = values[0], optima[0]
    x, y, xx, yy, xy = sums[2], sums[3], sums[4], sums[5], sums[6]
    for sample in range(len(values)):
        dx, dy = values[sample] - sums[0], optima[sample] - sums[1]
        x, y, xx, yy, xy = x + dx, y + dy, xx + dx * dx, yy + dy * dy, xy + dx * dy
    sums[2], sums[3], sums[4], sums[5], sums[6] = x, y, xx, yy, xy
