"""The exact value of an online rule, where only the order of the ranks decides its choices.

That is so if the rule does not read the rank. It is so too if it falls, and any two neighbours of an arrival
either differ in nothing but their ranks, or have scores that no ranks can bring together. The recursion
reveals the next lowest rank only when a choice needs it.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.graph import decimal
from hardsearch.kernels.budgets import PYTHON_STEPS, Budget, too_large
from hardsearch.kernels.calling import call
from hardsearch.kernels.exact.rank_orders import OverRankings
from hardsearch.kernels.kernel import ExactKernel
from hardsearch.kernels.tables import counted_weights
from hardsearch.rules import FallingOnlineScore, OnlineScore, Order

MAX_VERTICES = 64
EDGE = 2.0**-40  # a falling score's range is read this far from the ranks 0 and 1, where rounding would blur

Likeness = tuple[float, int]  # all but the rank that tells two offline vertices apart: `weight` and `seen`
Choose = Callable[[frozenset[Likeness], float], frozenset[Likeness]]


class OverArrivals(ExactKernel[OnlineScore]):
    rules = OnlineScore, FallingOnlineScore

    def expected(self, instance: Instance, steps: int) -> Fraction:
        rule = self.rule
        weights = counted_weights(instance, rule)
        if len(weights) == 1 and (ranking := rule.on_equal_weights):
            rule.compiled(weights)  # which finds any fault in the function
            return decimal(weights[0]) * OverRankings(ranking).expected(instance, steps)
        if "time" in rule.reads and rule.arrivals is Order.RANDOM:
            raise InputError(
                "random times are continuous, so this rule has no exact ratio; sample it instead"
            )
        if not rule.falls:
            raise InputError(
                "ranks are continuous, so a score of the rank and more can have an exact ratio only if it is "
                "declared falling; sample it instead"
            )
        if instance.vertices > MAX_VERTICES:
            raise too_large(f"it has over {MAX_VERTICES} vertices")
        return _expected(instance.expand(), rule, self._chooser(weights), Budget(steps))

    def _chooser(self, weights: np.ndarray) -> Choose:
        """From the kinds of free neighbour and the time, to the kinds among which the lowest rank wins."""
        score = self.rule.compiled(weights)
        name = self.rule.function.name

        @cache
        def extremes(kind: Likeness, time: float) -> tuple[float, float]:
            try:
                high, low = (float(call(score, kind[0], rank, time, kind[1])) for rank in (EDGE, 1 - EDGE))
            except Exception as error:
                raise InputError(f"algorithm {name} failed: {type(error).__name__}: {error}") from error
            if not low <= high:
                raise InputError(f"algorithm {name} gave a neighbour the score NaN, or one that rises")
            return high, low

        @cache
        def choose(kinds: frozenset[Likeness], time: float) -> frozenset[Likeness]:
            high, low = top = max(extremes(kind, time) for kind in kinds)
            best = frozenset(kind for kind in kinds if extremes(kind, time) == top)
            if (len(best) > 1 and low < high) or any(extremes(k, time)[0] >= low for k in kinds - best):
                raise InputError(
                    "ranks are continuous, and their values decide between unlike neighbours here, so there "
                    "is no exact ratio; sample it instead"
                )
            return best

        return choose


def _expected(graph: Graph, rule: OnlineScore, choose: Choose, budget: Budget) -> Fraction:
    lists = graph.lists()
    online = online_vertices(graph)
    arrivals = tuple(v for v in graph.decision_order.tolist() if online[v])
    has_weights = rule.uses.weights and graph.vertex_weights is not None
    weights = np.asarray(graph.vertex_weights).tolist() if has_weights else [1.0] * graph.vertices

    def kind_of(u: int, waiting: tuple[int, ...]) -> Likeness:
        return weights[u], sum(v not in waiting for v in lists[u]) if "seen" in rule.reads else 0

    @cache
    def after(waiting: tuple[int, ...], free: frozenset[int], shown: tuple[int, ...]) -> Fraction:
        """`shown` are the free vertices of the lowest ranks, in their order."""
        coming = waiting if rule.arrivals is Order.RANDOM else waiting[:1]
        return sum((arriving(v, waiting, free, shown) for v in coming), Fraction()) / len(coming)

    def arriving(v: int, waiting: tuple[int, ...], free: frozenset[int], shown: tuple[int, ...]) -> Fraction:
        budget.spend(PYTHON_STEPS * (8 + len(free)))
        kinds = {u: kind_of(u, waiting) for u in lists[v] if u in free}
        time = (len(arrivals) - len(waiting) + 0.5) / len(arrivals)
        best = choose(frozenset(kinds.values()), time) if kinds else frozenset()
        tied = [u for u, kind in kinds.items() if kind in best]
        taken = ([u for u in shown if u in tied] or tied)[:1]
        if len(tied) > 1 and taken[0] not in shown:
            hidden = free.difference(shown)
            return sum((arriving(v, waiting, free, (*shown, u)) for u in hidden), Fraction()) / len(hidden)
        later = tuple(other for other in waiting if other != v)
        left = free.intersection(u for other in later for u in lists[other]).difference(taken)
        rest = after(later, left, tuple(u for u in shown if u in left)) if left else Fraction()
        return rest + sum(decimal(weights[u]) for u in taken)

    return after(arrivals, frozenset(u for v in arrivals for u in lists[v]), ())
