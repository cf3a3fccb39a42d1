"""The space of a family's parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.instances.families import Family, Parameter
from hardsearch.search.local.measuring import measure, warm_up
from hardsearch.search.pool import Pool
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.space import Outcome

SECONDS = 0.25
NEAR = 0.001  # a candidate this close to the best is worth knowing well


@dataclass(frozen=True)
class FamilyTask:
    family: Family
    values: dict[str, Any]
    algorithm: Algorithm
    bipartite: bool
    max_vertices: float
    bar: float
    seed: int

    def warm_up(self) -> None:
        warm_up(self.family(**self.values), self.algorithm)

    def run(self, stretch: float, deadline: float) -> Outcome:
        instance = self.family(**self.values)
        if instance.vertices > self.max_vertices:
            return Outcome(None, instance.vertices, note=f"it has more than {self.max_vertices} vertices")
        if self.bipartite and not instance.bipartite:
            return Outcome(None, instance.vertices, note="it is not bipartite")
        score = measure(instance, self.algorithm, self.seed, SECONDS * min(stretch, 4), self.bar)
        return Outcome(score.ratio, instance.vertices, None if score.pruned else instance, score.stderr)


class FamilySpace:
    """`settings.params` fixes a parameter at a value, or gives it the range `LOW..HIGH`."""

    resolution = 1e-12
    repeatable = True

    def __init__(self, family: Family, algorithm: Algorithm, settings: Settings) -> None:
        self.name = family.name
        self._family, self._algorithm, self._settings = family, algorithm, settings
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

    def parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return self._family.complete({**values, **self._fixed})

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> FamilyTask:
        settings = self._settings
        bar = min((find.score for find in pool.finds()), default=math.inf) + NEAR
        bipartite, most = settings.graphs == "bipartite", settings.max_vertices or math.inf
        return FamilyTask(self._family, self.parameters(values), self._algorithm, bipartite, most, bar, seed)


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
