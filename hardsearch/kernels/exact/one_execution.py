"""The exact weight under a rule that has no randomness."""

from fractions import Fraction
from operator import mul

import numpy as np

from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import lower, lower_lists
from hardsearch.instances.graph import decimal
from hardsearch.kernels.kernel import ExactKernel
from hardsearch.kernels.sampling.heaviest_first import InATournament
from hardsearch.rules import HeaviestFirst


class OneExecution(ExactKernel[HeaviestFirst]):
    rules = (HeaviestFirst,)

    def expected(self, instance: Instance, steps: int) -> Fraction:
        arrays = lower_lists(instance) if isinstance(instance, Graph) else lower(instance)
        mates = InATournament(self.rule).on_blueprint(instance, arrays).matchings(0, 0, 1)[0]
        # Two types have at most one link, so the types of its ends tell which link an edge belongs to.
        type_of = arrays.type_of().astype(np.int64)
        links = arrays.table.links
        types = len(arrays.counts)
        codes = arrays.table.owners * types + links["target"]
        order = codes.argsort()
        used = order[codes[order].searchsorted((type_of * types + type_of[mates])[mates >= 0])]
        weights, ends = np.unique(links["weight"][used], return_counts=True)
        return sum(map(mul, map(decimal, weights), ends.tolist()), Fraction()) / 2
