"""The ways to simplify a blueprint. A step yields its candidates as functions that build them."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Blueprint, Link, VertexType
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.instances.optimum import perfect_type_pairs
from hardsearch.instances.resizing import grains, near_counts

Candidates = Iterator[Callable[[], Blueprint]]
Change = Callable[[VertexType], Collection[Link]]

MAX_PROPORTION = 1_000


def steps(
    algorithm: Algorithm, keep_vertices: bool, in_limit: bool
) -> list[Callable[[Blueprint], Candidates]]:
    chosen = {
        drop_pairs: not keep_vertices,
        _drop_links: True,
        _read_upwards: algorithm.uses_preferences,
        _share_one_ranking: algorithm.uses_preferences,
        _round_weights: algorithm.uses_weights,
        _coarsen_blocks: True,
        _halve_counts: not keep_vertices and not in_limit,  # the limit cannot tell what that costs
        _round_counts: not keep_vertices and not in_limit,
        _small_proportions: in_limit,
    }
    return [step for step, used in chosen.items() if used]


def _relinked(blueprint: Blueprint, change: Change, names: Collection[str] | None = None) -> Blueprint:
    types = (
        replace(t, links=tuple(change(t))) if names is None or t.name in names else t for t in blueprint.types
    )
    return replace(blueprint, types=tuple(types))


def _all_then_each(blueprint: Blueprint, change: Change) -> Candidates:
    yield partial(_relinked, blueprint, change)
    yield from (partial(_relinked, blueprint, change, [t.name]) for t in blueprint.types)


def _groups(blueprint: Blueprint, by_joins: bool = False) -> list[set[str]]:
    """The gadgets, whose types must share a count; or, `by_joins` too, the components."""
    groups = blueprint.connected(lambda link: by_joins or link.pattern.by_index)
    return sorted(({blueprint.types[a].name for a in group} for group in groups), key=min)


def drop_pairs(blueprint: Blueprint) -> Candidates:
    """Drop a component, a gadget or a perfect pair, or fold one gadget into another of as many types."""
    types = blueprint.types
    gadgets = _groups(blueprint)
    pairs = [{types[a].name, types[b].name} for a, b in perfect_type_pairs(blueprint) or ()]
    for names in dict.fromkeys(map(frozenset, _groups(blueprint, by_joins=True) + gadgets + pairs)):
        yield partial(_without, blueprint, names)
    counts = {t.name: t.count for t in types}
    for gone, heir in permutations(gadgets, 2):
        if len(gone) == len(heir) and counts[min(gone)] <= counts[min(heir)]:
            yield partial(_without, blueprint, gone, heir, counts[min(gone)])


def _without(
    blueprint: Blueprint, gone: Collection[str], heirs: Collection[str] = (), legacy: int = 0
) -> Blueprint:
    types = (
        replace(
            t, count=t.count + legacy * (t.name in heirs), links=tuple(k for k in t.links if k.to not in gone)
        )
        for t in blueprint.types
        if t.name not in gone
    )
    return Blueprint(
        tuple(types), blueprint.order and tuple(t for t in blueprint.order if t.type not in gone)
    )


def _drop_links(blueprint: Blueprint) -> Candidates:
    perfect = perfect_type_pairs(blueprint) or ()
    for a, b, link in blueprint.each_link():
        if (a, b) not in perfect:
            ends = {blueprint.types[a].name, link.to}
            yield partial(_relinked, blueprint, partial(_links_but, ends), ends)


def _links_but(ends: set[str], vertex_type: VertexType) -> list[Link]:
    return [link for link in vertex_type.links if {vertex_type.name, link.to} != ends]


def _read_upwards(blueprint: Blueprint) -> Candidates:
    """Joins are read from the lowest index: all, those into one type, and those of one type."""

    def upwards(target: str | None) -> Change:
        return lambda t: [replace(k, descending=False) if target in (None, k.to) else k for k in t.links]

    yield from _all_then_each(blueprint, upwards(None))
    yield from (partial(_relinked, blueprint, upwards(t.name)) for t in blueprint.types)


def _share_one_ranking(blueprint: Blueprint) -> Candidates:
    """Lists become "joins first, and the type with the most links first"."""
    place = {t.name: (-len(t.links), number) for number, t in enumerate(blueprint.types)}
    return _all_then_each(
        blueprint, lambda t: sorted(t.links, key=lambda k: (k.pattern.by_index, place[k.to]))
    )


def _round_weights(blueprint: Blueprint) -> Candidates:
    def rounded(digits: int) -> Blueprint:
        def near(weight: float) -> float:
            return float(f"{weight:.{digits}g}") if digits else 1.0

        types = (
            replace(t, weight=near(t.weight), links=tuple(replace(k, weight=near(k.weight)) for k in t.links))
            for t in blueprint.types
        )
        return replace(blueprint, types=tuple(types))

    return (partial(rounded, digits) for digits in (0, 1, 2))


def _halve_counts(blueprint: Blueprint) -> Candidates:
    yield partial(near_counts, blueprint, [t.count // 2 for t in blueprint.types])


def _round_counts(blueprint: Blueprint) -> Candidates:
    """To one digit or two, for all the types and then for a gadget at a time."""

    def rounded(names: Collection[str], digits: int) -> Blueprint:
        counts = ((t.count, t.name in names) for t in blueprint.types)
        return near_counts(
            blueprint, [round(c, digits - len(str(c))) if chosen else c for c, chosen in counts]
        )

    for digits in (2, 1):
        yield from (partial(rounded, names, digits) for names in [blueprint.index, *_groups(blueprint)])


def _coarsen_blocks(blueprint: Blueprint) -> Candidates:
    """Fewer blocks: for all the joins from some number up, and then for a join at a time."""
    numbers = sorted({1} | {link.blocks for _, _, link in blueprint.each_link()})

    def divided(start: int, factor: int, ends: Collection[str] | None = None) -> Change:
        return lambda t: [
            replace(k, blocks=k.blocks // factor)
            if k.blocks >= start and ends in (None, {t.name, k.to})
            else k
            for k in t.links
        ]

    gaps = {more: more // fewer for fewer, more in pairwise(numbers)}
    for start, gap in gaps.items():
        for factor in dict.fromkeys([gap, 10 if gap % 10 == 0 else 2]):
            if gap % factor == 0:
                yield partial(_relinked, blueprint, divided(start, factor))
    for a, _, link in blueprint.each_link():
        if link.blocks > 1:
            ends = {blueprint.types[a].name, link.to}
            yield partial(_relinked, blueprint, divided(1, gaps[link.blocks], ends), ends)


def _small_proportions(blueprint: Blueprint) -> Candidates:
    """Whole proportions, the smallest first, times a round unit that keeps the size about as it is."""
    counts = [t.count for t in blueprint.types]
    grain = max(grains(blueprint))

    def resized(largest: int) -> Blueprint:
        parts = [max(1, round(largest * count / max(counts))) for count in counts]
        times = blueprint.vertices // (sum(parts) * grain)
        if blueprint.vertices > MAX_VERTICES:  # only its limit matters; ten in a block keep its odd cycles
            times = max(10, 10 ** len(str(MAX_VERTICES // (sum(parts) * grain))))
        times -= times % 10 ** max(0, len(str(times)) - 2)
        return blueprint.with_counts([part * times * grain for part in parts])

    now = max(counts) // math.gcd(*counts)
    largest = 1
    while largest <= min(now, MAX_PROPORTION):
        yield partial(resized, largest)
        largest += 1 + largest // 50
