"""The exact expected size under a function that draws orders, where all its draws are discrete.

The function is called once for each way that its draws can fall (`listing`), with a `generator` whose
outcomes are dictated (`calls`). A permutation is first handed over as a stand-in (`unseen`). If the function
returns it without looking inside, its outcomes are not listed, and a built-in rule's kernel takes the mean
over them (`plans`).

The function may depend on the whole graph, so it is always shown all of it.
"""

from fractions import Fraction
from typing import cast

import numpy as np

from hardsearch.instances import Instance
from hardsearch.instances.realisations import realisations
from hardsearch.kernels.budgets import Budget, too_large
from hardsearch.kernels.exact.draws.listing import ListedFunction, chances_of_plans
from hardsearch.kernels.exact.draws.plans import mean_size
from hardsearch.kernels.kernel import ExactKernel
from hardsearch.rules import CompiledOrders, DrawnOrders

MAX_VERTICES = 64


class OverDraws(ExactKernel[DrawnOrders]):
    rules = DrawnOrders, CompiledOrders

    def expected(self, instance: Instance, steps: int) -> Fraction:
        """Under stochastic probing, the function sees every edge that may exist, and not those that do.

        So this takes the mean over the realisations itself, and must not be given them one at a time.
        """
        if instance.vertices > MAX_VERTICES:
            raise too_large(f"a function's draws are listed on at most {MAX_VERTICES} vertices")
        graph = instance.expand()
        budget = Budget(steps)
        plans = chances_of_plans(cast(ListedFunction, self.rule.function), graph, budget)
        certain = [(Fraction(1), np.ones(2 * graph.edges, np.bool_))]
        return mean_size(plans, graph, list(realisations(graph)) if graph.stochastic else certain, budget)
