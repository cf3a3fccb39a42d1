"""The aim of `--versus`: the lowest ratio of one algorithm less that of another."""

from dataclasses import dataclass

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.pair import Pair
from hardsearch.errors import InputError
from hardsearch.evaluation.sought import Gap, Sought
from hardsearch.instances import Instance
from hardsearch.zoo.aims.aim import Aim, Compare, Evaluate


@dataclass(frozen=True)
class Versus(Aim):
    other: Algorithm

    setting = "versus"

    @property
    def name(self) -> str:
        return self.other.name

    @property
    def function(self) -> object:
        return self.other.function

    @property
    def version(self) -> str | None:
        return self.other.code

    def together_with(self, algorithm: Algorithm) -> Pair:
        pair = Pair.of(algorithm, self.other)
        for part in pair.parts:
            if part.rule is None:
                raise InputError(
                    f"--versus compares two greedy rules, and {part.name} is no rule: it solves each "
                    "instance anew. `hardsearch eval SOURCE --algorithm all` sets it beside the others"
                )
        if algorithm.name == self.name and len({(p.g, p.code, str(p.parameters)) for p in pair.parts}) == 1:
            raise InputError(
                f"--versus {self.name} compares {self.name} with itself; name another --algorithm"
            )
        return pair

    def measured(self, instance: Instance, evaluate: Evaluate) -> Gap:
        return Gap(evaluate(self.other))

    def faults(self, stored: Sought, fresh: Sought, compare: Compare) -> list[str]:
        assert isinstance(stored, Gap) and isinstance(fresh, Gap)
        return [f"{self.name}: {line}" for line in compare(stored.versus, fresh.versus, self.other)]

    def is_named_in(self, stored: Sought | None) -> bool:
        return isinstance(stored, Gap) and (stored.versus.algorithm, stored.versus.algorithm_parameters) == (
            self.other.name,
            self.other.parameters,
        )
