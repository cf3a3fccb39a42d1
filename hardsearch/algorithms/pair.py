"""Two algorithms that are compared on the same instances."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances.ensemble import Evaluable
from hardsearch.kernels.kernel import Kernel
from hardsearch.kernels.values import SamplerName
from hardsearch.rules import Rules, Uses


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair(Algorithm):
    """It says which instances both take, and lets an adversary choose whatever either of them reads.

    It has no kernels. Only its `parts` can be run.
    """

    first: Algorithm
    second: Algorithm

    @classmethod
    def of(cls, first: Algorithm, second: Algorithm) -> Self:
        return cls(f"{first.name} versus {second.name}", "", None, first=first, second=second)

    @property
    def parts(self) -> tuple[Algorithm, ...]:
        return self.first, self.second

    @cached_property
    def uses(self) -> Uses:
        return Uses(*map(any, zip(self.first.uses, self.second.uses, strict=True)))

    def follows(self, rules: Rules) -> bool:
        return all(part.follows(rules) for part in self.parts)

    def refusal(self, instance: Evaluable) -> str | None:
        return self.first.refusal(instance) or self.second.refusal(instance)

    @property
    def bipartite_only(self) -> bool:
        return any(part.bipartite_only for part in self.parts)

    @property
    def function(self) -> Any:
        return self.first.function or self.second.function

    def stand_in(self) -> Self:
        return replace(self, first=self.first.stand_in(), second=self.second.stand_in())

    @cached_property
    def kernels(self) -> list[type[Kernel]]:
        return []

    @cached_property
    def streams(self) -> set[SamplerName]:
        return self.first.streams | self.second.streams

    @property
    def has_exact_ratios(self) -> bool:
        return all(part.has_exact_ratios for part in self.parts)
