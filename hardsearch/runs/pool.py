"""The run's best finds, which later trials breed from and the zoo finally draws on."""

from __future__ import annotations

import math
from bisect import bisect, insort
from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hardsearch.instances import Blueprint, Instance
from hardsearch.runs.journal import Laps, Record
from hardsearch.runs.settings import Settings

PER_SIZE = 5
RIVALS = 40


@dataclass(frozen=True, eq=False)
class Find:
    """A trial's instance. `score` is the search's own estimate, and is biased low unless it is exact.
    For a find that was raced, it includes the margin that its bound is expected to have.

    `starts` names the instances that its line of descent began at, and is empty if it began from nothing.
    """

    trial: int
    space: str
    score: float
    instance: Instance
    stderr: float = 0.0
    genome: dict[str, Any] | None = field(default=None, repr=False)
    starts: tuple[str, ...] = ()

    @cached_property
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
        self._ranked = sorted(finds, key=_rank)
        self.laps: deque[Laps] = deque(maxlen=RIVALS)  # of the recent trials that finished their race

    def finds(self, spaces: Collection[str] | None = None) -> list[Find]:
        """Best first."""
        return [find for find in self._ranked if spaces is None or find.space in spaces]

    def remember(self, record: Record) -> None:
        if record.laps and record.state == "complete":
            self.laps.append(record.laps)

    def knows(self, find: Find, resolution: float) -> bool:
        """Whether a find of no more pairs scores about the same, so that this one is a padded copy."""
        low, high = (find.score - resolution, -1), (find.score + resolution / 10, math.inf)
        near = self._ranked[bisect(self._ranked, low, key=_rank) : bisect(self._ranked, high, key=_rank)]
        return any(other.pairs <= find.pairs for other in near)

    def offer(self, find: Find, resolution: float) -> list[Find]:
        """Keep the find if it earns a place. Returns those that lose theirs: itself, if it does not."""
        peers = [other for other in self._ranked if other.space == find.space and other.pairs == find.pairs]
        alike = [other for other in peers if abs(other.score - find.score) <= resolution]
        if any(other.score <= find.score + resolution / 100 for other in alike):
            return [find]
        losers = (
            alike + sorted([*(other for other in peers if other not in alike), find], key=_rank)[PER_SIZE:]
        )
        insort(self._ranked, find, key=_rank)
        for loser in losers:
            self._ranked.remove(loser)
        return losers


def _rank(find: Find) -> tuple[float, int]:
    return find.score, find.pairs
