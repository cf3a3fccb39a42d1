"""A user's function that draws orders, as the kernels take it, and the algorithm that it makes.

This module imports no compiled code until it is needed.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import REALISATION
from hardsearch.algorithms.own.generators import states_of_generators
from hardsearch.algorithms.own.written import UsersAlgorithm, Written
from hardsearch.instances import Graph
from hardsearch.instances.ensemble import Ensemble, Evaluable, instance_of
from hardsearch.instances.realisations import count_realisations, realisations
from hardsearch.kernels.budgets import too_large
from hardsearch.time_limit import UserCall


class UsersOrders(Written):
    def draw(self, graph: Graph, rng: Generator) -> object:
        """Each sample is a call of its own, as far as the time limit goes."""
        return UserCall().run(self.plain, graph, rng)

    def compiled(self, graph: Any) -> Any:
        return self._versions(graph).for_kernels

    def in_python(self, graph: Graph) -> Callable[[Generator], object]:
        from hardsearch.kernels.sampling.drawn_orders import read_only

        return partial(self.draw, read_only(graph))

    def other_generators(self) -> dict[str, object]:
        return states_of_generators(self.plain)

    def _versions(self, graph: Any) -> Any:
        """The compiled function and its counterpart in Python, once they are seen to agree on this graph."""
        from hardsearch.algorithms.own import same_orders
        from hardsearch.usercode.compiling.jitting import Versions, compiled_and_checked

        checked = []

        def check(versions: Versions) -> None:
            same_orders.check(self.name, graph, versions)
            checked.append(versions)

        compiled_and_checked(self.name, self.function, same_orders.arguments_for(graph), self.values, check)
        return checked[0]


class UsersCompiledOrders(UsersOrders):
    def in_python(self, graph: Graph) -> Callable[[Generator], object]:
        """Its counterpart breaks ties as the compiled code does, which the function as written need not."""
        from hardsearch.algorithms.own.plain_rng import AsCompiled
        from hardsearch.algorithms.own.same_orders import as_plain
        from hardsearch.kernels.sampling.compiled_orders import lists_of

        shown = lists_of(graph.starts, graph.neighbours, graph.decision_order)
        plain = self._versions(shown).plain
        lists = as_plain(shown)

        def draw(rng: Generator) -> object:
            with np.errstate(all="ignore"):
                return UserCall().run(plain, lists, AsCompiled(rng))

        return draw


class OrdersAlgorithm(UsersAlgorithm):
    """Its function sees the whole graph, so it is never asked about any other than the one evaluated."""

    def means(self, given: Evaluable, steps: int) -> tuple[Fraction, Fraction]:
        """Its kernel goes through the realisations, as the function must not be shown which edges exist."""
        from hardsearch.instances.optimum import optimum

        if not given.stochastic or (isinstance(given, Ensemble) and not given.small):
            return super().means(given, steps)
        graph = self.given(instance_of(given)).expand()
        if (left := steps - REALISATION * count_realisations(graph)) < 0:
            raise too_large("its edges have too many realisations")
        value = self.exact(graph, left)
        best = Fraction()
        certain = replace(graph, probabilities=None, scenarios=None)
        for chance, present in realisations(graph):
            if present.any():
                best += chance * optimum(certain.with_arcs(np.flatnonzero(present)), False)
        return value, best

    def warm_up(self, stochastic: bool = False) -> None:
        """Only a call tells which kernels it needs, and the function may fail on a graph of our choosing."""
