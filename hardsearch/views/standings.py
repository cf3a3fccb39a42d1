"""For each algorithm and class of graphs: what is proven, what is published, and what the zoo has."""

from dataclasses import dataclass

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.algorithm import Algorithm, Bounds
from hardsearch.views.numbers import ceiling
from hardsearch.zoo.entry import Entry


@dataclass(frozen=True)
class Standing:
    algorithm: Algorithm
    graphs: str
    bounds: Bounds
    ours: Entry | None


def standings(entries: list[Entry]) -> list[Standing]:
    """Ours is the entry with the lowest upper bound, so that a lucky small sample cannot win.

    A bipartite graph is a general graph too.
    """
    found = [entry for entry in entries if comparable(entry) and not entry.origin.published]
    rows = []
    for algorithm in map(get_algorithm, NAMES):
        for graphs, bounds in ("general", algorithm.general), ("bipartite", algorithm.bipartite):
            rivals = [
                entry
                for entry in found
                if entry.result.algorithm == algorithm.name
                and (graphs == "general" or entry.result.bipartite)
            ]
            if bounds:
                ours = min(rivals, key=lambda entry: ceiling(entry.result), default=None)
                rows.append(Standing(algorithm, graphs, bounds, ours))
    return rows


def comparable(entry: Entry) -> bool:
    """Whether the published bounds speak of this entry's algorithm and model."""
    return entry.built_in and entry.result.g is None and not entry.instance.stochastic


def bounds_of(entry: Entry) -> Bounds | None:
    return get_algorithm(entry.result.algorithm).bounds(entry.result.bipartite) if comparable(entry) else None


def beaten_source(entry: Entry) -> str | None:
    """The source of the published bound, if the entry's upper bound is below it."""
    bounds = bounds_of(entry)
    if entry.origin.published or not bounds or not bounds.hardest:
        return None
    return bounds.hardest.source if bounds.hardest.beaten_by(ceiling(entry.result)) else None
