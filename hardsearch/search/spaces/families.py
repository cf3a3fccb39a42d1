"""The space of a family's parameters.

An instance is dropped once it is four standard errors above the best plus NEAR.
"""

import math
import random
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.cluster.workers import Shared
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Instance
from hardsearch.instances.families import Family, Parameter
from hardsearch.runs.pool import Pool
from hardsearch.search.goal import Goal
from hardsearch.search.spaces.space import Outcome
from hardsearch.zoo.classes import ANY

SECONDS = 0.25
NEAR = 0.001  # a candidate this close to the best is worth knowing well
TRIES, TRYING_SECONDS = 500, 10.0  # to find one instance in the class, before a search is refused


@dataclass(frozen=True)
class FamilyTask:
    family: Family
    values: dict[str, Any]
    shared: Shared[Goal]
    bar: float
    seed: int

    def warm_up(self) -> None:
        self.shared.value.scorer.warm_up(self.family(**self.values))

    def run(self, stretch: float, deadline: float) -> Outcome:
        instance = self.family(**self.values)
        if fault := _fault(instance, self.shared.value):
            return Outcome(None, instance.vertices, note=fault)
        score = self.shared.value.scorer(instance, self.seed, SECONDS * min(stretch, 4), self.bar)
        return Outcome(score.ratio, instance.vertices, None if score.pruned else instance, score.stderr)


class FamilySpace:
    """`settings.params` fixes a parameter at a value, or gives it the range `LOW..HIGH`."""

    resolution = 1e-12
    repeatable = True
    noisy = False

    def __init__(self, family: Family, shared: Shared[Goal]) -> None:
        self.name = family.name
        self._family, self._shared, settings = family, shared, shared.value.settings
        self._fixed: dict[str, Any] = {}
        searched = {parameter.name: parameter for parameter in family.parameters}
        for name, value in settings.params.items():
            parameter = family.parameter(name)
            if span := _span(parameter, value):
                searched[name] = replace(parameter, low=span[0], high=span[1])
            else:
                self._fixed[name] = searched.pop(name).parse(value)
        self.distributions = {name: _distribution(parameter) for name, parameter in searched.items()}
        self.first = [{name: _opening(parameter) for name, parameter in searched.items()}]
        if shared.value.within != ANY:
            self.first = [self._in_class(list(searched.values()))]

    def parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return self._family.complete({**values, **self._fixed})

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> FamilyTask:
        bar = min((find.score for find in pool.finds()), default=math.inf) + NEAR
        parameters = self.parameters(values)
        return FamilyTask(self._family, parameters, self._shared, bar, seed)

    def _in_class(self, searched: list[Parameter]) -> dict[str, Any]:
        """Values that give an instance of the class."""
        faults, deadline = [], time.monotonic() + TRYING_SECONDS
        for values in islice(_spread(self.first[0], searched), TRIES):
            try:
                fault = _fault(self._family(**self.parameters(values)), self._shared.value)
            except InputError as error:
                fault = str(error)
            if fault is None:
                return values
            faults.append(fault)
            if time.monotonic() > deadline:
                break
        raise InputError(
            f"family {self.name} cannot meet the class ({self._shared.value.within}) at any of "
            f"{len(faults):,} values tried: {faults[0]}. If it can at others, give their range with --param"
        )


def _fault(instance: Instance, goal: Goal) -> str | None:
    try:
        return goal.size_fault(instance) or goal.within.fault(instance)
    except TooLargeError as error:
        return str(error)


def _spread(first: dict[str, Any], searched: list[Parameter]) -> Iterator[dict[str, Any]]:
    """The first values, the corners of the ranges, and then all the rest or, if too many, some at random."""
    yield first
    rng = random.Random(0)
    ends: list[Any] = [list(map(str, p.choices)) or [p.low, p.high] for p in searched]
    every: list[Any] = [
        e if p.choices or not p.whole else range(e[0], e[1] + 1) for p, e in zip(searched, ends, strict=True)
    ]
    finite = all(p.choices or p.whole for p in searched) and math.prod(map(len, every)) < TRIES
    for point in product(*every) if finite else islice(product(*ends), TRIES // 4):
        if point != tuple(first.values()):
            yield dict(zip(first, point, strict=True))
    while not finite:
        yield {
            p.name: rng.choice(values) if p.choices or p.whole else rng.uniform(p.low, p.high)
            for p, values in zip(searched, every, strict=True)
        }


def _span(parameter: Parameter, value: Any) -> tuple[float, float] | None:
    ends = value.split("..") if isinstance(value, str) else value
    if parameter.choices or not isinstance(ends, list | tuple) or len(ends) != 2:
        return None
    low, high = map(parameter.parse, ends)
    if low > high:
        raise InputError(f"the range of {parameter.name} is empty: {low} is above {high}")
    return low, high


def _distribution(parameter: Parameter) -> Any:
    if parameter.choices:
        return CategoricalDistribution([str(choice) for choice in parameter.choices])
    kind: Any = IntDistribution if parameter.whole else FloatDistribution
    return kind(parameter.low, parameter.high, log=parameter.low > 0 and parameter.high > 20 * parameter.low)


def _opening(parameter: Parameter) -> Any:
    """The default, or the nearest value that is searched. A default of None stands for no upper end."""
    if parameter.choices:
        return str(parameter.default if parameter.default in parameter.choices else parameter.choices[0])
    wanted = parameter.high if parameter.default is None else parameter.default
    return min(max(wanted, parameter.low), parameter.high)
