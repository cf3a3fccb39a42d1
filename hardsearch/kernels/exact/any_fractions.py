"""The exact expected size under a rule by degrees. Each set of free vertices has its own denominator, so this
works in plain fractions.

An edge's chance depends on its own ends alone, so each connected part of the free vertices is matched as it
would be by itself, however the parts take turns.
"""

import math
from fractions import Fraction
from functools import cache
from operator import mul

import numpy as np

from hardsearch.errors import InputError
from hardsearch.instances import Instance
from hardsearch.kernels.budgets import PYTHON_STEPS, Budget
from hardsearch.kernels.exact.components import Lists, neighbour_masks, sum_over_components
from hardsearch.kernels.exact.connected_sets import component
from hardsearch.kernels.exact.next_matches import list_matches, room_for_matches
from hardsearch.kernels.kernel import ExactKernel
from hardsearch.rules import ByDegrees

SIMPLE = 10**9  # the most that a fraction's two numbers may multiply to, for a float to be read as it


class InFractions(ExactKernel[ByDegrees]):
    rules = (ByDegrees,)

    def expected(self, instance: Instance, steps: int) -> Fraction:
        return sum_over_components(instance, steps, 64, self._connected)

    def _connected(self, lists: Lists, budget: Budget) -> Fraction:
        table = self.rule.function.table(max(map(len, lists)))
        adjacent = neighbour_masks(lists)
        matches = room_for_matches(len(lists))

        @cache
        def expected(free: int) -> Fraction:
            part = int(component(adjacent, np.uint64(free)))
            if part != free:
                return expected(part) + expected(free ^ part)
            if free.bit_count() < 2:
                return Fraction()
            matches.degrees[:] = 0
            count = list_matches(adjacent, table, False, np.uint64(free), matches)[0]
            if not count:
                raise self.rule.takes_nothing()
            budget.spend(PYTHON_STEPS * (free.bit_count() + int(matches.degrees.sum()) // 4 + 4 * count))
            odds = list(map(simple_fraction, matches.odds[:count].tolist()))
            total = sum(map(mul, odds, map(expected, matches.left[:count].tolist())), Fraction())
            return 1 + total / sum(odds)

        return expected(2 ** len(lists) - 1)


@cache
def simple_fraction(chance: float) -> Fraction:
    """The simple fraction that a float stands for: 1 / 3 is a third."""
    near = Fraction(chance).limit_denominator(SIMPLE)
    if near.numerator * near.denominator > SIMPLE or not math.isclose(near, chance, rel_tol=1e-15):
        raise InputError(
            f"the chance {chance!r} is no simple fraction, so no ratio is exact; sample it instead"
        )
    return near
