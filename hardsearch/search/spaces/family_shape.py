"""Moving through a family's parameters on a worker: into the allowed sizes, to a low limit, and to the best
size.

A limit takes about a millisecond and has no noise, where samples take a hundred times as long. So the limit
finds a member's *shape*. It cannot see the size, which samples then choose among the members of that shape.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat, takewhile

from numpy.random import Generator

from hardsearch.errors import InputError
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.instances.families import Parameter
from hardsearch.instances.members import Values
from hardsearch.search.annealing import anneal_anything
from hardsearch.search.objective import Objective
from hardsearch.search.scoring import Effort

FINITE_LOSS = 0.1  # a usual blueprint lies this many types per vertex above its limit
SAME_SHAPE = 3e-4  # the most by which the limits of two sizes of one shape differ, as counts are rounded
SIZE_FACTORS = 1 / 64, 1 / 8, 8, 64
WIDE = 8  # a whole parameter may be a size if its range spans this factor


def toward(values: Values, anchor: Values, varied: dict[str, Parameter]) -> Iterator[Values]:
    """These values, and then others that are ever nearer to the anchor, which comes last."""
    yield values
    for share in 0.15, 0.3, 0.5, 0.7, 0.9:
        yield {
            name: values[name] if p.choices or p.is_seed else _between(p, values[name], anchor[name], share)
            for name, p in varied.items()
        }
    yield anchor


@dataclass(frozen=True)
class Shaping:
    """`build` gives the member at some values of the `varied` parameters, under the orders that it is to
    have."""

    objective: Objective
    varied: dict[str, Parameter]
    build: Callable[[Values], Instance]
    rng: Generator

    def lowest_limit(self, values: Values, end: float) -> tuple[Values, int]:
        """Descend until the time `end`. Returns the values, and the number tried.

        Of two equal limits the larger member wins, since it is nearer to its limit.
        """
        loss = FINITE_LOSS / 100 if self.objective.of_limit else FINITE_LOSS

        def score(candidate: Values, _seed: int) -> float:
            member, limit = self._with_limit(candidate)
            return limit + loss * len(member.types) / member.vertices if member else math.inf

        downhill = takewhile(lambda _: time.monotonic() < end, repeat(0.0))
        return anneal_anything(values, self._moved, score, downhill, self.rng, steps_for_each_seed=10**9)

    def best_size(self, values: Values, seconds: float) -> Values:
        """Among a few sizes of this shape, the one whose samples give the lowest bound in about so many
        seconds."""
        member, limit = self._with_limit(values)
        if member is None:
            return values
        sizes = {member.vertices: (values, member)}
        for candidate in self._resized(values):
            other, its_limit = self._with_limit(candidate)
            if (
                other
                and abs(its_limit - limit) <= SAME_SHAPE
                and all(max(other.vertices / size, size / other.vertices) > 2 for size in sizes)
            ):
                sizes[other.vertices] = candidate, other
        if len(sizes) == 1:
            return values
        effort = Effort(
            int(self.rng.integers(2**48)), seconds / len(sizes), confirming=self.objective.confirming
        )

        def bound(size: int) -> float:
            """Another size must lead by more than its noise."""
            estimate = self.objective.scoring.value(sizes[size][1], effort)
            return estimate.bound + (3 * estimate.stderr if size != member.vertices else 0)

        return sizes[min(sizes, key=bound)][0]

    def _with_limit(self, values: Values) -> tuple[Blueprint | None, float]:
        """None for a member that cannot be built, does not count, or has no limit."""
        with suppress(InputError):
            member = self.build(values)
            objective = self.objective
            fits = objective.of_limit or member.vertices <= MAX_VERTICES
            if isinstance(member, Blueprint) and fits and not objective.fault(member):
                if (limit := objective.scoring.guiding_limit(member)) is not None:
                    return member, limit
        return None, math.inf

    def _resized(self, values: Values) -> Iterator[Values]:
        """Each parameter that may be a size, and then all of them together, times each factor."""
        names = self._possible_sizes
        for group in [*([name] for name in names), *([names] if len(names) > 1 else [])]:
            yield from (self._scaled(values, group, factor) for factor in SIZE_FACTORS)

    @property
    def _possible_sizes(self) -> list[str]:
        numbers = {name: p for name, p in self.varied.items() if not (p.choices or p.is_seed)}
        return [
            name
            for name, p in numbers.items()
            if (p.whole or name == "scale") and p.high >= WIDE * p.low >= 0
        ]

    def _scaled(self, values: Values, names: list[str], factor: float) -> Values:
        """The factor is cut to what keeps each of them in its range, and so keeps their proportions."""
        for name in names:
            if values[name]:
                low, high = self.varied[name].low, self.varied[name].high
                factor = min(max(factor, low / values[name]), high / values[name])
        return values | {name: _nearest(self.varied[name], values[name] * factor) for name in names}

    def _moved(self, values: Values) -> Values | None:
        """One parameter moves, or two by steps of one length, or all the sizes together."""
        rng = self.rng
        names = list(self.varied)
        draw = self.rng.random()
        length = 10 ** rng.uniform(-2.7, -0.3)
        if draw < 0.1 or not names:
            moved = self._scaled(values, self._possible_sizes, math.exp(rng.normal(0.3, 0.6)))
        else:
            chosen = (names[k] for k in rng.integers(len(names), size=1 if draw < 0.6 else 2))
            moved = values | {name: _stepped(self.varied[name], values[name], length, rng) for name in chosen}
        return None if moved == values else moved


def _stepped(parameter: Parameter, value: object, length: float, rng: Generator) -> object:
    """A step of about this share of the range. A choice or a seed has no neighbours, but has a default."""
    if parameter.choices or parameter.is_seed:
        every = parameter.every_value or ()
        return parameter.opening if rng.random() < 0.3 else every[int(rng.integers(len(every)))]
    assert isinstance(value, int | float)
    step = rng.normal(0, length) * (3 * value if parameter.low > 0 else parameter.high - parameter.low)
    return _nearest(parameter, value + (math.copysign(max(1, abs(step)), step) if parameter.whole else step))


def _between(parameter: Parameter, start: float, end: float, share: float) -> float:
    if min(start, end) > 0:
        return _nearest(parameter, start ** (1 - share) * end**share)
    return _nearest(parameter, start + share * (end - start))


def _nearest(parameter: Parameter, number: float) -> float:
    """In its range. Four digits suffice, and keep a find's parameters readable."""
    return min(
        max(round(number) if parameter.whole else float(f"{number:.4g}"), parameter.low), parameter.high
    )
