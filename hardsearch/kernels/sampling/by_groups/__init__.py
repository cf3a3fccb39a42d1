"""Sampling an adaptive rule on a blueprint of pair links and joins, by counting its vertices in groups."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from hardsearch.compiling import kernel
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.links import BLOCK_JOIN, JOIN, PAIR
from hardsearch.kernels.sampling.blueprints import BlueprintKernel
from hardsearch.kernels.sampling.by_groups import both_degrees, groups, own_degree
from hardsearch.kernels.sampling.outcomes import blaming
from hardsearch.kernels.streams import Ids, U
from hardsearch.kernels.values import Mates, Sampler, Table, Values
from hardsearch.rules import (
    ByDegrees,
    DegreeTable,
    RandomEdge,
)
from hardsearch.rules.by_degrees import TAKES_NOTHING


class ByGroups(BlueprintKernel[ByDegrees]):
    rules = ByDegrees, RandomEdge
    patterns = frozenset({PAIR, JOIN, BLOCK_JOIN})
    stream = "groups"
    makes_matchings = False

    def on_arrays(self, arrays: Arrays, order: Ids) -> Sampler:
        return _sampler(arrays, self.rule, self._prepared(_highest_degree(arrays)))

    def on_candidate(self, arrays: Arrays, turns: Ids) -> Sampler:
        """The highest degree is rounded up to three binary digits, so that a few tables serve them all."""
        most = _highest_degree(arrays)
        return _sampler(arrays, self.rule, self._prepared(most | (1 << max(0, most.bit_length() - 3)) - 1))

    def in_order(self, arrays: Arrays) -> Callable[[int, int], Table]:
        """From a seed and a sample's number to the types of its matched vertices, two for each match in
        turn."""
        log = np.empty(arrays.vertices + 1, np.int64)
        sampler = _sampler(arrays, self.rule, self._prepared(_highest_degree(arrays)), log)

        def matched_types(seed: int, sample: int) -> Table:
            log[0] = 0
            sampler(seed, sample, 1)
            return log[1 : log[0] + 1].copy()

        return matched_types

    @cached_property
    def _prepared(self) -> Callable[[int], DegreeTable | own_degree.Odds]:
        return cache(partial(_prepared, self.rule))


def _prepared(rule: ByDegrees, most: int) -> DegreeTable | own_degree.Odds:
    table = rule.function.table(most)
    return own_degree.odds_of(table) if table.chances.shape[1] == 1 else table


def _sampler(
    arrays: Arrays, rule: ByDegrees, table: DegreeTable | own_degree.Odds, log: Table = groups.NO_LOG
) -> Sampler:
    plan = groups.layout(arrays)
    vertices = arrays.vertices

    def run(seed: U, first: int, sizes: Values, mates: Mates) -> None:
        assert not len(mates)
        free = groups.allocate(plan, log)
        if isinstance(table, DegreeTable):
            both_degrees.run(plan, free, both_degrees.allocate_census(plan, table), table, seed, first, sizes)
        else:
            own_degree.run(plan, free, own_degree.allocate_tree(plan), table, seed, first, sizes)

    checked = blaming(rule.function.name, run, TAKES_NOTHING)
    if isinstance(table, DegreeTable):
        return Sampler(checked, vertices, 200 + vertices * _step_of_both(plan) / 3)
    return Sampler(checked, vertices, _cost_of_own(plan, table.direction != 0, table.always_announced))


@kernel
def _highest_degree(arrays: Arrays) -> int:
    offsets, (starts, links) = arrays
    most = 1
    for t in range(len(starts) - 1):
        degree = 0
        for link in links[starts[t] : starts[t + 1]]:
            count = offsets[link.target + 1] - offsets[link.target]
            degree += 1 if link.by_index else count // int(link.blocks) - (link.target == t)
        most = max(most, degree)
    return most


@kernel
def _cost_of_own(plan: groups.Layout, shifted: bool, always_announced: int) -> float:
    depth = np.log2(len(plan.groups))
    cost = 200.0 + 10 * len(plan.groups)
    for own in plan.types:
        cost += own.blocks * own.width * (20 + (5 + own.pairs) * depth + 4 * (own.end_arc - own.first_arc))
        for arc in plan.arcs[own.first_arc + own.pairs : own.end_arc]:
            size, seen = arc.span * own.width, plan.arcs[arc.back].span * (plan.types[arc.target].pairs + 1)
            announcements = arc.blocks * min(size, always_announced + 3.5 * np.log(size))
            cost += announcements * (7 * depth if shifted else 3 * depth + 4 * seen)
    return cost


@kernel
def _step_of_both(plan: groups.Layout) -> float:
    step = 120.0
    for own in plan.types:
        step += 5 * own.blocks * (own.pairs + 1) * (1 + own.end_arc - own.first_arc)
    return step
