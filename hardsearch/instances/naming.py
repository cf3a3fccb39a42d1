"""The names that a search gives to types: U1 and V1 for its first pair, U2 and V2 for the next, and so on."""

import re
from dataclasses import replace

from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.graph import Graph

_ENDS_IN_A_NUMBER = re.compile(r"([A-Za-z]+)([1-9][0-9]{0,8})")


def without_gaps(blueprint: Blueprint) -> Blueprint:
    """Names such as U1, V1, U4, V4 become U1, V1, U2, V2. Other names mean something, and stay."""
    parts = list(filter(None, map(_ENDS_IN_A_NUMBER.fullmatch, blueprint.index)))
    if len(parts) < len(blueprint.types):
        return blueprint
    numbers = {old: new for new, old in enumerate(sorted({int(part[2]) for part in parts}), 1)}
    names = {part[0]: f"{part[1]}{numbers[int(part[2])]}" for part in parts}
    return Blueprint(
        tuple(
            replace(t, name=names[t.name], links=tuple(replace(link, to=names[link.to]) for link in t.links))
            for t in blueprint.types
        ),
        blueprint.order and tuple(replace(turn, type=names[turn.type]) for turn in blueprint.order),
    )


def numbered_from_zero(instance: Instance) -> Instance:
    """A graph whose vertices are named by numbers, without the gaps that deleting some has left in them."""
    if isinstance(instance, Graph) and all(map(str.isdigit, instance.labels)):
        labels = tuple(map(str, range(instance.vertices)))
        return instance if labels == instance.labels else replace(instance, labels=labels)
    return instance
