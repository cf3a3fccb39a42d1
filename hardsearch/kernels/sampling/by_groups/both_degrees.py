"""A rule that looks at the degrees of both ends. Each step weighs every class of edges afresh.

A class is the edges of one link, in one block, between two given degrees. So a step takes time in proportion
to the groups, however many edges there are.
"""

from typing import NamedTuple

import numpy as np

from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel
from hardsearch.kernels.sampling.by_groups.groups import (
    Free,
    Layout,
    degree_of,
    groups_seen,
    next_below,
    next_uniform,
    note_matched,
    partner,
    pool_seen,
    remove,
    reset,
)
from hardsearch.kernels.streams import U, stream_of
from hardsearch.kernels.values import Table, Values
from hardsearch.rules import DegreeTable

CHOICE = np.dtype(
    [
        ("priority", np.float64),
        ("odds", np.float64),  # of all the classes seen with that priority
        ("next", np.float64),  # the odds at which the next class takes this one's place
        ("arc", np.int64),
        ("place", np.int64),  # the block of a join, or the group at this end of a pair link
        ("degree", np.int64),
        ("other", np.int64),
    ]
)


class Census(NamedTuple):
    degrees: Table  # of each group
    counts: Table  # [end, degree]: how many of a block have it; all zero between blocks
    seen: Table  # [end]: the degrees that a block has
    choice: np.ndarray  # one CHOICE


def allocate_census(plan: Layout, table: DegreeTable) -> Census:
    counts, seen = np.zeros((2, 2, len(table.chances) + 1), np.int64)
    return Census(np.empty(len(plan.groups), np.int64), counts, seen, np.zeros(1, CHOICE))


@lean_kernel
def run(
    plan: Layout, free: Free, census: Census, rule: DegreeTable, seed: U, first: int, sizes: Values
) -> None:
    """A sample in which the rule takes nothing has the size NaN."""
    choice = census.choice[0]
    for sample in range(len(sizes)):
        reset(plan, free, stream_of(seed, first + sample))
        sizes[sample] = 0
        while _count_degrees(plan, free, census):
            choice.priority = np.inf
            for t in range(len(plan.types)):
                own = plan.types[t]
                for arc in range(own.first_arc, own.end_arc):
                    if t <= plan.arcs[arc].target and arc < own.first_arc + own.pairs:
                        _weigh_pairs(plan, free, census, rule, t, arc)
                    elif t <= plan.arcs[arc].target:
                        _weigh_join(plan, free, census, rule, arc)
            if choice.priority == np.inf:
                sizes[sample] = np.nan
                break
            _take(plan, free, census)
            sizes[sample] += 1


@lean_inlined
def _count_degrees(plan: Layout, free: Free, census: Census) -> bool:
    """Returns whether any edge is left."""
    most = 0
    for group in range(len(plan.groups)):
        census.degrees[U(group)] = degree = degree_of(plan, free, group) if free.in_group[U(group)] else 0
        most = max(most, degree)
    return most > 0


@lean_inlined
def _offer(free: Free, census: Census, rule: DegreeTable, degree: int, other: int, edges: float) -> bool:
    """Whether this class replaces the one chosen so far. A random number is read only if it does."""
    choice, there, back = (
        census.choice[0],
        rule.priorities[U(degree), U(other)],
        rule.priorities[U(other), U(degree)],
    )
    priority = min(there, back)
    if priority > choice.priority or priority == np.inf or not edges:
        return False
    if priority < choice.priority:
        choice.priority, choice.odds, choice.next = priority, 0.0, 0.0
    choice.odds += edges * (
        rule.chances[U(degree), U(other)] * (there == priority)
        + rule.chances[U(other), U(degree)] * (back == priority)
    )
    if choice.odds <= choice.next:
        return False
    choice.next, choice.degree, choice.other = choice.odds / (1 - next_uniform(free)), degree, other
    return True


@lean_inlined
def _weigh_pairs(plan: Layout, free: Free, census: Census, rule: DegreeTable, t: int, arc: int) -> None:
    own = plan.types[t]
    degrees = census.degrees
    for group in range(own.first_group, own.first_group + own.blocks * (own.pairs + 1)):
        other = partner(plan, free, group, arc) if degrees[U(group)] else -1
        if other >= 0:
            if _offer(free, census, rule, degrees[U(group)], degrees[U(other)], free.in_group[U(group)]):
                census.choice[0].arc, census.choice[0].place = arc, group


@lean_inlined
def _weigh_join(plan: Layout, free: Free, census: Census, rule: DegreeTable, arc: int) -> None:
    back = plan.arcs[arc].back
    for block in range(plan.arcs[arc].blocks):
        if not pool_seen(plan, free, arc, block) or not pool_seen(plan, free, back, block):
            continue
        here, there = _tally(plan, free, census, 0, back, block), _tally(plan, free, census, 1, arc, block)
        for degree in census.seen[0, :here]:
            for other in census.seen[1, :there]:
                edges = float(census.counts[0, U(degree)] * census.counts[1, U(other)])
                if back == arc:  # each edge of a clique comes up from both ends
                    edges = (edges - census.counts[0, U(degree)] * (degree == other)) / 2
                if _offer(free, census, rule, degree, other, edges):
                    census.choice[0].arc, census.choice[0].place = arc, block
            census.counts[0, U(degree)] = 0
        for other in census.seen[1, :there]:
            census.counts[1, U(other)] = 0


@lean_inlined
def _tally(plan: Layout, free: Free, census: Census, end: int, arc: int, block: int) -> int:
    """Count the far end of this block of a join by degree. Returns the number of degrees."""
    (start, stop), distinct = groups_seen(plan, arc, block), 0
    for group in range(U(start), U(stop)):
        size = free.in_group[group]
        degree = U(census.degrees[group])
        census.seen[end, U(distinct)] = degree
        distinct += (size > 0) & (census.counts[end, degree] == 0)
        census.counts[end, degree] += size
    return distinct


@lean_helper
def _take(plan: Layout, free: Free, census: Census) -> None:
    """Remove the ends of a uniform edge of the chosen class."""
    choice = census.choice[0]
    back = plan.arcs[choice.arc].back
    far = plan.types[plan.arcs[choice.arc].target]
    if back < far.first_arc + far.pairs:
        v, u = choice.place, partner(plan, free, choice.place, choice.arc) - 1  # its group once v has gone
    else:
        v = _with_degree(plan, free, census, back, choice.degree)
        free.in_group[v] -= 1  # so that it is not drawn again
        u = _with_degree(plan, free, census, choice.arc, choice.other)
        free.in_group[v] += 1
    note_matched(plan, free, v)
    note_matched(plan, free, u)
    remove(plan, free, v)
    remove(plan, free, u)


@lean_inlined
def _with_degree(plan: Layout, free: Free, census: Census, arc: int, degree: int) -> int:
    """The group of a uniform vertex of this degree, at the far end of the chosen block of a join."""
    (start, stop), count = groups_seen(plan, arc, census.choice[0].place), 0
    for group in range(start, stop):
        count += free.in_group[U(group)] * (census.degrees[U(group)] == degree)
    rest = next_below(free, count)
    for group in range(start, stop):
        rest -= free.in_group[U(group)] * (census.degrees[U(group)] == degree)
        if rest < 0:
            return group
    return -1
