"""Which curves of a timeline a picture draws, and how. A page and a figure for a paper make the same
choice."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hardsearch.instances import Blueprint, Instance

MOST_NAMED, MOST_FAINT = 12, 24
# Okabe and Ito's hues but for the yellow, which is too faint. After those, the lines are dashed.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
LONGEST_NAME = 16
CLOCKS = {  # what a timeline's time is
    "rank": "rank of the deciding vertex",
    "turn": "share of the decision order gone by",
    "arrival": "time of the arrival",
    "matches": "number of matches, over half the number of vertices",
}


class Curve(NamedTuple):
    """One curve of a timeline. If it has no `name` it is drawn faintly, to show the spread of the others."""

    name: str
    shares: tuple[float, ...]


def curves_of(instance: Instance, free: Mapping[str, Sequence[float]]) -> list[Curve]:
    """The largest types whose curves differ have names, or vertices that are spread evenly from the most
    often unmatched.

    The named ones come first, in the order in which they end, from the top.
    """
    by_end = sorted(free, key=lambda name: (-free[name][-1], -sum(free[name])))
    named = _spread(by_end, MOST_NAMED)
    if isinstance(instance, Blueprint) and len(free) <= MOST_NAMED + 2 * MOST_FAINT:
        largest = [one.name for one in sorted(instance.types, key=lambda one: -one.count)]
        repeats = [
            name
            for k, name in enumerate(largest)
            if any(_coincide(free[name], free[other]) for other in largest[:k])
        ]
        chosen = sorted(largest, key=repeats.__contains__)[:MOST_NAMED]
        named = [name for name in by_end if name in chosen]
    faint = _spread([name for name in by_end if name not in named], MOST_FAINT)
    return [Curve(_short(name) * (name in named), tuple(free[name])) for name in named + faint]


def points_of(shares: Sequence[float]) -> str:
    """The points of an SVG polyline through these shares, in a unit square whose y runs downwards."""
    return " ".join(f"{k / (len(shares) - 1):.3g},{1 - share:.3f}" for k, share in enumerate(shares))


def _coincide(first: Sequence[float], second: Sequence[float]) -> bool:
    return bool(np.abs(np.subtract(first, second)).max() < 0.02)


def _spread(names: list[str], most: int) -> list[str]:
    return [
        names[place] for place in np.linspace(0, len(names) - 1, min(most, len(names))).round().astype(int)
    ]


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 3] + "..."
