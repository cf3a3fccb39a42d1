"""A rule that looks at one end's degree alone, in about log(groups) steps for each vertex.

A binary tree over the groups holds the lowest priority under each node, and its odds. The difficulty is that
a vertex which leaves a large pool changes the degrees of very many groups. There are two ways round that:

- Where the priority rises, or falls, with every step of the degree, the tree holds the degrees themselves,
  and one shift at a node moves all the groups below it.
- Where the priority is constant from some degree up and the odds change gently, a large pool *announces* its
  size only when it has lost a quarter. A vertex is drawn by the highest odds that it may then have, and kept
  with the share of those that it truly has. This rejection leaves the distribution exact.

Any other rule has every change announced, which takes time in proportion to the groups that see it.
"""

from typing import NamedTuple

import numpy as np

from hardsearch.compiling import lean_helper, lean_inlined, lean_kernel, signed
from hardsearch.kernels.sampling.by_groups.groups import (
    Free,
    Layout,
    any_in_pool,
    block_seen,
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
from hardsearch.kernels.streams import ONE, U, stream_of
from hardsearch.kernels.values import Table, Values
from hardsearch.rules import DegreeTable

GENTLE = 8  # the most that the odds may vary by, over the degrees that a vertex may have


class Odds(NamedTuple):
    """By degree. `direction` is 1 if the priority always rises with it, -1 if it always falls, or else 0."""

    priorities: Values
    true: Values  # of a vertex: its degree times the chance of each edge
    highest: Values  # of a vertex whose pools last announced this degree
    direction: int
    always_announced: int  # pools smaller than this


class Tree(NamedTuple):
    lowest: Values  # under each node, with the shifts from there down
    odds: Values
    shifts: Values
    degrees: Table  # of each group, as announced
    announced: Table  # each pool's size


def odds_of(table: DegreeTable) -> Odds:
    priorities = table.priorities[:, 0].copy()
    true = np.arange(len(table.chances)) * table.chances[:, 0]
    for direction in (1, -1):
        if true[1:].all() and (np.diff(direction * priorities[1:]) > 0).all():
            return Odds(priorities, true, true, direction, len(true) + 1)
    highest = _highest_nearby(true)
    least = -_highest_nearby(-true)
    steady = 1 + int(
        np.flatnonzero((priorities != priorities[-1]) | (highest > GENTLE * least)).max(initial=0)
    )
    highest[:steady] = true[:steady]
    return Odds(priorities, true, highest, 0, steady + 1)


def _highest_nearby(values: Values) -> Values:
    """For each degree d > 0, the highest value at the degrees from about 3d / 4 up to d."""
    highest = values.copy()
    start = 1
    while start < len(values):
        degrees = np.arange(start, min(len(values), start + 1 + start // 3))
        below = np.r_[np.maximum.accumulate(values[start - 1 : 0 : -1])[::-1], values[start]]
        lows = (3 * degrees // 4).clip(1, start)
        highest[degrees] = np.maximum(np.maximum.accumulate(values[degrees]), below[lows - 1])
        start += len(degrees)
    return highest


def allocate_tree(plan: Layout) -> Tree:
    groups = len(plan.groups)
    nodes = 4 << (groups - 1).bit_length() >> 1
    whole = np.empty(groups, np.int64), np.empty(plan.pools, np.int64)
    return Tree(np.full(nodes, np.inf), np.zeros(nodes), np.zeros(nodes), *whole)


@lean_kernel
def run(plan: Layout, free: Free, tree: Tree, rule: Odds, seed: U, first: int, sizes: Values) -> None:
    """A sample in which the rule takes nothing has the size NaN."""
    for sample in range(len(sizes)):
        reset(plan, free, stream_of(seed, first + sample))
        _plant(plan, free, tree, rule)
        size = 0
        while tree.lowest[1] < np.inf:
            group = _draw(tree, next_uniform(free))
            degree = degree_of(plan, free, group)
            if not rule.direction:
                true, highest = rule.true[U(degree)], rule.highest[U(tree.degrees[U(group)])]
                if true < highest and next_uniform(free) * highest >= true:
                    continue
            size += degree > 0
            place = next_below(free, degree) if degree else -1  # of the neighbour, counted link by link
            while group >= 0:  # the vertex, and then that neighbour
                if degree:
                    note_matched(plan, free, group)
                group = _leave(plan, free, tree, rule, group, place)
                place = -1
        sizes[sample] = size
        for group in range(len(tree.degrees)):
            if free.in_group[group] and tree.degrees[group] > 0:
                sizes[sample] = np.nan


@lean_helper
def _plant(plan: Layout, free: Free, tree: Tree, rule: Odds) -> None:
    leaves = len(tree.odds) // 2
    for pool in range(plan.pools):
        tree.announced[pool] = free.in_pool[pool]
    for node in range(leaves):
        tree.shifts[node] = 0
    for group in range(len(plan.groups)):
        tree.degrees[group] = degree = degree_of(plan, free, group)
        tree.shifts[leaves + group] = rule.direction * degree
    _renew(free, tree, rule, 0, len(plan.groups))


@lean_inlined
def _leave(plan: Layout, free: Free, tree: Tree, rule: Odds, group: int, place: int) -> int:
    """Remove a member of the group. Returns the group of its neighbour at this place, or -1 for place -1."""
    own = plan.types[plan.groups[U(group)].type]
    block = plan.groups[U(group)].block
    chosen = -1
    for arc in range(own.first_arc, own.first_arc + own.pairs):
        other = partner(plan, free, group, arc)
        if other >= 0:
            chosen = other - 1 if place == 0 else chosen
            place = place - 1
    remove(plan, free, group)
    _renew(free, tree, rule, group, group + 1)
    for arc in range(own.first_arc, own.first_arc + own.pairs if plan.groups[U(group)].pairs else 0):
        far = plan.types[U(plan.arcs[U(arc)].target)]
        start = far.first_group + block * (far.pairs + 1)
        _renew(free, tree, rule, start, start + far.pairs + 1)
    for arc in range(own.first_arc + own.pairs, own.end_arc):
        seen = block_seen(plan, group, arc)
        if 0 <= place < pool_seen(plan, free, arc, seen):
            chosen = any_in_pool(plan, free, arc, seen, place)
        place -= pool_seen(plan, free, arc, seen)
        pool = U(plan.arcs[U(arc)].pools + seen)
        size, announced = free.in_pool[pool], tree.announced[pool]
        if size < announced and (size < rule.always_announced or 4 * size < 3 * announced):
            tree.announced[pool] = size
            for sharing in range(arc, own.end_arc):
                if plan.arcs[U(sharing)].pools == plan.arcs[U(arc)].pools:
                    start, end = groups_seen(plan, sharing, seen)
                    _lower_degrees(free, tree, rule, start, end, announced - size)
    return chosen


@lean_inlined
def _lower_degrees(free: Free, tree: Tree, rule: Odds, start: int, end: int, fall: int) -> None:
    if not rule.direction:
        for group in range(U(start), U(end)):
            tree.degrees[group] -= fall
        _renew(free, tree, rule, start, end)
        return
    left, right = U(len(tree.odds) // 2 + start), U(len(tree.odds) // 2 + end)
    first = left
    last = right - ONE
    shift = float(rule.direction * fall)
    while left < right:  # through the few nodes that cover these groups exactly
        if left & ONE:
            tree.shifts[left] -= shift
            tree.lowest[left] -= shift
        if right & ONE:
            tree.shifts[right - ONE] -= shift
            tree.lowest[right - ONE] -= shift
        left, right = (left + ONE) >> ONE, right >> ONE
    while first > ONE:
        first, last = first >> ONE, last >> ONE
        _combine(tree, first)
        if last != first:
            _combine(tree, last)


@lean_inlined
def _renew(free: Free, tree: Tree, rule: Odds, start: int, end: int) -> None:
    """Bring these groups' leaves up to date, and all the nodes above them."""
    leaves = U(len(tree.odds) // 2)
    for group in range(U(start), U(end)):
        size = free.in_group[group]
        degree = U(max(0, tree.degrees[group]))
        priority = tree.shifts[leaves + group] if rule.direction else rule.priorities[degree]
        tree.lowest[leaves + group] = priority if size else np.inf
        tree.odds[leaves + group] = size * (1.0 if rule.direction else rule.highest[degree])
    first, last = leaves + U(start), leaves + U(end) - ONE
    while first != last:
        first, last = first >> ONE, last >> ONE
        for node in range(first, last + ONE):
            _combine(tree, U(node))
    lowest, odds = tree.lowest[first], tree.odds[first]
    while first > ONE:  # the same, with the path's own values kept in registers
        other = tree.lowest[first ^ ONE]
        odds = (odds if lowest <= other else 0.0) + (tree.odds[first ^ ONE] if other <= lowest else 0.0)
        first >>= ONE
        tree.lowest[first] = lowest = min(lowest, other) + tree.shifts[first]
        tree.odds[first] = odds


@lean_inlined
def _combine(tree: Tree, node: U) -> None:
    left, right = tree.lowest[node + node], tree.lowest[node + node + ONE]
    tree.lowest[node] = min(left, right) + tree.shifts[node]
    tree.odds[node] = (tree.odds[node + node] if left <= right else 0.0) + (
        tree.odds[node + node + ONE] if right <= left else 0.0
    )


@lean_inlined
def _draw(tree: Tree, share: float) -> int:
    node = ONE
    rest = share * tree.odds[1]
    leaves = U(len(tree.odds) // 2)
    while node < leaves:
        left, right = tree.lowest[node + node], tree.lowest[node + node + ONE]
        odds = tree.odds[node + node] if left <= right else 0.0
        to_right = (rest >= odds) & (right <= left)
        node, rest = node + node + U(to_right), rest - odds * to_right
    return signed(node - leaves)
