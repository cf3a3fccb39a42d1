"""A blueprint at other sizes, with counts that its blocks divide."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances.blueprint import Blueprint, VertexType
from hardsearch.instances.caps import MAX_TYPES
from hardsearch.instances.links import Link


def grains(blueprint: Blueprint) -> list[int]:
    """For each type, what its count must be a multiple of: the most blocks of any join of its gadget."""
    types = blueprint.types
    most = [1] * len(blueprint.types)
    for gadget in blueprint.gadgets:
        grain = max((link.blocks for a in gadget for link in types[a].links), default=1)
        for a in gadget:
            most[a] = grain
    return most


def near_counts(blueprint: Blueprint, counts: Sequence[float | Fraction]) -> Blueprint:
    """The same links at the nearest counts that they allow."""
    pairs = zip(counts, grains(blueprint), strict=True)
    return blueprint.with_counts([grain * max(1, round(Fraction(count) / grain)) for count, grain in pairs])


def proportions(blueprint: Blueprint) -> tuple[int, list[int]]:
    """The counts in their smallest whole proportions, after a unit at which the blocks fit them.

    Cliques of an even size stay even, as a perfect matching may need them to.
    """
    common = math.gcd(*(t.count for t in blueprint.types))
    parts = [t.count // common for t in blueprint.types]
    unit = max(grains(blueprint))
    loops = ((a, k.blocks) for a, t in enumerate(blueprint.types) for k in t.links if k.to == t.name)
    if any(math.gcd(common, unit) * parts[a] // blocks % 2 for a, blocks in loops):
        unit *= 2
    return math.gcd(common, unit), parts


def scaled(blueprint: Blueprint, factor: float) -> Blueprint:
    """Every count times `factor`, and the blocks as they are."""
    counts = []
    for vertex_type, grain in zip(blueprint.types, grains(blueprint), strict=True):
        each = vertex_type.count // grain
        # Exact where floating point would lose digits, or overflow.
        times = factor * each if factor * each < 2**53 else Fraction(str(factor)) * each
        counts.append(grain * round(times))
        if counts[-1] < 1:
            lack = "no vertex" if grain == 1 else f"fewer vertices than its {grain:,} blocks"
            raise InputError(f"scale={factor} leaves type {vertex_type.name!r} with {lack}")
    return blueprint.with_counts(counts)


def miniature(blueprint: Blueprint, counts: Sequence[int]) -> Blueprint:
    """The blueprint at about these smaller counts. A join gets fewer blocks where it must."""
    numbers = {1} | {link.blocks for _, _, link in blueprint.each_link()}

    def coarsened(a: int, link: Link) -> Link:
        room = min(link.blocks, max(1, min(counts[a], counts[blueprint.index[link.to]]) // 3))
        return replace(link, blocks=max(number for number in numbers if number <= room))

    types = (
        replace(t, links=tuple(coarsened(a, link) for link in t.links)) for a, t in enumerate(blueprint.types)
    )
    return near_counts(replace(blueprint, types=tuple(types)), counts)


def unrolled(blueprint: Blueprint) -> Blueprint:
    """Plain joins in place of block joins, with a type for each of a gadget's finest blocks.

    If every join has k blocks or more, the graph is k copies of one part, and this is that part.
    The decision order is left out.
    """
    copies = min((k.blocks for _, _, k in blueprint.each_link() if not k.pattern.by_index), default=1)
    parts = [max(1, grain // copies) for grain in grains(blueprint)]
    if any(link.pattern.stepped for _, _, link in blueprint.each_link()):
        raise InputError("a staircase cannot be cut into blocks")
    if sum(parts) > MAX_TYPES:
        raise TooLargeError(
            f"a type for each block would make {sum(parts):,}, past the limit of {MAX_TYPES:,}"
        )

    def links(a: int, part: int, link: Link) -> list[Link]:
        b = blueprint.index[link.to]
        low, high = replace(link, blocks=max(1, link.blocks // copies)).seen(part, parts[a], parts[b])
        ends = [replace(link, to=f"{b}.{far}", blocks=1) for far in range(low, high)]
        return ends[::-1] if link.descending else ends

    return Blueprint(
        tuple(
            VertexType(
                f"{a}.{part}",
                max(1, t.count // copies // parts[a]),
                tuple(end for link in t.links for end in links(a, part, link)),
            )
            for a, t in enumerate(blueprint.types)
            for part in range(parts[a])
        )
    )
