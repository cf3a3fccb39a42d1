"""What a trial gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hardsearch.instances import Instance

Rungs = tuple[tuple[int, float], ...]
"""The sizes that a trial reached in a race, each with its score: Optuna's intermediate values."""


@dataclass(frozen=True, eq=False)
class Find:
    """An instance that a trial found.

    `score` is the search's own estimate, and is biased low unless it is exact.

    For a find that was raced, the score includes the margin that its bound is expected to have. `genome` is
    JSON data by which its space can breed from it, and which nothing else reads. `pairs` is its size in that
    space, and only finds of one size compete. `starts` has the families, and the ids of any entries,
    that its line of descent began at. The driver fills in the number of its `trial` and the name of its
    `space`.
    """

    score: float
    instance: Instance
    stderr: float = 0.0
    genome: dict[str, Any] | None = field(default=None, repr=False)
    pairs: int = 0
    starts: tuple[str, ...] = ()
    trial: int = -1
    space: str = ""


@dataclass(frozen=True)
class Outcome:
    """A trial's find, if it has one, and the `vertices` of what it tried. `note` says why it has none.

    A trial that is `pruned` was stopped as clearly worse than others. Without a find, it may still have a
    `score` for Optuna to learn from. One that moved away from what Optuna chose gives the `values` that it
    ended on.
    """

    vertices: int
    find: Find | None = None
    evaluations: int = 1
    note: str = ""
    rungs: Rungs = ()
    pruned: bool = False
    score: float | None = None
    values: dict[str, Any] | None = None


def frontier(finds: list[Find], size: Callable[[Find], int], lead: float) -> list[Find]:
    """The best find of each size, where it beats all smaller ones by over `lead`.

    The finds come best first.
    """
    kept = []
    lowest = 1.0
    for _, find in sorted({size(find): find for find in reversed(finds)}.items()):
        if find.score < lowest - lead:
            kept.append(find)
            lowest = find.score
    return kept
