"""The run's best finds, which later trials breed from and the zoo finally draws on."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from hardsearch.instances import Blueprint, Instance
from hardsearch.search.settings import Settings

PER_CELL = 5


@dataclass(frozen=True)
class Find:
    """A trial's instance. `score` is the search's own estimate, and is biased low unless it is exact.

    `starts` names the instances that its line of descent began at, and is empty if it began from nothing.
    """

    trial: int
    space: str
    score: float
    instance: Instance
    stderr: float = 0.0
    genome: dict[str, Any] | None = field(default=None, repr=False)
    starts: tuple[str, ...] = ()

    @property
    def pairs(self) -> int:
        """The pairs of types in the genome, or 0 where there is none."""
        return len(self.genome["traits"][0]) // 2 if self.genome else 0


def eligible(finds: list[Find], settings: Settings) -> list[Find]:
    """Those that may be archived. Where blueprints are sought, small graphs only serve to breed from."""
    wants_types = settings.limit or settings.max_types
    return [find for find in finds if not wants_types or isinstance(find.instance, Blueprint)]


class Pool:
    """The best few of each space and number of pairs. Finds that score almost alike count as one."""

    def __init__(self, finds: Iterable[Find] = ()) -> None:
        self._cells: dict[tuple[str, int], list[Find]] = {}
        for find in sorted(finds, key=lambda find: find.score):
            self._cells.setdefault((find.space, find.pairs), []).append(find)

    def finds(self, spaces: Collection[str] | None = None) -> list[Find]:
        """Best first."""
        cells = (cell for (space, _), cell in self._cells.items() if spaces is None or space in spaces)
        return sorted((find for cell in cells for find in cell), key=lambda find: (find.score, find.pairs))

    def knows(self, find: Find, resolution: float) -> bool:
        """Whether a find of no more pairs scores about the same, so that this one is a padded copy."""
        smaller = (other for other in self.finds() if other.pairs <= find.pairs)
        return any(-resolution / 10 <= find.score - other.score <= resolution for other in smaller)

    def offer(self, find: Find, resolution: float) -> list[Find]:
        """Keep the find if it earns a place. Returns those that lose theirs: itself, if it does not."""
        cell = self._cells.setdefault((find.space, find.pairs), [])
        alike = [other for other in cell if abs(other.score - find.score) <= resolution]
        if any(other.score <= find.score + resolution / 100 for other in alike):
            return [find]
        ranked = sorted([find, *(o for o in cell if all(o is not a for a in alike))], key=lambda f: f.score)
        cell[:] = ranked[:PER_CELL]
        return alike + ranked[PER_CELL:]
