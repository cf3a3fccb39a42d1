"""The contract between the driver, a search space and a worker."""

from dataclasses import dataclass
from typing import Any, Protocol

from hardsearch.cluster.workers import Task
from hardsearch.instances import Instance
from hardsearch.runs.journal import Laps
from hardsearch.runs.pool import Pool


@dataclass(frozen=True)
class Outcome:
    """A trial's result. One that was pruned has no instance, unless it got as far as the race."""

    score: float | None
    vertices: int
    instance: Instance | None = None
    stderr: float = 0.0
    genome: dict[str, Any] | None = None
    evaluations: int = 1
    note: str = ""
    starts: tuple[str, ...] = ()
    laps: Laps = ()
    outrun: bool = False


class Space(Protocol):
    """Optuna proposes values from `distributions`, after those in `first`, and `task` makes a trial of them.

    A trial gives an Outcome. Scores within `resolution` count as one find. In a space that is `repeatable`,
    the same values give the same instance, so they are never proposed twice. In one that is `noisy`, a trial
    gets far fewer scores, and its find is far more a matter of luck.
    """

    name: str
    distributions: dict[str, Any]
    first: list[dict[str, Any]]
    resolution: float
    repeatable: bool
    noisy: bool

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> Task: ...
